"""The populations that a projection rests on, and the early check that none is missing."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from prevdb._database.session import Session
from prevdb._declarations.work import Work
from prevdb._errors import InputError
from prevdb._inputs.values.labels import ALL
from prevdb._stats.arrays import Floats
from prevdb._stats.projection.single_ages import N_AGES
from prevdb._stats.projection.trend import first_fitted_year
from prevdb._strata.denominators import warn_of_gaps
from prevdb._wording import listed


class PersonYears(NamedTuple):
    """By age group and year: an area's whole population, and that of the regions in use."""

    whole: Floats
    covered: Floats

    def pooled(self) -> "PersonYears":
        return PersonYears(*(people.sum(axis=0, keepdims=True) for people in self))

    def scale(self) -> Floats:
        """Return the factor from the regions' cases to the area's. A gap takes the next year's."""
        scale = np.divide(
            self.whole, self.covered, out=np.ones_like(self.whole), where=self.covered != 0
        )
        for year in reversed(range(scale.shape[1] - 1)):
            scale[:, year] = np.where(np.isnan(scale[:, year]), scale[:, year + 1], scale[:, year])
        return scale


def check_population_years(work: Work) -> None:
    registry, projection = work.settings.registry, work.settings.projection
    assert projection is not None
    last_year, until = registry.last_year, projection.until
    first_year = max(registry.first_year, first_fitted_year(last_year, registry.unusual_years))
    gaps: defaultdict[tuple[int, ...], list[str]] = defaultdict(list)
    for sex, region, missing in work.sql.rows(
        "FROM years_without_population(?, ?)", [first_year, until]
    ):
        gaps[tuple(missing)].append(sex if region == ALL else f"{sex} {region}")
    if gaps:
        where = "; ".join(
            f"{', '.join(map(str, years))} ({listed(own)})" for years, own in gaps.items()
        )
        earliest = min(years[0] for years in gaps)
        lower = (
            f", or lower [projection] until to {earliest - 1}" if earliest > last_year + 1 else ""
        )
        is_skipping = any(
            year > last_year and not {*range(year, until + 1)} <= {*years}
            for years in gaps
            for year in years
        )
        between = (
            " Where the forecast skips years, interpolate between its figures."
            if is_skipping
            else ""
        )
        raise InputError(
            f"[projection] needs the population of every year from {first_year} to {until}, but "
            f"there is none for {where}. Add those years to the population, from an official "
            f"forecast where they lie ahead{lower}.{between}"
        )
    warn_of_gaps(work, {f"{until}-12-31": until + 1.0}, f"the year {until + 1}")


def trend_ages(sql: Session) -> tuple[int, ...]:
    """Return the first ages of ten-year groups to 90+, or of the nearest that the population has."""
    query = "SELECT DISTINCT age FROM internal.population_points WHERE age >= 0 AND age < ?"
    cuts = sorted(age for (age,) in sql.rows(query, [N_AGES]))
    return tuple(sorted({cut // 10: cut for cut in reversed(cuts)}.values()))


def person_years(
    sql: Session, years: range, ages: tuple[int, ...]
) -> dict[tuple[str, str], PersonYears]:
    """Return the mid-year populations by area and sex, NaN where they are missing."""
    rows = sql.frame("FROM area_person_years(?, ?)", [years[0], years[-1]])
    result = {}
    for (area, sex), own in rows.partition_by("area", "sex", as_dict=True).items():
        classes = own["age"].unique().sort().to_numpy()
        starts = np.searchsorted(classes, ages)
        result[str(area), str(sex)] = PersonYears(
            *(
                np.add.reduceat(own[column].to_numpy().reshape(len(years), -1).T, starts)
                for column in PersonYears._fields
            )
        )
    return result
