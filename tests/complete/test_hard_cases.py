"""One synthetic registry in which nearly every site is awkward in its own way."""

from dataclasses import replace
from datetime import date

import polars as pl
import pytest

from prevdb._synthetic import Bump, PowerLaw, Scenario, Site, Sum, WeibullCure, simulate
from tests.support import merged, refreshed

LAST_DAY = date(2020, 12, 31)
USUAL = Site("usual", "C18.9", PowerLaw(20, 4), WeibullCure(0.45, 0.5, 0.9, 0.02, -0.01), male=0)
SITES = (
    replace(USUAL, male=1),
    replace(USUAL, name="few_men", codes="C50.9", male=0.003),
    replace(USUAL, name="rare", codes="C21.0", female=0.012),
    replace(USUAL, name="rarest", codes="C45.0", female=0.0015),
    replace(USUAL, name="harmless", codes="C73.9", survival=WeibullCure(0, 1)),
    replace(USUAL, name="incurable", codes="C90.0", survival=WeibullCure(1, 0.2, 1.1)),
    replace(USUAL, name="sudden", codes="C25.9"),
    replace(USUAL, name="one_day", codes="C22.0", female=0.1),
    replace(USUAL, name="two_forms", codes="C91.0", age_curve=Sum(Bump(40, 4, 4), PowerLaw(10, 4))),
)
SETTINGS = {
    "registry": {"first_year": 2001, "last_year": 2020},
    "sites": {"grouping": "as_given"},
    "results": {"standards": []},
    "prevalence": {"index_dates": [LAST_DAY], "durations": [20]},
    "complete_prevalence": {"survival_age_groups": {"two_forms": [0, 15], "mistyped": [0, 15]}},
}
SITE, DIAGNOSIS = pl.col("site"), pl.col("diagnosis_date")


@pytest.fixture(scope="module")
def registry():
    return simulate(Scenario(cases=20_000, sites=SITES, repeat_primaries=False, lost_share=0))


def dying(cases, which, days):
    day = pl.min_horizontal(DIAGNOSIS + pl.duration(days=days), LAST_DAY)
    return cases.with_columns(
        last_contact_date=pl.when(which).then(day).otherwise("last_contact_date"),
        vital_status=pl.when(which).then(pl.lit("dead")).otherwise("vital_status"),
    )


def project_of(folder, registry, sites=None, changes=None, **tables):
    names = {site.codes: site.name for site in SITES}
    cases = registry.cases.drop("region").with_columns(SITE.replace_strict(names))
    is_early_death = (pl.col("vital_status") == "dead") & (
        pl.col("last_contact_date") < DIAGNOSIS + pl.duration(days=90)
    )
    cases = dying(cases, (SITE == "sudden") & is_early_death, 0)
    # Only an infinite shape would fit deaths that all come on one day.
    cases = cases.filter((SITE != "one_day") | (DIAGNOSIS.dt.year() < 2015))
    cases = dying(cases, SITE == "one_day", 2000)
    inputs = {
        "cases": cases.filter(SITE.is_in(sites or list(names.values()))),
        "population": registry.population.group_by("year", "sex", "age").agg(pl.sum("population")),
        "life_table": registry.life_table,
    }
    return refreshed(folder, merged(SETTINGS, changes or {}), **inputs | tables)


@pytest.fixture(scope="module")
def project(tmp_path_factory, registry):
    return project_of(tmp_path_factory.mktemp("hard"), registry)


def total(project, site, sex="both"):
    query = "FROM complete_prevalence WHERE (site, sex, age_group) = (?, ?, 'all')"
    return project.sql(query, [site, sex]).row(0, named=True)


def model(project, kind, site, sex="female"):
    query = "FROM models WHERE (kind, site, sex) = (?, ?, ?)"
    return project.sql(query, [kind, site, sex]).row(0, named=True)


def warnings(project, kind):
    return project.sql("SELECT site, sex, message FROM warnings WHERE kind = ?", [kind]).rows()


