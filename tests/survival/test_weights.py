"""Flexible weights against an independent fit, on a registry crowded with awkward cases."""

import json
import os
import subprocess
from datetime import date
from functools import cache

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from prevdb._stats.flexible import groups as flexible_groups
from tests.prevalence.awkward import STAGGERED, AwkwardRegistry
from tests.prevalence.oracle import completed_years, kaplan_meier
from tests.support import unavailable
from tests.survival.reference_fit import ReferenceFit

DF = 3
EARLY, LATE = date(2008, 12, 31), date(2012, 12, 30)
# 2010-12-31 lies 730 days from each.
NEAREST = {
    date(2006, 6, 30): EARLY,
    EARLY: EARLY,
    date(2010, 12, 30): EARLY,
    date(2010, 12, 31): LATE,
    LATE: LATE,
    date(2012, 12, 31): LATE,
}
CHANGES = {
    "results": {"breakdowns": ["stage"]},
    "prevalence": {"lost_to_follow_up": "flexible", "index_dates": [EARLY, LATE], "durations": [3]},
    "survival": {"df": DF},
}


@pytest.fixture(scope="module")
def registry():
    return AwkwardRegistry("flexible", CHANGES, STAGGERED, people=900)


def refresh(registry, folder, shuffle_seed=0):
    with pytest.MonkeyPatch.context() as patch:
        # So that groups take both ways into a fit.
        patch.setattr(flexible_groups, "_LARGE_GROUP", 100)
        return registry.refresh(folder, shuffle_seed)


@pytest.fixture(scope="module")
def project(registry, tmp_path_factory):
    return refresh(registry, tmp_path_factory.mktemp("flexible"))


def cohort(registry, site, day):
    return [t for t in registry.oracle.tumours_of[site] if t.diagnosis_date <= day]


@pytest.fixture(scope="module")
def fit_of(registry, project):
    """The awkward deaths do not always bear DF terms, so the number is taken from the product."""
    rows = project.sql("SELECT site, index_date, len(knots) - 1 FROM models").rows()
    terms = {(site, day): df for site, day, df in rows}
    assert list(terms.values()).count(DF) > len(terms) / 2
    assert None in terms.values()  # Kaplan-Meier

    @cache
    def fit(site, day):
        return terms[site, day] and ReferenceFit(cohort(registry, site, day), terms[site, day])

    return fit


def expected_weights(registry, fit_of, day):
    weights = {}
    for site, tumour, is_lost, by_kaplan_meier in registry.oracle.prevalent_cases(day, 3):
        weight = by_kaplan_meier
        if is_lost and (fit := fit_of(site, NEAREST[day])):
            weight = fit.survival(tumour, day) / fit.survival(tumour, tumour.last_contact_date)
            weight *= (tumour.age_on(day) or 0) < 110
        weights[f"{site} {tumour.tumour_id}"] = weight
    assert sum(0 < weight < 1 for weight in weights.values()) > 30
    return weights


def weights_query(day):
    return f"SELECT site || ' ' || tumour_id, weight FROM prevalent_cases('{day}', 3)"


def test_the_stored_models_are_the_independent_ones(registry, project, fit_of):
    models = project.sql("FROM models WHERE kind = 'flexible_survival'").to_dicts()
    assert len(models) == 2 * len(registry.oracle.tumours_of)
    parameters, covariances = (
        project.sql(f"FROM model_{x}") for x in ["parameters", "covariances"]
    )
    assert {"age_unknown", "sex_unknown", "region_south"} <= set(parameters["name"])
    for model in models:
        fit = fit_of(model["site"], model["index_date"])
        if not fit:
            assert model["status"] == "simplified: Kaplan-Meier (too few deaths)"
            continue
        assert model["n"] == len(cohort(registry, model["site"], model["index_date"]))
        assert model["knots"] == pytest.approx(fit.knots, abs=1e-12)
        assert model["log_likelihood"] == pytest.approx(fit.log_likelihood, abs=1e-6)
        own = parameters.filter(~pl.col("name").str.contains("spline"), model_id=model["model_id"])
        effects = dict(zip(fit.names, fit.parameters[len(fit.knots) :], strict=True))
        assert dict(own.select("name", "estimate").rows()) == pytest.approx(
            effects | {"mean_age": fit.mean_age}, abs=1e-6
        )
        with_age = covariances.filter(model_id=model["model_id"], row_name="age")
        found = dict(with_age.select("column_name", "covariance").rows())
        expected = fit.covariance[len(fit.knots), len(fit.knots) :]
        assert [found[name] for name in fit.names] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("day", NEAREST, ids=str)
def test_each_weight_comes_from_the_nearest_dates_model(registry, project, fit_of, day):
    found = dict(project.sql(weights_query(day)).rows())
    assert found == pytest.approx(expected_weights(registry, fit_of, day), abs=1e-6)


