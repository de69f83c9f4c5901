"""Women with rectal cancer, projected from 2006 to the years that were later counted."""

from datetime import date

import numpy as np
import polars as pl
import pytest

import prevdb
from prevdb._database.models import read_models
from prevdb._database.session import Session
from prevdb._stats.flexible.fit import FollowUp, fit_survival
from prevdb._stats.projection.single_ages import single_age_shares
from prevdb._stats.splines import spline_basis
from tests.reference_projects import sire_project

DECADES = tuple(range(0, 100, 10))


def projected(folder, reference, last_year, until):
    changes = {
        "registry": {"last_year": last_year},
        "results": {"age_groups": [0, 60, 75], "standards": []},
        "projection": {"until": until},
    }
    project = sire_project(folder, reference, changes)
    project.refresh()
    return project


@pytest.fixture(scope="module")
def sire(tmp_path_factory, reference):
    return projected(tmp_path_factory.mktemp("sire"), reference, 2006, 2012)


@pytest.fixture(scope="module")
def women(reference):
    path = reference / "data" / "popEpi" / "sire.csv"
    return pl.read_csv(path, try_parse_dates=True).filter(pl.col("dg_date").dt.year() <= 2006)


@pytest.fixture(scope="module")
def models(sire):
    with sire.connect() as connection:
        return [
            read_models(Session(connection), kind)[0]
            for kind in ("incidence_trend", "period_survival")
        ]


@pytest.mark.parametrize(("years", "counted"), [(5, 1571), (10, 2599)])
def test_it_comes_within_4_percent_of_the_later_count(sire, years, counted):
    rows = sire.sql("FROM projected_prevalence WHERE sex = 'both' AND age_group = 'all'")
    (row,) = rows.filter(index_date=date(2012, 12, 31), duration_years=years).to_dicts()
    assert row["persons"] == pytest.approx(counted, rel=0.04)
    assert row["persons_lower"] < counted < row["persons_upper"]


def test_the_trend_view_continues_counts_into_projections(sire):
    rows = sire.sql(
        "SELECT year(index_date), basis, persons FROM prevalence_trend "
        "WHERE sex = 'female' AND age_group = 'all' AND duration_years = 5 ORDER BY 1"
    ).rows()
    assert [row[:2] for row in rows] == [
        (year, "counted" if year <= 2006 else "projected") for year in range(1997, 2013)
    ]
    assert rows[10][2] == pytest.approx(rows[9][2], rel=0.03)


def test_survival_rests_on_the_time_at_risk_in_the_last_three_years(women, models):
    opens, closes = np.datetime64("2003-12-31"), np.datetime64("2006-12-31")
    born, found, left = (women[f"{name}_date"].to_numpy() for name in ("bi", "dg", "ex"))
    died = (women["status"].to_numpy() > 0) & (left <= closes)
    exits, entries, ages = (
        days.astype(float)[left > opens] / 365.25
        for days in (
            np.minimum(left, closes) - found,
            np.maximum(found, opens) - found,
            found - born,
        )
    )
    expected = fit_survival(FollowUp(exits, died[left > opens], {"age": ages}, entries), 5).fit
    assert (models[1].status, models[1].fit.n) == ("fitted", np.count_nonzero(left > opens))
    assert models[1].fit.estimates == pytest.approx(expected.estimates, rel=1e-5)


