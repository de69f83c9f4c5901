"""Reads what complete prevalence stored of each site and sex: its models, patients and survivors."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from prevdb._age_range import AgeRange, ranges_from
from prevdb._database.models import read_models
from prevdb._database.ymd import decimal_year
from prevdb._declarations.work import Work
from prevdb._inputs.borrowed.load import borrowed_models
from prevdb._settings.model import Registry
from prevdb._stats.arrays import Flags, Floats
from prevdb._stats.cure.curve import age_groups_of
from prevdb._stats.cure.indicators import Patients, Survivors, survivors_of
from prevdb._stats.cure.plateau import Observed, no_plateau
from prevdb._stats.estimate.ages import MID_AGES, N_AGES, STATIONARY
from prevdb._stats.fitting import Fit
from prevdb._stats.incidence.curve import incidence_curve


@dataclass
class Cohort:
    """A site and sex. The frames are its rows of the views in sql/cure/internal."""

    registry: Registry
    sex: str
    fit: Fit | None
    incidence: Fit | None
    # From a file, and so without observed survival.
    is_lent: bool
    tumours: pl.DataFrame
    observed: pl.DataFrame
    complete: pl.DataFrame

    @cached_property
    def diagnoses(self) -> tuple[Floats, Floats]:
        """The patients of each single age at diagnosis, and their mean year.

        Without cases, the incidence model spreads as many as there are survivors over the ages.
        """
        middle = (self.registry.first_year + self.registry.last_year + 1) / 2
        n, years = np.zeros(N_AGES), np.full(N_AGES, middle)
        if len(self.tumours):
            ages = self.tumours["age"].to_numpy()
            n[ages], years[ages] = self.tumours["n"], self.tumours["year"]
        elif self.incidence:
            log = incidence_curve(self.incidence).log(self.incidence, MID_AGES, years - MID_AGES)[0]
            density = np.exp(log - log.max()) * STATIONARY
            n = density / density.sum() * self.complete["observed"].to_numpy().sum()
        return n, years

    def patients(self, members: Flags) -> Patients:
        """`members` says which ages at diagnosis each group holds."""
        assert self.fit is not None
        n, years = self.diagnoses
        held = np.flatnonzero(n * members.any(axis=0))
        return Patients(self.fit, MID_AGES[held], years[held], (members * n)[:, held])

    @cached_property
    def faults(self) -> dict[AgeRange, str]:
        """Why the ages of a model, or of a part that was fitted separately, show no plateau."""
        if not self.fit:
            return {ranges_from([0])[0]: "the cure model could not be fitted"}
        if not (self.fit.n or self.is_lent):
            return {ranges_from([0])[0]: "the cure model is that of the other sex"}
        faults = {}
        for ages in ranges_from(list(age_groups_of(self.fit.names))):
            patients = self.patients(holds(ages)[None])
            if patients.n.any() and (fault := no_plateau(patients, self._curves(ages))):
                faults[ages] = fault
        return faults

    @cached_property
    def has_plateau(self) -> Flags:
        """By age at diagnosis."""
        is_faulty: Flags = np.any([np.zeros(N_AGES, bool), *map(holds, self.faults)], axis=0)
        return ~is_faulty

    @cached_property
    def survivors(self) -> Survivors | None:
        """Those of complete prevalence on its last date, if it has them all."""
        if not (self.fit and self.incidence) or self.complete["persons"].has_nulls():
            return None
        if self.complete.is_empty():
            return None
        persons = np.zeros(N_AGES)
        for first, end, n in self.complete["age_from", "age_to", "persons"].rows():
            ages = slice(min(first, N_AGES - 1), end)
            persons[ages] += n * STATIONARY[ages] / STATIONARY[ages].sum()
        time = decimal_year(self.complete["index_date"][0])
        return survivors_of(self.fit, incidence_curve(self.incidence), persons, time)

    def _curves(self, ages: AgeRange) -> list[Observed] | None:
        if self.is_lent:
            return None
        own = self.observed.filter(pl.col("age_from").is_between(*ages, closed="left"))
        columns = "n_at_risk", "observed", "observed_se", "fitted"
        return [Observed(*rows[columns].to_numpy().T) for rows in own.partition_by("age_from")]


def holds(ages: AgeRange) -> Flags:
    return (ages.start < MID_AGES) & (ages.end > MID_AGES)


def read_cohorts(work: Work) -> dict[str, list[Cohort]]:
    """Return each site's sexes that have a model."""
    sql, settings = work.sql, work.settings
    incidence = {(model.site, model.sex): model.fit for model in read_models(sql, "incidence")}
    assert settings.complete_prevalence is not None
    from_files = borrowed_models(sql) if settings.complete_prevalence.parameters else []
    lent = {(model.site, model.sex) for model in from_files if model.kind == "cure"}
    views = f"cure_patients({N_AGES - 1})", "observed_cure_curves", "complete_survivors"
    frames = [sql.frame(f"FROM {view}") for view in views]
    parts = [frame.partition_by("site", "sex", as_dict=True) for frame in frames]
    cohorts = defaultdict(list)
    for model in read_models(sql, "cure"):
        key = model.site, str(model.sex)
        own = [part.get(key, frame.clear()) for part, frame in zip(parts, frames, strict=True)]
        cohorts[model.site].append(
            Cohort(settings.registry, key[1], model.fit, incidence[key], key in lent, *own)
        )
    return cohorts