@pytest.mark.parametrize("day", [EARLY, LATE], ids=str)
def test_the_view_and_the_macro_sum_those_weights(registry, project, fit_of, day):
    stored = project.sql("FROM prevalence WHERE index_date = ? ORDER BY ALL", [day])
    asked = project.sql("FROM prevalence_at(?, 3) ORDER BY ALL", [day])
    assert_frame_equal(asked, stored, check_exact=True)
    weights = expected_weights(registry, fit_of, day)
    totals = stored.filter(sex="both", region="all", breakdown="all", age_group="all")
    assert dict(totals.select("site", "persons").rows()) == pytest.approx(
        {
            site: sum(weight for key, weight in weights.items() if key.split()[0] == site)
            for site in registry.oracle.tumours_of
        },
        abs=1e-5,
    )


def test_duckdb_1_4_weights_alike_without_python(registry, project, fit_of):
    python = os.environ.get("PREVDB_OLD_DUCKDB_PYTHON")
    if not python:
        unavailable("PREVDB_OLD_DUCKDB_PYTHON does not name a Python with DuckDB 1.4")
    day = date(2010, 12, 30)
    queries = [
        weights_query(day),
        f"SELECT sum(weight) FROM (SELECT DATE '{day}' AS d), prevalent_cases(d, 3)",
        f"SELECT sum(persons) FROM prevalence_at('{day}', 3) "
        "WHERE sex = 'both' AND region = 'all' AND breakdown = 'all' AND age_group = 'all'",
        "SELECT count(fitted) FROM survival_fit",
    ]
    script = (
        "import duckdb, json, sys; c = duckdb.connect(sys.argv[1], read_only=True); "
        "print(json.dumps([c.execute(query).fetchall() for query in sys.argv[2:]]))"
    )
    command = [python, "-I", "-c", script, project.database, *queries]
    weights, *totals, [[n_fitted]] = json.loads(subprocess.check_output(command, timeout=300))
    expected = expected_weights(registry, fit_of, day)
    assert dict(weights) == pytest.approx(expected, abs=1e-6)
    assert totals == [[[pytest.approx(sum(expected.values()), abs=1e-4)]]] * 2
    assert n_fitted == project.sql(queries[-1]).item() > 0


def age_group(tumour):
    age = tumour.age_on(tumour.diagnosis_date)
    return "unknown" if age is None else ["0-59", "60-69", "70+"][(age >= 60) + (age >= 70)]


@pytest.mark.parametrize(
    ("sex", "ages"), [("both", "all"), ("female", "60-69"), ("both", "70+"), ("male", "unknown")]
)
def test_survival_fit_sets_the_two_curves_side_by_side(registry, project, fit_of, sex, ages):
    tumours = [
        t
        for t in cohort(registry, "colon", LATE)
        if sex in (t.sex, "both") and ages in (age_group(t), "all")
    ]
    assert all(completed_years(t.diagnosis_date, LATE) < 10 for t in tumours)
    days = np.array([t.days_to(t.last_contact_date) for t in tumours])
    died = np.array([t.vital_status == "dead" for t in tumours])
    observed = kaplan_meier(list(zip(days.tolist(), died.tolist(), strict=True)))
    fit = fit_of("colon", LATE)
    risks = np.exp([fit.terms(t, 0) @ fit.parameters for t in tumours])
    grid = np.arange(days.max() + 1)
    logs = np.log(np.maximum(grid, 0.5) / 365.25)
    first_hazard = np.exp([fit.terms(tumours[0], x) @ fit.parameters for x in logs])
    mean_risk = np.array([risks[days >= day].mean() for day in grid])
    fitted = np.exp(-np.cumsum(np.diff(first_hazard, prepend=0) * mean_risk / risks[0]))

    rows = project.sql("FROM survival_fit").filter(
        site="colon", index_date=LATE, sex=sex, age_group=ages
    )
    times = [years for years in [0.25, 0.5, *range(1, 11)] if int(years * 365.25) <= days.max()]
    ends = [int(years * 365.25) for years in times]
    assert rows["years"].to_list() == times
    assert set(rows["is_total"]) == {sex == "both" or ages == "all"}
    assert rows["n_at_risk"].to_list() == [(days >= end).sum() for end in ends]
    assert rows["deaths"].cum_sum().to_list() == [died[days <= end].sum() for end in ends]
    assert rows["observed"].to_list() == pytest.approx([observed(end) for end in ends])
    assert rows["fitted"].to_list() == pytest.approx(fitted[ends], abs=1e-6)


def test_the_order_of_rows_changes_no_digit(registry, project, tmp_path):
    shuffled = refresh(registry, tmp_path, shuffle_seed=1)
    for name in ["prevalence", "model_covariances", "survival_fit"]:
        query = f"FROM {name} ORDER BY ALL"
        assert_frame_equal(shuffled.sql(query), project.sql(query), check_exact=True)
