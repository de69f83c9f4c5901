from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit

from prevdb._stats.fitting import Fit, FitError
from prevdb._stats.incidence.curve import AGE_TERMS, LINE, check_incidence_names, incidence_curve
from prevdb._stats.incidence.exposure import Exposure, exposure_of
from prevdb._stats.incidence.fit import fit_incidence, free_part, refit_incidence
from prevdb._stats.incidence.likelihood import Likelihood

YEARS = np.arange(2001, 2021)
FIVES = np.arange(0, 86, 5)
QUARTERS = np.arange(0.125, 110, 0.25)
DECADES = ("cohort_1930", "cohort_1950", "cohort_1960")


def power(age, born, drift=0.01):
    return 3e-4 * (age / 50) ** 4.5 * np.exp(drift * (born - 1950))


def early_onset(age, born):
    u = (age - 50) / 25
    return expit(-9.3 + 0.012 * (born - 1950) - 1.4 * u - 0.4 * u**2 + 0.5 * u**3 - 0.15 * u**4)


def registry(rate, size=3e6, cuts=FIVES, years=YEARS, seed=None):
    """Return the exposure and the cases: drawn with a seed, or else their exact expectation."""
    pyramid = np.exp(-np.exp(0.11 * (QUARTERS - 85)) - 0.004 * QUARTERS)
    people = np.tile(size * pyramid / pyramid.sum(), (len(years), 1))
    expected = people * rate(QUARTERS, years[:, None] + 0.5 - QUARTERS)
    people, cases = (np.add.reduceat(each, 4 * cuts, axis=1) for each in (people, expected))
    if seed is not None:
        cases = np.random.default_rng(seed).poisson(cases).astype(float)
    return exposure_of(years, cuts, people), cases


def rates(fit, age, born):
    return np.exp(incidence_curve(fit).log(fit, np.array(age, float), np.array(born, float))[0])


def given_fit(**values):
    return Fit(tuple(values), np.array(list(values.values()), float), np.eye(len(values)))


def differences(function, at, step=1e-6):
    steps = step * np.eye(len(at))
    return np.stack([(function(at + h) - function(at - h)) / (2 * step) for h in steps], axis=-1)


def test_the_curves_follow_their_formulas():
    assert rates(given_fit(age_power=3), [25, 100], 1950) == pytest.approx([1 / 8, 8])
    line = given_fit(age_2=-0.5, intercept=-6, cohort_slope=0.2, age_1=1)
    assert rates(line, 100, 1975) == pytest.approx(expit(-6 + 0.2 + 2 - 2))


def test_other_decades_take_the_nearest_level():
    fit = given_fit(cohort_1950=2, cohort_1930=1, cohort_1960=3, age_power=0)
    born = [1850, 1939.9, 1949.9, 1950, 1959.9, 1960, 2020]
    assert np.log(rates(fit, 50, born)) == pytest.approx([1, 1, 1, 2, 2, 3, 3])


def test_a_polynomial_is_flat_beyond_its_age_limits():
    fit = given_fit(intercept=-6, age_1=1).with_constants(youngest_age=25, oldest_age=75)
    assert rates(fit, [0, 25, 75, 110], 1950) == pytest.approx(expit([-7, -7, -5, -5]))
    assert incidence_curve(fit).kinks == (25, 75)


@pytest.mark.parametrize("cohort", [LINE, DECADES])
@pytest.mark.parametrize("ages", [("age_power",), AGE_TERMS])
def test_derivatives_match_finite_differences(cohort, ages):
    names = cohort + ages
    at = np.random.default_rng(1).normal(0, 0.05, len(names))
    at -= [4 * (name == "intercept" or name in DECADES) for name in names]
    fit = Fit(names, at, np.eye(len(at)))
    curve, arguments = incidence_curve(fit), (np.linspace(1, 95, 30), np.linspace(1915, 2000, 30))
    numeric = differences(lambda estimates: curve.at(estimates, *arguments), at)
    assert curve.at(at, *arguments) == pytest.approx(curve.log(fit, *arguments)[0])
    assert curve.log(fit, *arguments)[1] == pytest.approx(numeric, rel=1e-6, abs=1e-7)

    exposure, cases = registry(power, 1e4, seed=1)
    objective = Likelihood(names, exposure).objective(cases.ravel())
    _, gradient, hessian = objective(at)
    assert gradient == pytest.approx(differences(lambda e: objective(e)[0], at), rel=1e-5)
    assert hessian == pytest.approx(differences(lambda e: objective(e)[1], at), rel=1e-5, abs=1e-4)


