from datetime import date

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from prevdb._analyses.complete.cure import CureData
from prevdb._analyses.complete.cure_background import LifeTable
from prevdb._analyses.complete.tumours import read_tumours
from prevdb._stats.cure.fit import FollowUp, cure_curve, fit_cure
from tests.inputs.reading import read_inputs
from tests.stats.cure.cure_cases import COLON_LIKE, drawn, joined
from tests.stats.delta import delta_variance
from tests.support import write_project

REGISTRY = {"first_year": 2000, "last_year": 2019}


def loaded(folder, registry, **tables):
    """Yield the work of a refresh, as it stands before the models are fitted."""
    write_project(folder, {"registry": registry}, **tables)
    with read_inputs(folder, then=["episodes"]) as work:
        yield work


def data_of(work, sex="male", first_year=1900):
    return CureData(LifeTable(work, sex), read_tumours(work.sql, 0)[sex], first_year)


def cases_of(data):
    return joined(*(part.cases for part in data.parts()))


@pytest.fixture(scope="module")
def colon(reference):
    """The cases, each with the age at exit that flexsurvcure was given, and their life table."""
    folder = reference / "data" / "biostat3"
    days = (pl.col("exit") - pl.col("dx")).dt.total_days()
    cases = pl.read_csv(folder / "colon.csv", try_parse_dates=True).select(
        pl.col("sex").str.to_lowercase(),
        diagnosis_date="dx",
        last_contact_date="exit",
        days=days,
        died=pl.col("status").str.starts_with("Dead"),
        year=pl.col("exit").dt.year().cast(int),
        age=(pl.col("age") + days / 365.25).floor().clip(upper_bound=105).cast(int),
    )
    table = pl.read_csv(folder / "popmort.csv").select(
        "rate",
        sex=pl.col("sex").replace_strict({1: "male", 2: "female"}),
        year="_year",
        age="_age",
    )
    return cases, table


@pytest.fixture(scope="module")
def colon_work(colon, tmp_path_factory):
    cases, table = colon
    cases = cases.select(
        "sex",
        "diagnosis_date",
        "last_contact_date",
        vital_status=pl.col("died").replace_strict({True: "dead", False: "alive"}),
        birth_date=pl.col("last_contact_date") - pl.duration(days=(pl.col("age") + 0.5) * 365.25),
    )
    registry = {"first_year": 1975, "last_year": 1994, "follow_up_end": date(1995, 12, 31)}
    yield from loaded(tmp_path_factory.mktemp("colon"), registry, cases=cases, life_table=table)


def assert_matches_flexsurvcure(cases, reference):
    def expected(name):
        return pl.read_csv(reference / "expected" / f"cure_{name}.csv").filter(model="null")

    fit = fit_cure(cases, age_effect=False, period_effect=False).fit
    terms = expected("coefficients")[[0, 2, 1]]
    assert terms["term"].to_list() == ["logit_cure", "log_scale", "log_shape"]
    assert_allclose(fit.estimates[:3], terms["estimate"].to_numpy() * [-1, -1, 1], rtol=1e-5)
    assert_allclose(fit.se[:3], terms["se"], rtol=1e-5)
    assert fit.n == expected("fit")["n"].item()
    assert fit.log_likelihood == pytest.approx(expected("fit")["loglik"].item(), abs=1e-5)
    curve = expected("relative_survival").cast({"t": float, "R": float, "se_R": float})
    log, derivatives = cure_curve(fit).log(fit, curve["t"].to_numpy(), 60.0, 1990.0)
    assert_allclose(np.exp(log), curve["R"], rtol=1e-5)
    se = np.exp(log) * np.sqrt(delta_variance(derivatives, fit.covariance))
    assert_allclose(se, curve["se_R"], rtol=1e-5)


def test_the_fit_matches_flexsurvcure(colon, reference):
    cases = colon[0].join(colon[1], on=["sex", "year", "age"])
    columns = (cases[name].to_numpy() for name in ("days", "died", "rate", "age", "year"))
    assert_matches_flexsurvcure(FollowUp(*columns), reference)


def test_it_does_from_the_files_too(colon_work, reference):
    cases = joined(*(cases_of(data_of(colon_work, sex)) for sex in ("male", "female")))
    assert_matches_flexsurvcure(cases, reference)


def life_table(region="all", times=1):
    rows = [("male", region, year, age) for year in range(2000, 2020) for age in range(121)]
    table = pl.DataFrame(rows, ["sex", "region", "year", "age"], orient="row")
    return table.with_columns(rate=times * 4e-5 * (0.09 * (pl.col("age") + 0.5)).exp())


