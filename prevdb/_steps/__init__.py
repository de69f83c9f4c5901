"""The steps of a refresh, in order. Each queries the workspace, estimates, and stores."""

import logging
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

from prevdb._inputs.borrowed import load_borrowed
from prevdb._inputs.cases import load_cases
from prevdb._inputs.counts import load_counts
from prevdb._inputs.life_table import load_life_table
from prevdb._inputs.population import load_population
from prevdb._inputs.regions import load_regions
from prevdb._settings.model import Settings
from prevdb._steps.complete.step import estimate_complete_prevalence
from prevdb._steps.delay import adjust_for_delay, find_delay_factors
from prevdb._steps.episodes import build_episodes
from prevdb._steps.gail import bootstrap_prevalence
from prevdb._steps.lost import fit_lost_curves
from prevdb._steps.national import estimate_national
from prevdb._steps.prevalence import count_prevalence
from prevdb._steps.projection import check_population_years, project
from prevdb._steps.quality import check_quality
from prevdb._steps.rates import count_rates
from prevdb._steps.settings import store_settings
from prevdb._steps.strata import build_strata
from prevdb._storage.workspace import Workspace


class Step(NamedTuple):
    """`name` is the `analysis` of the step's warnings. It is skipped where `is_on` gives nothing."""

    name: str
    title: str
    run: Callable[[Workspace], None]
    is_on: Callable[[Settings], object] = lambda _: True


def _has_cases(settings: Settings) -> bool:
    return settings.cases is not None


def _has_cases_and_population(settings: Settings) -> bool:
    return _has_cases(settings) and settings.population is not None


def _borrows_models(settings: Settings) -> bool:
    return bool(settings.complete_prevalence and settings.complete_prevalence.parameters)


READING = (
    Step("settings", "Reading the settings", store_settings),
    Step("regions", "Reading the regions", load_regions, lambda s: s.regions),
    Step("cases", "Reading the cases", load_cases, _has_cases),
    Step("counts", "Reading the counts", load_counts, lambda s: not _has_cases(s)),
    Step("borrowed_models", "Reading the borrowed models", load_borrowed, _borrows_models),
    Step("population", "Reading the population", load_population, lambda s: s.population),
    Step("life_table", "Reading the life table", load_life_table, lambda s: s.life_table),
    Step("strata", "Laying out the strata", build_strata, _has_cases),
    Step("quality", "Checking the quality of the cases", check_quality, _has_cases),
    Step("delay", "Finding the delay factors", find_delay_factors, lambda s: s.delay),
    Step(
        "population_years", "Checking future years", check_population_years, lambda s: s.projection
    ),
)
ANALYSES = (
    Step("rates", "Counting incidence", count_rates, _has_cases),
    Step("episodes", "Applying the multiple-primary rules", build_episodes, _has_cases),
    Step("lost_to_follow_up", "Fitting survival for the lost", fit_lost_curves, _has_cases),
    Step("prevalence", "Counting prevalence", count_prevalence, _has_cases),
    Step("delay_adjustment", "Adjusting for reporting delay", adjust_for_delay, lambda s: s.delay),
    Step("bootstrap", "Resampling", bootstrap_prevalence, lambda s: s.prevalence.bootstrap),
    Step("national", "Scaling to the whole country", estimate_national, _has_cases_and_population),
    Step(
        "complete_prevalence",
        "Estimating complete prevalence",
        estimate_complete_prevalence,
        lambda s: s.complete_prevalence,
    ),
    Step("projection", "Projecting", project, lambda s: s.projection),
)


def run_steps(workspace: Workspace, steps: Iterable[Step]) -> dict[str, float]:
    """Run the steps that the settings turn on, and return the seconds that each took."""
    timings = {}
    for step in steps:
        if step.is_on(workspace.settings):
            logging.getLogger("prevdb").info(step.title, extra={"step": True})
            workspace.analysis, start = step.name, time.perf_counter()
            step.run(workspace)
            timings[step.name] = round(time.perf_counter() - start, 3)
    return timings
