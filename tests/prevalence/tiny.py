"""Short forms for registries small enough to work by hand."""

from tests.support import merged, refreshed

EVERYONE = {"site": "all", "sex": "both", "region": "all", "breakdown": "all", "category": "all"}


def case(diagnosed="2018-06-01", last_contact="2020-12-31", status="alive", **columns):
    """A row of the case file: unless told otherwise, a woman aged 70 at the end of 2020."""
    return {
        "sex": "female",
        "birth_date": "1950-03-01",
        "diagnosis_date": diagnosed,
        "last_contact_date": last_contact,
        "vital_status": status,
        **columns,
    }


def registry(folder, changes=None, **tables):
    """Refresh a registry of 2001-2020, with 5-year prevalence at its end and one survival curve."""
    settings = {
        "registry": {"first_year": 2001, "last_year": 2020, "follow_up": "active"},
        "prevalence": {"index_dates": ["2020-12-31"], "durations": [5], "survival_strata": []},
    }
    return refreshed(folder, merged(settings, changes or {}), **tables)


def cell(project, source="prevalence", **keys):
    """Return the one row of a view or macro with these keys; the others are at their totals."""
    every_age = {} if "standard" in keys else {"age_group": "all"}
    (row,) = project.sql(f"FROM {source}").filter(**EVERYONE | every_age | keys).to_dicts()
    return row


def warnings_about(project, word):
    return [text for (text,) in project.sql("SELECT message FROM warnings").rows() if word in text]
