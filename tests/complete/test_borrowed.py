import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

import prevdb
from prevdb._settings.validation import load_settings
from prevdb._stats.covariance import first_asymmetry, first_indefinite
from prevdb._synthetic import Scenario, built_in_sites, simulate
from tests.commands import CASES
from tests.complete.lending import COVARIANCES, PARAMETERS, REGISTRY, reading, write_lent
from tests.support import refreshed

CURE = """\
site,sex,row_name,column_name,covariance
ovary,female,age_power,age_power,0.25
ovary,female,logit_fatal,logit_fatal,4
ovary,female,log_rate,log_rate,1
ovary,female,log_shape,log_shape,0.01
"""


def pairs(fatal_rate, fatal_shape, rate_shape):
    return CURE + (
        f"ovary,female,logit_fatal,log_rate,{fatal_rate}\n"
        f"ovary,female,log_shape,logit_fatal,{fatal_shape}\n"
        f"ovary,female,log_rate,log_shape,{rate_shape}\n"
    )


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    with reading(tmp_path_factory.mktemp("reading")) as function:
        yield function


def test_one_registrys_tables_give_another_the_same_index(tmp_path):
    # Both have one date, since the integrals' nodes depend on all the dates that are asked for.
    registry = simulate(Scenario(cases=4000, sites=built_in_sites("colon", "breast")))
    lender = refreshed(
        tmp_path / "lender",
        REGISTRY | {"prevalence": {"index_dates": ["2020-12-31"]}, "complete_prevalence": {}},
        cases=registry.cases,
        population=registry.population,
        life_table=registry.life_table,
    )
    for name in ["parameters", "covariances"]:
        lender.sql(f"FROM model_{name}").write_csv(tmp_path / f"{name}.csv")
    index = "FROM completeness_index WHERE index_date = '2020-12-31' ORDER BY site, sex, age_from"
    lent = lender.sql(index)
    counts = lent.select("site", "sex", "age_group", persons=10)
    counts.write_csv(tmp_path / "prevalence.csv")
    files = {name: f"{name}.csv" for name in ["parameters", "covariances", "prevalence"]}
    borrower = refreshed(tmp_path, REGISTRY | {"complete_prevalence": files})

    columns = ["site", "sex", "age_group", "ratio", "ratio_se"]
    assert (lent["ratio_se"] > 0).sum() > lent.height / 2
    assert_frame_equal(borrower.sql(index)[columns], lent[columns], rel_tol=1e-9, abs_tol=1e-12)
    stored = (
        "SELECT * EXCLUDE (model_id) FROM model_parameters WHERE kind IN ('incidence', 'cure') "
        "ORDER BY ALL"
    )
    assert_frame_equal(borrower.sql(stored), lender.sql(stored), check_exact=True)
    assert borrower.sql("FROM warnings WHERE kind LIKE 'borrowed%'").is_empty()


def test_cases_need_no_population_for_the_models_that_are_borrowed(tmp_path):
    parameters = PARAMETERS.replace("site,", "").replace("ovary,", "")
    changes = {"cases": {"path": "cases.csv"}, "registry": {"first_year": 2011}}
    project = write_lent(
        tmp_path, changes, parameters=parameters, covariances=None, prevalence=None
    )
    (tmp_path / "cases.csv").write_text(CASES.replace("    ", "").lstrip())
    project.refresh()
    persons = project.sql(
        "SELECT sex, persons FROM complete_prevalence "
        "WHERE index_date = '2020-12-31' AND age_group = 'all'"
    )
    # The women are 65 and 70 years old. The men have no model.
    women = sum(1 / (1 - ((age - 10) / age) ** 2) for age in [67.5, 72.5])
    assert dict(persons.rows()) == {"female": pytest.approx(women), "male": None, "both": None}
    kinds = set(project.sql("SELECT kind FROM warnings")["kind"])
    assert {"borrowed_without_covariances", "model_failed"} <= kinds


def test_a_triangle_stands_for_the_whole_matrix(read, tmp_path):
    result = read(write_lent(tmp_path, covariances=pairs(1, -0.1, 0.02)))
    fit = result.fits["ovary", "cure"]
    assert fit.names == ("logit_fatal", "log_rate", "log_shape")
    assert fit.estimates.tolist() == [-40, 0, 0]
    assert fit.covariance.tolist() == [[4, 1, -0.1], [1, 1, 0.02], [-0.1, 0.02, 0.01]]
    assert not any(kind.startswith("borrowed") for kind in result.kinds)


def test_a_spreadsheets_spelling_is_read(read, tmp_path):
    parameters = PARAMETERS.replace(",", ";").replace("power;1", "power;1,125").upper()
    result = read(write_lent(tmp_path, parameters=parameters.replace("FEMALE", "F")))
    assert result.fits["ovary", "incidence"]["age_power"] == 1.125


