"""What the registry shows of one site and sex, in the shapes that the models take."""

from functools import cached_property

import numpy as np
import polars as pl

from prevdb._analyses.estimate.counts import Tumours
from prevdb._analyses.estimate.exits import cells_in
from prevdb._analyses.estimate.layout import FIVE_YEAR_CUTS, FIVE_YEARS, Site
from prevdb._analyses.estimate.study import Study
from prevdb._stats.arrays import Floats
from prevdb._stats.estimate.ages import MID_AGES, STATIONARY
from prevdb._stats.estimate.past_incidence import at_one_level
from prevdb._stats.estimate.repeats import NO_REPEATS, Repeats
from prevdb._stats.excess.follow_up import Cells

# The share of tumours that count, and their ages, are taken from so many of the last years.
_RECENT_YEARS = 5
# An age's own share weighs as much as that of all ages when it rests on so many tumours.
_PRIOR_TUMOURS = 20


class Patients:
    """A site and sex within a study. `exits` has its rows of follow_up_exits."""

    def __init__(
        self, study: Study, site: Site, sex: str, tumours: Tumours, exits: pl.DataFrame
    ) -> None:
        self.study, self.site, self.sex, self.tumours = study, site, sex, tumours
        self.exits = exits
        usual = np.array(study.years)[study.is_usual]
        self._exits = exits.filter(pl.col("year").is_in(usual.tolist()))
        self._aged = self._exits.filter(pl.col("age_class") >= 0, "is_counted")
        self.size = int(self._aged["n"].sum())
        self.has_cases = bool(tumours.tally.registered[..., study.places].any())

    @property
    def rule(self) -> str:
        prevalence = self.study.settings.prevalence
        own = prevalence.all_sites_rule if self.site.site_id == 0 else None
        return own or prevalence.multiple_primaries

    @cached_property
    def counts_anyone_registered(self) -> bool:
        """Whether a person with a registered tumour counts, whatever they had before the registry.

        Those left for the years before it are then the people whose last tumour lies there.
        """
        if self.rule == "first_in_window":
            return True
        # In a back-test the file still shows who had a tumour in the years that are withheld.
        if self.study.years[0] > self.study.settings.registry.first_year:
            return False
        is_blind = self.site.site_id == 0 and not self.exits["unseen"].sum()
        return self.rule == "first_per_site" or is_blind

    @cached_property
    def cells(self) -> Cells | None:
        return cells_in(self._aged) if self.size else None

    @cached_property
    def background(self) -> Floats | None:
        """The life table's rate in each cell."""
        rates = self.study.background.rates.get(self.sex)
        return rates.of_cells(self.cells) if rates and self.cells else None

    @cached_property
    def exposure(self) -> tuple[Floats, Floats]:
        """Adjusted tumours and covered person-years by area, class and year; 0 where not to be used."""
        study = self.study
        cases = self.tumours.tally.adjusted[..., study.places]
        people = study.population.people(
            self.site.population_sex(self.sex), np.array(study.years) + 0.5, is_covered=True
        )
        is_registered = study.layout.is_registered(np.array(study.years))
        is_used = np.isfinite(cases + people).all(axis=1) & study.is_usual & is_registered
        return np.where(is_used[:, None], cases, 0), np.where(is_used[:, None], people, 0)

    @cached_property
    def rates_data(self) -> tuple[Floats, Floats]:
        """Adjusted tumours for past incidence, and person-years, by known five-year class and year."""
        cases, people = self.exposure
        registered = self._in_five_years(
            self.tumours.tally.registered[..., self.study.places].sum(axis=0)
        )
        adjusted = self._in_five_years(cases.sum(axis=0))
        exits = self._exits if self.counts_anyone_registered else self._exits.filter("is_counted")
        counted = adjusted * self._tumours_in(exits) / np.maximum(registered, 1)
        return counted[:-1], self._in_five_years(at_one_level(cases[:, :-1], people[:, :-1]))

    @cached_property
    def repeats(self) -> Repeats:
        n_repeats, n_early = (
            float(self._aged[name].sum()) for name in ("repeats", "early_repeats")
        )
        if not (n_repeats and self.cells):
            return NO_REPEATS
        cases, people = (each.sum(axis=1) for each in self.rates_data)
        rates = NO_REPEATS.rates
        if cases.any() and self.study.population.has_ages:
            crude = cases.sum() / people.sum()
            # A few cases' worth of the crude rate keeps an empty class from having none.
            smoothed = (cases + 1) / (people + 1 / crude)
            rates = np.interp(MID_AGES, FIVE_YEARS.middles, smoothed)
        return Repeats.fitted(rates, self.cells, n_early, n_repeats - n_early)

    def future_shares(self) -> Floats:
        """Return each single age's share of its class's tumours, less those that do not count."""
        study, classes = self.study, self.study.layout.classes
        recent = np.flatnonzero(study.is_usual)[-_RECENT_YEARS:]
        tumours = self._in_five_years(self.tumours.tally.registered[..., study.places].sum(axis=0))
        counted = self._tumours_in(self._exits.filter("is_counted"))
        tumours, counted = tumours[:, recent].sum(axis=1), counted[:, recent].sum(axis=1)
        overall = counted.sum() / tumours.sum() if tumours.any() else 1.0
        eligible = (counted + _PRIOR_TUMOURS * overall) / (tumours + _PRIOR_TUMOURS)
        # The last class is open, and thins out as the population does.
        density = np.log(tumours[:-1] + 0.5)
        shape = np.exp(np.interp(MID_AGES, FIVE_YEARS.middles, density))
        shape *= np.minimum(STATIONARY / STATIONARY[FIVE_YEAR_CUTS[-1]], 1)
        shares: Floats = classes.shares(shape) * eligible[FIVE_YEARS.of_age]
        return shares

    def _tumours_in(self, exits: pl.DataFrame) -> Floats:
        """Return them by five-year class and year."""
        tumours = np.zeros((FIVE_YEARS.size, len(self.study.years)))
        classes, years, n = (exits[name].to_numpy() for name in ("age_class", "year", "n"))
        np.add.at(tumours, (classes, years - self.study.years[0]), n)
        return tumours

    def _in_five_years(self, by_class: Floats) -> Floats:
        cuts = self.study.layout.classes.cuts
        firsts = [*map(cuts.index, FIVE_YEAR_CUTS), len(cuts)]
        return np.add.reduceat(by_class, [first for first in firsts if first < len(by_class)])
