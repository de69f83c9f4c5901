"""Fits the two models on the tumours of one site and sex. What it returns holds no records."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import polars as pl

from prevdb._analyses.complete.counts import CountedSite
from prevdb._analyses.complete.cure import CureData
from prevdb._analyses.complete.cure_background import LifeTable
from prevdb._analyses.complete.incidence import IncidenceData, PersonYears
from prevdb._analyses.complete.models import FEWEST_YEARS, KINDS, Borrowed, OwnFits
from prevdb._analyses.complete.tumours import Tumours, read_tumours
from prevdb._declarations.work import Work
from prevdb._settings.model import Settings
from prevdb._stats.fitting import Attempt

# The packed record, and what the likelihoods keep of it.
_BYTES_PER_TUMOUR = 36


class Demography:
    """The populations and life tables, read once for all sites."""

    def __init__(self, work: Work) -> None:
        self._settings = work.settings
        self._person_years = cache(partial(PersonYears, work))
        self._life_table = cache(partial(LifeTable, work))

    def sample(self, site: str, sex: str, tumours: Tumours, first_year: int) -> "Sample":
        tables = self._person_years(sex, first_year), self._life_table(sex)
        return Sample(self._settings, site, tumours, first_year, *tables)


@dataclass(frozen=True)
class Sample:
    """A site and sex's first tumours, to be fitted on the usual years from `first_year` on."""

    settings: Settings
    site: str
    tumours: Tumours
    first_year: int
    person_years: PersonYears
    life_table: LifeTable

    def incidence(self) -> IncidenceData:
        return IncidenceData(self.person_years, self.tumours)

    def cure(self) -> CureData:
        unusual_years = self.settings.registry.unusual_years
        return CureData(self.life_table, self.tumours, self.first_year, unusual_years)

    def fit(self, kinds: Collection[str]) -> OwnFits:
        registry, options = self.settings.registry, self.settings.complete_prevalence
        assert options is not None
        years = set(range(self.first_year, registry.last_year + 1)) - set(registry.unusual_years)
        attempts = {}
        for kind in kinds:
            if len(years) < FEWEST_YEARS:
                unit = "usual years" if registry.unusual_years else "years"
                attempts[kind] = Attempt.failed(f"fewer than {FEWEST_YEARS} {unit} of registration")
            elif kind == "incidence":
                attempts[kind] = self.incidence().fit(options.incidence)
            else:
                attempts[kind] = self.cure().fit(options.survival_age_groups.get(self.site, [0]))
        size = sum(int(np.isin(block.year, list(years)).sum()) for block in self.tumours.blocks())
        return OwnFits(attempts, size)


@dataclass
class Findings:
    """The fits of one site and sex, the tables that show how well they fit, and cure's warnings."""

    site: str
    sex: str
    whole: OwnFits
    later: OwnFits | None
    compared: dict[str, pl.DataFrame] = field(default_factory=dict)
    cure_warnings: list[tuple[str, str]] = field(default_factory=list)


class _Job(NamedTuple):
    sex: str
    kinds: list[str]
    whole: Sample
    later: Sample | None


def fit_sites(
    work: Work, demography: Demography, sites: Iterable[CountedSite], borrowed: Borrowed
) -> list[Findings]:
    """Fit the models that are not borrowed, for each site and known sex that has tumours."""

    def jobs(site: CountedSite) -> Iterator[_Job]:
        if site.site_id is None:
            return
        name, later = site.counts.site, site.later
        for sex, tumours in read_tumours(work.sql, site.site_id).items():
            if sex in site.counts.modelled_sexes:
                sample = partial(demography.sample, name, sex, tumours)
                yield _Job(
                    sex,
                    [kind for kind in KINDS if (kind, name, sex) not in borrowed],
                    sample(site.counts.first_year),
                    sample(later.first_year) if later and later.years[0] else None,
                )

    each = (job for site in sites for job in jobs(site))
    return list(
        work.workers.map(_fit, each, lambda job: _BYTES_PER_TUMOUR * len(job.whole.tumours))
    )


def _fit(job: _Job) -> Findings:
    sample, later = job.whole, job.later.fit(job.kinds) if job.later else None
    found = Findings(sample.site, job.sex, sample.fit(job.kinds), later)
    attempts = found.whole.attempts
    if "incidence" in attempts and (incidence := sample.incidence()).has_population:
        found.compared["incidence"] = incidence.compared(attempts["incidence"].fit)
    if "cure" in attempts:
        cure = sample.cure()
        found.compared["cure"] = cure.compared(attempts["cure"].fit)
        found.cure_warnings += cure.warnings()
    return found
