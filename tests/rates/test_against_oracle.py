"""The view and both macros against a slow count, on random registries with every complication."""

import random
from itertools import product

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.rates import oracle
from tests.rates.oracle import ESTIMATES, RATIOS, SITES, Stratum
from tests.support import refreshed

YEARS = range(2016, 2021)
STARTS = {"north": 2016, "south": 2016, "east": 2018, "west": None}
SEXES = ["male", "female", "unknown", "both"]
CATEGORIES = [("all", "all"), ("race", "a"), ("race", "b"), ("stage", "i"), ("stage", "ii")]
STANDARDS = {
    "young": {"ages": [0, 30, 70], "weights": [6, 3, 1]},
    "old": {"ages": [0, 50], "weights": [0.2, 0.9]},
}
ROWS_CHECKED = 60

periods = st.lists(st.sampled_from(YEARS), min_size=2, max_size=2).map(sorted)


def random_case(draw):
    site = draw.choice(["C18", "C18", "C20", "C44", "C61"])
    day = f"{draw.choice([2015, *YEARS])}-{draw.choice(['01-01', '06-15', '12-31'])}"
    return {
        "sex": "male" if site == "C61" else draw.choices(SEXES[:3], [9, 9, 1])[0],
        "age_at_diagnosis": draw.choice([None, 0, 29, 30, 49, 50, 69, 70, 104]),
        "diagnosis_date": day,
        "last_contact_date": day,
        "vital_status": "dead",
        "death_certificate_only": draw.random() < 0.2,
        "site": site,
        "region": draw.choice(list(STARTS)),
        "race": draw.choice("ab"),
        "stage": draw.choice(["i", "ii"]),
    }


@pytest.fixture(scope="module", params=[(500, "fay_feuer", 0.95), (120, "tiwari", 0.9)])
def registry(request, tmp_path_factory):
    n_cases, interval, confidence = request.param
    draw = random.Random(n_cases)
    keys = product(range(2016, 2022), SEXES[:2], [0, 30, 50, 70], STARTS, "ab")
    population = [
        dict(zip(["year", "sex", "age", "region", "race"], key, strict=True))
        | {"population": draw.randint(100, 9_000)}
        for key in keys
    ]
    cases = [random_case(draw) for _ in range(n_cases)]
    project = refreshed(
        tmp_path_factory.mktemp("random"),
        {
            "registry": {"first_year": YEARS[0], "last_year": YEARS[-1], "follow_up": "active"},
            "population": {"reference": "january-1"},
            "prevalence": {"index_dates": ["2020-12-31"], "durations": [1]},
            "results": {
                "age_groups": [0, 50],
                "standards": list(STANDARDS),
                "own_standards": STANDARDS,
                "rate_interval": interval,
                "confidence": confidence,
                "breakdowns": ["race", "stage"],
            },
        },
        cases=cases,
        population=population,
        regions=[{"region": name, "area": "a", "first_year": y} for name, y in STARTS.items()],
    )
    with project.connect() as connection:
        yield (
            connection,
            oracle.Registry(cases, population, STARTS, STANDARDS, interval, confidence),
        )


def keys_from(start):
    regions = ["all", *(region for region, year in STARTS.items() if year and year <= start)]
    return {
        (Stratum(site, sex, region, *category), standard)
        for site, sex, region, category in product(SITES, SEXES, regions, CATEGORIES)
        for standard in ["crude", *STANDARDS]
        if site != "prostate" or sex in ("male", "both")
    }


def by_key(connection, query, parameters):
    rows = connection.sql(query, params=parameters).pl().to_dicts()
    keyed = {(Stratum(*map(row.get, Stratum._fields)), row["standard"]): row for row in rows}
    assert len(keyed) == len(rows)
    return {key: row for key, row in keyed.items() if key[0].site in SITES}


def some(rows, *seed):
    return random.Random(str(seed)).sample(sorted(rows.items()), ROWS_CHECKED)


def close_to(values):
    return [None if value is None else pytest.approx(value, rel=1e-9) for value in values]


