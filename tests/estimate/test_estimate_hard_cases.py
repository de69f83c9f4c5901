"""What cannot be estimated is NULL with a warning, and stops nothing else."""

from datetime import date

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.complete.lending import COVARIANCES, PARAMETERS
from tests.estimate.country import (
    FIRST,
    LAST,
    LAST_DAY,
    MODELLED,
    again,
    assert_coherent,
    cases,
    country,
    life_table,
    population,
    regions,
    reported,
    totals,
    warned,
    without,
)

COMMON = cases(400)
OVARY = cases(100, "ovary", sex="female")
PROJECTED = {"projection": MODELLED["projection"]}
EVERYTHING = MODELLED | {
    "delay": {},
    "prevalence": {
        "index_dates": [date(FIRST, 6, 30), date(2016, 2, 29), date(LAST + 1, 12, 31)],
        "durations": [1, 5, 20],
    },
}
AWKWARD = [
    row
    for row in reported(
        [
            *COMMON,
            *again(COMMON[::5], "slow"),
            *cases(1, "one"),
            *cases(15, "fifteen"),
            *cases(60, "immortal", hazard=0),
            *cases(60, "instant", hazard=1e6),
            *cases(9, seed=2, sex=""),
            *cases(9, seed=3, birth_date=""),
            *cases(9, seed=4, region=""),
        ]
    )
    if row["region"] != "b" or row["diagnosis_date"].year >= 2017
]


def awkward_country(folder, rows, threads):
    regional = [row | {"region": name} for row in life_table(range(2012, 2019)) for name in "abd"]
    settings = EVERYTHING | {"resources": {"threads": threads}}
    return country(folder, rows, settings, regions=regions(b=2017), life_table=regional)


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    return awkward_country(tmp_path_factory.mktemp("awkward"), AWKWARD, threads=1)


def test_thin_sites_are_null_and_named_and_the_others_stand(awkward):
    assert_coherent(awkward)
    rows = awkward.sql("FROM estimated_prevalence")
    assert set(rows.filter(pl.col("persons").is_null())["site"]) == {"one", "fifteen"}
    assert set(rows["index_date"].dt.year()) == {2016, LAST + 1, LAST + 2}
    said = warned(awkward)
    for kind in ("estimate_before_registry_missing", "estimate_not_projected"):
        assert "fifteen (female), fifteen (male), one (female)," in said[kind]
    assert "slow (unknown)" in said["estimate_simplified"]
    assert "females and males in 2009-2011, 2019-2020" in said["life_table_gap_filled"]
    assert totals(awkward, "instant")[LAST + 2, "ever"] < 1


def test_threads_and_row_order_change_no_digit(awkward, tmp_path):
    other = awkward_country(tmp_path, AWKWARD[::-1], threads=3)
    for view in (
        "estimated_prevalence",
        "estimated_incidence",
        "estimate_backtest",
        "estimate_fit",
        "childhood_survivors",
    ):
        query = f"FROM {view} ORDER BY ALL"
        assert_frame_equal(awkward.sql(query), other.sql(query), check_exact=True)


def test_women_alone_thirty_years_ahead_with_borrowed_models_and_no_life_table(tmp_path):
    (tmp_path / "p.csv").write_text(PARAMETERS)
    (tmp_path / "c.csv").write_text(COVARIANCES)
    women = population(range(118), range(FIRST, LAST + 31), "a")
    women = without([row for row in women if row["sex"] == "female"], "region")
    settings = {"projection": {"until": LAST + 30}, "results": {"age_groups": [0, 1, 2, 110, 115]}}
    settings["complete_prevalence"] = {"parameters": "p.csv", "covariances": "c.csv"}
    tables = {"population": women, "regions": None, "life_table": None}
    project = country(tmp_path, without(OVARY, "region"), settings, **tables)
    assert_coherent(project)
    assert not project.sql("FROM estimated_incidence")["cases"].has_nulls()
    persons = totals(project, "ovary")
    assert persons[LAST + 30, "ever"] > persons[LAST + 30, "10 years"] > 0
    said = warned(project)
    assert "general population's mortality" in said["estimate_without_life_table"]
    assert "regions without a registry" in said["estimate_leaves_out"]