@pytest.mark.filterwarnings("ignore:The Logit link function does not respect")
@pytest.mark.parametrize("has_decades", [False, True])
@pytest.mark.parametrize("degree", [None, 2, 6])
def test_single_ages_match_statsmodels(degree, has_decades):
    year, age = (each.ravel() + 0.5 for each in np.meshgrid(YEARS, np.arange(90), indexing="ij"))
    born, people = year - age, 40_000 - 400 * age
    cases = np.random.default_rng(2).poisson(people * (power(age, born) + 1e-5)).astype(float)
    cells = np.arange(len(age))
    exposure = Exposure(np.arange(90), np.ones((20, 90), bool), cells, age, year, people, (0, 90))

    design = [np.ones_like(age), (born - 1950) / 25]
    if has_decades:
        from_1950, from_1960 = (np.heaviside(born - first, 0.5) for first in (1950, 1960))
        design = [1 - from_1950, from_1950 - from_1960, from_1960]
    names = (DECADES if has_decades else LINE) + (AGE_TERMS[:degree] if degree else ("age_power",))
    start = np.array([-7.0 * (name == "intercept" or name in DECADES) for name in names])
    fit = Likelihood(names, exposure).fit(cases, start, 1e-13)

    u = (age - 50) / 25
    design += [u**j for j in range(1, degree + 1)] if degree else [np.log(age / 50)]
    link = sm.families.links.Logit() if degree else sm.families.links.Log()
    family = sm.families.Poisson(link, check_link=False)
    model = sm.GLM(cases / people, np.array(design).T, family, var_weights=people)
    theirs = model.fit(start_params=start, tol=1e-13).params
    assert fit.estimates == pytest.approx(theirs, abs=1e-6)
    assert fit.se == pytest.approx(
        np.sqrt(np.diag(np.linalg.inv(-model.hessian(theirs)))), rel=1e-4
    )
    poisson = sm.families.Poisson().loglike(cases, people * model.predict(theirs))
    assert fit.log_likelihood == pytest.approx(poisson)


@pytest.mark.parametrize("cuts", [np.arange(101), FIVES, np.r_[0, 5:76:10]])
def test_coarse_populations_do_not_bias_the_curve(cuts):
    attempt = fit_incidence(*registry(power, cuts=cuts))
    assert (attempt.form, str(attempt.status)) == ("power", "fitted")
    ages = np.array([30, 50, 70, 87.5])
    assert rates(attempt.fit, ages, 1940) == pytest.approx(power(ages, 1940), rel=0.02)


def test_aic_finds_a_polynomial_and_recovers_it():
    attempt = fit_incidence(*registry(early_onset, 3e7))
    assert attempt.fit.names == (*LINE, *AGE_TERMS[:4], "youngest_age", "oldest_age")
    ages = np.array([10, 30, 50, 80])
    assert rates(attempt.fit, ages, 1960) == pytest.approx(early_onset(ages, 1960), rel=0.01)


def test_aic_finds_decades_and_merges_the_sparse_ones():
    def stepped(age, born):
        return power(age, born, 0) * np.where((born >= 1940) & (born < 1950), 1.5, 1)

    fit = fit_incidence(*registry(stepped)).fit
    assert fit["cohort_1940"] - fit["cohort_1930"] == pytest.approx(np.log(1.5), abs=0.02)
    assert "cohort_1990" not in fit.names


def test_decades_with_a_step_too_steep_to_be_real_give_way_to_the_line():
    def halved(age, born):
        return power(age, born, 0) * np.where(born >= 1940, 0.4, 1)

    assert "cohort_slope" in fit_incidence(*registry(halved)).fit.names


@pytest.mark.parametrize("peak_age", [4, 32])
def test_decades_do_not_stand_in_for_a_poor_age_curve(peak_age):
    def peaked(age, born):
        return 4e-4 * np.exp(-(((age - peak_age) / 6) ** 2)) + power(age, born, 0) / 3

    fit = fit_incidence(*registry(peaked, 2e7, seed=1)).fit
    assert fit.names[:2] == LINE
    assert fit["cohort_slope"] == pytest.approx(0, abs=3 * fit.se[1])


@pytest.mark.parametrize("form", ["power", "polynomial"])
def test_a_chosen_form_is_kept(form):
    assert fit_incidence(*registry(power, seed=1), form).form == form


def test_refits_scatter_as_the_standard_errors_say():
    exposure, expected = registry(power)
    fit = fit_incidence(exposure, expected).fit
    likelihood, rng = Likelihood(free_part(fit)[0], exposure), np.random.default_rng(3)
    draws = [refit_incidence(likelihood, rng.poisson(expected.ravel()), fit) for _ in range(300)]
    assert np.std([draw.estimates for draw in draws], axis=0) == pytest.approx(fit.se, rel=0.12)
    with pytest.raises(FitError, match="no cases"):
        refit_incidence(likelihood, np.zeros(expected.size), fit)


