"""The prevalence page's plain query gives the same persons as the view."""

import random
from datetime import date, timedelta

import pytest

from tests.docs.pages import examples
from tests.support import refreshed

INDEX_DATES = [date(2019, 2, 28), date(2019, 3, 1), date(2020, 2, 29), date(2020, 12, 31)]
DURATIONS = [1, 3, 4, 5]
SETTINGS = {
    "registry": {"first_year": 2012, "last_year": 2020, "follow_up": "active"},
    "prevalence": {"index_dates": INDEX_DATES, "durations": DURATIONS, "survival_strata": []},
}


def awkward_days(first_year, last_year):
    """The days on and beside every anniversary of an index date."""
    return sorted(
        date(year, month, 1) + timedelta(days)
        for year in range(first_year, last_year + 1)
        for month in (1, 3)
        for days in (-2, -1, 0, 1)
    )


def synthetic_cases():
    """Births, diagnoses, deaths and losses all fall on awkward days, so ties are common."""
    rng = random.Random(1)
    days = [day for day in awkward_days(2012, 2021) if 2012 <= day.year <= 2020]
    births = [*awkward_days(1909, 1911), *awkward_days(1960, 1961), ""]
    for person_id in range(3000):
        diagnoses = rng.choices(days, k=rng.choice([1, 1, 2, 3]))
        later = [day for day in days if day >= max(diagnoses)]
        is_dead = rng.random() < 0.5
        person = {
            "person_id": person_id,
            "sex": rng.choice(["male", "female"]),
            "birth_date": rng.choice(births),
            "last_contact_date": rng.choice(later),
            "vital_status": "dead" if is_dead else "alive",
        }
        for day in diagnoses:
            yield person | {
                "diagnosis_date": day,
                "site": rng.choice(["C34.1", "C18.7"]),
                "death_certificate_only": int(is_dead and rng.random() < 0.1),
            }


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return refreshed(tmp_path_factory.mktemp("simple"), SETTINGS, cases=list(synthetic_cases()))


def replaced(text, old, new):
    assert text.count(old) == 1
    return text.replace(old, new)


@pytest.mark.parametrize("site", ["all", "lung"])
def test_the_plain_query_equals_the_view(project, site):
    (query,) = (e.code for e in examples("sql") if e.heading == "The count as one query")
    if site != "all":
        query = replaced(query, "WHERE NOT", f"WHERE site_group = '{site}' AND NOT")
    with project.connect() as connection:
        totals = connection.execute(
            """
            SELECT index_date, duration_years, persons, n_lost_alive FROM prevalence
            WHERE site = ? AND sex = 'both' AND region = 'all' AND age_group = 'all'
            """,
            [site],
        ).fetchall()
        assert len(totals) == len(INDEX_DATES) * len(DURATIONS)
        for index_date, years, persons, n_lost_alive in totals:
            asked = replaced(query, "2020-12-31", str(index_date))
            asked = replaced(asked, "INTERVAL 5 YEARS", f"INTERVAL {years} YEARS")
            assert 0 < n_lost_alive < persons
            assert connection.sql(asked).fetchall() == [(pytest.approx(persons, rel=1e-10),)], (
                f"{years} years up to {index_date}"
            )
