"""Age-standardised prevalence against the formulas worked with scipy."""

import numpy as np
import polars as pl
import pytest
from scipy.stats import gamma

from tests.prevalence.tiny import case, cell, registry, warnings_about

ESTIMATES = ["per_100k", "per_100k_se", "per_100k_lower", "per_100k_upper"]


def women_aged(age, count, **columns):
    return [case("2020-06-01", birth_date=f"{2020 - age}-01-01", **columns)] * count


def population_of(by_age, **columns):
    return [
        {"year": year, "sex": "female", "age": age, "population": people, **columns}
        for year in (2020, 2021)
        for age, people in by_age.items()
    ]


def standardised(project, standard, **keys):
    row = cell(project, "prevalence_standardised", sex="female", standard=standard, **keys)
    return [row[name] for name in ESTIMATES]


def by_hand(weights, counts, populations, interval="fay_feuer", confidence=0.95):
    w = 100_000 * np.divide(weights, sum(weights)) / populations
    y, v = w @ counts, w**2 @ counts
    m, z = (w.max(), w.max() ** 2) if interval == "fay_feuer" else (w.mean(), np.mean(w**2))
    tail = (1 - confidence) / 2
    lower = gamma.ppf(tail, y**2 / v, scale=v / y) if y else 0
    upper = gamma.isf(tail, (y + m) ** 2 / (v + z), scale=(v + z) / (y + m))
    return pytest.approx([y, np.sqrt(v), lower, upper], rel=1e-9)


@pytest.mark.parametrize(("interval", "confidence"), [("fay_feuer", 0.95), ("tiwari", 0.9)])
def test_a_standard_uses_its_own_classes(tmp_path, interval, confidence):
    results = {
        "age_groups": [0, 50],
        "standards": ["three"],
        "own_standards": {"three": {"ages": [0, 40, 70], "weights": [5, 3, 2]}},
        "rate_interval": interval,
        "confidence": confidence,
    }
    cases = [
        *women_aged(39, 2),
        *women_aged(40, 3),
        *women_aged(69, 4),
        *women_aged(70, 5),
        case(birth_date=None),
        case("2020-06-01", "2020-06-02", birth_date="1940-01-01"),
        case("2020-06-01", "2020-07-01", "dead"),
    ]
    project = registry(
        tmp_path,
        {"results": results, "prevalence": {"index_dates": ["2020-12-31"], "durations": [5]}},
        cases=cases,
        population=population_of({0: 9_000, 40: 1_000, 50: 3_000, 70: 500}),
    )
    # The lost woman of 80 weighs 15/16: one death among 16 at risk.
    counts = [2, 7, 5 + 15 / 16]
    expected = by_hand([5, 3, 2], counts, [9_000, 4_000, 500], interval, confidence)
    assert standardised(project, "three") == expected
    assert warnings_about(project, "unknown age")


def test_classes_are_merged_where_the_population_is_coarser(reference, tmp_path):
    people = {0: 900, 5: 8_000, 60: 2_000, 85: 300}
    counts = {0: 1, 59: 2, 60: 6, 93: 3}
    standards = {"segi1960": "segi1960", "europe2013": "europe2013", "us2000": "us2000_19"}
    project = registry(
        tmp_path,
        {"results": {"age_groups": [0, 60]}},
        cases=[row for age, n in counts.items() for row in women_aged(age, n)],
        population=population_of(people),
    )
    published = pl.read_csv(reference / "standard_populations.csv")
    for ours, theirs in standards.items():
        classes = published.filter(standard=theirs)
        merged_class = np.searchsorted(list(people), classes["age_from"], side="right") - 1
        weights = np.bincount(merged_class, classes["weight"])
        expected = by_hand(weights, list(counts.values()), list(people.values()))
        assert standardised(project, ours) == expected


def test_one_empty_group_does_not_stop_the_others(tmp_path):
    own = {"two": {"ages": [0, 50], "weights": [0.6, 0.4]}}
    project = registry(
        tmp_path,
        {"results": {"age_groups": [0, 50], "standards": ["two"], "own_standards": own}},
        cases=[
            *women_aged(30, 10, region="a"),
            *women_aged(60, 20, region="a"),
            *women_aged(60, 1, region="b"),
        ],
        population=[
            *population_of({0: 10_000, 50: 5_000}, region="a"),
            *population_of({0: 1_000, 50: 2_000}, region="no_cases"),
        ],
    )
    assert standardised(project, "two", region="a")[:2] == pytest.approx([220, 40.50], abs=0.005)
    assert standardised(project, "two", region="no_cases") == by_hand(
        [0.6, 0.4], [0, 0], [1_000, 2_000]
    )
    # The total's cases include b's, so a denominator without b would overstate it.
    for region in ["b", "all"]:
        assert standardised(project, "two", region=region) == [None] * 4
        row = cell(project, sex="female", region=region)
        assert (row["persons"], row["population"]) == (1 if region == "b" else 31, None)
    assert warnings_about(project, "population")
