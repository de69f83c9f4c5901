"""Small case files for the tests of loading."""

from datetime import date

from tests.support import merged

SETTINGS = {
    "registry": {"first_year": 2011, "last_year": 2020},
    "prevalence": {"index_dates": [date(2020, 12, 31)], "durations": [5]},
}


def settings(**changes):
    return merged(SETTINGS, changes)


def case(**changes):
    """A woman alive within five years on the index date. None removes a column."""
    row = {
        "sex": "female",
        "birth_date": "1950-03-01",
        "diagnosis_date": "2018-05-01",
        "last_contact_date": "2020-12-31",
        "vital_status": "alive",
    }
    return {name: value for name, value in (row | changes).items() if value is not None}


def persons_by_site(project):
    query = """
        SELECT site, persons FROM prevalence
        WHERE sex = 'both' AND region = 'all' AND breakdown = 'all' AND age_group = 'all'
    """
    return dict(project.sql(query).rows())