@pytest.mark.parametrize(
    ("data", "status"),
    [
        (registry(power, 500), "failed: fewer than 10 cases"),
        (registry(power, 0), "failed: no population"),
        (registry(lambda age, born: 1e-4 * (age < 5) + 0 * born), "failed: all cases lie in one"),
        (registry(power, 3000), "simplified: no cohort term (too few cases"),
        (registry(power, years=YEARS[-3:]), "simplified: no cohort term (fewer than 5 years"),
        (registry(power, cuts=np.array([0, 15, 45, 65])), "simplified: the population's age"),
    ],
)
def test_hard_cases_say_what_was_done(data, status):
    attempt = fit_incidence(*data)
    assert str(attempt.status).startswith(status)
    assert (attempt.fit is None) == status.startswith("failed")


def test_a_model_with_a_singular_covariance_is_refused():
    # In one year, age and year of birth are the same thing.
    exposure, cases = registry(power, cuts=np.arange(101), years=YEARS[:1])
    likelihood = Likelihood((*LINE, "age_1"), replace(exposure, age_limits=(0, 110)))
    with pytest.raises(FitError, match="singular covariance"):
        likelihood.fit(cases.ravel(), np.array([-7.0, 0, 0]), 1e-2)


def test_a_steep_trend_is_held_and_keeps_its_variance():
    attempt = fit_incidence(*registry(lambda age, born: power(age, born, -0.09), 3e5))
    assert "held at -5% a year" in str(attempt.status)
    assert attempt.fit["cohort_slope"] == -1.25
    assert attempt.fit.se[1] > 0


def test_a_power_that_explodes_at_birth_is_refused():
    data = registry(lambda age, born: 1e-4 * age**-1.5 + 0 * born)
    assert (
        str(fit_incidence(*data, "power").status)
        == "failed: the power of age explodes towards birth"
    )
    assert fit_incidence(*data).form == "polynomial"


def test_a_polynomial_that_turns_up_towards_birth_is_passed_over():
    def dipping(age, born):
        return expit(-8 + 0.3 * ((age - 30) / 25) ** 2 + 0 * born)

    # Adults alone would lead a parabola up again in childhood, which has too few people to object.
    people = np.tile(np.where(FIVES < 30, 1.0, 5e4), (len(YEARS), 1))
    cases = np.round(people * dipping(FIVES + 2.5, 0))
    fit = fit_incidence(exposure_of(YEARS, FIVES, people), cases, "polynomial").fit
    assert rates(fit, 0, 1950) <= rates(fit, 30, 1950)


def test_years_without_a_population_are_left_out_and_counted():
    _, cases = registry(power, seed=1)
    people = np.full(cases.shape, 1e5)
    people[:4] = np.nan
    attempt = fit_incidence(exposure_of(YEARS, FIVES, people), cases)
    assert f"{cases[:4].sum():,.0f} cases are left out" in str(attempt.status)
    assert attempt.fit.n == cases[4:].sum()


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.floats(3, 6), st.integers(0, 999), st.integers(1, 20))
def test_a_late_onset_site_gets_no_childhood_cases(log_size, seed, n_years):
    def late(age, born):
        return 4e-3 / (1 + (68 / age) ** 9) + 0 * born

    exposure, cases = registry(late, 10**log_size, years=YEARS[-n_years:], seed=seed)
    fit = fit_incidence(exposure, cases).fit
    if fit is None:
        assert cases.sum() < 10
        return
    lifetime = rates(fit, QUARTERS[QUARTERS < 85], 1940)
    assert lifetime[: 4 * 15].sum() < 0.02 * lifetime.sum()
    assert check_incidence_names(fit.names) is None
    assert np.linalg.eigvalsh(fit.covariance).min() > -1e-9


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.sets(st.integers(1, 115), max_size=20), st.data())
def test_single_ages_add_up_to_their_classes(inner_cuts, data):
    cuts = np.array([0, *sorted(inner_cuts)])
    sizes = st.lists(st.integers(0, 10**7), min_size=len(cuts), max_size=len(cuts))
    people = np.array([data.draw(sizes)], float)
    exposure = exposure_of(YEARS[:1], cuts, people)
    assert exposure.by_cell(exposure.person_years) == pytest.approx(people[people > 0])


@pytest.mark.parametrize(
    ("names", "fault"),
    [
        ("age_power", None),
        ("age_1 age_2 cohort_1930 oldest_age", None),
        ("age_7 intercept", "age_7 is not a parameter"),
        ("age_power cohort_1935", "cohort_1935 is not a parameter"),
        ("age_power age_power", "twice"),
        ("age_power age_1", "not with age_power"),
        ("age_1 age_3 intercept", "age_2 is missing"),
        ("age_1", "needs an intercept"),
        ("intercept", "needs age_power"),
        ("age_1 intercept cohort_1930", "not both"),
    ],
)
def test_names_are_checked(names, fault):
    found = check_incidence_names(names.split())
    assert fault in found.reason if fault else found is None
