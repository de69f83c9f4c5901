"""Working paper 14's equation 7: resamples persons, and recounts and refits each time."""

import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from prevdb._analyses.complete.cells import SiteCounts, positions
from prevdb._analyses.complete.models import Pair, is_borrowed
from prevdb._analyses.complete.samples import Demography
from prevdb._analyses.complete.tables import SiteEstimate
from prevdb._analyses.complete.tumours import Tumours, read_tumours
from prevdb._analyses.complete.warnings import SiteWarnings
from prevdb._database.models import Model
from prevdb._database.records import packed
from prevdb._declarations.work import Work
from prevdb._messages import of_things
from prevdb._stats.arrays import Floats, Integers, weighted_sums
from prevdb._stats.completeness.sums import bootstrap_se
from prevdb._stats.covariance import covariance_root
from prevdb._stats.fitting import Attempt, Fit

# The resamples that cannot be fitted are the extreme ones, so leaving many out would shrink the SE.
_MOST_FAILED = 0.1
# A resample's own 24, and its half of the sorted cases and ten dates' survivors.
_BYTES_PER_TUMOUR = 80


def resampled_se(
    work: Work,
    demography: Demography,
    site_id: int,
    estimate: SiteEstimate,
    pairs: Mapping[str, Pair],
    warnings: SiteWarnings,
) -> Floats:
    """Return the SE of each date and group."""
    options, counts = work.settings.complete_prevalence, estimate.counts
    assert options is not None
    shape = (*counts.observed.shape, options.bootstrap)
    recounts, changes = np.zeros(shape), np.zeros(shape)
    is_kept = np.ones(options.bootstrap, bool)
    for sex, tumours in read_tumours(work.sql, site_id, with_ids=True).items():
        modelled, has_failed = counts.modelled(sex), np.zeros(options.bootstrap, bool)
        resamples = _resamples(work, demography, site_id, estimate, sex, tumours, pairs.get(sex))
        for b, (recount, found) in enumerate(resamples):
            recounts[..., b] += recount
            if found is None:
                continue
            ratio = estimate.indices[sex].ratio
            changes[:, modelled, b] = (ratio - found) * estimate.factor[:, modelled] ** 2
            has_failed[b] = np.any(np.isnan(found) & ~np.isnan(ratio))
        is_unusable = has_failed.mean() > _MOST_FAILED
        if is_unusable:
            changes[:, modelled] = np.nan
        else:
            is_kept &= ~has_failed
        if has_failed.any():
            warnings.add(
                "resamples_failed",
                f"{of_things(int(has_failed.sum()))} of {of_things(options.bootstrap)} resamples "
                "could not be fitted"
                f"{', so persons_se_bootstrap is NULL' if is_unusable else ' and are left out'}.",
                counts.site,
                sex,
            )
    changes = weighted_sums(counts.pooling, changes[..., is_kept])
    return bootstrap_se(
        counts.members, counts.observed, estimate.factor, recounts[..., is_kept], changes
    )


class _Survivors(NamedTuple):
    """Those who count on one date: their places among the tumours, their cells and their weights."""

    person: Integers
    cell: Integers
    alive: Floats


def _resamples(
    work: Work,
    demography: Demography,
    site_id: int,
    estimate: SiteEstimate,
    sex: str,
    tumours: Tumours,
    pair: Pair | None,
) -> Iterator[tuple[Floats, Floats | float | None]]:
    """Yield each resample's counts by date and cell, and its index if the sex has one."""
    options, counts = work.settings.complete_prevalence, estimate.counts
    assert options is not None
    survivors = list(_survivors(work, site_id, counts, sex, tumours))
    models = pair if pair and sex in estimate.integrals else ()
    refits = []
    if models:
        sample = demography.sample(counts.site, sex, tumours, counts.first_year)
        refits = [sample.incidence().refit, sample.cure().refit]
    seeds = [work.settings.results.seed, zlib.crc32(f"{counts.site} {sex}".encode())]
    random = np.random.default_rng(seeds)

    def resample(drawn: tuple[Floats, list[Fit | None]]) -> tuple[Floats, Floats | float | None]:
        weights, lent = drawn
        recount = np.array(
            [
                np.bincount(cell, alive * weights[person], len(counts.cells))
                for person, cell, alive in survivors
            ],
            np.float64,
        )
        if not models:
            return recount, None
        incidence, cure = (
            fit or refit(Attempt(model.fit, model.form, model.status), weights).fit
            for model, fit, refit in zip(models, lent, refits, strict=True)
        )
        if not (incidence and cure):
            return recount, np.nan
        return recount, estimate.integrals[sex].ratio(incidence, cure)

    draws = (
        (weights, [_drawn(model, random) for model in models])
        for weights in _weights(tumours, options.resampling, options.bootstrap, random)
    )
    # The first resample sorts the cases for all the others.
    yield resample(next(draws))
    yield from work.workers.map(resample, draws, lambda _: _BYTES_PER_TUMOUR * len(tumours))


def _survivors(
    work: Work, site_id: int, counts: SiteCounts, sex: str, tumours: Tumours
) -> Iterator[_Survivors]:
    ids = tumours.records.column("case_id")
    by_id = np.argsort(ids).astype(np.int32)
    ids.sort()
    for day in counts.dates:
        own = work.sql.frame(f"FROM site_survivors(DATE '{day}', {site_id}, ?)", [sex])
        ages = own["age"].to_numpy()
        each_age = pl.DataFrame({"age": np.arange(-1, ages.max(initial=0) + 1), "sex": sex})
        cells = positions(counts.cells, each_age).astype(np.min_scalar_type(len(counts.cells)))
        person = by_id[np.searchsorted(ids, own["case_id"].to_numpy())]
        # In the tumours' order, so that no digit of a sum depends on the file's.
        order = np.argsort(person)
        yield _Survivors(person[order], cells[ages[order] + 1], own["weight"].to_numpy()[order])


def _weights(
    tumours: Tumours, resampling: str, n_resamples: int, random: np.random.Generator
) -> Iterator[Floats]:
    """Yield each person's number of copies, dealt by content so that the file's order is no matter."""
    n = len(tumours)
    place = np.empty(n, np.int32)
    place[_in_order_of_content(tumours)] = np.arange(n)
    for _ in range(n_resamples):
        # A Poisson number of draws gives each person an independent Poisson(1) weight, and quickly.
        size = random.poisson(n) if resampling == "poisson" else n
        yield np.bincount(random.integers(n, size=size), minlength=n).astype(float)[place]


def _in_order_of_content(tumours: Tumours) -> Integers:
    return packed(
        {
            "diagnosis": block.diagnosis_day,
            "has_birth": block.age >= 0,
            "birth": -block.age_days,
            "days": block.days,
            "died": block.died,
            "region": block.region,
            "row": block.rows,
        }
        for block in tumours.blocks()
    ).column("row")


def _drawn(model: Model, random: np.random.Generator) -> Fit | None:
    """A borrowed model owes nothing to these people, so it is drawn from its own covariance."""
    if not (model.fit and is_borrowed(model)):
        return None
    root = covariance_root(model.fit.covariance)
    shift = root @ random.standard_normal(root.shape[1])
    return replace(model.fit, estimates=model.fit.estimates + shift)
