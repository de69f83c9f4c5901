import pytest

from prevdb import InputError
from tests.inputs.rows import case, settings
from tests.support import refreshed


def truncated(weights):
    own = {"middle": {"ages": [0, 35, 50, 65], "weights": weights}}
    results = {"age_groups": [0, 35, 50, 65], "standards": ["middle"], "own_standards": own}
    return settings(results=results)


def test_ages_without_weight_take_no_part(tmp_path):
    """0.6 × 1 / 1,000 + 0.4 × 2 / 500, although nobody is under 35 and one case is over 65."""
    population = [
        {"year": year, "sex": sex, "age": age, "population": n}
        for year in range(2011, 2022)
        for sex in ("male", "female")
        for age, n in {"0-34": 0, "35-49": 1000, "50-64": 500, "65+": 10}.items()
    ]
    cases = [case(birth_date=f"{year}-03-01") for year in (1978, 1960, 1961, 1940)]
    project = refreshed(tmp_path, truncated([0, 6, 4, 0]), cases=cases, population=population)
    rate = project.sql(
        "SELECT per_100k FROM incidence_rates "
        "WHERE standard = 'middle' AND site = 'all' AND sex = 'female' AND year = 2018"
    ).item()
    assert rate == pytest.approx(220)


def test_some_age_needs_a_weight(tmp_path):
    with pytest.raises(InputError, match="a weight above 0"):
        refreshed(tmp_path, truncated([0, 0, 0, 0]), cases=[case()])
