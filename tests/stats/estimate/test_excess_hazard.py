"""The excess-hazard model: its cells by hand, its derivatives, and its fit to a known truth."""

from dataclasses import replace

import numpy as np
import pytest

from prevdb._stats.excess.fit import fit_excess_hazard
from prevdb._stats.excess.follow_up import STARTS, Exits, cells_of
from prevdb._stats.status import Outcome

END, OTHER_CAUSES = 2021.0, 0.02
YEARS, AGES = np.array([0.1, 0.7, 3.0, 12.0, 40.0]), np.array([[30.0, 50, 62, 75, 48]])
DIAGNOSED = np.array([1990.0, 2005, 2015, 2020, 2030])


def true_scale(age, year):
    """The cumulative excess hazard is this times the square root of time."""
    return 0.3 * np.exp(0.02 * (age - 65) - 0.025 * (year - END))


def simulated_cells(n):
    random = np.random.default_rng(1)
    age, year = random.uniform(40, 85, n), random.uniform(2001, END, n)
    death = np.minimum(
        (random.exponential(size=n) / true_scale(age, year)) ** 2,
        random.exponential(1 / OTHER_CAUSES, n),
    )
    time = np.minimum(death, END - year)
    interval = np.searchsorted(STARTS, time, side="right") - 1
    return cells_of(Exits(age // 5, year // 1, interval, np.ones(n), death == time, time, age))


def fitted(n, has_life_table=True):
    cells = simulated_cells(n)
    background = np.full(len(cells.time), OTHER_CAUSES) if has_life_table else None
    return fit_excess_hazard(cells, background, n, END)


def numerical_slopes(model, value):
    def moved(step):
        return value(replace(model, fit=replace(model.fit, estimates=model.fit.estimates + step)))

    steps = 1e-6 * np.eye(len(model.fit.estimates))
    return np.stack([(moved(step) - moved(-step)) / 2e-6 for step in steps], axis=-1)


def test_tumours_pass_whole_through_the_intervals_before_their_last():
    # One dies at half a month, aged 61. Two of 63 are last seen at 4 and 5 months.
    columns = [12, 12], [2010, 2010], [0, 2], [1, 2], [1, 0], [0.5 / 12, 9 / 12], [61, 126]
    cells = cells_of(Exits(*(np.array(each, float) for each in columns)))
    assert 12 * cells.person_years == pytest.approx([0.5 + 2, 2 * 2, 1 + 2])
    assert cells.deaths.tolist() == [1, 0, 0]
    assert cells.age == pytest.approx([187 / 3, 63, 63])


def test_the_fit_finds_a_simulated_truth():
    model, status = fitted(60_000)
    years, age = np.array([1.0, 5, 10, 5, 5]), np.array([65.0, 65, 65, 48, 80])
    year = np.array([2018.0, 2012, 2005, 2010, 2010])
    assert status.outcome is Outcome.FITTED
    truth = np.exp(-true_scale(age, year) * np.sqrt(years))
    assert np.exp(model.log_survival(years, age, year)) == pytest.approx(truth, abs=0.015)
    assert model.fit["year"] == pytest.approx(-0.25, abs=0.04)


@pytest.mark.parametrize("n", [40, 3000])
def test_slopes_are_the_derivatives_of_log_survival(n):
    model, _ = fitted(n)
    expected = numerical_slopes(model, lambda each: each.log_survival(YEARS, AGES, DIAGNOSED))
    assert model.with_slopes(YEARS, AGES, DIAGNOSED)[1] == pytest.approx(expected, abs=1e-6)


def test_without_a_life_table_the_slopes_hold_the_fitted_other_causes():
    def log_alive(model):
        steps = (np.arange(4000) + 0.5) / 4000
        others = model.background(AGES[..., None] + YEARS[:, None] * steps).mean(axis=-1) * YEARS
        return model.log_survival(YEARS, AGES, DIAGNOSED) - others

    model, _ = fitted(3000, has_life_table=False)
    expected = numerical_slopes(model, log_alive)
    _, found = model.with_all_cause_slopes(YEARS, AGES, DIAGNOSED)
    assert found == pytest.approx(expected, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize(("n", "outcome"), [(19, Outcome.FAILED), (40, Outcome.SIMPLIFIED)])
def test_few_cases_get_a_simpler_model_or_none(n, outcome):
    assert fitted(n).status.outcome is outcome
