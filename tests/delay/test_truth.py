"""Fitted factors against a real triangle, a simulation and the synthetic registry's truth."""

from datetime import date

import numpy as np
import polars as pl
import pytest

from prevdb._synthetic import Scenario, built_in_sites, simulate
from tests.delay.small import cases, project_with
from tests.prevalence.tiny import cell
from tests.support import refreshed

END = date(2020, 12, 31)


def test_the_factors_of_the_aids_triangle_are_the_chain_ladder(reference, tmp_path):
    cells = (
        pl.read_csv(reference / "data/boot/aids.csv")
        .with_columns(
            k=pl.col("delay").rank("dense").cast(pl.Int64) - 1, year=1982 + pl.col("time")
        )
        .filter(dud=0)
        .sort("year", "k")
        .with_columns(count=pl.col("y").cum_sum().over("year"))
    )
    counts = {(year, k): n for year, k, n in cells.select("year", "k", "count").rows()}
    lines = [f"{year},{year + k},{n}" for (year, k), n in counts.items()]
    latest, last = max(year + k for year, k in counts), max(year for year, _ in counts)
    ratios = [
        sum(n for (_, own), n in counts.items() if own == k)
        / sum(counts[year, k - 1] for year, own in counts if own == k)
        for k in range(1, 15)
    ]
    project = project_with(
        tmp_path,
        {"registry": {"first_year": 1983, "last_year": last}},
        triangle=["diagnosis_year,report_year,cases", *lines],
        cases=cases(1, 2010),
    )
    project.refresh()
    factors = project.sql("SELECT factor FROM delay_factors WHERE site = 'all' ORDER BY year")
    expected = [np.prod(ratios[latest - year :]) for year in range(1983, last + 1)]
    assert max(expected) > 1.5
    assert factors["factor"].to_list() == pytest.approx(expected, rel=1e-9)


def test_equation_2_matches_a_simulation_where_equation_3_fails(tmp_path):
    """Each site is a replicate: 120 cases a year, half of them late, and one year to learn from."""
    n_sites, rng = 1000, np.random.default_rng(1)
    cells = pl.DataFrame({"diagnosis_year": [2019, 2019, 2020], "report_year": [2020, 2021, 2021]})
    cells = cells.join(pl.DataFrame({"site": [f"s{i}" for i in range(n_sites)]}), how="cross")
    rows = cells[np.repeat(np.arange(len(cells)), rng.poisson(60, len(cells)))].with_columns(
        sex=pl.lit("female"), age_at_diagnosis=70, death_date=None
    )
    people = "year,sex,age,population\n" + "".join(
        f"{year},{sex},0+,50000\n" for year in (2019, 2020, 2021) for sex in ("female", "male")
    )
    changes = {"results": {"age_groups": [0], "standards": []}, "prevalence": {"durations": [1]}}
    project = project_with(tmp_path, changes, cases=rows, population=people)
    project.refresh()
    rates = (
        project.sql("FROM delay_adjusted_rates").filter(year=2020, sex="both").remove(site="all")
    )
    spread = rates["per_100k"].std()
    assert len(rates) == n_sites
    assert rates["per_100k_se"].mean() == pytest.approx(spread, rel=0.05)
    assert rates["per_100k_se_approximate"].mean() < 0.9 * spread
    covers = (rates["per_100k_lower"] < 120) & (rates["per_100k_upper"] > 120)
    assert 0.93 < covers.mean() < 0.98


@pytest.fixture(scope="module")
def registry():
    sites = built_in_sites("colon", "rectum", "lung", "breast")
    return simulate(Scenario(cases=60_000, first_year=2011, sites=sites, late_reports=True))


@pytest.fixture(scope="module")
def project(registry, tmp_path_factory):
    settings = {
        "registry": {"first_year": 2011, "last_year": 2020},
        "results": {"age_groups": [0, 65], "standards": []},
        "prevalence": {"index_dates": [END], "durations": [1, 5]},
        "delay": {"covariates": ["region", "age"]},
    }
    folder = tmp_path_factory.mktemp("late")
    return refreshed(folder, settings, cases=registry.cases, population=registry.population)