def test_follow_up_that_ends_within_the_last_year_loses_no_future_cases(tmp_path):
    end = date(LAST, 1, 31)
    rows = cases(1200, hazard=0.001)
    rows[-1] |= {"vital_status": "dead", "last_contact_date": rows[-1]["diagnosis_date"]}
    project = country(tmp_path, rows, MODELLED | {"registry": {"follow_up_end": end}}, regions=None)
    assert_coherent(project)
    # There are 100 cases a year, of whom about one dies before its end.
    assert totals(project)[LAST + 1, "1 year"] == pytest.approx(99, rel=0.03)


def test_areas_without_a_registry_or_a_usual_year_spoil_only_themselves(tmp_path):
    rows = [r for r in COMMON if r["region"] != "d" or r["diagnosis_date"].year == LAST]
    table = regions(d=LAST)
    table[-1]["area"] = "north"
    settings = MODELLED | {"registry": {"unusual_years": [LAST]}}
    project = country(tmp_path, rows, settings, regions=table)
    assert_coherent(project)
    assert None not in totals(project, area="east").values()
    assert set(totals(project, area="north").values()) == {None}
    west = totals(project, area="west")
    assert west[LAST, "ever"] > west[LAST, "1 year"] > 0
    assert west[LAST + 1, "1 year"] is None
    kinds = {"estimate_area_not_covered", "estimate_area_starts_late", "estimate_not_projected"}
    assert kinds <= set(warned(project))


def test_one_year_of_cases_without_ages_gives_only_that_year(tmp_path):
    rows = cases(60, years=(LAST, LAST), birth_date="")
    project = country(tmp_path, rows, MODELLED | {"registry": {"first_year": LAST}})
    assert_coherent(project)
    assert [key for key, n in totals(project).items() if n is not None] == [(LAST, "1 year")]
    assert "estimate_no_backtest" in warned(project)


def test_partial_coverage_without_a_population_is_null(tmp_path):
    project = country(tmp_path, COMMON, population=None)
    assert set(totals(project).values()) == {None}
    assert list(warned(project)) == ["estimate_not_scaled"]


def test_a_missing_delay_factor_spoils_only_the_windows_that_hold_it(tmp_path):
    factors = "".join(f"{year},1.1\n" for year in range(2015, LAST + 1))
    (tmp_path / "factors.csv").write_text(f"year,factor\n{factors}")
    settings = PROJECTED | {"delay": {"factors": "factors.csv"}}
    project = country(tmp_path, COMMON, settings, regions=None)
    assert {key[1] for key, n in totals(project).items() if n is None} == {"10 years"}
    counted = project.sql("FROM prevalence").filter(
        index_date=LAST_DAY, duration_years=5, site="all", sex="both", region="all", age_group="all"
    )
    assert totals(project)[LAST, "5 years"] == pytest.approx(1.1 * counted["persons"].item())
    assert "delay_factor_missing" in project.sql("FROM warnings")["kind"]


def test_a_life_table_of_far_off_years_is_not_used(tmp_path):
    # 2016 stands in back to 2011, which leaves the women without 2009 and 2010. The men lack only
    # the young, who have the rate of age 18.
    rates = life_table(range(2016, LAST + 1), sexes=["female"])
    rates += life_table(ages=range(18, 100), sexes=["male"])
    project = country(tmp_path, COMMON, MODELLED, life_table=rates)
    assert_coherent(project)
    women, men = (totals(project, sex=sex) for sex in ("female", "male"))
    assert women[LAST, "ever"] is None
    assert women[LAST + 2, "5 years"] > 0
    assert men[LAST, "ever"] > men[LAST, "10 years"]
    forms = project.sql("SELECT DISTINCT sex, form FROM models WHERE kind = 'excess_hazard'")
    assert dict(forms.rows()) == {"female": "all_cause", "male": "excess"}
    said = warned(project)
    assert "for females in 2009-2010, and has none within 5 years" in said["life_table_gap"]
    assert "for males aged 0-17." in said["life_table_gap_filled"]
    assert "estimate_without_life_table" not in said
