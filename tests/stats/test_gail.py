import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prevdb._stats.gail import gail_variance


def columns(cases):
    curve, days, died, days_to_index, can_survive = np.array(cases, int).reshape(-1, 5).T
    return curve, days, died == 1, days_to_index, can_survive == 1


def slow_count(curve, days, died, days_to_index, can_survive):
    persons = 0.0
    for k, last, dead, index, able in zip(
        curve, days, died, days_to_index, can_survive, strict=True
    ):
        if last > index or (last == index and not dead):
            persons += 1
        elif able and not dead:
            peers, deaths = days[curve == k], days[(curve == k) & died]
            weight = 1.0
            for day in np.unique(deaths[(deaths > last) & (deaths <= index)]):
                weight *= 1 - np.sum(deaths == day) / np.sum(peers >= day)
            persons += weight
    return persons


def assert_matches_slow_bootstrap(cell, resamples):
    n_cases = len(cell[0])
    size = min(n_cases, 500)
    persons = slow_count(*cell)
    drawn = np.random.default_rng(1).integers(n_cases, size=(resamples, size))
    shares = [slow_count(*(column[rows] for column in cell)) / size for rows in drawn]
    expected = n_cases * (size * np.var(shares, ddof=1) + (persons / n_cases) ** 2)
    variance = gail_variance(*cell, persons, resamples, np.random.default_rng(1))
    assert variance == pytest.approx(expected, rel=1e-9)


DAYS = st.integers(0, 6)


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 2), DAYS, st.booleans(), DAYS, st.booleans())))
def test_small_cells_full_of_ties_match_a_slow_bootstrap(cases):
    one_lost = (0, 1, False, 4, True)
    assert_matches_slow_bootstrap(columns([*cases, one_lost]), resamples=8)


def test_a_large_cell_matches_a_slow_bootstrap():
    cases = np.random.default_rng(2).integers([4, 15, 2, 12, 2], size=(800, 5))
    assert_matches_slow_bootstrap(columns(cases), resamples=30)


def test_with_nobody_lost_the_variance_is_the_poisson_one():
    # Alive: seen on the index date, and dying after it. Not alive: dying on it, dying before it,
    # and lost but too old. M(q(1 - q) + q²) = Mq = 2.
    cases = [(0, 5, 0, 5, 1), (0, 6, 1, 5, 1), (0, 5, 1, 5, 1), (0, 2, 1, 5, 1), (0, 2, 0, 5, 0)]
    assert gail_variance(*columns(cases), 2, 100, np.random.default_rng(1)) == pytest.approx(2)


def test_no_cases():
    assert gail_variance(*columns([]), 0, 100, np.random.default_rng(1)) == 0


def test_variance_matches_the_spread_of_simulated_registries():
    rng = np.random.default_rng(3)
    counts, variances = [], []
    for _ in range(1500):
        n_cases = rng.poisson(120)
        curve = rng.integers(2, size=n_cases)
        death = rng.geometric(np.where(curve == 0, 0.1, 0.3))
        days_to_index = rng.integers(10, size=n_cases)
        censoring = np.minimum(rng.geometric(0.15, n_cases), days_to_index + 2)
        days, died = np.minimum(death, censoring), death <= censoring
        cell = curve, days, died, days_to_index, np.ones(n_cases, bool)
        counts.append(slow_count(*cell))
        variances.append(gail_variance(*cell, counts[-1], 20, rng))
    # A variance of 1,500 draws has a relative standard error of sqrt(2 / 1500); allow three.
    assert np.mean(variances) == pytest.approx(np.var(counts, ddof=1), rel=3 * np.sqrt(2 / 1500))


@pytest.mark.parametrize(
    ("case", "resamples", "message"),
    [
        ((0, 1, 0, 4, 1), 1, "at least 2 resamples"),
        ((0, -1, 0, 4, 1), 10, "days since diagnosis"),
        ((0, 1, 0, 70_000, 1), 10, "days since diagnosis"),
        ((70_000, 1, 0, 4, 1), 10, "curve numbers"),
    ],
)
def test_input_past_the_limits_is_refused(case, resamples, message):
    with pytest.raises(ValueError, match=message):
        gail_variance(*columns([case, (0, 1, 1, 4, 1)]), 1, resamples, np.random.default_rng(1))