@pytest.mark.parametrize(
    ("covariances", "message"),
    [
        (pairs(1, 0, 0) + "ovary,female,log_rate,logit_fatal,-1", "line 9.*line 6.*not symmetric"),
        # Each correlation is possible by itself, but not 0.9, 0.9 and −0.9 together.
        (pairs(1.8, 0.18, -0.09), "line 5.*not positive semi-definite.*log_shape"),
        (CURE.replace("0.25", "-0.25"), "line 2.*not positive semi-definite"),
        (COVARIANCES + "ovary,female,log_rate,log_shape,0.1", "line 4.*semi-definite"),
        (CURE + "ovary,female,age_power,log_rate,0.1", "line 6.*independent"),
        (CURE + "ovary,female,age_effect,age_effect,1", "line 6.*no parameter age_effect"),
        (CURE + "ovary,female,log_rate,log_rate,1", "line 6.*same.*line 4"),
        (CURE.replace("0.25", ""), "line 2, column 'covariance': missing"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_an_impossible_covariance_is_refused(read, tmp_path, covariances, message):
    with pytest.raises(prevdb.InputError, match=f"covariances.csv, {message}"):
        read(write_lent(tmp_path, covariances=covariances))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("log_rate", "log_rat", "line 4.*Did you mean log_rate"),
        ("log_rate,0", "log_rate,inf", "line 4, column 'estimate': not a number"),
        ("log_rate", "log_shape", "line 5.*same site, sex and name.*line 4"),
        ("log_rate", "age_effect", "cure model of ovary, female, log_rate is missing"),
        ("age_power", "age_1", "needs an intercept"),
        (
            "age_power,1",
            "age_1,1\novary,f,intercept,-9\novary,f,youngest_age,50\novary,f,oldest_age,40",
            "line 5.*not above",
        ),
        ("female,age_power", "both,age_power", "line 2, column 'sex'.*male or female"),
        ("ovary", "ovaries", r"no incidence or cure model.*\(ovary\).*ovaries"),
        ("estimate", "value", "no column estimate"),
    ],
)
def test_unusable_parameters_are_refused(read, tmp_path, old, new, message):
    with pytest.raises(prevdb.InputError, match=f"parameters.csv.*{message}"):
        read(write_lent(tmp_path, parameters=PARAMETERS.replace(old, new)))


@pytest.mark.parametrize(
    ("files", "kind"),
    [
        ({"covariances": CURE}, "borrowed_covariances_missing"),
        ({"covariances": COVARIANCES.rsplit("ovary", 1)[0]}, "borrowed_without_covariances"),
        (
            {"parameters": PARAMETERS.replace("\n", ",0.25\n").replace("0.25", "se", 1)},
            "borrowed_se_differs",
        ),
        (
            {"parameters": PARAMETERS + "ovary.,female,age_effect,0.01"},
            "borrowed_sites_unmatched",
        ),
    ],
)
def test_a_gap_gives_a_warning(read, tmp_path, files, kind):
    assert kind in read(write_lent(tmp_path, **files)).kinds


def test_check_finds_a_fault_in_a_borrowed_file(tmp_path):
    [error] = write_lent(tmp_path, covariances=pairs(3, 0, 0)).check().errors
    assert "covariances.csv, line 4" in error


@pytest.mark.parametrize(
    ("changes", "left_out", "message"),
    [
        ({}, ["prevalence"], r"\[cases\] is missing"),
        ({"cases": {"path": "a.csv"}}, [], r"takes the place of \[cases\]"),
        ({}, ["parameters", "covariances"], "prevalence needs parameters"),
        ({}, ["parameters"], "covariances needs parameters"),
        ({"complete_prevalence": {"bootstrap": 10}}, [], "resamples cases"),
        ({"prevalence": {"bootstrap": 10}}, [], "resamples cases"),
        ({"prevalence": {"index_dates": ["2019-12-31"]}}, [], "end of last_year"),
        (
            {"cases": {"path": "a.csv"}},
            ["prevalence", "parameters", "covariances"],
            r"(?s)needs \[population\].*needs \[life_table\]",
        ),
    ],
)
def test_impossible_settings_are_refused(tmp_path, changes, left_out, message):
    write_lent(tmp_path, changes, **dict.fromkeys(left_out))
    with pytest.raises(prevdb.InputError, match=message):
        load_settings(tmp_path)


@settings(max_examples=40)
@given(st.integers(0, 2**32 - 1), st.integers(2, 8))
def test_covariance_checks_ignore_the_parameters_scales(seed, n):
    random = np.random.default_rng(seed)
    scales = 10 ** random.uniform(-8, 4, n)
    root = random.normal(size=(n, random.integers(1, n + 1))) * scales[:, None]
    matrix = root @ root.T
    assert (first_asymmetry(matrix), first_indefinite(matrix)) == (None, None)
    matrix[1, 0] = 1.001 * np.sqrt(matrix[0, 0] * matrix[1, 1])
    assert first_asymmetry(matrix) == (1, 0)
    matrix[0, 1] = matrix[1, 0]
    assert first_indefinite(matrix) == 1
