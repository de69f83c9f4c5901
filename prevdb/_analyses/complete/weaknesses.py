"""Says why a complete prevalence is NULL, or should be read with care."""

from collections.abc import Iterator

import numpy as np

from prevdb._analyses.complete.cells import SiteCounts
from prevdb._analyses.complete.tables import SMALLEST_RATIO, SiteEstimate
from prevdb._stats.arrays import Flags
from prevdb._wording import listed

# Where most of the total was never counted, it rests on the models' form more than on the data.
_LEAST_COUNTED = 0.5
# The models' share of the total's SE, relative to the total.
_LARGEST_MODEL_ERROR = 0.2


def weaknesses(estimate: SiteEstimate) -> Iterator[tuple[str, str, str, str | None]]:
    """Yield the kind, message, site and sex of each warning. Failed models have their own."""
    for sex in estimate.integrals:
        for kind, message in _of_sex(estimate, sex):
            yield kind, message, estimate.counts.site, sex
    counts = estimate.counts
    is_pooled = np.array([not cell.is_modelled for cell in counts.cells])
    if np.any(is_pooled & (counts.observed > 0) & np.isnan(estimate.factor)):
        message = (
            "Some people of unknown age or sex have no known ones to take an index from, so their "
            "rows and the totals that hold them are NULL."
        )
        yield "unknown_without_index", message, counts.site, None


def _of_sex(estimate: SiteEstimate, sex: str) -> Iterator[tuple[str, str]]:
    counts, index = estimate.counts, estimate.indices[sex]
    is_found = np.isfinite(index.ratio)
    faults = {
        "index_failed": (
            ~is_found,
            "The models give no finite prevalence {}. Those ages and their totals are NULL.",
        ),
        "index_near_zero": (
            index.ratio < SMALLEST_RATIO,
            f"The registry has seen under {SMALLEST_RATIO:.0%} of the survivors {{}}. Those ages "
            "and their totals are NULL; complete_prevalence_for_ages adds up the others.",
        ),
        "index_se_failed": (
            is_found & np.isnan(index.se + index.se_numeric),
            "The index's derivatives did not settle {}, so a standard error is NULL.",
        ),
    }
    for kind, (is_at_fault, message) in faults.items():
        if is_at_fault.any():
            yield kind, message.format(_where(counts, sex, is_at_fault))

    own = counts.modelled(sex)
    observed = counts.observed[:, own]
    persons = np.sum(observed * estimate.factor[:, own], axis=1)
    model_se = np.linalg.norm(np.sum(observed[..., None] * estimate.loadings[:, own], 1), axis=1)
    if np.any(observed.sum(axis=1) < _LEAST_COUNTED * persons):
        yield (
            "mostly_modelled",
            "On some or all dates, most of complete prevalence is modelled, not counted. Its "
            "limits do not allow for a wrong model.",
        )
    if np.any(model_se > _LARGEST_MODEL_ERROR * persons):
        yield (
            "index_imprecise",
            "On some or all dates, the models alone give complete prevalence a standard error "
            f"above {_LARGEST_MODEL_ERROR:.0%}. Consider borrowing a larger registry's.",
        )


def _where(counts: SiteCounts, sex: str, is_at_fault: Flags) -> str:
    ages = [str(counts.cells[i].ages) for i in counts.modelled(sex)[is_at_fault.any(axis=0)]]
    dates = [str(day) for day, own in zip(counts.dates, is_at_fault, strict=True) if own.any()]
    return f"at ages {listed(ages)}, on {listed(dates)}"
