"""Rates against SEER's age-adjustment tutorial, and against the R package epitools."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.rates.oracle import ESTIMATES
from tests.support import refreshed

SEER_AGES = [0, 1, *range(5, 90, 5)]
SEER_CASES = [
    *(29, 87, 67, 71, 87, 177, 290, 657, 1072, 1691),
    *(2428, 2931, 2881, 2817, 2817, 2744, 2634, 1884, 1705),
]
SEER_PEOPLE = [
    *(139879, 553189, 736212, 770999, 651390, 639159, 676354, 736557, 724826, 700200),
    *(617437, 516541, 361170, 259440, 206204, 172087, 142958, 99654, 92692),
]
BUILT_IN = {
    "who2000": "who2000_2025",
    "us2000": "us2000_19",
    **{name: name for name in ["segi1960", "europe1976", "europe2013", "us2000_20"]},
    **{name: name for name in ["nordic2000", "canada2011"]},
}


def project_of(folder, table, **results):
    """Refresh a registry of men from a table of year, age, cases and population."""
    cases = table.select(
        pl.col("year", "age").repeat_by("cases").explode(empty_as_null=False)
    ).select(
        sex=pl.lit("male"),
        age_at_diagnosis="age",
        diagnosis_date=pl.date("year", 7, 1),
        last_contact_date=pl.date("year", 7, 1),
        vital_status=pl.lit("dead"),
    )
    first, last = table["year"].min(), table["year"].max()
    return refreshed(
        folder,
        {
            "registry": {"first_year": first, "last_year": last, "follow_up": "active"},
            "prevalence": {"index_dates": [f"{last}-12-31"], "durations": [1]},
            "results": results,
        },
        cases=cases,
        population=table.select("year", "age", "population", sex=pl.lit("male")),
    )


def rates_of(folder, table, **results):
    return project_of(folder, table, **results).sql("FROM incidence_rates WHERE sex = 'male'")


@pytest.mark.parametrize(("interval", "upper"), [("fay_feuer", 405.1987), ("tiwari", 405.1926)])
def test_seers_tutorial_on_every_built_in_standard(reference, tmp_path, interval, upper):
    table = pl.DataFrame(
        {"year": 2000, "age": SEER_AGES, "cases": SEER_CASES, "population": SEER_PEOPLE}
    )
    rates = rates_of(tmp_path, table, standards=list(BUILT_IN), rate_interval=interval)
    rate, *rest = rates.filter(standard="us2000").select(ESTIMATES).row(0)
    assert rate == pytest.approx(400.304, abs=5e-4)
    assert rest == pytest.approx([2.4802, 395.4574, upper], abs=5e-5)

    published = pl.read_csv(reference / "standard_populations.csv")
    for ours, theirs in BUILT_IN.items():
        classes = published.filter(standard=theirs)
        bins = [*(age for age in classes["age_from"] if age in SEER_AGES), 200]
        weights = np.histogram(classes["age_from"], bins, weights=classes["weight"])[0]
        cases, people = (
            np.histogram(SEER_AGES, bins, weights=figures)[0]
            for figures in (SEER_CASES, SEER_PEOPLE)
        )
        expected = 100_000 * np.average(cases / people, weights=weights)
        assert rates.filter(standard=ours)["per_100k"].item() == pytest.approx(expected, rel=1e-12)


def test_epitools_on_danish_testis_cancer(reference, tmp_path):
    table = pl.read_csv(reference / "data/Epi/testisDK.csv", infer_schema_length=None).select(
        year="P", age="A", cases="D", population="Y"
    )
    names = {"world": "segi1960", "europe": "europe1976", "nordic": "nordic2000"}
    rates = rates_of(tmp_path, table, standards=list(names.values()))
    crude = rates.filter(standard="crude").select("year", crude="per_100k")
    expected = pl.read_csv(reference / "expected/asr_fay_feuer_testisDK.csv").select(
        year="P",
        standard=pl.col("standard").replace_strict(names),
        cases="cases",
        person_years="pyrs",
        crude="crude.rate",
        per_100k="adj.rate",
        per_100k_lower="lci",
        per_100k_upper="uci",
    )
    assert len(expected) == 162
    assert_frame_equal(
        rates.filter(pl.col("standard") != "crude").join(crude, "year").select(expected.columns),
        expected,
        check_row_order=False,
        check_dtypes=False,
        rel_tol=1e-9,
        abs_tol=0,
    )
