"""A registry of 2019 and 2020 that is small enough to work by hand."""

from tests.prevalence.tiny import case
from tests.support import merged, write_project

SETTINGS = {
    "registry": {"first_year": 2019, "last_year": 2020, "follow_up": "presumed_alive"},
    "sites": {"grouping": "as_given"},
    "results": {
        "age_groups": [0, 50],
        "standards": ["halves"],
        "own_standards": {"halves": {"ages": [0, 50], "weights": [1, 1]}},
    },
    "prevalence": {"index_dates": ["2020-12-31"], "durations": [1, 2]},
}


def cases(n, year=2020, age=70, site="lung", **columns):
    birth_date = f"{year - age}-03-01"
    return [case(f"{year}-06-01", birth_date=birth_date, site=site, **columns)] * n


def population(**regions):
    """Women alone. Each region gives its young and its old."""
    return [
        {
            "year": year,
            "sex": sex,
            "age": age,
            "region": region,
            "population": n * (sex == "female"),
        }
        for year in (2019, 2020, 2021)
        for sex in ("female", "male")
        for region, sizes in regions.items()
        for age, n in zip(("0-49", "50+"), sizes, strict=True)
    ]


def project_with(folder, changes=None, *, triangle=None, factors=None, **tables):
    """Write the project, with a triangle or factors given as lines of CSV."""
    files = {name: lines for name, lines in (("triangle", triangle), ("factors", factors)) if lines}
    settings = merged(SETTINGS, {"delay": {name: f"{name}.csv" for name in files}})
    project = write_project(folder, merged(settings, changes or {}), **tables)
    for name, lines in files.items():
        (project.folder / f"{name}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return project


def warning(project, kind):
    [(message,)] = project.sql("SELECT message FROM warnings WHERE kind = ?", [kind]).rows()
    return message
