"""The general population's death rates, with the nearest standing in where the life table has none."""

from collections.abc import Collection

import numpy as np

from prevdb._declarations.work import Work
from prevdb._stats.arrays import Flags, Floats, Integers
from prevdb._stats.estimate.ages import N_AGES
from prevdb._stats.excess.follow_up import Cells
from prevdb._wording import listed, runs


class DeathRates:
    """One sex's rates by year, from `first_year`, and single age."""

    def __init__(self, rates: Floats, first_year: int) -> None:
        self._rates, self._first_year = rates, first_year

    def of_cells(self, cells: Cells) -> Floats:
        """A cell's people are spread over five years of age, and so is its rate."""
        padded = np.pad(self._rates, [(0, 0), (2, 2)], mode="edge")
        spread = sum(padded[:, first : first + N_AGES] for first in range(5)) / 5
        assert isinstance(spread, np.ndarray)
        year = np.minimum(cells.year + cells.time - self._first_year, len(spread) - 1).astype(
            np.intp
        )
        age = np.clip(cells.age + cells.time - 0.5, 0, N_AGES - 1.001)
        younger, share = age.astype(np.intp), age % 1
        rates: Floats = spread[year, younger] * (1 - share) + spread[year, younger + 1] * share
        return rates

    def ahead(self, years: range) -> Floats:
        return self._rates[years[0] - self._first_year : years[-1] + 1 - self._first_year]


def read_death_rates(work: Work, years: range) -> dict[str, DeathRates]:
    """Return the rates of the sexes that have any. Unknown sex takes the mean of those."""
    registry, tables = work.settings.registry, {}
    lacks: dict[str, list[str]] = {}
    rows = work.sql.frame("FROM background_rates(?)", [N_AGES - 1])
    for (sex,), own in sorted(rows.partition_by("sex", as_dict=True).items()):
        given, places = np.unique(own["year"].to_numpy(), return_inverse=True)
        table = np.full((len(given), N_AGES), np.nan)
        table[places, own["age"].to_numpy()] = own["rate"].to_numpy()
        is_missing = np.isnan(table)
        table = np.array([row[_nearest(~np.isnan(row), np.arange(N_AGES))] for row in table])
        tables[sex] = table[_nearest_years(given.tolist(), years, registry.unusual_years)]

        followed = range(registry.first_year, registry.end_of_follow_up.year + 1)
        gaps = (
            [f"in {listed(runs(lacking))}"]
            if (lacking := set(followed) - set(given.tolist()))
            else []
        )
        if ages := np.flatnonzero(is_missing[np.isin(given, followed)].any(axis=0)).tolist():
            gaps.append(f"aged {listed(runs(ages))}")
        if gaps:
            lacks.setdefault(", and ".join(gaps), []).append(f"{sex}s")
    if lacks:
        named = "; and for ".join(f"{' and '.join(whom)} {gap}" for gap, whom in lacks.items())
        work.warn(
            "estimate_life_table_gap",
            f"The life table lacks rates for {named}. The estimate uses those of the nearest year "
            "or age.",
        )
    if tables:
        tables.setdefault("unknown", np.mean(list(tables.values()), axis=0))
    return {sex: DeathRates(table, years[0]) for sex, table in tables.items()}


def _nearest_years(given: list[int], years: range, unusual: Collection[int]) -> list[int]:
    """An unusual year's rates serve that year alone."""
    usual = [year for year in given if year not in unusual] or given
    return [
        given.index(year if year in given else min(usual, key=lambda other: abs(other - year)))
        for year in years
    ]


def _nearest(is_known: Flags, places: Integers) -> Integers:
    known = np.flatnonzero(is_known)
    nearest: Integers = known[np.abs(known - places[:, None]).argmin(axis=1)]
    return nearest
