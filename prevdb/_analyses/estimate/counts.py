"""Reads what SQL has counted into arrays, for each site and sex."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from prevdb._analyses.estimate.exits import ALL_YEARS, read_exits
from prevdb._analyses.estimate.layout import Layout, Site
from prevdb._analyses.estimate.population import Population, places_in
from prevdb._analyses.estimate.windows import Past
from prevdb._database.session import Session
from prevdb._stats.arrays import Floats, Integers
from prevdb._stats.covariance import covariance_root
from prevdb._stats.estimate.ages import N_AGES
from prevdb._stats.estimate.survivors import Tally

_SUMS = ("registered", "adjusted", "squares")


class Tumours(NamedTuple):
    """A site and sex's tumours by year, from the first. The others are by year too: the mean delay
    factor, and its relative error by component.
    """

    tally: Tally
    factors: Floats
    delay: Floats


class Counts:
    def __init__(
        self, sql: Session, layout: Layout, population: Population, years: range, has_delay: bool
    ) -> None:
        self._sql, self._layout, self._population = sql, layout, population
        self._years, self._has_delay = np.array(years), has_delay
        self.factors_name = "case_factors" if has_delay else "no_case_factors"

    def tumours(self) -> dict[tuple[Site, str], Tumours]:
        rows = self._sql.frame("FROM tumour_tallies")
        moves = self._sql.frame("FROM delay_moves") if self._has_delay else None
        found = {}
        for site, by_sex in self.by_site(rows):
            tallies = {
                sex: Tally(
                    *self.dense(own, own["year"].to_numpy() - self._years[0], len(self._years)),
                    self._population.yearly_scale(site.population_sex(sex), self._years),
                )
                for sex, own in by_sex.items()
            }
            registered, adjusted = (
                np.array([tally[column].sum(axis=(0, 1)) for tally in tallies.values()])
                for column in (0, 1)
            )
            factors = np.divide(adjusted, registered, np.ones_like(adjusted), where=registered > 0)
            delays = self._relative_errors(site, moves, np.nan_to_num(adjusted))
            for (sex, tally), *own in zip(tallies.items(), factors, delays, strict=True):
                found[site, sex] = Tumours(tally, *own)
        return found

    def survivors(
        self, past: Past, longest: float, *, by_single_age: bool
    ) -> Iterator[tuple[Site, dict[str, Tally]]]:
        """Yield the survivors by piece of the past, one site at a time."""
        arguments = f"DATE '{past.day}', {int(min(longest, ALL_YEARS))}, {by_single_age}"
        rows = self._sql.frame(f"FROM survivor_tallies({arguments}, '{self.factors_name}')")
        ages = self._layout.classes.of_age if by_single_age else slice(None)
        for site, by_sex in self.by_site(rows):
            tallies = {}
            for sex, own in by_sex.items():
                pieces = past.place(
                    *(own[key].cast(pl.Int64).to_numpy() for key in ("year", "years_since"))
                )
                scale = self._population.scale_on(past.day, site.population_sex(sex), past.years)
                sums = self.dense(own, pieces, len(past.years), by_single_age)
                tallies[sex] = Tally(*sums, scale[:, ages])
            yield site, tallies

    def exits(
        self, known_until: date, episodes: str = "internal.episodes"
    ) -> dict[tuple[Site, str], pl.DataFrame]:
        """Return the rows of follow_up_exits, for the tumours in the table `episodes`."""
        rows = read_exits(self._sql, known_until, episodes)
        return {
            (site, sex): own for site, by_sex in self.by_site(rows) for sex, own in by_sex.items()
        }

    def by_site(self, rows: pl.DataFrame) -> Iterator[tuple[Site, dict[str, pl.DataFrame]]]:
        if "area" in rows.columns:
            rows = rows.with_columns(area=places_in(self._layout.areas, rows["area"]))
        parts, empty = rows.partition_by("site_id", "sex", as_dict=True), rows.clear()
        for site in self._layout.sites:
            yield site, {sex: parts.pop((site.site_id, sex), empty) for sex in site.sexes}

    def dense(
        self, rows: pl.DataFrame, places: Integers, n_places: int, by_single_age: bool = False
    ) -> tuple[Floats, Floats, Floats]:
        classes = self._layout.classes
        ages = rows["age"].to_numpy()
        ages = np.where(ages < 0, N_AGES, np.minimum(ages, N_AGES - 1))
        shape = len(self._layout.areas), N_AGES + 1 if by_single_age else classes.size, n_places
        keys = rows["area"].to_numpy(), ages if by_single_age else classes.of_age[ages], places
        flat, size = np.ravel_multi_index(keys, shape), int(np.prod(shape))
        registered, adjusted, squares = (
            np.bincount(flat, rows[name].to_numpy(), size).astype(float).reshape(shape)
            for name in _SUMS
        )
        return registered, adjusted, squares

    def _relative_errors(self, site: Site, moves: pl.DataFrame | None, adjusted: Floats) -> Floats:
        """Return, by sex, year and component, how a site's `adjusted` tumours move together."""
        rows = None if moves is None else moves.filter(site_id=site.site_id)
        if rows is None or rows.is_empty():
            return np.zeros((*adjusted.shape, 0))
        _, components = np.unique(rows["component"].to_numpy(), return_inverse=True)
        places = places_in(site.sexes, rows["sex"]), rows["year"].to_numpy() - self._years[0]
        own, shared = np.zeros((2, adjusted.size, components.max() + 1))
        cells = np.ravel_multi_index(places, adjusted.shape)
        own[cells, components], shared[cells, components] = rows["own"], rows["shared"]
        root = covariance_root(own @ own.T + own @ shared.T + shared @ own.T)
        relative: Floats = root / np.maximum(adjusted, 1e-9).reshape(-1, 1)
        return relative.reshape(*adjusted.shape, root.shape[1])