def test_the_variance_is_that_of_a_simulation_from_the_stored_models(
    sire, women, models, reference
):
    rng, n_draws, (trend, curve) = np.random.default_rng(1), 4000, models
    people = pl.read_csv(reference / "data" / "popEpi" / "meanpop_fi.csv").filter(sex=1)
    person_years = np.array(
        [
            np.add.reduceat(
                people.filter(year=year).sort("agegroup")["meanpop"].to_numpy(), DECADES
            )
            for year in range(2007, 2013)
        ]
    )
    form = sire.sql("SELECT form FROM models WHERE model_id = ?", [trend.model_id]).item()
    assert form == "log_linear"
    dispersion, se = trend.fit["dispersion"], np.where(trend.fit.se > 0, trend.fit.se, 1)
    correlation = dispersion * trend.fit.covariance / np.outer(se, se)
    drawn = trend.fit.estimates + se * rng.multivariate_normal(0 * se, correlation, n_draws)

    def expected(parameters):
        named = dict(zip(trend.fit.names, parameters.T, strict=True))
        rates = [
            named[f"level_{age}"] * np.exp(np.arange(1, 7)[:, None] * named.get(f"slope_{age}", 0))
            for age in DECADES
        ]
        return np.maximum(np.transpose(rates), 1e-12) * person_years

    shares = single_age_shares(expected(trend.fit.estimates[None])[0].T, DECADES).T
    means = np.repeat(expected(drawn), 10, axis=2) * shares
    if dispersion > 1:
        means = rng.gamma(means / (dispersion - 1), dispersion - 1)
    seen = women.select(
        year=pl.col("dg_date").dt.year(),
        age=((pl.col("dg_date") - pl.col("bi_date")).dt.total_days() / 365.25).clip(0, 99.5),
    )
    observed = np.histogram2d(seen["year"], seen["age"], [np.arange(2003, 2008), np.arange(101)])[0]
    # By draw, years before 2012, and age at diagnosis.
    cases = rng.poisson(np.hstack([np.broadcast_to(observed, (n_draws, 4, 100)), means]))[:, ::-1]

    drawn = rng.multivariate_normal(curve.fit.estimates, curve.fit.covariance, n_draws)
    baseline = drawn[:, :-1] @ spline_basis(np.log(np.arange(10) + 0.5), np.array(curve.knots)).T
    hazard = np.exp(baseline[..., None] + drawn[:, -1, None, None] * (np.arange(100) + 0.5))
    alive = rng.binomial(cases, np.exp(-hazard))
    older, age = rng.binomial(alive, 0.5), np.arange(10)[:, None] + np.arange(100)

    rows = sire.sql("FROM projected_prevalence WHERE sex = 'female' AND index_date = '2012-12-31'")
    groups = {"0-59": range(60), "60-74": range(60, 75), "75+": range(75, 120), "all": range(120)}
    assert len(rows) == 16
    for row in rows.to_dicts():
        ages, lags = groups[row["age_group"]], np.s_[:, : row["duration_years"]]
        inside = (alive - older) * np.isin(age, ages) + older * np.isin(age + 1, ages)
        persons = inside[lags].sum(axis=(1, 2))
        assert row["persons_se"] == pytest.approx(persons.std(), rel=0.05)
        assert row["persons"] == pytest.approx(persons.mean(), rel=0.02)
    se = sire.sql(
        "SELECT cases_se FROM projected_incidence "
        "WHERE year = 2012 AND sex = 'female' AND age_group = 'all'"
    )
    assert se.item() == pytest.approx(cases[:, 0].sum(axis=1).std(), rel=0.05)


def test_the_backtest_is_the_projection_of_a_registry_that_ended_earlier(sire, tmp_path, reference):
    tested = sire.sql("FROM projection_backtest WHERE sex = 'female' ORDER BY ALL")
    earlier = projected(tmp_path, reference, 2002, 2006).sql(
        "FROM projected_prevalence WHERE sex = 'female' AND age_group = 'all' ORDER BY ALL"
    )
    assert tested["years_ahead"].to_list() == np.repeat([1, 2, 3, 4], 4).tolist()
    for suffix in ("", "_se", "_lower", "_upper"):
        expected = earlier[f"persons{suffix}"].to_list()
        assert tested[f"predicted{suffix}"].to_list() == pytest.approx(expected)


def test_the_backtest_shows_what_was_counted(sire, women):
    day = date(2006, 12, 31)
    alive = women.filter(pl.col("dg_date").dt.year() > 2001, pl.col("ex_date") > day)
    rows = sire.sql("FROM projection_backtest WHERE sex = 'both' AND duration_years = 5")
    assert rows.filter(index_date=day)["counted"].item() == len(alive)


def test_missing_future_populations_are_named(tmp_path, reference):
    with pytest.raises(
        prevdb.PrevdbError, match=r"none for 2017, 2018 .* lower \[projection\] until"
    ):
        projected(tmp_path, reference, 2012, 2018)
