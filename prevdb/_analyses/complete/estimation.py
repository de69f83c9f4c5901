"""Complete prevalence: fits or borrows the models, stores them, and applies their index to the counts."""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

import polars as pl

from prevdb._analyses.complete.backtest import backtest_rows
from prevdb._analyses.complete.bootstrap import resampled_se
from prevdb._analyses.complete.cells import SiteCounts
from prevdb._analyses.complete.counts import CountedSite, count_cases, take_given_counts
from prevdb._analyses.complete.incidence import store_incidence_fit
from prevdb._analyses.complete.models import (
    FEWEST_YEARS,
    KINDS,
    Borrowed,
    Pair,
    by_key,
    curves_of,
    is_borrowed,
    models_for,
)
from prevdb._analyses.complete.samples import Demography, Findings, fit_sites
from prevdb._analyses.complete.tables import cell_rows, estimate_site, index_rows, prevalence_rows
from prevdb._analyses.complete.warnings import SiteWarnings, warn_of_setting, warn_of_short_registry
from prevdb._analyses.complete.weaknesses import weaknesses
from prevdb._database.models import Model, read_models, store_models
from prevdb._declarations.work import Work
from prevdb._inputs.borrowed.load import borrowed_models


def estimate_complete_prevalence(work: Work) -> None:
    run = _Run(work)
    sites = take_given_counts(work) if run.options.prevalence else count_cases(work)
    warn_of_setting(work, [site.counts.site for site in sites])
    models = store_models(work.sql, run.fit(sites))
    # Read back, so that the tables reproduce the index.
    fits = {each.model_id: each.fit for kind in KINDS for each in read_models(work.sql, kind)}
    stored = by_key(replace(model, fit=fits[model.model_id or 0]) for model in models)
    pairs: defaultdict[str, dict[str, Pair]] = defaultdict(dict)
    for _, name, sex in stored:
        pairs[name][str(sex)] = stored["incidence", name, sex], stored["cure", name, sex]
    for site in sites:
        if site.counts.dates:
            run.apply(site, pairs[site.counts.site])
    run.store()


class _Run:
    """Gathers the rows of each table, site by site."""

    def __init__(self, work: Work) -> None:
        assert work.settings.complete_prevalence is not None
        self.options = work.settings.complete_prevalence
        self._work, self._confidence = work, work.settings.results.confidence
        self._borrowed = by_key(borrowed_models(work.sql) if self.options.parameters else [])
        self._demography, self._warnings = Demography(work), SiteWarnings(work)
        self._tables: defaultdict[str, list[pl.DataFrame]] = defaultdict(list)
        self._incidence_fits: list[pl.DataFrame] = []

    def fit(self, sites: Sequence[CountedSite]) -> list[Model]:
        found: defaultdict[str, dict[str, Findings]] = defaultdict(dict)
        for each in fit_sites(self._work, self._demography, sites, self._borrowed):
            found[each.site][each.sex] = each
        return [model for site in sites for model in self._choose(site, found[site.counts.site])]

    def _choose(self, site: CountedSite, found: Mapping[str, Findings]) -> list[Model]:
        """Return a site's models, keeping what shows how well they fit."""
        sexes = _sexes_with_models(site.counts, found, self._borrowed)
        fits = {sex: own.whole for sex, own in found.items()}
        pairs = models_for(site.counts.site, sexes, fits, self._borrowed)
        models = [model for pair in pairs.values() for model in pair]
        for model in models:
            self._warnings.add_model(model)
        self._keep_comparisons(found, pairs)
        if site.later and site.whole:
            needed = 2 if all(map(is_borrowed, models)) else 2 * FEWEST_YEARS
            if site.whole.years[0] >= needed:
                self._tables["complete_backtests"].append(
                    backtest_rows(
                        site.later,
                        site.whole,
                        {sex: own.later for sex, own in found.items() if own.later},
                        self._borrowed,
                        self._confidence,
                        self._warnings,
                    )
                )
            else:
                warn_of_short_registry(self._work, needed)
        return models

    def apply(self, site: CountedSite, pairs: Mapping[str, Pair]) -> None:
        estimate = estimate_site(site.counts, {sex: curves_of(pair) for sex, pair in pairs.items()})
        for warning in weaknesses(estimate):
            self._warnings.add(*warning)
        se = None
        if self.options.bootstrap and site.site_id is not None:
            se = resampled_se(
                self._work, self._demography, site.site_id, estimate, pairs, self._warnings
            )
        self._tables["completeness_ratios"] += index_rows(estimate)
        self._tables["complete_cells"].append(cell_rows(estimate))
        self._tables["complete_sums"].append(prevalence_rows(estimate, self._confidence, se))

    def store(self) -> None:
        store_incidence_fit(self._work.sql, self._incidence_fits)
        for table, frames in self._tables.items():
            if frames:
                self._work.sql.store(f"internal.{table}", pl.concat(frames, how="vertical_relaxed"))
        self._warnings.flush()

    def _keep_comparisons(self, found: Mapping[str, Findings], pairs: Mapping[str, Pair]) -> None:
        for sex, (incidence, cure) in pairs.items():
            if not (own := found.get(sex)):
                continue
            keys = {"site": pl.lit(own.site), "sex": pl.lit(sex)}
            if not is_borrowed(incidence) and "incidence" in own.compared:
                self._incidence_fits.append(own.compared["incidence"].with_columns(**keys))
            if not is_borrowed(cure):
                self._tables["cure_cells"].append(own.compared["cure"].with_columns(**keys))
                for kind, message in own.cure_warnings:
                    self._warnings.add(kind, message, own.site, sex)


def _sexes_with_models(
    counts: SiteCounts, with_cases: Container[str], borrowed: Borrowed
) -> list[str]:
    """A sex without cases needs none, but gets those that are lent."""
    return [
        sex
        for sex in counts.modelled_sexes
        if sex in with_cases
        or counts.observed[:, [cell.sex == sex for cell in counts.cells]].any()
        or all((kind, counts.site, sex) in borrowed for kind in KINDS)
    ]
