"""The general population's death rates, at every age and in every year that the estimate spans."""

from collections import defaultdict

import numpy as np

from prevdb._declarations.work import Work
from prevdb._inputs.values.labels import UNKNOWN
from prevdb._stats.arrays import Flags, Floats, nearest
from prevdb._stats.estimate.ages import N_AGES
from prevdb._stats.excess.follow_up import Cells
from prevdb._strata.life_table import REACH, lay_out_life_table, warn_of_gaps, warn_of_stand_ins
from prevdb._wording import listed, runs

# So few die below this age that the rate of any such age will do for another.
_YOUNG = 40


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


class Background:
    """`rates` has the sexes whose life table covers the years of follow-up, and for unknown sex
    their mean. `gaps` says what the table of any other lacks. After follow-up the last rates go on.
    """

    def __init__(self, work: Work, last_year: int) -> None:
        registry = work.settings.registry
        self._first_year = registry.first_year
        n_followed = registry.end_of_follow_up.year + 1 - self._first_year
        n_years = max(last_year + 1 - self._first_year, n_followed)
        lay_out_life_table(work, self._first_year + n_years - 1)
        rows = work.sql.frame("FROM background_rates(?)", [N_AGES - 1])
        self.gaps: dict[str, str] = {}
        self._filled: dict[str, str] = {}
        tables = {}
        for (sex,) in work.sql.rows("FROM sexes_with_life_table"):
            own = rows.filter(sex=sex)
            places = own["year"].to_numpy() - self._first_year, own["age"].to_numpy()
            table, is_given = np.full((n_years, N_AGES), np.nan), np.zeros((n_years, N_AGES), bool)
            table[places], is_given[places] = own["rate"].to_numpy(), own["is_given"].to_numpy()
            table = np.array([_at_all_ages(rates) for rates in table])
            if gap := self._named(np.isnan(table[:n_followed])):
                self.gaps[sex] = gap
                continue
            if filled := self._named(~is_given[:n_followed]):
                self._filled[sex] = filled
            for year in range(n_followed, n_years):
                table[year] = np.where(np.isnan(table[year]), table[year - 1], table[year])
            tables[sex] = table
        if tables:
            tables.setdefault(UNKNOWN, np.mean(list(tables.values()), axis=0))
        self.rates = {sex: DeathRates(table, self._first_year) for sex, table in tables.items()}

    def warn(self, work: Work) -> None:
        if self._filled:
            instead = "The estimate uses those of the nearest year or age."
            warn_of_stand_ins(work, _by_sex(self._filled), instead)
        if self.gaps:
            instead = "The estimate fits their survival from all causes to the cases."
            if work.settings.complete_prevalence:
                instead += " It is NULL where it needs their relative survival, as for ever."
            warn_of_gaps(work, _by_sex(self.gaps), instead)

    def _named(self, is_lacking: Flags) -> str:
        """Name the years that lack every age, and the ages that any other year lacks."""
        is_whole_year = is_lacking.all(axis=1)
        years = (np.flatnonzero(is_whole_year) + self._first_year).tolist()
        ages = np.flatnonzero(is_lacking[~is_whole_year].any(axis=0)).tolist()
        parts = {"in": years, "aged": ages}
        return ", and ".join(f"{word} {listed(runs(own))}" for word, own in parts.items() if own)


def _at_all_ages(rates: Floats) -> Floats:
    """The models need a rate even at ages with no patient, so a near age stands in for a missing one."""
    ages, known = np.arange(N_AGES), np.flatnonzero(~np.isnan(rates))
    if not len(known):
        return rates
    source = known[nearest(known, ages)]
    is_near = (np.abs(source - ages) <= REACH) | (np.maximum(source, ages) <= _YOUNG)
    return np.where(is_near, rates[source], np.nan)


def _by_sex(lacking: dict[str, str]) -> str:
    sexes = defaultdict(list)
    for sex, what in lacking.items():
        sexes[what].append(f"{sex}s")
    return "; and for ".join(f"{' and '.join(whom)} {what}" for what, whom in sexes.items())
