"""Proposes a case file's columns from their values alone, whatever language the headers are in.

A column is proposed only where no other fits as well.
"""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from statistics import mean

from prevdb._inputs.cases.likeness import Sample

Take = Callable[[str, list[int]], None]

# Follow-up is shorter than this on average, and age at diagnosis is not, but for children.
_YEARS_TO_DIAGNOSIS = 15
_OLDEST = 120
_FEWEST_AGES = 10
# Initials in the languages of Europe, which disagree on M itself.
_SEX_PAIRS = [{"M", other} for other in "FWVKNHZ"] + [{"H", "F"}, {"H", "D"}]


def propose_by_values(samples: Sequence[Sample], chosen: Mapping[str, int], take: Take) -> None:
    """`take` adds to `chosen`, unless the column or a rival is already there."""

    def fitting(test: Callable[[Sample], object]) -> list[int]:
        return [at for at, each in enumerate(samples) if at not in chosen.values() and test(each)]

    def take_only(column: str, test: Callable[[Sample], object]) -> None:
        places = fitting(test)
        take(column, places if len(places) == 1 else [])

    if "topography" not in chosen:
        take_only("site", lambda each: each.is_site)
    take_only("morphology", lambda each: each.is_morphology)
    if not ("morphology" in chosen and samples[chosen["morphology"]].behaviours_in_morphology):
        take_only("behaviour", lambda each: each.is_behaviour)
    _propose_dates(samples, chosen, fitting, take)
    if not chosen.keys() & {"birth_date", "birth_year"}:
        take_only("age_at_diagnosis", _is_age)
    take_only("diagnosis_year", _is_year_of_diagnosis)
    # The user is asked what such codes mean, so a wrong proposal cannot pass unseen.
    take_only(
        "sex", lambda each: _is_sex(each, samples[chosen["site"]] if "site" in chosen else None)
    )
    if "death_date" not in chosen:
        take_only(
            "vital_status",
            lambda each: each.is_full and 2 <= len(each.counts) <= 4 and not each.years,
        )
    if "birth_date" in chosen:
        take_only("person_id", lambda each: each.marks_people(samples[chosen["birth_date"]]))
    if "person_id" not in chosen:
        take_only(
            "person_id", lambda each: each.is_id and not _is_age(each) and _is_first(each, samples)
        )


def _propose_dates(
    samples: Sequence[Sample],
    chosen: Mapping[str, int],
    fitting: Callable[[Callable[[Sample], object]], list[int]],
    take: Take,
) -> None:
    """Birth, diagnosis and last contact come in that order, and only the dead have a date of death."""

    def mean_year(place: int) -> float:
        return mean(year for year in samples[place].years or [0] if year is not None)

    full = sorted(fitting(lambda each: each.years and each.is_full), key=mean_year)
    partial = fitting(lambda each: each.years and not each.is_full)
    later = [*full[1:], *(chosen[name] for name in ("diagnosis_date",) if name in chosen)]
    if full and later and min(map(mean_year, later)) - mean_year(full[0]) > _YEARS_TO_DIAGNOSIS:
        take("birth_date", [full.pop(0)])
    has_birth = chosen.keys() & {"birth_date", "birth_year", "age_at_diagnosis"} or fitting(_is_age)
    events = ["birth_date"] * (not has_birth and len(full) == 3) + [
        name for name in ("diagnosis_date", "last_contact_date") if name not in chosen
    ]
    is_in_order = len({*map(mean_year, full)}) == len(full)
    if (is_in_order and len(full) == len(events)) or (
        len(full) == 1 and "diagnosis_date" in events
    ):
        for name, place in zip(events, full, strict=False):
            take(name, [place])
    # Beside a date of last contact, a date that few have may be that of a relapse or an operation.
    if len(partial) == 1 and "last_contact_date" not in chosen:
        take("death_date", partial)


def _is_age(sample: Sample) -> bool:
    ages = [age for age in sample.numbers or [] if age != 999]
    is_varied = len(ages) >= min(_FEWEST_AGES, sample.n_filled / 2)
    # Row numbers and months of follow-up crowd the low values.
    is_old = sample.share(lambda value: float(value) >= 30) > 0.7 if ages else False
    return is_varied and is_old and ages[-1] <= _OLDEST and sample.is_full


def _is_year_of_diagnosis(sample: Sample) -> bool:
    years = sample.numbers
    return bool(
        years
        and sample.is_full
        and years[0] > date.today().year - 85
        and years[-1] <= date.today().year
    )


def _is_sex(sample: Sample, sites: Sample | None) -> bool:
    common = {value.upper() for value, _ in sample.counts.most_common(2)}
    if len(sample.counts) > 4 or len(common) < 2:
        return False
    if common in _SEX_PAIRS:
        return True
    if sites and sites.is_site:
        men, women = (
            {
                value
                for value, site in zip(sample.values, sites.values, strict=True)
                if site and site.upper().startswith(own)
            }
            for own in (("C61", "C62"), ("C53", "C54", "C56"))
        )
        if men and women:
            return len(men) == len(women) == 1 and men != women
    return common == {"1", "2"}


def _is_first(sample: Sample, samples: Sequence[Sample]) -> bool:
    """Where no id repeats in the sample, only its place in the file speaks for one."""
    return sample is samples[0] and not any(
        other.is_id and not _is_age(other) for other in samples[1:]
    )
