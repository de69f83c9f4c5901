"""A user's script, written against the format 1 release. Every later release must run it as it is.

Run it in an empty folder. Its cases are synthetic, and its expected figures are worked by hand.
"""

import json
import math
import subprocess
import sys
from datetime import date
from pathlib import Path

import duckdb
import numpy as np
import sqlalchemy

import prevdb

# On 2020-12-31, persons 1, 2 and 6 are alive within 5 years of a diagnosis, and 4 within 10.
# Person 6 has two tumours, and counts once for all sites. Persons 3 and 5 are dead.
CASES = """\
Patient;Gender;birth_date;Incidence;last_contact_date;vital_status;site;stage
1;2;01.03.1950;21.05.2017;31.12.2020;alive;C18;I
2;1;01.03.1940;21.05.2020;31.12.2020;alive;C34;II
3;1;01.03.1945;21.05.2018;15.01.2019;dead;C34;II
4;2;01.03.1955;21.05.2012;31.12.2020;alive;C18;I
5;2;01.03.1948;21.05.2016;15.06.2020;dead;C18;II
6;2;01.03.1960;21.05.2018;31.12.2020;alive;C18;II
6;2;01.03.1960;21.05.2019;31.12.2020;alive;C34;I
"""
LATE_CASE = "7;1;01.03.1970;21.05.2019;31.12.2020;alive;C34;I\n"
POPULATION = "year,sex,age,population\n" + "".join(
    f"{year},{sex},{age},{people}\n"
    for year in range(2011, 2022)
    for sex in ("male", "female")
    for age, people in (("0-64", 40_000), ("65+", 10_000))
)
SETTINGS = """\
database = "results.duckdb"

[registry]
first_year = 2011
last_year = 2020
follow_up = "active"
follow_up_end = 2020-12-31
max_rejected = 0.05

[cases]
path = "cases.csv"
separator = ";"
encoding = "utf-8"
date_format = "%d.%m.%Y"
columns = { person_id = "Patient", sex = "Gender", diagnosis_date = "Incidence" }
codes = { sex = { male = ["1"], female = ["2"] } }

[population]
path = "population.csv"
reference = "december-31"

[sites]
path = "sites.csv"

[results]
confidence = 0.9
age_groups = [0, 65]
breakdowns = ["stage"]
standards = ["halves"]
own_standards.halves = { ages = [0, 65], weights = [1, 1] }
rate_interval = "tiwari"
seed = 2

[prevalence]
index_dates = [2019-12-31, 2020-12-31]
durations = [1, 5, 10]
multiple_primaries = "first_per_site"
all_sites_rule = "first_in_window"
lost_to_follow_up = "kaplan_meier"
survival_strata = ["sex"]

[publish]
min_count = 3

[resources]
memory_limit = "1GB"
threads = 1
"""
TOTALS = "sex = 'both' AND region = 'all' AND breakdown = 'all' AND age_group = 'all'"
FIVE_YEARS = f"index_date = '2020-12-31' AND duration_years = 5 AND {TOTALS}"
HEADLINE = f"SELECT persons::INT AS persons FROM prevalence WHERE {FIVE_YEARS} AND site = 'all'"


def command(*arguments, status=0):
    done = subprocess.run(
        [sys.executable, "-m", "prevdb", *arguments], capture_output=True, encoding="utf-8"
    )
    assert done.returncode == status, done.stderr
    return done.stdout


def write_files(folder, files):
    Path(folder).mkdir()
    for name, text in files.items():
        Path(folder, name).write_text(text, encoding="utf-8")


def build(project):
    checked = project.check()
    assert not checked.errors
    assert checked.faults.is_empty()
    assert checked.row_accounting.filter(input="cases", outcome="loaded")["n_rows"].sum() == 7
    refreshed = project.refresh()
    assert (refreshed.is_rebuilt, refreshed.n_cases) == (True, 7)
    assert refreshed.database == project.database == project.folder / "results.duckdb"
    assert not project.refresh(force=False).is_rebuilt
    assert project.migrate() is False


