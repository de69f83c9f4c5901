"""A small synthetic country, and what must hold of any estimate."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from tests.support import merged, refreshed

FIRST, LAST = 2009, 2020
LAST_DAY = date(LAST, 12, 31)
PARTS = ["n_registered", "n_late", "n_uncovered", "n_before_registry", "n_future"]
KEYS = ["index_date", "duration", "site", "sex", "area", "age_group"]
SETTINGS = {
    "registry": {"first_year": FIRST, "last_year": LAST},
    "population": {"reference": "mid-year"},
    "sites": {"grouping": "as_given"},
    "results": {"age_groups": [0, 50, 70], "standards": []},
    "prevalence": {"index_dates": [LAST_DAY], "durations": [1, 5, 10]},
}
MODELLED = {"complete_prevalence": {}, "projection": {"until": LAST + 2}}


def regions(**starts):
    """Regions a, b and c are the east, and d and e the west. By default c and e have no registry."""
    starts = {"a": FIRST, "b": FIRST, "c": None, "d": FIRST, "e": None} | starts
    return [
        {"region": name, "area": "east" if name < "d" else "west", "first_year": start}
        for name, start in starts.items()
    ]


def population(ages=range(0, 90, 5), years=range(FIRST, LAST + 4), names="abcde"):
    return [
        {"year": year, "sex": sex, "age": age, "region": region}
        | {"population": 3000 + 500 * place - (15 + place) * (age or 0)}
        for year in years
        for sex in ("female", "male")
        for age in ages
        for place, region in enumerate(names)
    ]


def life_table(years=range(FIRST, LAST + 1), ages=range(100), sexes=("female", "male")):
    return [
        {"year": year, "sex": sex, "age": age, "rate": round(0.02 * np.exp((age - 70) / 10), 7)}
        for year in years
        for sex in sexes
        for age in ages
    ]


def cases(n, site="slow", hazard=0.08, years=(FIRST, LAST), until=LAST_DAY, seed=1, **fixed):
    """Cases spread evenly over the years, with a constant excess hazard. A fifth come a year late."""
    random, start = np.random.default_rng(seed), date(years[0], 1, 1)
    span = (date(years[1] + 1, 1, 1) - start).days
    rows = []
    for number in range(n):
        day = start + timedelta(int((number + 0.5) * span / n))
        age = float(np.clip(random.normal(63, 13), 1, 98))
        natural = 10 * np.log1p(random.exponential() / (0.2 * np.exp((age - 70) / 10)))
        lived = min(natural, random.exponential(1 / hazard)) if hazard else 200
        end = day + timedelta(int(365.25 * lived))
        rows.append(
            {
                "person_id": f"{site}-{seed}-{number}",
                "site": site,
                "sex": ("female", "male")[number % 2],
                "region": "abd"[number % 3],
                "birth_date": day - timedelta(int(365.25 * age)),
                "diagnosis_date": day,
                "last_contact_date": min(end, until),
                "vital_status": "dead" if end <= until else "alive",
                "report_year": day.year + (number % 5 == 0),
            }
            | fixed
        )
    return rows


def reported(rows):
    return [row for row in rows if row["report_year"] <= LAST]


def again(rows, site):
    """A later tumour, halfway through the follow-up of each of those who had some years."""
    later = []
    for row in rows:
        gap = (row["last_contact_date"] - row["diagnosis_date"]) / 2
        if gap.days > 300:
            day = row["diagnosis_date"] + timedelta(gap.days)
            later.append(row | {"site": site, "diagnosis_date": day, "report_year": day.year})
    return later


def without(rows, *names):
    return [{name: value for name, value in row.items() if name not in names} for row in rows]


def country(folder, rows, settings=None, **tables):
    tables = {"population": population(), "regions": regions(), "life_table": life_table()} | tables
    chosen = merged(SETTINGS, settings or {})
    if tables["population"] is None:
        del chosen["population"]
    return refreshed(folder, chosen, cases=rows, **tables)


def warned(project):
    rows = project.sql("SELECT kind, message FROM warnings WHERE analysis = 'estimate'").rows()
    return {kind: " ".join(text for own, text in rows if own == kind) for kind, _ in rows}


def totals(project, site="all", area="all", sex="both"):
    """Return persons by year and duration."""
    rows = project.sql("FROM estimated_prevalence").filter(
        site=site, area=area, sex=sex, age_group="all"
    )
    return {
        (day.year, name): n for day, name, n in rows["index_date", "duration", "persons"].rows()
    }


def assert_coherent(project):
    persons = project.sql("FROM estimated_prevalence")
    tumours = project.sql("FROM estimated_incidence")
    for rows, name, keys in ((persons, "persons", KEYS), (tumours, "cases", ["year", *KEYS[2:]])):
        assert not rows.select(keys).is_duplicated().any()
        numbers = rows.select(pl.col(pl.Float64))
        assert all(column.drop_nulls().is_finite().all() for column in numbers)
        assert not [column.name for column in numbers if (column < -1e-9).any()]
        value, se, lower, upper = (pl.col(name + end) for end in ("", "_se", "_lower", "_upper"))
        _assert_none(rows, (lower > value + 1e-9) | (upper < value))
        _assert_none(rows, value.is_null() != (se + lower + upper).is_null())
        for axis, total in (("sex", "both"), ("area", "all"), ("age_group", "all")):
            others = [key for key in keys if key != axis]
            summed = pl.when(~value.has_nulls()).then(value.sum()).alias("summed")
            sums = rows.filter(pl.col(axis) != total).group_by(others).agg(summed)
            both = rows.filter(pl.col(axis) == total).join(sums, others)
            _assert_none(both, _differ(value, pl.col("summed")))
    _assert_none(persons, _differ(pl.col("persons"), sum(map(pl.col, PARTS))))
    in_order = persons.sort("duration_years", nulls_last=True)
    gain = pl.col("persons").diff().over([key for key in KEYS if key != "duration"])
    _assert_none(in_order, gain < -1e-9)
    if persons["persons"].has_nulls() or tumours["cases"].has_nulls():
        assert any("NULL" in message for message in warned(project).values())


def _differ(one, other):
    return ((one - other).abs() > 1e-6) | (one.is_null() != other.is_null())


def _assert_none(rows, is_wrong):
    wrong = rows.filter(is_wrong)
    assert wrong.is_empty(), (wrong.height, wrong.row(0, named=True))