def test_the_factors_recover_the_true_ones(registry, project):
    factors = project.sql("FROM delay_factors").join(registry.true_delay_factors(), "year")
    errors = (factors["factor"] - factors["factor_right"]).abs()
    assert (errors <= 4 * factors["factor_se"]).all()
    assert factors["factor_se"].max() < 0.03


@pytest.mark.parametrize("year", [2018, 2019, 2020])
def test_the_adjusted_rate_recovers_the_true_one(registry, project, year):
    n_true = registry.true_incidence().filter(year=year)["cases"].sum()
    plain = cell(project, "incidence_rates", year=year, standard="crude")
    adjusted = cell(project, "delay_adjusted_rates", year=year, standard="crude")
    truth = n_true / plain["person_years"] * 1e5
    assert plain["per_100k"] < 0.98 * truth
    # Given the true cases, only their delays are random: 0.5% of the last year's count.
    assert adjusted["per_100k"] == pytest.approx(truth, rel=0.015)


@pytest.mark.parametrize("years", [1, 5])
def test_adjusted_prevalence_recovers_the_true_one(registry, project, years):
    truth = registry.true_prevalence(END, duration=years)["persons"].sum()
    assert cell(project, duration_years=years)["persons"] < 0.96 * truth
    adjusted = cell(project, "delay_adjusted_prevalence", duration_years=years)
    assert adjusted["persons"] == pytest.approx(truth, rel=0.015)


def by_the_book(project, rows):
    """Equation 2 for rows of `cases` with a weight, from the stored models and numerical slopes."""
    total = variance = 0
    for (site,), own in rows.group_by("site_group"):
        stored = project.sql("FROM model_parameters WHERE kind = 'delay' AND site = ?", [site])
        names, beta = stored["name"].to_list(), stored["estimate"].to_numpy()
        pairs = project.sql("FROM model_covariances WHERE model_id = ?", [stored["model_id"][0]])
        covariance = np.zeros((len(names), len(names)))
        for i, j, value in pairs.select("row_name", "column_name", "covariance").rows():
            covariance[names.index(i), names.index(j)] = value
        waited = 2021 - own["diagnosis_date"].dt.year().to_numpy()
        ages = np.array(["0-49", "50-64", "65+"])[np.digitize(own["age_at_diagnosis"], [50, 65])]
        labels = {"age": ages, "region": own["region"].to_numpy()}
        effects = [(i, *name.split("=")) for i, name in enumerate(names) if "=" in name]
        has = {i: labels[key] == label for i, key, label in effects}
        ahead = {i: waited < int(name[6:]) for i, name in enumerate(names) if i not in has}

        def factors(b, has=has, ahead=ahead):
            effect = sum(b[i] * rows for i, rows in has.items())
            return np.exp(sum(np.exp(b[i] + effect) * rows for i, rows in ahead.items()))

        weight = own["weight"].to_numpy()
        nudges = 1e-5 * np.eye(len(beta))
        slopes = np.array([weight @ (factors(beta + h) - factors(beta - h)) / 2e-5 for h in nudges])
        total += weight @ factors(beta)
        variance += weight @ factors(beta) ** 2 + slopes @ covariance @ slopes
    return pytest.approx((total, np.sqrt(variance)), rel=1e-8)


def test_pooled_rates_follow_from_the_stored_models(project):
    tumours = project.sql(
        "SELECT *, 1.0::DOUBLE AS weight FROM cases WHERE year(diagnosis_date) >= 2015 "
        "AND site_group IN ('colon', 'rectum') AND region <> 'capital'"
    )
    source = "delay_adjusted_rates_for_years(2015, 2020, region_names := ['coast', 'highlands'])"
    row = cell(project, source, site="colorectum", region="coast, highlands", standard="crude")
    size = row["person_years"] / 1e5
    assert (row["per_100k"] * size, row["per_100k_se"] * size) == by_the_book(project, tumours)


def test_the_lost_and_repeat_tumours_follow_from_the_stored_models(project):
    people = project.sql(f"FROM prevalent_cases('{END}', 5) WHERE site = 'all' AND age >= 65")
    assert (people["weight"] < 1).any()
    assert (people["sequence_number"] > 1).any()
    row = cell(project, "delay_adjusted_prevalence", duration_years=5, age_group="65+")
    assert (row["persons"], row["persons_se"]) == by_the_book(project, people)
