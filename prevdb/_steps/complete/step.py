"""Complete prevalence: fits or borrows the models, stores them, and applies their index to the counts."""

from collections import defaultdict
from collections.abc import Mapping

import polars as pl

from prevdb._inputs.borrowed import borrowed_models
from prevdb._steps.complete.backtest import backtest_rows
from prevdb._steps.complete.bootstrap import resampled_se
from prevdb._steps.complete.cautions import cautions
from prevdb._steps.complete.counts import CountedSite, count_cases, take_given_counts
from prevdb._steps.complete.cure import store_cure_fit
from prevdb._steps.complete.incidence import store_incidence_fit
from prevdb._steps.complete.models import (
    FEWEST_YEARS,
    KINDS,
    Borrowed,
    Pair,
    Sample,
    by_key,
    curves_of,
    is_borrowed,
    models_for,
)
from prevdb._steps.complete.tables import cell_rows, estimate_site, index_rows, prevalence_rows
from prevdb._steps.complete.tumours import first_tumours
from prevdb._storage.models import read_models, store_models
from prevdb._storage.workspace import Workspace

Samples = Mapping[str, Sample]


def estimate_complete_prevalence(workspace: Workspace) -> None:
    settings = workspace.settings
    options = settings.complete_prevalence
    assert options is not None
    borrowed = by_key(borrowed_models(workspace))
    sites = take_given_counts(workspace) if options.prevalence else count_cases(workspace)
    samples = {site.counts.site: _samples(workspace, site) for site in sites}
    pairs = _stored_models(workspace, sites, samples, borrowed)
    _store_fits(workspace, samples, pairs)
    can_backtest = _can_backtest(workspace, pairs)
    _warn_of_setting(workspace, sites)

    tables: defaultdict[str, list[pl.DataFrame]] = defaultdict(list)
    for counts, site_id, later, whole in sites:
        own, own_samples = pairs[counts.site], samples[counts.site]
        if later and whole and can_backtest:
            rows = backtest_rows(workspace, later, whole, own_samples, borrowed)
            tables["complete_backtests"].append(rows)
        if not counts.dates:
            continue
        estimate = estimate_site(counts, {sex: curves_of(pair) for sex, pair in own.items()})
        for caution in cautions(estimate):
            workspace.warn(*caution)
        se = None
        if options.bootstrap and site_id is not None:
            se = resampled_se(workspace, site_id, estimate, own_samples, own)
        tables["completeness_ratios"] += index_rows(estimate)
        tables["complete_cells"].append(cell_rows(estimate))
        tables["complete_sums"].append(prevalence_rows(estimate, settings.results.confidence, se))
    for table, frames in tables.items():
        if frames:
            workspace.store(f"internal.{table}", pl.concat(frames, how="vertical_relaxed"))


def _samples(workspace: Workspace, site: CountedSite) -> Samples:
    """Return the first tumours of each sex that has any."""
    if site.site_id is None:
        return {}
    tumours = {sex: first_tumours(workspace, site.site_id, sex) for sex in site.counts.sexes}
    return {
        sex: Sample(workspace, site.site_id, site.counts.site, sex, own)
        for sex, own in tumours.items()
        if len(own)
    }


def _stored_models(
    workspace: Workspace,
    sites: list[CountedSite],
    samples: Mapping[str, Samples],
    borrowed: Borrowed,
) -> dict[str, dict[str, Pair]]:
    """Return each site's models by sex, as read back, so that the tables reproduce the index."""
    models = []
    for counts, *_ in sites:
        for sex in counts.modelled_sexes:
            sample = samples[counts.site].get(sex)
            is_counted = counts.observed[:, [cell.sex == sex for cell in counts.cells]].any()
            if sample or is_counted or all((kind, counts.site, sex) in borrowed for kind in KINDS):
                models += models_for(counts.site, sex, sample, borrowed)
    store_models(workspace, models)
    for model in models:
        outcome = model.status.partition(":")[0]
        if outcome in ("failed", "simplified"):
            effect = (
                " Complete prevalence is NULL at ages above the registry's length, and in their "
                "totals. Borrow a model through [complete_prevalence] parameters."
            )
            workspace.warn(
                f"model_{outcome}",
                f"The {model.kind} model {'was ' * bool(model.fit)}{model.status}."
                + effect * (not model.fit),
                model.site,
                model.sex,
            )
    incidence, cure = (by_key(read_models(workspace.connection, kind)) for kind in KINDS)
    pairs: dict[str, dict[str, Pair]] = {site: {} for site in samples}
    for (_, site, own_sex), model in incidence.items():
        pairs[site][str(own_sex)] = model, cure["cure", site, own_sex]
    return pairs


def _store_fits(
    workspace: Workspace, samples: Mapping[str, Samples], pairs: Mapping[str, Mapping[str, Pair]]
) -> None:
    fitted = [
        (samples[site][sex], *pair)
        for site, own in pairs.items()
        for sex, pair in own.items()
        if sex in samples[site]
    ]
    store_incidence_fit(
        workspace, [(s.site, s.sex, s.incidence, m.fit) for s, m, _ in fitted if not is_borrowed(m)]
    )
    store_cure_fit(
        workspace, [(s.site, s.sex, s.cure, m.fit) for s, _, m in fitted if not is_borrowed(m)]
    )


def _can_backtest(workspace: Workspace, pairs: Mapping[str, Mapping[str, Pair]]) -> bool:
    registry = workspace.settings.registry
    models = [model for own in pairs.values() for pair in own.values() for model in pair]
    needed = 2 if all(map(is_borrowed, models)) else 2 * FEWEST_YEARS
    is_short = registry.last_year + 1 - registry.first_year < needed
    if is_short and workspace.settings.cases:
        workspace.warn(
            "short_registry",
            f"With fewer than {needed} years there is no back-test, and the index reaches far "
            "beyond the data. Models borrowed from an older registry are safer than fitted ones.",
        )
    return not is_short


def _warn_of_setting(workspace: Workspace, sites: list[CountedSite]) -> None:
    options = workspace.settings.complete_prevalence
    assert options is not None
    names = [site.counts.site for site in sites]
    for site in options.survival_age_groups:
        if site not in names:
            workspace.warn(
                "unknown_site",
                f"[complete_prevalence] survival_age_groups names {site}, which is not a site of "
                "the results, so it has no effect.",
            )
    if options.prevalence:
        if options.bootstrap:
            workspace.warn(
                "bootstrap_needs_cases",
                "Counts cannot be resampled by person, so persons_se_bootstrap is NULL.",
            )
    elif len(names) > 1 and not workspace.value("SELECT count(sequence_number) FROM cases"):
        workspace.warn(
            "earlier_tumours_unknown",
            "Without sequence numbers, people who also had a tumour before registration began are "
            "both counted and added by the index, so the complete prevalence of all sites is too high.",
            "all",
        )
