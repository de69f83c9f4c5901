"""Counts the clean synthetic registries on which a check of plausibility speaks."""

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args

from measure import machine, options

from prevdb._errors import InputError
from prevdb._pipeline.steps import CHECKS
from prevdb._pipeline.trial import trial_build
from prevdb._settings.model import Implausibility
from prevdb._settings.validation import load_settings
from prevdb._synthetic import FULLY_COVERED, PARTLY_COVERED, SITES, Scenario, write_inputs

KINDS = {*get_args(Implausibility), "population_total_region", "region_other_years"}
NOT_NEEDED = ("strata", "ages", "quality")
SETTINGS = """\
registry = {{ first_year = {first_year}, last_year = 2020, follow_up = "{follow_up}" }}
cases = {{ path = "cases.csv"{columns} }}
population.path = "population.csv"
regions.path = "regions.csv"
resources.threads = 1
"""
WITHOUT_IDS = ', columns = { person_id = "", tumour_id = "" }'


def alarms(seed: int, cases: int) -> list[tuple[str, str]]:
    """The seed also picks the years, regions, sites, kind of follow-up, and whether there are ids."""
    is_presumed = seed % 2 == 0
    scenario = Scenario(
        cases=cases,
        seed=seed,
        first_year=(2001, 2001, 2011)[seed % 3],
        regions=PARTLY_COVERED if seed % 5 < 2 else FULLY_COVERED,
        sites=SITES if seed % 11 == 0 else SITES[seed % 7 :: 7],
        lost_share=0 if is_presumed else 0.08,
        late_reports=seed % 7 == 0,
    )
    settings = SETTINGS.format(
        first_year=scenario.first_year,
        follow_up="presumed_alive" if is_presumed else "active",
        columns=WITHOUT_IDS if seed % 4 < 2 else "",
    )
    with TemporaryDirectory() as name:
        folder = Path(name).resolve()
        write_inputs(scenario, folder)
        (folder / "prevdb.toml").write_text(settings, encoding="utf-8")
        with trial_build(folder, load_settings(folder)) as build:
            try:
                build.run([step for step in CHECKS if step.name not in NOT_NEEDED])
            except InputError as error:
                return [("stopped", str(error))]
            return [(each.kind, str(each.message)) for each in build.warnings if each.kind in KINDS]


def main() -> None:
    parser = options(__doc__, cases=30_000)
    parser.add_argument("--registries", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=1000)
    arguments = parser.parse_args()
    kinds: Counter[str] = Counter()
    n_alarmed, n = 0, arguments.registries
    for i, seed in enumerate(range(arguments.first_seed, arguments.first_seed + n)):
        # From 300 to --cases. Most are small, since chance matters most there.
        cases = round(300 * (arguments.cases / 300) ** ((i / max(n - 1, 1)) ** 3))
        found = alarms(seed, cases)
        n_alarmed += bool(found)
        if i % 20 == 19:
            print(f"{n_alarmed} of {i + 1} so far", flush=True)
        kinds.update(kind for kind, _ in found)
        for _, message in found:
            print(f"Seed {seed}, {cases:,} cases: {message}", flush=True)
    print(f"{n_alarmed} of {n} registries raised an alarm: {dict(kinds)}; {machine()}")


if __name__ == "__main__":
    main()
