"""Writes a synthetic registry as an ordinary project."""

import hashlib
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from prevdb._errors import InputError
from prevdb._settings.demo_files import MANIFEST, demo_hashes
from prevdb._settings.file import DEFAULT_DATABASE, FILE_NAME
from prevdb._synthetic.files import write_inputs
from prevdb._synthetic.scenario import PARTLY_COVERED, Scenario
from prevdb._synthetic.sites import built_in_sites

# Each site and index date adds models and tables, and the demo must stay quick.
_SITES = built_in_sites("breast", "prostate", "colon", "rectum", "lung", "melanoma", "testis")
SCENARIO = Scenario(cases=60_000, sites=_SITES, regions=PARTLY_COVERED, late_reports=True)
_LAST_DAY = f"{SCENARIO.last_year}-12-31"
_INDEX_DATES = ", ".join(f"{SCENARIO.last_year - back}-12-31" for back in range(4, -1, -1))
_INPUTS = ("cases.csv", "population.csv", "life_table.csv", "regions.csv")

_SETTINGS = f"""\
# A synthetic cancer registry, written by `prevdb demo`. Nobody in it is real.
# Change anything here and run `prevdb refresh`, or copy this file to start on your own data.
# Paths are relative to this file.

database = "{DEFAULT_DATABASE}"

[registry]
# The first and last complete year of diagnosis.
first_year = {SCENARIO.first_year}
last_year = {SCENARIO.last_year}
# "active": people last seen alive before an index date count by their chance of being alive.
# "presumed_alive": the registry only links deaths, so everyone not known to be dead counts.
follow_up = "active"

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
# view national_prevalence scales up from the others.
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
# Adds the survivors who were diagnosed before first_year.

[projection]
until = {SCENARIO.final_year}

[delay]
# Allows for cases not yet reported, by the cases' report_year. Or name a triangle, or factors.
# covariates = ["age", "region"]
"""

HEADLINE_TITLE = (
    f"People alive on {_LAST_DAY} within 5 years of a diagnosis, with 95% limits (synthetic data)"
)
HEADLINE = f"""
    SELECT site, persons::BIGINT AS persons, persons_lower::BIGINT AS lower,
        persons_upper::BIGINT AS upper, per_100k
    FROM prevalence
    WHERE index_date = '{_LAST_DAY}' AND duration_years = 5
        AND sex = 'both' AND region = 'all' AND breakdown = 'all' AND age_group = 'all'
    ORDER BY prevalence.persons DESC, site
    LIMIT 10
"""
THINGS_TO_TRY = {
    "What the database holds": (
        "SELECT view_name, comment FROM duckdb_views WHERE schema_name = 'main'"
    ),
    "Breast cancer over time": (
        "SELECT index_date, persons, per_100k FROM prevalence WHERE site = 'breast' "
        "AND sex = 'female' AND region = 'all' AND age_group = 'all' AND duration_years = 5 "
        "ORDER BY index_date"
    ),
    "The false dip that late reports cause, and its correction": (
        "SELECT year, plain.per_100k AS reported, adjusted.per_100k AS adjusted "
        "FROM incidence_rates AS plain JOIN delay_adjusted_rates AS adjusted "
        "USING (year, site, sex, region, breakdown, category, standard) WHERE site = 'all' "
        "AND sex = 'both' AND region = 'all' AND standard = 'europe2013' "
        f"AND year > {SCENARIO.last_year - 8} ORDER BY year"
    ),
    "Any date and duration": (
        "SELECT sex, sum(weight) AS persons, poisson_lower(persons), poisson_upper(persons) "
        f"FROM prevalent_cases('{SCENARIO.last_year}-06-30', 15) WHERE site = 'all' GROUP BY sex"
    ),
}


def write_demo(folder: Path) -> None:
    """Write the project into a new or empty folder, or over an earlier demo that is unchanged."""
    earlier = _earlier_hashes(folder)
    with TemporaryDirectory(prefix="prevdb-") as scratch:
        write_inputs(SCENARIO, scratch)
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


def _earlier_hashes(folder: Path) -> set[str]:
    """Return the hashes of an earlier demo's files, refusing a folder with anything else."""
    if not folder.is_dir():
        return set()
    hashes = demo_hashes(folder)
    for path in sorted(folder.iterdir()):
        is_database = path.name.lstrip(".").startswith(DEFAULT_DATABASE)
        is_generated = is_database or path.name in (MANIFEST, "report.html")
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
