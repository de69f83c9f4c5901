"""What a scenario fixes before any chance: rates, the population and the expected tumours.

First tumours are a Poisson process whose mean, in each one-year cell of age and time, is the
mid-year population times the site's rate at the cell's centre. So cases over population is
unbiased for that rate, and the life table is both the population's mortality and the patients'
background, as relative survival assumes.
"""

from dataclasses import replace

import numpy as np
import polars as pl

from prevdb._stats.arrays import Floats
from prevdb._synthetic.demography import MAX_AGE, SEXES, background_rate, living
from prevdb._synthetic.registration import reported_share
from prevdb._synthetic.scenario import Scenario

OPEN_AGE = 100
_REPEATS_PER_FIRST_TUMOUR = 0.12
_BOTH_SEXES = np.arange(len(SEXES))[:, None, None]
_MID_AGES = np.arange(MAX_AGE, dtype=np.float64) + 0.5


class Country:
    """Arrays run over site, sex, year (from `origin`) and age, in that order."""

    def __init__(self, scenario: Scenario, births: float | None = None) -> None:
        self.scenario = scenario
        self.origin = scenario.first_year - MAX_AGE
        mid_years = np.arange(self.origin, scenario.final_year + 1, dtype=np.float64)[:, None] + 0.5
        self.sex_ratios = np.array([(site.male, site.female) for site in scenario.sites], float)
        self.rates = np.array([site.incidence(_MID_AGES, mid_years) for site in scenario.sites])
        self.total_rates = np.einsum("ks,kya->sya", self.sex_ratios, self.rates)

        # Of earlier patients, only those whom background mortality spares until the registry
        # opens can ever be counted, so the others are not drawn.
        wait = np.maximum(scenario.first_year - mid_years, 0)
        at_risk = living(_BOTH_SEXES, _MID_AGES + wait, mid_years + wait)
        tumours = self.sex_ratios[:, :, None, None] * self.rates[:, None] * at_risk
        if not (tumours.min() >= 0 and 0 < tumours.sum() < np.inf):
            raise ValueError("incidence must be finite, never negative and somewhere positive")

        shares = np.array([region.share for region in scenario.regions], float)
        self._shares = shares / shares.sum()
        risks = self._shares * [region.relative_risk for region in scenario.regions]
        self.region_odds: Floats = risks / risks.sum()
        by_year = tumours.sum(axis=(0, 1, 3))
        self._births = births or scenario.cases / self._registered(by_year, risks)
        self.cell_shape = tumours.shape
        self.cumulative_tumours: Floats = np.cumsum(tumours * (self._births * risks.sum()))
        self.repeat_risk = self._repeat_risk() if scenario.repeat_primaries else 0.0

    def of_added_sites(self) -> "Country":
        """Return the same population with the added sites alone."""
        sites = self.scenario.added_sites
        scenario = replace(self.scenario, sites=sites, added_sites=(), repeat_primaries=False)
        return Country(scenario, self._births)

    def population(self) -> pl.DataFrame:
        """Return mid-year populations, unrounded. The last age, 100, is open."""
        years = self._table_years()
        people = self._births * living(_BOTH_SEXES, _MID_AGES, years[:, None] + 0.5)
        people = np.add.reduceat(people, np.arange(OPEN_AGE + 1), axis=2)
        names = [region.name for region in self.scenario.regions]
        return (
            _table(years, people, "population")
            .join(
                pl.DataFrame({"region": names, "share": self._shares}),
                how="cross",
                maintain_order="left_right",
            )
            .select("year", "sex", "region", "age", pl.col("population") * pl.col("share"))
        )

    def life_table(self) -> pl.DataFrame:
        years = self._table_years()
        return _table(years, background_rate(_BOTH_SEXES, _MID_AGES, years[:, None] + 0.5), "rate")

    def regions(self) -> pl.DataFrame:
        return pl.DataFrame(
            {
                "region": [region.name for region in self.scenario.regions],
                "area": [region.area for region in self.scenario.regions],
                "first_year": pl.Series(self.scenario.registry_starts, dtype=pl.Int64),
            }
        )

    def _table_years(self) -> Floats:
        return np.arange(self.scenario.first_year - 1, self.scenario.final_year + 2, dtype=float)

    def _registered(self, tumours_by_year: Floats, risks: Floats) -> float:
        """Return the rows expected in the case file for one birth a year of each sex."""
        scenario = self.scenario
        years = self.origin + np.arange(len(tumours_by_year))
        reported = tumours_by_year * reported_share(scenario, years)
        first_tumours = sum(
            risk * reported[start - self.origin :].sum()
            for risk, start in zip(risks, scenario.registry_starts, strict=True)
            if start is not None
        )
        return float(first_tumours * (1 + _REPEATS_PER_FIRST_TUMOUR * scenario.repeat_primaries))

    def _repeat_risk(self) -> float:
        """Return the multiple of the sites' rates at which survivors get further tumours.

        It is set so that about a tenth of tumours are repeats, whatever the sites, from the
        prevalence ∫ incidence · relative survival halfway through the registry's years.
        """
        year = (self.scenario.first_year + self.scenario.last_year) // 2
        ages = _MID_AGES[2::5, None]
        # Squared steps follow the steep first months of a lethal cancer.
        steps = np.linspace(0, 1, 25) ** 2
        since, widths = ages * (steps[1:] + steps[:-1]) / 2, ages * np.diff(steps)
        age_then, year_then = ages - since, year + 0.5 - since
        survivors = [
            site.incidence(age_then, year_then)
            * site.survival.relative_survival(since, age_then, year_then)
            for site in self.scenario.sites
        ]
        prevalence = self.sex_ratios.T @ (np.array(survivors) * widths).sum(axis=2)
        people = living(_BOTH_SEXES, ages.T, np.array(year + 0.5))[:, 0]
        tumours = people * self.total_rates[:, year - self.origin, 2::5]
        return float(_REPEATS_PER_FIRST_TUMOUR / np.average(prevalence, weights=tumours))


def _table(years: Floats, values: Floats, name: str) -> pl.DataFrame:
    """Return values by sex, year and age as rows."""
    sex, year, age = np.indices(values.shape).reshape(3, -1)
    return pl.DataFrame(
        {
            "year": years.astype(np.int64)[year],
            "sex": pl.Series(SEXES).gather(sex),
            "age": age,
            name: values.ravel(),
        }
    ).sort("year", maintain_order=True)