@pytest.mark.parametrize(
    "site", ["usual", "few_men", "harmless", "incurable", "sudden", "two_forms"]
)
def test_the_truth_is_found_whatever_fails_elsewhere(project, registry, site):
    row, truth = total(project, site), registry.true_prevalence(LAST_DAY, site)["persons"].sum()
    assert row["persons"] == pytest.approx(truth, abs=3 * row["persons_se"])
    assert row["persons_se"] < 0.25 * row["persons"]


def test_a_rare_site_gets_simpler_models_and_wide_limits(project):
    row = total(project, "rare")
    assert "no cohort term" in model(project, "incidence", "rare")["status"]
    assert model(project, "cure", "rare")["status"].startswith("simplified")
    assert 2 * row["persons_lower"] < row["persons_upper"]


@pytest.mark.parametrize("site", ["rarest", "one_day"])
def test_a_site_that_bears_no_model_is_null_with_the_reason(project, site):
    row, status = total(project, site), model(project, "cure", site)["status"]
    assert row["persons"] is row["persons_se"] is row["persons_upper"] is None
    assert status.startswith("failed: ")
    assert any(own == site and status in text for own, _, text in warnings(project, "model_failed"))


def test_a_few_men_take_the_womens_models(project):
    men = total(project, "few_men", "male")
    assert 0 < men["observed"] < men["persons"]
    assert model(project, "cure", "few_men", "male")["status"].startswith(
        "borrowed: from the other"
    )
    assert [row[:2] for row in warnings(project, "model_of_other_sex")] == [("few_men", "male")]


def test_cure_fractions_at_their_bounds_and_one_warning_for_all_simpler_models(project):
    assert model(project, "cure", "harmless")["form"] == "no_excess"
    incurable = total(project, "incurable")
    assert incurable["persons"] == pytest.approx(incurable["observed"], rel=0.02)
    [(_, _, message)] = warnings(project, "model_simplified")
    assert "harmless (female)" in message
    assert "rare (female)" in message


def test_zero_survival_times_stay_in_the_fit(project):
    [(n, n_zero)] = project.sql(
        "SELECT count(*), count(*) FILTER (last_contact_date = diagnosis_date) FROM cases "
        "WHERE site_group = 'sudden'"
    ).rows()
    assert n_zero > 100
    assert model(project, "cure", "sudden")["n"] == n


def test_survival_is_fitted_by_age_at_diagnosis_where_asked(project):
    references = project.sql(
        "SELECT site, name, estimate FROM model_parameters WHERE name LIKE 'reference_age_from%'"
    )
    assert references["site"].to_list() == ["two_forms"] * 2
    assert references["name"].to_list() == ["reference_age_from_0", "reference_age_from_15"]
    assert references["estimate"][0] < 15 < references["estimate"][1]
    assert "mistyped" in warnings(project, "unknown_site")[0][2]


def test_the_two_standard_errors_agree_for_every_kind_of_fit(project):
    differences = project.sql("FROM completeness_index WHERE ratio < 1")["percent_difference"]
    assert len(differences) > 100
    assert differences.null_count() == 0
    assert differences.abs().max() < 0.1


def test_a_gap_in_the_life_table_stops_only_the_sex_that_has_it(tmp_path, project, registry):
    table = registry.life_table.filter((pl.col("sex") == "female") | (pl.col("year") != 2015))
    gapped = project_of(tmp_path, registry, ["usual"], life_table=table)
    assert total(gapped, "usual", "female") == pytest.approx(total(project, "usual", "female"))
    assert total(gapped, "usual", "male")["persons"] is total(gapped, "usual")["persons"] is None
    assert "no rates for males in 2015" in warnings(gapped, "model_failed")[0][2]


def test_a_short_registry_is_counted_but_not_fitted(tmp_path, registry):
    short = project_of(tmp_path, registry, ["usual"], {"registry": {"first_year": 2017}})
    assert total(short, "usual")["persons"] is None
    assert total(short, "usual")["observed"] > 500
    assert "fewer than 5 years" in warnings(short, "model_failed")[0][2]
    assert warnings(short, "short_registry")
