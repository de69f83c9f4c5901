"""Writes a synthetic registry as an ordinary project."""

import hashlib
import shutil
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from prevdb._errors import InputError
from prevdb._settings.demo_files import MANIFEST, demo_hashes
from prevdb._settings.file import DEFAULT_DATABASE, FILE_NAME, SECRET_FILE
from prevdb._synthetic.registry import Registry, simulate
from prevdb._synthetic.scenario import PARTLY_COVERED, Scenario
from prevdb._synthetic.sites import CHILDHOOD_LEUKAEMIA, built_in_sites

# Each site and index date adds models and tables, and the demo must stay quick.
_SITES = built_in_sites("breast", "prostate", "colon", "rectum", "lung", "melanoma", "testis")
SCENARIO = Scenario(
    cases=60_000,
    sites=_SITES,
    added_sites=(CHILDHOOD_LEUKAEMIA,),
    regions=PARTLY_COVERED,
    late_reports=True,
)
_LAST_DAY = f"{SCENARIO.last_year}-12-31"
_INDEX_DATES = ", ".join(f"{SCENARIO.last_year - back}-12-31" for back in range(4, -1, -1))
_INPUTS = ("cases.csv", "population.csv", "life_table.csv", "regions.csv")

_SETTINGS = f"""\
# A synthetic cancer registry, written by `prevdb demo`. Nobody in it is real.
# Change anything here and run `prevdb refresh`, or copy this file to start on your own data.
# Paths are relative to this file. The view estimated_prevalence has the figure to quote: it
# corrects the count with whichever of [regions], [delay] and [complete_prevalence] are here.

database = "{DEFAULT_DATABASE}"

[registry]
# The first and last complete year of diagnosis.
first_year = {SCENARIO.first_year}
last_year = {SCENARIO.last_year}
# "active": people last seen alive before an index date count by their chance of being alive.
# "presumed_alive": the registry only links deaths, so everyone not known to be dead counts.
follow_up = "active"
# Keep the last good results when a refresh looks like a broken extract.
hold_suspect = true
# Years that are no guide to others. Their cases count, but no trend is fitted to them.
# unusual_years = [{SCENARIO.last_year}]

[cases]
# A row per tumour: a CSV or Parquet file, a pattern such as "cases/*.csv", or a list.
path = "cases.csv"
# This file uses prevdb's own column names and words. Map others like this:
# columns = {{ diagnosis_date = "dg_date" }}
# codes = {{ sex = {{ male = ["1"], female = ["2"] }} }}

[population]
# By year, sex, age and region. Without it there are counts but no proportions.
path = "population.csv"
reference = "mid-year"  # or "january-1", "december-31"

[life_table]
# The general population's death rates, by year, sex and age.
path = "life_table.csv"

[regions]
# Each region's area, and the first year of its registry. Two regions here have none, so the
# estimate scales up from the others (n_uncovered).
path = "regions.csv"

[results]
confidence = 0.95
# The first age of each group.
age_groups = [0, 15, 45, 55, 65, 75, 85]
standards = ["segi1960", "europe2013", "us2000"]

[prevalence]
# Count those diagnosed within so many years.
durations = [1, 2, 5, 10]
# Without index_dates: 31 December of each of the last ten years.
index_dates = [{_INDEX_DATES}]
multiple_primaries = "first_in_window"  # or "first_per_site", "first_ever"
# Resamples for Gail's variance, in the view prevalence_bootstrap.
# bootstrap = 100

[complete_prevalence]
# Adds the survivors who were diagnosed before first_year (n_before_registry), and so "ever".

[projection]
# Carries the estimate on to the end of this year, with the cases to come (n_future).
until = {SCENARIO.final_year}

[net_survival]
# Observed and net survival. Without cohorts: five-year spans back from last_year.
years = [1, 5]
cohorts = [[{SCENARIO.last_year - 9}, {SCENARIO.last_year - 5}]]

[phase_of_care]
# Splits prevalence into the first year, the last year of life and the time between.

[delay]
# Adds the cases not yet reported (n_late), by their report_year. Or name a triangle, or factors.
# covariates = ["age", "region"]

[publish]
# The report and publications round every count up or down to a multiple of min_count, by the
# secret in {SECRET_FILE}. With "hide", they hide smaller counts instead.
protection = "round"
min_count = 5
"""

