"""One site, sex and area: its counts, and Pisani's inputs from them."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import polars as pl

from prevdb._analyses.projection.population import PersonYears
from prevdb._stats.arrays import Floats
from prevdb._stats.covariance import covariance_root
from prevdb._stats.fitting import FitError
from prevdb._stats.flexible.fit import SurvivalModel
from prevdb._stats.projection.pisani import Incidence, Survival
from prevdb._stats.projection.single_ages import (
    N_AGES,
    group_of_age,
    single_age_shares,
    with_observed_shares,
)
from prevdb._stats.projection.trend import Trend, fit_trend

# An age group's counted share leans on that of all ages as if on so many more tumours.
_PRIOR_TUMOURS = 10
_NODES_IN_YEAR = 5


class Caseload:
    """Takes a row of projection_caseloads, its rows of projection_counts, and the trend's age groups.

    The cases of unknown age are a caseload with a single age.
    """

    def __init__(
        self, keys: Mapping[str, Any], counts: pl.DataFrame, years: range, ages: tuple[int, ...]
    ) -> None:
        self.keys, self.years = keys, years
        self.is_ageless: bool = keys["is_ageless"]
        self._ages = (0,) if self.is_ageless else ages
        self._group = group_of_age(self._ages)[: 1 if self.is_ageless else N_AGES]
        self._mid_ages = np.arange(0.5, len(self._group), dtype=np.float64)
        self._counts = {column.name: column.to_numpy() for column in counts}
        self.n_recent_deaths = int(self._counts["n_recent_deaths"].sum())
        self.cases = np.zeros((len(self._group), len(years)))
        cells = self._counts["age"], self._counts["year"] - years[0]
        np.add.at(self.cases, cells, self._counts["n"].astype(np.float64))

    def incidence(
        self, people: PersonYears | None, trend_start: int, unusual_years: Collection[int]
    ) -> tuple[Trend, Incidence]:
        """`people` runs from the first of `years` to the last projected. A gap raises FitError."""
        n_past, group = len(self.years), self._group
        if people is None or np.isnan(people.whole[:, n_past:]).any():
            raise FitError("no population")
        if self.is_ageless:
            people = people.pooled()
        fitted = np.s_[:, trend_start - self.years[0] : n_past]
        by_group = np.add.reduceat(self.cases, self._ages)
        is_usual = ~np.isin(self.years, list(unusual_years))[fitted[1]]
        trend = fit_trend(by_group[fitted], people.covered[fitted], self._ages, is_usual)
        future = people.whole[:, n_past:]
        expected, derivatives = trend.predict(future, np.arange(1.0, future.shape[1] + 1))
        shares = np.ones_like(expected)
        if not self.is_ageless:
            observed = self.cases[fitted][:, is_usual].sum(axis=1)
            shares = with_observed_shares(
                single_age_shares(expected, self._ages), observed, self._ages
            )
        projected, scale = shares * expected[group], people.scale()[group, :n_past]
        errors = shares[..., None] * (derivatives @ covariance_root(trend.covariance))[group]
        return trend, Incidence(
            np.hstack([self.cases * scale, projected]).T,
            np.hstack([self.cases * scale**2, trend.dispersion * projected]).T,
            errors.swapaxes(0, 1),
        )

    def survival(self, curve: SurvivalModel, longest: int, is_spread: bool) -> Survival:
        """Return S at the middle of each year since diagnosis, or its mean over that year."""
        nodes, weights = np.polynomial.legendre.leggauss(_NODES_IN_YEAR if is_spread else 1)
        years = np.arange(longest)[:, None] + (nodes[:, None, None] + 1) / 2
        chance, derivatives, covariance = curve.survival(years, {"age": self._mid_ages})
        chance, derivatives = (np.tensordot(weights / 2, x, 1) for x in (chance, derivatives))
        return Survival(chance, derivatives @ covariance_root(covariance))

    def counted_share(self, duration: int) -> Floats:
        """Return, by age, the share of the living's tumours that the multiple-primary rule counts."""
        counts = self._counts
        living = counts["n_living"] * (counts["year"] > self.years[-1] - duration)
        tumours, counted = (
            np.bincount(self._group[counts["age"]], n, len(self._ages))
            for n in (living, living * (counts["longest_counted"] >= duration))
        )
        overall = counted.sum() / tumours.sum() if tumours.any() else 1.0
        shares: Floats = (counted + _PRIOR_TUMOURS * overall) / (tumours + _PRIOR_TUMOURS)
        return shares[self._group]
