"""The modelled phases of care, against the year of deaths that the registry has not yet seen."""

from collections.abc import Iterator
from dataclasses import replace

from prevdb._synthetic import SITES, built_in_sites

from .registries import PLAIN, Registries
from .scores import Score, score

_SETTINGS = """
prevalence.index_dates = [2020-12-31]
prevalence.durations = [10]
results = { age_groups = [0], standards = [] }
phase_of_care = {}
"""


def study(n: int) -> Iterator[Score]:
    scenarios = {
        name.capitalize(): replace(PLAIN, cases=3_000, sites=(replace(site, male=0),))
        for name in ("lung", "breast")
        for site in built_in_sites(name)
    }
    mixed = replace(PLAIN, cases=6_000, future_years=1, sites=SITES)
    scenarios["All sites, repeats"] = replace(mixed, repeat_primaries=True)
    scenarios["All sites, 30% lost"] = replace(mixed, lost_share=0.3)
    scenarios["The same, flexible weights"] = scenarios["All sites, 30% lost"]
    for name, scenario in scenarios.items():
        weights = "flexible" if "flexible" in name else "kaplan_meier"
        registries = Registries(scenario, n)
        truth = registries.phases(2020, 10)
        with registries.refreshed(
            f'{_SETTINGS}prevalence.lost_to_follow_up = "{weights}"'
        ) as project:
            for phase in ("initial", "continuing", "end_of_life"):
                rows = f"prevalence_by_phase WHERE age_group = 'all' AND phase = '{phase}'"
                found = registries.beside_truth(project, rows, "persons", truth.filter(phase=phase))
                yield score(name, phase.replace("_", " ").capitalize(), found)
