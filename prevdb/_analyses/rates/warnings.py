"""Says where incidence rates lack a population, or jump because a region joins."""

from prevdb._declarations.work import Work
from prevdb._wording import listed, year_ranges


def warn_of_gaps(work: Work) -> None:
    for is_missing, years, names in work.sql.rows("FROM person_year_gaps"):
        where = f"the middle of {year_ranges(years)} for {listed(names)}"
        if is_missing:
            work.warn(
                "person_years_missing",
                f"There is no population within a year of {where}. Their incidence rates, and "
                "those of the totals that hold them, are NULL.",
            )
        else:
            work.warn(
                "person_years_one_sided",
                f"The population lies on one side only of {where}, so incidence rates use the "
                "nearest figure. Add a year to have it interpolated.",
            )


def warn_of_late_regions(work: Work) -> None:
    late = work.sql.rows(
        "SELECT DISTINCT first_year, region FROM internal.subgroups "
        "WHERE region <> 'all' AND first_year > (SELECT first_year FROM internal.settings) "
        "ORDER BY ALL"
    )
    if late:
        work.warn(
            "regions_change",
            "The incidence of all regions together may jump where a region joins: "
            f"{listed([f'{region} in {year}' for year, region in late])}.",
        )
