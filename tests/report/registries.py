"""Registries small enough to work out by hand, in which everyone survives."""

from datetime import date

from tests.support import merged, refreshed

HOSTILE = '<script>alert("site")</script>'
SETTINGS = {
    "registry": {"first_year": 2011, "last_year": 2020},
    "results": {"age_groups": [0, 60]},
    "prevalence": {"index_dates": [date(2019, 12, 31), date(2020, 12, 31)], "durations": [1, 5]},
}
_BORN = {"young": "1985-03-01", "old": "1945-03-01", "oldest": "1930-03-01"}


def people(counts, year=2018, **columns):
    """Return cases from counts by sex and age."""
    return [
        {
            "sex": sex,
            "birth_date": _BORN[age],
            "diagnosis_date": f"{year}-05-01",
            "last_contact_date": "2020-12-31",
            "vital_status": "alive",
            **columns,
        }
        for (sex, age), n in counts.items()
        for _ in range(n)
    ]


def by_sex_and_age(*counts):
    cells = [(sex, age) for sex in ("female", "male") for age in ("young", "old")]
    return dict(zip(cells, counts, strict=True))


def population(size, ages=("0-59", "60+"), **columns):
    """Return `size` people of each sex at each of the ages, in every year."""
    return [
        {"year": year, "sex": sex, "age": age, "population": size, **columns}
        for year in range(2010, 2025)
        for sex in ("female", "male")
        for age in ages
    ]


def registry(folder, changes=None, **tables):
    return refreshed(folder, merged(SETTINGS, changes or {}), **tables)


def partly_covered(folder, south_area="land", **changes):
    """40,000 people live in the north, and 60,000 in the south, which has no registry.

    Within 5 years of 2020 the north has 100 people at HOSTILE and 60 at lung, 20 of them of 2020.
    """
    cases = people(by_sex_and_age(20, 34, 16, 30), site=HOSTILE, region="north")
    cases += people(by_sex_and_age(10, 10, 10, 10), site="lung", region="north")
    cases += people(by_sex_and_age(5, 5, 5, 5), year=2020, site="lung", region="north")
    return registry(
        folder,
        merged({"sites": {"grouping": "as_given"}, "results": {"confidence": 0.9}}, changes),
        cases=cases,
        population=population(10_000, region="north") + population(15_000, region="south"),
        regions=f"region,area,first_year\nnorth,land,2011\nsouth,{south_area},",
    )
