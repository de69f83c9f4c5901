"""The modelled phases of care, against the year of deaths that the registry has not yet seen."""

from collections.abc import Iterator
from dataclasses import replace

from prevdb._synthetic import SITES, built_in_sites

from .registries import PLAIN, Registries
from .scores import Score, score

_SETTINGS = """
prevalence = { index_dates = [2020-12-31], durations = [10] }
results = { age_groups = [0], standards = [] }
phase_of_care = {}
"""


def study(n: int) -> Iterator[Score]:
    scenarios = {
        name.capitalize(): replace(PLAIN, cases=3_000, sites=(replace(site, male=0),))
        for name in ("lung", "breast")
        for site in built_in_sites(name)
    }
    scenarios["All sites, repeats, 30% lost"] = replace(
        PLAIN, cases=6_000, sites=SITES, repeat_primaries=True, lost_share=0.3
    )
    for name, scenario in scenarios.items():
        registries = Registries(scenario, n)
        truth = registries.phases(2020, 10)
        with registries.refreshed(_SETTINGS) as project:
            for phase in ("initial", "continuing", "end_of_life"):
                rows = f"prevalence_by_phase WHERE age_group = 'all' AND phase = '{phase}'"
                found = registries.beside_truth(project, rows, "persons", truth.filter(phase=phase))
                yield score(name, phase.replace("_", " ").capitalize(), found)
