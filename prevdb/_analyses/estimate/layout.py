"""The axes of the estimate's arrays: areas, ages, and the sites with their sexes."""

from typing import NamedTuple

import numpy as np

from prevdb._declarations.work import Work
from prevdb._inputs.values.labels import ALL, UNKNOWN
from prevdb._stats.arrays import Flags, Floats, Integers
from prevdb._stats.estimate.ages import N_AGES, AgeClasses
from prevdb._strata.ages import UNKNOWN_AGE

NO_REGISTRY = 9999
FIVE_YEAR_CUTS = tuple(range(0, 100, 5))
FIVE_YEARS = AgeClasses(FIVE_YEAR_CUTS)


class Site(NamedTuple):
    """`sexes` are those that it has rows for, without their total. `only_sex` is for a one-sex site."""

    site_id: int
    name: str
    sexes: tuple[str, ...]
    only_sex: str | None

    def population_sex(self, sex: str) -> str:
        """People of unknown sex are scaled and modelled on the site's whole population."""
        return (self.only_sex or "both") if sex == UNKNOWN else sex


class Layout:
    """Unknown age is the last class and the last group, whether or not it is published."""

    def __init__(self, work: Work) -> None:
        sql = work.sql
        regions = sql.rows("SELECT area, first_year, last_start FROM internal.area_regions")
        self.areas = sorted({area for area, *_ in regions})
        self.has_named_areas = self.areas != [ALL]
        self.starts = np.array([min(r[1] for r in regions if r[0] == area) for area in self.areas])
        # Cases without a region are scaled as the whole country is.
        self.last_starts = np.array(
            [max(r[2] for r in regions if area in (r[0], UNKNOWN)) for area in self.areas]
        )
        self.registry_starts = sql.frame("FROM registry_starts")["first_year"].to_numpy()
        self.sites = [
            Site(site_id, name, tuple(sexes), only_sex)
            for site_id, name, _, sexes, only_sex in sql.rows("FROM sites_with_sexes")
        ]

        spans = sql.rows(
            "SELECT span_id, age_group, age_from FROM internal.age_spans WHERE is_published"
        )
        # Ages end at 110, so a group that starts later stays empty.
        groups = {age: span_id for span_id, _, age in spans if age is not None and age < N_AGES}
        named = {group: span_id for span_id, group, _ in spans}
        self.classes = AgeClasses(tuple(sorted({*groups, *FIVE_YEAR_CUTS})))
        self.first_classes = [*map(self.classes.cuts.index, groups), len(self.classes.cuts)]
        self.group_of_class = (
            np.searchsorted(self.first_classes, np.arange(self.classes.size), side="right") - 1
        )
        # Of each group and then of their total; -1 where unknown age has no row.
        self.span_ids = np.array([*groups.values(), named.get(UNKNOWN, -1), named[ALL]])

        first_ages = [*self.classes.cuts, UNKNOWN_AGE]
        sql.share(
            "estimate_ages",
            [
                {"age": age, "first_age": first_ages[self.classes.of_age[min(age, N_AGES - 1)]]}
                for age in range(UNKNOWN_AGE, 300)
            ],
        )

    def is_registered(self, years: Integers) -> Flags:
        """Return, by area and year, whether the area had a registry."""
        return years >= self.starts[:, None]

    def years_run(self, time: float, first_year: int) -> Floats:
        """Return how long each area's registry has run by a decimal year, from `first_year` on."""
        lengths: Floats = np.maximum(time - np.maximum(self.starts, first_year), 0)
        return lengths