@pytest.fixture(scope="module")
def synthetic(tmp_path_factory):
    """Men of regions north and south, three of unknown region and two of unknown age."""
    cases = drawn(n=20_000)
    diagnosis = np.datetime64("2000-01-01") + ((cases.year - 2000) * 365.2).astype(int)
    rows = pl.DataFrame(
        {
            "sex": "male",
            "region": [None] * 3 + ["north"] * 9_997 + ["south"] * 10_000,
            "birth_date": pl.Series(diagnosis - (cases.age * 365.25).astype(int)).scatter(
                [5, 6], None
            ),
            "diagnosis_date": diagnosis,
            "last_contact_date": diagnosis + cases.days,
            "vital_status": np.where(cases.died, "dead", "alive"),
        }
    )
    yield from loaded(tmp_path_factory.mktemp("cure"), REGISTRY, cases=rows)


def with_tables(work, *tables):
    work.sql.run("DELETE FROM life_tables")
    age = pl.col("age")
    age_to = pl.when(age < age.max().over("region", "year")).then(age + 1)
    work.sql.store("life_tables", pl.concat(tables).with_columns(age_to=age_to))
    return data_of(work)


@pytest.mark.parametrize(
    ("table", "lacks"),
    [
        (life_table().filter(pl.col("year").is_between(2002, 2018)), "males in 2000-2001, 2019"),
        (life_table().with_columns(sex=pl.lit("female")), "males from 2000 on"),
        (life_table().filter(~pl.col("age").is_between(70, 72)), "males aged 70-72 in 2000-2019"),
        (life_table("north"), "males of region south from 2000 on"),
    ],
)
def test_a_gap_in_the_life_table_is_named(synthetic, table, lacks):
    fit, form, status = with_tables(synthetic, table).fit()
    assert (fit, form, str(status)) == (
        None,
        None,
        f"failed: the life table has no rates for {lacks}",
    )


def test_a_gap_before_the_first_year_in_use_does_no_harm(synthetic):
    with_tables(synthetic, life_table().filter(pl.col("year") >= 2010))
    fit, _, status = data_of(synthetic, first_year=2010).fit()
    assert str(status) == "fitted"
    assert fit["reference_year"] == 2015


def test_the_last_age_is_open(synthetic):
    cases = cases_of(with_tables(synthetic, life_table().filter(pl.col("age") <= 84)))
    is_old = cases.died & (cases.age + cases.days / 365.25 > 84)
    assert is_old.sum() > 1000
    assert_allclose(cases.background[is_old], 4e-5 * np.exp(0.09 * 84.5))


def test_a_region_uses_its_own_table_or_else_the_national_one(synthetic):
    national = cases_of(with_tables(synthetic, life_table())).background
    data = with_tables(synthetic, life_table(), life_table("south", 2))
    records = read_tumours(synthetic.sql, 0, with_ids=True)["male"].records
    is_south = (records.column("case_id") > 10_000)[records.column("age") >= 0]
    assert_allclose(cases_of(data).background, national * (1 + is_south))
    assert "life_table_lacks_region" in dict(data.warnings())


def test_cases_without_a_rate_are_left_out_with_a_warning(synthetic):
    assert with_tables(synthetic, life_table()).fit().fit.n == 19_998
    data = with_tables(synthetic, life_table("north"), life_table("south"))
    assert data.fit().fit.n == 19_995
    assert list(dict(data.warnings())) == ["cure_cases_left_out"]


def test_under_a_true_model_observed_and_fitted_agree(synthetic):
    data = with_tables(synthetic, life_table())
    for site, fit in [("all", data.fit().fit), ("failed", None)]:
        synthetic.sql.store(
            "internal.cure_cells", data.compared(fit).with_columns(site=pl.lit(site))
        )
    view = synthetic.sql.frame("FROM cure_fit WHERE site = 'all' AND n_at_risk >= 50")
    assert set(view["age_group"]) == {"15-44", "45-54", "55-64", "65-74", "75+", "all"}
    assert view["residual"].abs().max() < 3
    # In the first year nearly everyone is at risk, so the mean case is aged 60 in 2010.
    row = view.row(by_predicate=(pl.col("age_from") == 55) & (pl.col("years") == 1), named=True)
    truth = COLON_LIKE.relative_survival(1, 60, 2010)
    assert row["observed"] == pytest.approx(truth, abs=3 * row["observed_se"])
    first = view.filter(years=1)
    assert (
        first.filter(~pl.col("is_total"))["deaths"].sum() == first.filter("is_total")["deaths"][0]
    )
    failed = synthetic.sql.frame("FROM cure_fit WHERE site = 'failed'")
    assert failed["fitted"].is_null().all()
    assert failed["observed"].is_not_null().all()