def check_rates(rows, slow, first, last):
    assert rows.keys() == keys_from(first)
    for key, row in some(rows, first, last):
        cases, person_years, coverage, rate = slow.cell(*key, range(first, last + 1), first)
        found = [row[name] for name in ["cases", "person_years", *ESTIMATES]]
        expected = [cases, person_years, *oracle.estimates(rate, slow.confidence)]
        assert found == close_to(expected), key
        assert person_years is None or row["coverage"] == pytest.approx(coverage), key


def test_each_year(registry):
    connection, slow = registry
    for year in YEARS:
        rows = by_key(connection, "FROM incidence_rates WHERE year = ?", [year])
        check_rates(rows, slow, year, year)


@settings(max_examples=2)
@given(periods)
@example([2017, 2019])
@example([2018, 2020])
def test_pooled_years(registry, period):
    connection, slow = registry
    rows = by_key(connection, "FROM incidence_rates_for_years(?, ?)", period)
    check_rates(rows, slow, *period)
    assert {row["year"] for row in rows.values()} == {period[0] if len(set(period)) == 1 else None}


def test_one_pooled_year_is_the_view_to_the_last_digit(registry):
    connection, _ = registry
    view = connection.sql("FROM incidence_rates WHERE year = 2018 ORDER BY ALL")
    macro = connection.sql("FROM incidence_rates_for_years(2018, 2018) ORDER BY ALL")
    assert (macro.columns, macro.types) == (view.columns, view.types)
    assert macro.fetchall() == view.fetchall()


def test_rows_that_are_not_totals_count_each_tumour_once(registry):
    connection, slow = registry
    n_loaded = sum(
        (STARTS[case["region"]] or 9999) <= int(case["diagnosis_date"][:4]) for case in slow.cases
    )
    sums = connection.sql(
        "SELECT sum(cases) FROM incidence_rates WHERE NOT is_total GROUP BY standard, breakdown"
    )
    assert sums.fetchall() == [(n_loaded,)] * 9


@settings(max_examples=2)
@given(
    period=periods,
    other_period=periods,
    reference=st.fixed_dictionaries(
        {"region": st.sampled_from(["north", "all"])},
        optional={"sex": st.sampled_from(["female", "both"]), "category": st.sampled_from("ab")},
    ),
)
@example([2018, 2020], [2018, 2020], {"sex": "female"})
@example([2018, 2019], [2018, 2019], {"category": "i"})
@example([2016, 2020], [2016, 2020], {"category": "all"})
@example([2019, 2020], [2016, 2017], {})
@example([2018, 2019], [2019, 2020], {"region": "east"})
def test_ratios(registry, period, other_period, reference):
    connection, slow = registry
    arguments = reference | {"from": other_period[0], "to": other_period[1]}
    named = ", ".join(f"reference_{name} := ?" for name in arguments)
    rows = by_key(
        connection, f"FROM incidence_rate_ratios(?, ?, {named})", [*period, *arguments.values()]
    )
    start = min(*period, *other_period)
    years, other_years = (range(first, last + 1) for first, last in (period, other_period))
    changes = reference | ({"breakdown": "all"} if reference.get("category") == "all" else {})
    keys = keys_from(start)
    assert rows.keys() == {
        (stratum, standard)
        for stratum, standard in keys
        if (stratum._replace(**changes), standard) in keys
        and (stratum._replace(**changes), years) != (stratum, other_years)
    }
    for (stratum, standard), row in some(rows, period, reference):
        other = stratum._replace(**changes)
        cases, *_, rate = slow.cell(stratum, standard, years, start)
        other_cases, *_, other_rate = slow.cell(other, standard, other_years, start)
        found = [row[name] for name in ["cases", "reference_cases", *RATIOS]]
        expected = [cases, other_cases, *oracle.ratios(rate, other_rate, slow.confidence)]
        assert found == close_to(expected), stratum
        assert [row["per_100k"], row["reference_per_100k"]] == close_to(
            [side and side.y for side in (rate, other_rate)]
        )
        assert row["is_overlapping"] == can_share_a_case(stratum, years, other, other_years)


def can_share_a_case(one, years, other, other_years):
    def people(stratum, own_years):
        return set(
            product(
                own_years,
                SEXES[:3] if stratum.sex == "both" else [stratum.sex],
                STARTS if stratum.region == "all" else [stratum.region],
                ["a", "b", "i", "ii"] if stratum.breakdown == "all" else [stratum.category],
            )
        )

    return bool(people(one, years) & people(other, other_years))
