"""Projects on the public reference data, read unedited. `changes` are laid over the settings."""

from datetime import date

from tests.support import merged, write_project


def sire_project(folder, reference, changes=None, **tables):
    """Women with rectal cancer, 1993-2012, with Finland's population."""
    data = reference / "data" / "popEpi"
    settings = {
        "registry": {"first_year": 1993, "last_year": 2012},
        "cases": {
            "path": data / "sire.csv",
            "columns": {
                "birth_date": "bi_date",
                "diagnosis_date": "dg_date",
                "last_contact_date": "ex_date",
                "vital_status": "status",
            },
            "codes": {
                "sex": {"female": ["1"]},
                "vital_status": {"alive": ["0"], "dead": ["1", "2"]},
            },
        },
        "population": {
            "path": data / "meanpop_fi.csv",
            "columns": {"age": "agegroup", "population": "meanpop"},
            "codes": {"sex": {"male": ["0"], "female": ["1"]}},
        },
    }
    return write_project(folder, merged(settings, changes or {}), **tables)


def colon_with_losses_project(folder, reference, changes=None, **tables):
    """Colon cancer, 1975-1994, with birth dates and every seventh person lost."""
    cases = {"path": reference / "data" / "biostat3" / "colon_with_losses.csv"}
    return _biostat3_project(folder, cases, changes, tables)


def teaching_project(folder, reference, name, changes=None, **tables):
    """The 'colon' or 'melanoma' registry, 1975-1994, with whole ages and no birth dates."""
    cases = {
        "path": reference / "data" / "biostat3" / f"{name}.csv",
        "columns": {
            "person_id": "id",
            "age_at_diagnosis": "age",
            "diagnosis_date": "dx",
            "last_contact_date": "exit",
            "vital_status": "status",
        },
    }
    return _biostat3_project(folder, cases, changes, tables)


def _biostat3_project(folder, cases, changes, tables):
    registry = {"first_year": 1975, "last_year": 1994, "follow_up_end": date(1995, 12, 31)}
    settings = {"registry": registry, "cases": cases}
    return write_project(folder, merged(settings, changes or {}), **tables)
