"""Working paper 14's equation 7: resamples persons, and recounts and refits each time."""

import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from prevdb._analyses.complete.cells import positions
from prevdb._analyses.complete.models import Pair, Sample, Samples, is_borrowed
from prevdb._analyses.complete.tables import SiteEstimate
from prevdb._analyses.complete.warnings import SiteWarnings
from prevdb._database.models import Model
from prevdb._declarations.work import Work
from prevdb._messages import of_things
from prevdb._stats.arrays import Floats
from prevdb._stats.completeness.sums import bootstrap_se, weighted_sums
from prevdb._stats.covariance import covariance_root
from prevdb._stats.fitting import Fit

# The resamples that cannot be fitted are the extreme ones, so leaving many out would shrink the SE.
_MOST_FAILED = 0.1
_CONTENT = ["diagnosis_ymd", "birth_ymd", "days", "died", "region"]


def resampled_se(
    work: Work,
    site_id: int,
    estimate: SiteEstimate,
    samples: Samples,
    pairs: Mapping[str, Pair],
    warnings: SiteWarnings,
) -> Floats:
    """Return the SE of each date and group. `samples` has every sex with cases, unknown included."""
    options, counts = work.settings.complete_prevalence, estimate.counts
    assert options is not None
    shape = (*counts.observed.shape, options.bootstrap)
    recounts, changes = np.zeros(shape), np.zeros(shape)
    is_kept = np.ones(options.bootstrap, bool)
    survivors = pl.concat(
        work.sql.frame(f"FROM site_survivors(DATE '{day}', {site_id})").with_columns(day=i)
        for i, day in enumerate(counts.dates)
    )
    for sex, sample in samples.items():
        own = survivors.filter(sex=sex)
        person = np.searchsorted(sample.tumours["case_id"].to_numpy(), own["case_id"].to_numpy())
        cell = own["day"].to_numpy() * len(counts.cells) + positions(counts.cells, own)
        alive = own["weight"].to_numpy()
        seeds = [work.settings.results.seed, zlib.crc32(f"{counts.site} {sex}".encode())]
        random, modelled = np.random.default_rng(seeds), counts.modelled(sex)
        has_failed = np.zeros(options.bootstrap, bool)
        for b, weights in enumerate(
            _weights(sample, options.resampling, options.bootstrap, random)
        ):
            recount = np.bincount(cell, alive * weights[person], counts.observed.size)
            recounts[..., b] += recount.reshape(counts.observed.shape)
            if sex not in estimate.integrals:
                continue
            incidence, cure = (_resampled(model, sample, weights, random) for model in pairs[sex])
            ratio = estimate.indices[sex].ratio
            found = estimate.integrals[sex].ratio(incidence, cure) if incidence and cure else np.nan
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


def _weights(
    sample: Sample, resampling: str, n_resamples: int, random: np.random.Generator
) -> Iterator[Floats]:
    """Yield each person's number of copies, dealt by content so that the file's order is no matter."""
    n = len(sample.tumours)
    place = np.argsort(sample.tumours.select(pl.arg_sort_by(_CONTENT)).to_series().to_numpy())
    for _ in range(n_resamples):
        # A Poisson number of draws gives each person an independent Poisson(1) weight, and quickly.
        size = random.poisson(n) if resampling == "poisson" else n
        yield np.bincount(random.integers(n, size=size), minlength=n).astype(float)[place]


def _resampled(
    model: Model, sample: Sample, weights: Floats, random: np.random.Generator
) -> Fit | None:
    """A borrowed model owes nothing to these people, so it is drawn from its own covariance."""
    if model.fit and is_borrowed(model):
        root = covariance_root(model.fit.covariance)
        shift = root @ random.standard_normal(root.shape[1])
        return replace(model.fit, estimates=model.fit.estimates + shift)
    return sample.refit(model, weights).fit