HEADLINE_TITLE = "People living with cancer in the whole country, with 95% limits (synthetic data)"
HEADLINE = """
    SELECT site, year(index_date) AS year, duration, n_registered::BIGINT AS registered,
        persons::BIGINT AS estimate, persons_lower::BIGINT AS lower,
        persons_upper::BIGINT AS upper, truth
    FROM estimated_prevalence
    JOIN (SELECT unnest($truth, recursive := true)) USING (site, index_date, duration)
    WHERE sex = 'both' AND area = 'all' AND age_group = 'all'
    ORDER BY site <> 'all', index_date, duration_years NULLS LAST, persons DESC
"""
HEADLINE_NOTE = f"""\
Each row is for 31 December. `registered` is the part that the registry knows
from its cases up to {SCENARIO.last_year}. `truth` is counted in the simulation, and the
estimate never sees it."""
_EVERYONE = "sex = 'both' AND area = 'all' AND age_group = 'all'"
THINGS_TO_TRY = {
    "From the count to the estimate, part by part": (
        "SELECT duration, n_registered, n_late, n_uncovered, n_before_registry, persons "
        f"FROM estimated_prevalence WHERE index_date = '{_LAST_DAY}' AND site = 'all' "
        f"AND {_EVERYONE} ORDER BY persons"
    ),
    "Breast cancer, past and projected": (
        "SELECT index_date, basis, persons, persons_lower, persons_upper FROM estimated_prevalence "
        f"WHERE site = 'breast' AND duration = '5 years' AND {_EVERYONE} ORDER BY index_date"
    ),
    "How the estimate does on years that are withheld from it": (
        "SELECT direction, duration_years, predicted, predicted_lower, predicted_upper, counted "
        f"FROM estimate_backtest WHERE index_date = '{_LAST_DAY}' AND site = 'all' "
        "AND sex = 'both' ORDER BY ALL"
    ),
    "What the database holds": (
        "SELECT view_name, comment FROM duckdb_views WHERE schema_name = 'main'"
    ),
    "Any date and duration": (
        "SELECT sex, sum(weight) AS persons, poisson_lower(persons), poisson_upper(persons) "
        f"FROM prevalent_cases('{SCENARIO.last_year}-06-30', 15) WHERE site = 'all' GROUP BY sex"
    ),
}


def write_demo(folder: Path) -> list[dict[str, object]]:
    """Write the project into a new or empty folder, or over an earlier demo that is unchanged.

    Return the true figures that HEADLINE takes as $truth.
    """
    earlier = _earlier_hashes(folder)
    registry = simulate(SCENARIO)
    with TemporaryDirectory(prefix="prevdb-") as scratch:
        tables = registry.cases, registry.population, registry.life_table, registry.regions
        for name, table in zip(_INPUTS, tables, strict=True):
            table.write_csv(Path(scratch, name))
        Path(scratch, FILE_NAME).write_text(_SETTINGS, encoding="utf-8")
        files = [Path(scratch, name) for name in (*_INPUTS, FILE_NAME)]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            # First, so that a demo that is interrupted can be run again.
            (folder / MANIFEST).write_text("\n".join(sorted(earlier | set(map(_hash, files)))))
        except OSError as error:
            raise InputError(
                f"Cannot write the demo to {folder}: {error.strerror}. Name another folder."
            ) from None
        for file in files:
            shutil.copyfile(file, folder / file.name)
    return _truth(registry)


def _truth(registry: Registry) -> list[dict[str, object]]:
    now, horizon = (date(year, 12, 31) for year in (SCENARIO.last_year, SCENARIO.final_year))
    wanted = [("all", day, years) for day in (now, horizon) for years in (5, None)]
    wanted += [(site.name, now, 5) for site in _SITES]
    return [
        {
            "site": site,
            "index_date": day,
            "duration": f"{years} years" if years else "ever",
            "truth": registry.true_prevalence(day, site, years)["persons"].sum(),
        }
        for site, day, years in wanted
    ]


def _earlier_hashes(folder: Path) -> set[str]:
    """Return the hashes of an earlier demo's files, refusing a folder with anything else."""
    if not folder.is_dir():
        return set()
    hashes = demo_hashes(folder)
    for path in sorted(folder.iterdir()):
        is_database = path.name.lstrip(".").startswith(DEFAULT_DATABASE)
        is_secret = path.name in (SECRET_FILE, f".{SECRET_FILE}.lock")
        is_generated = is_database or is_secret or path.name in (MANIFEST, "report.html")
        is_unchanged = path.name in (*_INPUTS, FILE_NAME) and _hash(path) in hashes
        if not (hashes and (is_generated or is_unchanged)) and path.name != ".DS_Store":
            raise InputError(
                f"{folder} holds {path.name}, which the demo did not write or which has changed "
                "since. Nothing was touched. Name a new folder, as in `prevdb demo another-demo`."
            )
    return hashes


def _hash(path: Path) -> str:
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
