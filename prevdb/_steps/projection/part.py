"""Fits the two models of one site, sex and area, and turns them into Pisani's inputs."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from prevdb._stats.arrays import Floats
from prevdb._stats.fitting import FitError
from prevdb._stats.flexible import DAYS_PER_YEAR, FollowUp, SurvivalModel, fit_survival
from prevdb._stats.pisani import Incidence, Survival, independent_errors
from prevdb._stats.single_ages import N_AGES, group_of_age, single_age_shares
from prevdb._stats.trend import Trend, fit_trend
from prevdb._steps.projection.population import PersonYears

# An age group's counted share leans on that of all ages as if on so many more tumours.
_PRIOR_TUMOURS = 10


@dataclass(frozen=True)
class Part:
    """`counts` has rows of projection_counts. `people` starts in the first of `years` and runs on."""

    counts: pl.DataFrame
    people: PersonYears
    ages: tuple[int, ...]
    years: range
    trend_start: int
    is_ageless: bool

    @property
    def n_ages(self) -> int:
        return 1 if self.is_ageless else N_AGES

    def incidence(self) -> tuple[Trend, Incidence]:
        """Raises FitError where the population is missing."""
        n_past, group = len(self.years), group_of_age(self.ages)[: self.n_ages]
        observed = self._by_age_and_year(self.counts["n"].to_numpy())
        fitted = np.s_[:, self.trend_start - self.years[0] : n_past]
        trend = fit_trend(
            np.add.reduceat(observed, self.ages)[fitted], self.people.covered[fitted], self.ages
        )
        future = self.people.whole[:, n_past:]
        if np.isnan(future).any():
            raise FitError("no population")
        expected, derivatives = trend.predict(future, np.arange(1.0, future.shape[1] + 1))
        shares = (
            np.ones_like(expected) if self.is_ageless else single_age_shares(expected, self.ages)
        )
        projected, scale = shares * expected[group], self.people.scale()[group, :n_past]
        errors = shares[..., None] * independent_errors(derivatives, trend.covariance)[group]
        return replace(trend, status=self._status(trend.status)), Incidence(
            np.hstack([observed * scale, projected]).T,
            np.hstack([observed * scale**2, trend.dispersion * projected]).T,
            errors.swapaxes(0, 1),
        )

    def survival(
        self, records: pl.DataFrame, df: int, longest: int
    ) -> tuple[SurvivalModel, Survival]:
        """`records` has rows of period_records."""
        exits, entries, ages = (
            records[column].to_numpy() / DAYS_PER_YEAR
            for column in ("exit_days", "entry_days", "age_days")
        )
        covariates = {} if self.is_ageless else {"age": ages}
        model = fit_survival(
            FollowUp(exits, records["is_dead"].to_numpy(), covariates, entries), df
        )
        chance, derivatives, covariance = model.survival(
            np.arange(longest)[:, None] + 0.5, {"age": np.arange(self.n_ages) + 0.5}
        )
        notes = []
        if records["is_sparse"][0]:
            notes.append("few recent cases or deaths, so the follow-up of all years")
        if (step := records["step"][0]) > 1:
            notes.append(f"fitted on one tumour in {step}")
        return replace(model, status=self._status(model.status, *notes)), Survival(
            chance, independent_errors(derivatives, covariance)
        )

    def counted_share(self, duration: int) -> Floats:
        """Return, by age, the share of the living's tumours that the multiple-primary rule counts."""
        living = self.counts["n_living"].to_numpy()
        is_counted = self.counts["longest_counted"].to_numpy() >= duration
        tumours, counted = (
            np.add.reduceat(self._by_age_and_year(n)[:, -duration:].sum(axis=1), self.ages)
            for n in (living, living * is_counted)
        )
        overall = counted.sum() / tumours.sum() if tumours.any() else 1.0
        shares: Floats = (counted + _PRIOR_TUMOURS * overall) / (tumours + _PRIOR_TUMOURS)
        return shares[group_of_age(self.ages)[: self.n_ages]]

    def _by_age_and_year(self, values: Floats) -> Floats:
        table = np.zeros((self.n_ages, len(self.years)))
        ages, years = self.counts["age"].to_numpy(), self.counts["year"].to_numpy()
        np.add.at(table, (ages, years - self.years[0]), values)
        return table

    def _status(self, status: str, *notes: str) -> str:
        outcome, _, reason = status.partition(": ")
        reasons = ["for the cases of unknown age"] * self.is_ageless + [*notes, reason]
        text = "; ".join(filter(None, reasons))
        return f"{outcome.replace('fitted', 'simplified')}: {text}" if text else status
