"""Simulated lives against formulas written out here. Tolerances are four standard errors."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy import integrate

from prevdb._synthetic import (
    Bump,
    LogLogisticCure,
    PowerLaw,
    Region,
    Scenario,
    Site,
    WeibullCure,
    simulate,
)

END = date(2020, 12, 31)
YEAR = pl.col("diagnosis_date").dt.year()
COLON = Site(
    "colon",
    "C18.0 C18.7",
    PowerLaw(30, 4),
    WeibullCure(0.5, 0.4, 0.9, age_effect=0.02, period_effect=-0.015),
    female=0.7,
    cohort_slope=0.2,
)
PLAIN = Scenario(
    cases=150_000,
    sites=(COLON,),
    regions=(Region("north", "a", 3), Region("south", "a", 1)),
    lost_share=0,
    repeat_primaries=False,
)


def colon_incidence(age, year):
    return 30e-5 * (age / 50) ** 4 * np.exp(0.2 * (year - age - 1950) / 25)


def colon_survival(years, age, year):
    ratio = np.exp(0.02 * (age - 65) - 0.015 * (year - 2010))
    return (0.5 + 0.5 * np.exp(-((0.4 * years) ** 0.9))) ** ratio


def assert_poisson(observed, expected):
    assert abs(observed - expected) < 4 * np.sqrt(expected)


def assert_binomial(events, chances):
    assert abs(events.sum() - chances.sum()) < 4 * np.sqrt((chances * (1 - chances)).sum())


def decimal(dates):
    return 1970 + (dates.to_physical().to_numpy() + 0.5) / 365.2425


def background_survival(registry, rows, start, years):
    """Walk each person through the published life table in steps of a tenth of a year."""
    rates = registry.life_table.sort("sex", "year", "age")["rate"].to_numpy().reshape(2, -1, 110)
    sex, birth = (rows["sex"] == "male").to_numpy().astype(int), decimal(rows["birth_date"])
    hazard = 0
    for step in np.arange(0.05, years, 0.1):
        age = np.minimum(start + step - birth, 109).astype(int)
        hazard = hazard + 0.1 * rates[sex, (start + step).astype(int) - 2000, age]
    return np.exp(-hazard)


@pytest.fixture(scope="module")
def plain():
    return simulate(PLAIN)


@pytest.mark.parametrize(
    ("changes", "formula"),
    [
        ({}, colon_incidence),
        (
            {"cohort_slope": 0, "period_slope": -0.03},
            lambda age, year: 30e-5 * (age / 50) ** 4 * np.exp(-0.03 * (year - 2010)),
        ),
        (
            {"cohort_slope": 0, "linear_trend": 0.03, "age_curve": Bump(20, 45, 15)},
            lambda age, year: 20e-5 * np.exp(-((age - 45) ** 2) / 450) * (1 + 0.03 * (year - 2010)),
        ),
    ],
)
def test_cases_over_population_is_the_rate(changes, formula):
    regions = (Region("north", "a", 3), Region("south", "a", 1, None, relative_risk=1.5))
    registry = simulate(replace(PLAIN, sites=(replace(COLON, **changes),), regions=regions))
    cells = (
        registry.population.filter(pl.col("year").is_between(2001, 2026), pl.col("age") < 100)
        .join(registry.true_incidence(), on=["year", "sex", "region", "age"], how="left")
        .with_columns(
            expected=pl.col("population")
            * formula(pl.col("age") + 0.5, pl.col("year") + 0.5)
            * pl.when(sex="female").then(0.7).otherwise(1)
            * pl.when(region="south").then(1.5).otherwise(1)
        )
    )
    for key in ("year", "sex", "region", pl.col("age").clip(20) // 10):
        for _, observed, expected in cells.group_by(key).agg(pl.sum("cases", "expected")).rows():
            assert_poisson(observed, expected)


@pytest.mark.parametrize("years", [1, 5])
@pytest.mark.parametrize(
    ("survival", "formula"),
    [
        (COLON.survival, colon_survival),
        (
            LogLogisticCure(1, 2, 1.3, period_effect=-0.04),
            lambda years, age, year: (1 + (2 * years) ** 1.3) ** -np.exp(-0.04 * (year - 2010)),
        ),
    ],
)
def test_survival_is_the_life_table_times_relative_survival(survival, formula, years):
    registry = simulate(replace(PLAIN, sites=(replace(COLON, survival=survival),)))
    rows = registry.tumours.filter(YEAR.is_between(2001, 2020))
    start = decimal(rows["diagnosis_date"])
    age = start - decimal(rows["birth_date"])
    chances = background_survival(registry, rows, start, years) * formula(years, age, start)
    survived = decimal(rows["death_date"]) - start > years
    for part in (age < 60, age >= 80, start < 2006, start >= 2016, age > 0):
        assert_binomial(survived[part], chances[part])


def test_the_population_dies_at_the_life_tables_rates(plain):
    # Between two mid-years a cohort spends half a year at each of two ages and years.
    people = plain.population.filter(sex="female", region="north")
    for age in (40, 70, 90):
        cells = [{"year": 2010 + step, "age": age + step} for step in (0, 1)]
        before, after = (people.filter(**cell)["population"].item() for cell in cells)
        rates = [plain.life_table.filter(sex="female", **cell)["rate"].item() for cell in cells]
        # The trapezoid rule on a hazard that grows 9% a year errs by 0.09² / 12 = 0.07%.
        assert_allclose(np.log(before / after), np.mean(rates), rtol=1e-3)


@pytest.mark.parametrize(("year", "duration"), [(2000, None), (2020, None), (2020, 5), (2026, 10)])
def test_prevalence_is_the_integral_of_incidence_times_survival(plain, year, duration):
    def share(age):
        def survivors(since):
            then = (age - since, year + 1 - since)
            return colon_incidence(*then) * colon_survival(since, *then)

        return integrate.quad(survivors, 0, min(age, duration or age))[0]

    truth = plain.true_prevalence(date(year, 12, 31), "colon", duration).filter(sex="male")
    men = plain.population.filter(pl.col("year").is_in([year, year + 1]), sex="male")
    for ages in (range(60), range(60, 80), range(80, 100)):
        expected = sum(men.filter(age=a)["population"].sum() / 2 * share(a + 0.5) for a in ages)
        assert_poisson(truth.filter(pl.col("age").is_in(ages))["persons"].sum(), expected)


@pytest.mark.parametrize("share", [0.08, 0.3])
def test_the_lost_survive_like_everyone_else(plain, share):
    registry = simulate(replace(PLAIN, lost_share=share))
    assert registry.tumours.equals(plain.tumours)
    rows = registry.cases.join(registry.tumours.select("tumour_id", "death_date"), on="tumour_id")
    assert_binomial((rows["vital_status"] == "lost").to_numpy(), np.full(rows.height, share))

    lost = rows.filter(pl.col("last_contact_date").dt.year() < 2020, vital_status="lost")
    start, seen = decimal(lost["diagnosis_date"]), decimal(lost["last_contact_date"])
    at_diagnosis = (start - decimal(lost["birth_date"]), start)
    chances = (
        background_survival(registry, lost, seen, 2)
        * colon_survival(seen - start + 2, *at_diagnosis)
        / colon_survival(seen - start, *at_diagnosis)
    )
    assert_binomial(decimal(lost["death_date"]) > seen + 2, chances)


def test_late_reports_follow_the_delay_factors():
    registry = simulate(replace(PLAIN, late_reports=True))
    shares = [1.0] * 15 + [0.995, 0.985, 0.97, 0.94, 0.88]
    assert_allclose(registry.true_delay_factors()["factor"], 1 / np.array(shares))
    for year, share in zip(range(2001, 2021), shares, strict=True):
        true = registry.tumours.filter(year == YEAR).height
        missing = true - registry.cases.filter(year == YEAR).height
        assert abs(missing - true * (1 - share)) <= 4 * np.sqrt(true * share * (1 - share))

    settled = registry.cases.filter(YEAR <= 2015)
    delays = settled.select(pl.col("report_year") - YEAR).to_series().to_numpy()
    for delay, share in enumerate([0.88, 0.06, 0.03, 0.015, 0.01, 0.005], start=1):
        assert_binomial(delays == delay, np.full(len(delays), share))


def test_repeat_tumours_strike_survivors_in_proportion_to_the_sites_rates():
    harmless = WeibullCure(0, 1)
    sites = (
        Site("colon", "C18.0", PowerLaw(100, 1), harmless),
        Site("lung", "C34.9", PowerLaw(300, 1), harmless),
    )
    tumours = simulate(replace(PLAIN, sites=sites, repeat_primaries=True)).tumours
    repeats = tumours.filter(pl.col("sequence_number") > 1, YEAR >= 2001)
    assert_binomial((repeats["site_group"] == "lung").to_numpy(), np.full(repeats.height, 0.75))

    # With a hazard proportional to age, exposure from age a to b is proportional to b² − a².
    first = tumours.filter(sequence_number=1)
    birth = decimal(first["birth_date"])
    entry = np.maximum(decimal(first["diagnosis_date"]), 2001) - birth
    leaving = np.minimum(decimal(first["death_date"]), 2027) - birth
    exposure = [
        (np.clip(leaving, *ages) ** 2 - np.clip(entry, *ages) ** 2).sum()
        for ages in ((0, 65), (0, 110))
    ]
    young = decimal(repeats["diagnosis_date"]) - decimal(repeats["birth_date"]) < 65
    assert_binomial(young, np.full(repeats.height, exposure[0] / exposure[1]))
