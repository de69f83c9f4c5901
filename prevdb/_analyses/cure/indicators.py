"""Works out the indicators of each site, sex and age group, and says why any are withheld."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import polars as pl

from prevdb._age_range import AgeRange, ranges_from
from prevdb._analyses.cure.cohorts import Cohort, holds, read_cohorts
from prevdb._declarations.work import Work
from prevdb._stats.arrays import Flags
from prevdb._stats.cure.indicators import Indicator, cure_fraction, cured_share, years_to_cure
from prevdb._stats.cure.plateau import LENT_YEARS

_EVERY_AGE = ranges_from([0])[0]
_NAMES = ("cure_fraction", "years_to_cure", "cured_share")
_SUFFIXES = ("", "_se", "_lower", "_upper")
# With fewer patients, an age group's figures would be the model's guess at ages that it never saw.
_FEWEST_PATIENTS = 10
# A total may leave out so small a share of its patients, such as the men with breast cancer.
_NEGLIGIBLE_SHARE = 0.02


def find_cure_indicators(work: Work) -> None:
    results, sites = work.settings.results, read_cohorts(work)
    groups = ranges_from(list(results.age_groups))
    frames = [_rows(site, own, groups, results.confidence) for site, own in sites.items()]
    if frames:
        work.sql.run_with(
            "INSERT INTO internal.cure_figures BY NAME FROM labelled_cure_figures('python_rows')",
            pl.concat(frames),
        )
    _warn(work, sites)


def _rows(
    site: str, cohorts: Sequence[Cohort], groups: Sequence[AgeRange], confidence: float
) -> pl.DataFrame:
    sexes = [*(cohort.sex for cohort in cohorts), "both"]
    ages = np.array([*map(holds, groups), holds(_EVERY_AGE)])
    members = [np.vstack([ages & (sex in (own.sex, "both")) for sex in sexes]) for own in cohorts]
    n = sum(held @ own.diagnoses[0] for own, held in zip(cohorts, members, strict=True))
    members = [held & own.has_plateau for own, held in zip(cohorts, members, strict=True)]
    kept = sum(held @ own.diagnoses[0] for own, held in zip(cohorts, members, strict=True))
    is_given = np.asarray((kept >= _FEWEST_PATIENTS) & (kept >= (1 - _NEGLIGIBLE_SHARE) * n))

    figures = np.full((len(_NAMES), len(_SUFFIXES), len(is_given)), np.nan)
    if is_given.any():
        given = [(own, held[is_given]) for own, held in zip(cohorts, members, strict=True)]
        used = [(own, held) for own, held in given if (held @ own.diagnoses[0]).any()]
        figures[..., is_given] = list(_indicators(used, confidence))
        # A model that was lent without its covariances is not exact.
        figures[:, 1:] = np.where(figures[:1, 1:2] > 0, figures[:, 1:], np.nan)
    keys = {
        "site": site,
        "sex": np.repeat(sexes, len(ages)),
        "age_group": [*map(str, groups), "all"] * len(sexes),
        "age_from": [*(group.start for group in groups), None] * len(sexes),
        "n_patients": kept,
    }
    columns = [name + suffix for name in _NAMES for suffix in _SUFFIXES]
    return pl.DataFrame(keys | dict(zip(columns, figures.reshape(len(columns), -1), strict=True)))


def _indicators(cohorts: Sequence[tuple[Cohort, Flags]], confidence: float) -> Iterator[Indicator]:
    patients = [cohort.patients(members) for cohort, members in cohorts]
    yield cure_fraction(patients, confidence)
    yield years_to_cure(patients, confidence)
    is_unknown = np.zeros(len(patients[0].n), bool)
    survivors, held = [], []
    for cohort, members in cohorts:
        if cohort.survivors:
            survivors.append(cohort.survivors)
            held.append(members.astype(float))
        else:
            is_unknown |= members.any(axis=1)
    shares = cured_share(survivors, held, confidence) if survivors else [np.nan] * len(_SUFFIXES)
    yield Indicator(*(np.where(is_unknown, np.nan, each) for each in shares))


def _warn(work: Work, sites: Mapping[str, Sequence[Cohort]]) -> None:
    """Give a warning for each reason, naming every site that it holds for."""
    found: defaultdict[tuple[str, str], list[tuple[str, str, str]]] = defaultdict(list)
    for site, cohorts in sites.items():
        for cohort in cohorts:
            for kind, message, ages in _findings(cohort):
                whom = cohort.sex if ages == _EVERY_AGE else f"{cohort.sex}, aged {ages}"
                found[kind, message].append((site, cohort.sex, whom))
    for (kind, message), places in found.items():
        names, sexes, _ = map(set, zip(*places, strict=True))
        named = ", ".join(f"{site} ({whom})" for site, _, whom in places)
        site_name = names.pop() if len(names) == 1 else None
        sex = sexes.pop() if len(places) == 1 else None
        work.warn(kind, f"{message} Sites: {named}.", site_name, sex)


def _findings(cohort: Cohort) -> Iterator[tuple[str, str, AgeRange]]:
    for ages, fault in cohort.faults.items():
        yield "cure_withheld", f"The cure indicators are NULL: {fault}.", ages
    n = cohort.has_plateau @ cohort.diagnoses[0]
    if n < _FEWEST_PATIENTS:
        if not cohort.faults:
            message = f"The cure indicators are NULL: there are under {_FEWEST_PATIENTS} patients."
            yield "cure_withheld", message, _EVERY_AGE
        return
    if cohort.is_lent:
        message = (
            "The cure indicators are those of a borrowed model. It has a plateau within "
            f"{LENT_YEARS} years, but that is not checked against your patients."
        )
        yield "cure_borrowed", message, _EVERY_AGE
    if not cohort.survivors:
        message = "The cured share of survivors is NULL, since complete prevalence is missing."
        yield "cured_share_missing", message, _EVERY_AGE
