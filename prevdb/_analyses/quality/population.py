"""Says where the population seems to be in other units, from its jumps or from impossible rates."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from statistics import median

import polars as pl

from prevdb._declarations.work import Work
from prevdb._inputs.implausible import first_few, place_name, report
from prevdb._messages import Count, Message
from prevdb._settings.model import Registry

Finding = tuple[Message, bool]  # with whether it is certain

_JUMP, _JUMP_OF_LARGE, _CERTAIN_JUMP = 1.8, 1.25, 8
_LARGE, _FEWEST_AS_PROOF = 10_000, 1_000
_GROWTH = 1.05  # allowed for each year that the file skips
# No registry finds cancer in more than about 1 person in 100 a year.
_HIGH_RATE, _ABSURD_RATE = 0.03, 0.25
# What all cancers come to where the population is in thousands.
_CERTAIN_RATE = 2
_FEWEST_CASES, _CASES_AS_PROOF = 10, 100
_TIMES_OTHERS = 5
_MOST_OF_A_SEX = 5e9


def check_population(work: Work) -> None:
    registry = work.settings.registry
    people = work.sql.frame("FROM yearly_people")
    rates = work.sql.frame("FROM crude_rates")
    found = [*_jumps(people, registry), *_rates(rates), *_sizes(people, registry)]
    if found:
        found.sort(key=lambda each: not each[1])
        message = Message(
            "The population is implausible in ",
            first_few([place for place, _ in found]),
            ". It may be in other units, such as thousands, or have rows missing or doubled, and "
            "rates are then wrong by as much. Give it in persons, for the area of the cases.",
        )
        report(work.warn, registry, "population_units", message, is_certain=found[0][1])


def _jumps(people: pl.DataFrame, registry: Registry) -> Iterator[Finding]:
    for (region, sex), rows in groupby(people.rows(), lambda row: row[:2]):
        series = {year: n for *_, year, n in rows}
        for before, after in pairwise(series):
            low, high = sorted((series[before], series[after]))
            low *= _GROWTH ** (after - before - 1)
            limit = _JUMP_OF_LARGE if low >= _LARGE else _JUMP
            if after < registry.first_year or not high > limit * low:
                continue
            is_used = after > registry.first_year and before < registry.last_year
            yield (
                Message(
                    f"{place_name(region, sex)}: it goes from ",
                    Count(series[before]),
                    f" in {before} to ",
                    Count(series[after]),
                    f" in {after}",
                ),
                is_used
                and len(series) > 2
                and high >= _FEWEST_AS_PROOF
                and 0 < _CERTAIN_JUMP * low <= high,
            )


def _rates(rates: pl.DataFrame) -> Iterator[Finding]:
    series = rates.group_by("region", "sex", maintain_order=True).agg(
        pl.sum("n_cases", "population"), first=pl.min("year"), last=pl.max("year"), n=pl.len()
    )
    rows = series.rows()
    for region, sex, n_cases, person_years, first, last, n_years in rows:
        rate = n_cases / person_years
        is_high = rate > (_HIGH_RATE if n_cases >= _FEWEST_CASES else _ABSURD_RATE)
        others = [row[2] / row[3] for row in rows if row[1] == sex and row[0] != region]
        usual = median(others) if others else rate
        is_apart = max(n_cases, usual * person_years) >= _CASES_AS_PROOF and not (
            usual / _TIMES_OTHERS < rate < usual * _TIMES_OTHERS
        )
        if is_high or is_apart:
            years = f"{first}" if first == last else f"{first}-{last}"
            yield (
                Message(
                    f"{place_name(region, sex)}, {years}: ",
                    Count(n_cases),
                    " cases arise among about ",
                    Count(person_years / n_years),
                    " people, ",
                    "an impossible rate" if is_high else "a rate far from other regions'",
                ),
                rate > (1 if is_apart else _CERTAIN_RATE) and n_cases >= _CASES_AS_PROOF,
            )


def _sizes(people: pl.DataFrame, registry: Registry) -> Iterator[Finding]:
    """Name each region's first year in which one sex dwarfs the other, or the world."""
    used = people.filter(pl.col("year").is_between(registry.first_year, registry.last_year))
    sizes = used.group_by("region", "year").agg(
        least=pl.min("population"), most=pl.max("population")
    )
    least, most = pl.col("least"), pl.col("most")
    is_uneven = (least > 0) & (most >= _CERTAIN_JUMP * least) & (most >= _LARGE)
    odd = sizes.filter(is_uneven | (most > _MOST_OF_A_SEX)).sort("region", "year")
    for region, year, fewer, more in odd.unique("region", keep="first", maintain_order=True).rows():
        place = f"{place_name(region, None, year)}: one sex has "
        yield Message(place, Count(more), " people, and the other ", Count(fewer)), False
