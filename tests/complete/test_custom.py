"""A user's own models, on 30 women aged 40-44 and 60 aged 60-64 in a registry of 20 years."""

import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit

import prevdb
from prevdb import CustomModel
from tests.complete.lending import COUNTS, write_lent

AGES, OBSERVED = np.array([42.5, 62.5]), np.array([30, 60])
EARLY = (AGES - 20) / AGES
FLAT = CustomModel(lambda estimates, age, birth_year: 1e-4, [], [])


def power(estimates, age, birth_year):
    age /= 50
    return np.exp(estimates[0]) * age ** estimates[1]


def exponential(estimates, years, age, year):
    return np.exp(-estimates[0] * years)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    counts = COUNTS + "colon,male,60-64,8,3000\ncolon,female,60-64,5,3000\ncolon,male,unknown,2,"
    project = write_lent(tmp_path_factory.mktemp("custom"), prevalence=counts)
    project.refresh()
    return project


def total(result):
    return result.complete_prevalence.filter(age_group="all").row(0, named=True)


def test_own_incidence_with_stored_survival(project):
    model = CustomModel(power, [-8, 4], [[1, -0.2], [-0.2, 0.09]])
    result = project.complete_prevalence("ovary", "female", incidence=model)
    # The level cancels. R = 1 − e⁵, and its derivative by the power is −e⁵ ln e.
    ratio, se = 1 - EARLY**5, -0.3 * EARLY**5 * np.log(EARLY)
    assert_allclose(result.completeness_index["ratio"], ratio, rtol=1e-7)
    assert_allclose(result.completeness_index["ratio_se"], se, rtol=1e-5)
    variance = np.sum(OBSERVED / ratio**2) + np.sum(OBSERVED / ratio**2 * se) ** 2
    assert total(result)["persons"] == pytest.approx(np.sum(OBSERVED / ratio))
    assert total(result)["persons_se"] == pytest.approx(np.sqrt(variance))
    assert result.warnings == ()


def test_own_survival_where_no_model_is_stored(project):
    survival = CustomModel(exponential, [0.05], [[0.01**2]])
    result = project.complete_prevalence("colon", "male", incidence=FLAT, survival=survival)
    # R = (1 − exp(−20λ)) / (1 − exp(−62.5λ)), differentiated by the quotient rule.
    a, b = np.exp(-1), np.exp(-3.125)
    ratio, slope = (1 - a) / (1 - b), (20 * a * (1 - b) - 62.5 * b * (1 - a)) / (1 - b) ** 2
    assert result.completeness_index["ratio", "ratio_se"].rows() == [
        pytest.approx((ratio, 0.01 * slope), rel=1e-5)
    ]
    assert set(result.complete_prevalence["sex"]) == {"male"}
    assert total(result)["persons"] == pytest.approx((8 + 2) / ratio)


def test_a_table_of_rates_and_the_calendar_are_integrated_exactly(project):
    def steps(estimates, age, birth_year):
        assert set(birth_year) == {2021 - 42.5, 2021 - 62.5}
        return np.select([age < 15, age < 35], [0, 1], 3)

    def cured_since_1996(estimates, years, age, year):
        return expit(2 * (year - 1996))

    incidence = CustomModel(steps, [], [])
    result = project.complete_prevalence("ovary", "female", incidence=incidence)
    assert_allclose(result.completeness_index["ratio"], [35 / 42.5, 60 / 102.5], rtol=1e-9)
    survival = CustomModel(cured_since_1996, [], [])
    result = project.complete_prevalence("ovary", "female", incidence=FLAT, survival=survival)
    # The curve is symmetric about 1996, so it adds up to 25 years. 20 lie in the registry's.
    assert_allclose(result.completeness_index["ratio"], 20 / 25, rtol=1e-5)


def test_a_built_in_model_written_by_hand_gives_the_analytic_variance(demo):
    where = "WHERE site = 'colon' AND sex = 'female'"
    stored = demo.sql(f"SELECT name, estimate FROM model_parameters {where} AND kind = 'cure'")
    names = stored["name"].to_list()
    covariance = np.zeros((len(names), len(names)))
    entries = f"SELECT row_name, column_name, covariance FROM model_covariances {where}"
    for row, column, value in demo.sql(f"{entries} AND kind = 'cure'").rows():
        covariance[names.index(row), names.index(column)] = value

    def cure(estimates, years, age, year):
        p = dict(zip(names, estimates, strict=True))
        dead = 1 - np.exp(-((np.exp(p["log_rate"]) * years) ** np.exp(p["log_shape"])))
        effect = p["age_effect"] * (age - p["reference_age"])
        effect += p["period_effect"] * (year - p["reference_year"])
        return (1 - expit(p["logit_fatal"]) * dead) ** np.exp(effect)

    survival = CustomModel(cure, stored["estimate"], covariance)
    rows = demo.complete_prevalence("colon", "female", survival=survival).complete_prevalence
    expected = demo.sql(f"FROM complete_prevalence {where}")
    keys = ["index_date", "age_group", "is_total", "observed", "population"]
    assert rows[keys].rows() == expected[keys].rows()
    for column in ["persons", "persons_se", "per_100k_upper"]:
        assert_allclose(rows[column], expected[column], rtol=1e-5)


def test_a_parameter_at_its_bound_has_no_standard_error(project):
    survival = CustomModel(lambda p, years, *_: np.exp(-np.sqrt(p[0]) * years), [0], [[1]])
    result = project.complete_prevalence("ovary", "female", survival=survival)
    assert total(result)["persons"] == pytest.approx(np.sum(OBSERVED / (1 - EARLY**2)))
    assert total(result)["persons_se"] is None
    assert any("did not settle" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (power, "as prevdb.CustomModel"),
        (CustomModel(exponential, [1], [[1]]), r"\(estimates, age, birth_year\)"),
        (CustomModel(power, {"a": 1}, [[1]]), "list of numbers"),
        (CustomModel(power, [0, 1], [1, 1]), "2 by 2"),
        (CustomModel(power, [0, None], np.eye(2)), "finite"),
        (CustomModel(power, [0, 1], [[1, 0.5], [0, 1]]), "not symmetric"),
        (CustomModel(power, [0, 1], [[1, 2], [2, 1]]), "not positive semi-definite"),
        (CustomModel(lambda p, age, _: age - 30, [], []), "returned -.* at age = "),
        (CustomModel(lambda p, age, _: [1, 2], [], []), "one value for each"),
    ],
)
def test_an_unusable_model_is_refused(project, model, message):
    with pytest.raises(prevdb.InputError, match=message):
        project.complete_prevalence("ovary", "female", incidence=model)


@pytest.mark.parametrize(
    ("site", "sex", "message"),
    [
        ("ovaries", "female", "Did you mean ovary"),
        ("colon", "both", "Give female or male"),
        ("colon", "male", r"no cure model of colon, male \(failed.*as survival"),
    ],
)
def test_what_the_database_lacks_is_named(project, site, sex, message):
    with pytest.raises(prevdb.InputError, match=message):
        project.complete_prevalence(site, sex, incidence=FLAT)


def test_a_model_can_be_made_without_heavy_imports():
    code = "import sys, prevdb; prevdb.CustomModel(max, [], []); print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"prevdb", "numpy", "polars"} & set(imported) == {"prevdb"}
