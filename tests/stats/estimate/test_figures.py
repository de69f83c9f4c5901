"""Sums of figures, their errors, and the windows that they are cut into."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from prevdb._stats.estimate.ages import N_AGES, AgeClasses
from prevdb._stats.estimate.figures import Figures, Part
from prevdb._stats.estimate.past_incidence import at_one_level, fit_past_incidence
from prevdb._stats.estimate.repeats import Repeats


def two_ages(values, variances, moves):
    shape = (1, 1, 2)
    errors = {"shared": np.reshape(moves, (*shape, 1))}
    return Figures.of(
        {Part.FUTURE: np.reshape(values, shape)}, np.reshape(variances, shape), errors
    )


def test_shared_errors_add_before_they_are_squared():
    total = two_ages([10.0, 20], [10.0, 20], [1.0, 2]).with_total(2)
    assert total.se.ravel() ** 2 == pytest.approx([11, 24, 30 + 3**2])


def test_the_sexes_share_only_the_errors_that_are_named():
    each = two_ages([10.0, 20], [0.0, 0], [3.0, 4])
    for shared, factor in ((["shared"], 2), ([], math.sqrt(2))):
        both = each.of_sex("female", shared) + each.of_sex("male", shared)
        assert both.se.ravel() == pytest.approx([3 * factor, 4 * factor])


def test_a_count_has_the_exact_poisson_limits():
    counts = two_ages([0.0, 10], [0.0, 10], [0.0, 0])
    lower, upper = counts.limits(0.95, np.ones((1, 1, 2), bool))
    assert lower.ravel() == pytest.approx([0, 4.7954], abs=1e-4)
    assert upper.ravel() == pytest.approx([3.6889, 18.3904], abs=1e-4)


@settings(max_examples=40)
@given(arrays(float, (4, 2, 3, len(Part)), elements=st.floats(0, 1000)))
def test_windows_are_raised_to_their_running_maximum_in_the_part_named(parts):
    figures = Figures(parts, parts[..., 0], parts[..., 0])
    raised = figures.never_fewer(np.full((4, 2), Part.UNCOVERED))
    assert raised.value == pytest.approx(np.maximum.accumulate(figures.value), abs=1e-9)
    assert (np.delete(raised.parts - parts, Part.UNCOVERED, axis=-1) == 0).all()


@settings(max_examples=40)
@given(st.sets(st.integers(1, N_AGES - 1)), st.integers(0, 30))
def test_ageing_leaves_everyone_in_exactly_one_class(cuts, years):
    classes = AgeClasses((0, *sorted(cuts)))
    assert (classes.members(years).sum(axis=0) == 1).all()
    assert classes.members(years)[-1].nonzero()[0].tolist() == [N_AGES]
    assert classes.sums(classes.shares(), axis=0) == pytest.approx(1)


def test_repeats_come_faster_in_the_first_three_months():
    repeats = Repeats(np.full(N_AGES, 0.01), early=8, late=2)
    found = repeats.log_none(np.array([0.125, 5.25]), np.array([60.0, 60]))
    assert found == pytest.approx([-0.08 * 0.125, -0.08 * 0.25 - 0.02 * 5])


def test_an_area_of_high_risk_that_starts_late_is_no_trend():
    ages, years = np.arange(2.5, 100, 5), np.arange(12)
    person_years = np.full((2, len(ages), len(years)), 1e6)
    person_years[1, :, :6] = 0
    rates = 1e-3 * np.exp(0.05 * (ages[:, None] - 60) + 0.01 * years)
    cases = person_years * rates * np.array([1, 1.5])[:, None, None]
    weighted = at_one_level(cases, person_years)
    assert weighted[:, 6:] / weighted[:, :6] == pytest.approx(1 + 1.5, rel=1e-4)
    fit = fit_past_incidence(cases.sum(axis=0), weighted, ages, 2021.0)
    assert fit["age_70"] - fit["age_50"] == pytest.approx(0.05 * 20, abs=0.01)