def query(project):
    by_site = project.sql(
        f"SELECT site, persons FROM prevalence WHERE {FIVE_YEARS} AND persons > 0"
    )
    assert dict(by_site.rows()) == {"all": 3, "colon": 2, "lung": 2}
    by_duration = project.sql(
        f"SELECT duration_years, persons FROM prevalence WHERE site = ? AND index_date = ? AND {TOTALS}",
        ["all", date(2020, 12, 31)],
    )
    assert dict(by_duration.rows()) == {1: 1, 5: 3, 10: 4}
    # Persons 1 and 2 of 20,000 aged 65 and over, and person 6 of 80,000 under 65.
    standardised = project.sql(
        "SELECT per_100k FROM prevalence_standardised WHERE index_date = '2020-12-31' "
        "AND duration_years = 5 AND site = 'all' AND sex = 'both' AND region = 'all' "
        "AND breakdown = 'all' AND standard = $standard",
        {"standard": "halves"},
    )
    assert math.isclose(standardised.item(), (10 + 1.25) / 2)

    with project.connect() as connection:
        # At the end of 2018: persons 1, 3, 5 and 6.
        counted = "SELECT sum(weight) FROM prevalent_cases('2018-12-31', 3) WHERE site = 'all'"
        assert connection.execute(counted).fetchone() == (4,)
        upper, median = connection.execute(
            "SELECT poisson_upper(0, confidence := 0.9), scipy_gamma_quantile(0.5, 1)"
        ).fetchone()
    assert math.isclose(upper, -math.log(0.05), rel_tol=1e-6)
    assert math.isclose(median, math.log(2))
    with project.engine().connect() as connection:
        assert connection.execute(sqlalchemy.text(HEADLINE)).scalar() == 3

    try:
        project.sql("FROM no_such_view")
    except prevdb.InputError as error:
        assert isinstance(error, prevdb.PrevdbError)  # noqa: PT017
    else:
        raise AssertionError("a bad query passed")
    assert (prevdb.InputError.exit_status, prevdb.RefreshRunningError.exit_status) == (2, 75)


def share(project):
    assert "lung" in project.report(output="report.html").read_text(encoding="utf-8").lower()
    project.publish("bi.duckdb", schema=None)
    with duckdb.connect("bi.duckdb", read_only=True) as copy:
        rows = copy.sql(
            f"SELECT site, persons, is_hidden FROM prevalence WHERE {FIVE_YEARS} "
            "AND site IN ('all', 'lung') ORDER BY site"
        ).fetchall()
    # Format 1 showed the total of 3, which gave away its three hidden cells of one person each.
    assert rows[0] in [("all", 3, False), ("all", None, True)]
    assert rows[1:] == [("lung", None, True)]


def run_nightly_job(project):
    (project.folder / "cases.csv").write_text(CASES + LATE_CASE, encoding="utf-8")
    refreshed = json.loads(command("refresh", "--force", "--json", "--project", "registry"))
    assert (refreshed["status"], refreshed["n_cases"]) == ("rebuilt", 8)
    assert json.loads(command("sql", HEADLINE, "--format", "json", "-p", "registry")) == [
        {"persons": 4}
    ]
    command("-p", "registry", "rollback")
    command("sql", HEADLINE, "--output", "headline.csv", "-p", "registry")
    assert Path("headline.csv").read_text(encoding="utf-8-sig").split() == ["persons", "3"]
    assert "cases.csv" in command("status", "-p", "registry")
    failed = json.loads(command("refresh", "--json", "-p", "nowhere", status=2))
    assert failed["status"] == "failed"


def complete_own_counts():
    """With flat incidence and no deaths from cancer, 10 years hold 10/age of the survivors."""
    classes = [f"{age}-{age + 4}" for age in range(0, 85, 5)] + ["85+"]
    counts = "".join(f"colon,female,{ages},{100 * (ages == '60-64')}\n" for ages in classes)
    parameters = {"age_power": 4, "logit_fatal": 0, "log_rate": -1, "log_shape": 0}
    write_files(
        "counts",
        {
            "prevdb.toml": "[registry]\nfirst_year = 2011\nlast_year = 2020\n"
            '[complete_prevalence]\nprevalence = "counts.csv"\nparameters = "parameters.csv"\n',
            "counts.csv": "site,sex,age,persons\n" + counts,
            "parameters.csv": "site,sex,name,estimate\n"
            + "".join(f"colon,female,{name},{value}\n" for name, value in parameters.items()),
        },
    )
    project = prevdb.Project("counts/prevdb.toml")
    project.refresh()
    flat = prevdb.CustomModel(lambda estimates, age, birth_year: np.full_like(age, 1e-4), [], [])
    harmless = prevdb.CustomModel(
        function=lambda estimates, years, age, year: np.ones_like(years),
        estimates=[],
        covariance=[],
    )
    result = project.complete_prevalence("colon", "female", incidence=flat, survival=harmless)
    persons = result.complete_prevalence.filter(age_group="all")["persons"].item()
    assert math.isclose(persons, 100 * 62.5 / 10, rel_tol=1e-6), persons


write_files(
    "registry",
    {
        "prevdb.toml": SETTINGS,
        "cases.csv": CASES,
        "population.csv": POPULATION,
        "sites.csv": "site,codes\ncolon,C18\nlung,C33-C34\n",
    },
)
registry = prevdb.Project(folder="registry")
build(registry)
query(registry)
share(registry)
run_nightly_job(registry)
complete_own_counts()
print("Every figure is as expected.")
