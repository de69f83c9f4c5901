"""Makes project.tar.xz: a synthetic project, and the database that the format 1 release wrote.

It ran once, in an environment with commit 2464fa9a233750fcbc673e3be8e8cddf30313a08 installed,
whose simulator it borrows. The archive is the record of that release: never make it with another.
"""

import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import polars as pl

import prevdb
from prevdb._synthetic.files import write_inputs
from prevdb._synthetic.scenario import Region, Scenario
from prevdb._synthetic.sites import built_in_sites

SCENARIO = Scenario(
    cases=3000,
    first_year=2009,
    future_years=2,
    sites=built_in_sites("colon", "prostate"),
    regions=(
        Region("capital", "east", 0.4),
        Region("lakes", "east", 0.2, first_year=2014),
        Region("coast", "west", 0.3),
        Region("islands", "west", 0.1, first_year=None),
    ),
    late_reports=True,
)
SETTINGS = """\
# A synthetic registry. Nobody in it is real.
[registry]
first_year = 2009
last_year = 2020
follow_up = "active"

[cases]
path = "cases.csv"

[population]
path = "population.csv"

[life_table]
path = "life_table.csv"

[regions]
path = "regions.csv"

[sites]
path = "sites.csv"

[results]
age_groups = [0, 55, 65, 75, 85]
breakdowns = ["grade"]
standards = ["europe2013", "broad"]
own_standards.broad = { ages = [0, 55, 75], weights = [70, 22, 8] }

[prevalence]
index_dates = [2019-12-31, 2020-12-31]
durations = [1, 5, 10]
lost_to_follow_up = "flexible"
bootstrap = 5

[survival]
df = 3

[complete_prevalence]
bootstrap = 5

[projection]
until = 2022

[delay]
"""
SITES = "site,codes,sex\ncolon,C18,\nprostate,C61,male\n"
PROJECT_SQL = """\
CREATE VIEW five_years AS
SELECT index_date, site, sex, persons FROM prevalence
WHERE duration_years = 5 AND region = 'all' AND breakdown = 'all' AND age_group = 'all';

CREATE TABLE mid_2020 AS
SELECT site, sum(weight) AS persons FROM prevalent_cases('2020-06-30', 3) GROUP BY site;
"""
BY_HAND = """
CREATE TABLE analyst_beds (site VARCHAR, beds INTEGER);
INSERT INTO analyst_beds VALUES ('colon', 40), ('prostate', 25);
COMMENT ON TABLE analyst_beds IS 'Typed in by an analyst.';
CREATE MACRO analyst_per_bed(persons, beds) AS persons / beds;
CREATE VIEW analyst_load AS
SELECT index_date, site, analyst_per_bed(persons, beds) AS persons_per_bed
FROM prevalence JOIN analyst_beds USING (site)
WHERE duration_years = 5 AND sex = 'both' AND region = 'all' AND breakdown = 'all'
    AND age_group = 'all';
"""


def with_faults(cases):
    """Add a breakdown, 2 cases of unknown age, 1 of unknown region and 3 unusable rows."""
    row = pl.int_range(pl.len())
    only_tumours = cases.with_row_index().filter(pl.col("person_id").is_unique())["index"]
    chosen = only_tumours.tail(600).gather_every(100).to_list()

    def changed(column, rows, value):
        return pl.when(row.is_in(rows)).then(pl.lit(value)).otherwise(column).alias(column)

    return cases.with_columns(
        changed("birth_date", chosen[:2], None),
        changed("region", chosen[2:3], None),
        changed("diagnosis_date", chosen[3:], "2019-02-31"),
        grade=pl.when(row % 3 == 0).then(pl.lit("high")).otherwise(pl.lit("low")),
    )


def without_owner(member):
    return member.replace(uid=0, gid=0, uname="", gname="", mtime=0, deep=False)


with TemporaryDirectory() as scratch:
    folder = Path(scratch)
    path = write_inputs(SCENARIO, folder)
    cases = with_faults(pl.read_csv(path, infer_schema=False))
    (folder / "prevdb.toml").write_text(SETTINGS)
    (folder / "sites.csv").write_text(SITES)
    (folder / "sql").mkdir()
    (folder / "sql" / "summaries.sql").write_text(PROJECT_SQL)
    project = prevdb.Project(folder)

    # The first refresh lacks every sixth case, so that the second moves the headlines.
    cases.filter(pl.int_range(pl.len()) % 6 != 1).write_csv(path)
    project.refresh()
    with duckdb.connect(project.database) as connection:
        connection.execute(BY_HAND)
    cases.write_csv(path)
    project.refresh()

    with tarfile.open(Path(__file__).with_name("project.tar.xz"), "w:xz", preset=9) as archive:
        for file in sorted(folder.iterdir()):
            if file.suffix not in (".lock", ".previous"):
                archive.add(file, file.name, filter=without_owner)
