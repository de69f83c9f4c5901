"""What limited-duration prevalence needs and makes."""

from prevdb._analyses.prevalence.bootstrap import bootstrap_prevalence
from prevdb._analyses.prevalence.count import count_survivors, set_against_population
from prevdb._analyses.prevalence.episodes import build_episodes
from prevdb._analyses.prevalence.lost import fit_lost_curves
from prevdb._declarations.step import Step, has_cases
from prevdb._inputs.steps import LOADED_CASES
from prevdb._strata.steps import STRATA, STRATA_OF_COUNTS

_CURVES = ("internal.lost_episodes", "internal.survival_curves")
# What the macro internal.survivors rests on.
SURVIVORS = ("internal.episodes", *_CURVES, "internal.lost_models")

STEPS = (
    Step(
        name="episodes",
        title="Applying the multiple-primary rules",
        run=build_episodes,
        needs=("internal.settings", "internal.site_sets", *LOADED_CASES, "profile_keys"),
        makes=("internal.episodes",),
        settings=("prevalence.multiple_primaries", "prevalence.all_sites_rule"),
        is_on=has_cases,
    ),
    Step(
        name="lost_to_follow_up",
        title="Fitting survival for the lost",
        run=fit_lost_curves,
        needs=("internal.settings", "internal.site_sets", "internal.episodes", "profile_keys"),
        makes=(*_CURVES, "survival_strata"),
        settings=("registry", "prevalence.survival_strata", "results.breakdowns", "phase_of_care"),
        is_on=has_cases,
    ),
    Step(
        name="survivor_counts",
        title="Counting prevalence",
        run=count_survivors,
        needs=(*STRATA_OF_COUNTS, *SURVIVORS),
        makes=("internal.windows", "internal.survivor_counts"),
        settings=("registry", "index_dates", "prevalence.durations"),
        is_on=has_cases,
        warns_as="prevalence",
    ),
    Step(
        name="prevalence",
        title="Working out proportions and limits",
        run=set_against_population,
        needs=(*STRATA, *SURVIVORS, "internal.windows", "internal.survivor_counts"),
        makes=("internal.prevalence_cells", "internal.standardised_prevalence"),
        settings=("registry",),
        is_on=has_cases,
    ),
    Step(
        name="bootstrap",
        title="Resampling",
        run=bootstrap_prevalence,
        needs=(*STRATA, "internal.episodes", "survival_strata", "internal.prevalence_cells"),
        makes=("internal.gail_variances",),
        settings=("prevalence.bootstrap", "prevalence.lost_to_follow_up", "results.seed"),
        is_on=lambda settings: has_cases(settings) and settings.prevalence.bootstrap,
    ),
)
