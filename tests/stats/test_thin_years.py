import numpy as np
import pytest

from prevdb._stats.thin_years import thin_years


@pytest.mark.parametrize(
    ("counts", "thin"),
    [
        ([400, 1000, 1000, 1000, 1000], [0]),
        ([1000, 1000, 1000, 1000, 600], [4]),
        ([1000, 1000, 0, 1000, 1000], [2]),
        ([0, 0, 0, 0, 0, 0, 0, 0, 50], [0, 1, 2, 3, 4, 5, 6, 7]),
        ([1000] * 6 + [500, 400, 300], [6, 7, 8]),
        ([1000, 1000, 1000, 880, 1000, 1000], []),  # a dip as in 2020
        ([1000, 1000, 1000, 3000, 1000, 1000], []),
        ([round(1000 * 1.15**year) for year in range(12)], []),
        ([4, 6, 0, 5, 3, 1], []),
        ([7], []),
    ],
)
def test_thin_years(counts, thin):
    assert list(thin_years(counts)) == thin


@pytest.mark.parametrize("mean", [0.5, 3, 10, 40, 150])
def test_poisson_noise_seldom_gives_an_alarm(mean):
    registries = np.random.default_rng(1).poisson(mean, (300, 20)).tolist()
    # At the stated 1%, 3 alarms are expected, and more than 9 have a chance of 0.001.
    assert sum(bool(thin_years(counts)) for counts in registries) <= 9
