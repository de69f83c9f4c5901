"""Says where deaths stop before follow-up does, or are missing for a year or a region."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import polars as pl

from prevdb._declarations.work import Work
from prevdb._inputs.implausible import first_few, place_name, report
from prevdb._inputs.values.labels import ALL, UNKNOWN
from prevdb._messages import Count, Message, Text
from prevdb._stats.missing_deaths import (
    Shortfall,
    chance_by_class,
    chance_of_so_few,
    deaths_and_time,
    hazards,
    shortfall,
    shortfalls,
)

_FALSE_ALARMS = 0.001
# Where the living are only presumed so, an empty last year is worth a word on slighter evidence.
_FEWEST_EXPECTED = 2
_FEWEST_WITHOUT_ANY_DEATH = 500
_CERTAIN_EXPECTED, _CERTAIN_SHARE, _CERTAIN_YEARS = 50, 0.02, 3
# A region's patients may do better than others', but not by this much.
_FAR_BELOW_OTHERS = 0.25
_FEWEST_DAYS = 45
_SOUND = 0.7  # of the expected deaths
_SUMS = ("n_cases", "n_deaths", "days_before", "days_after")


@dataclass
class _Series:
    region: str | None
    sex: str | None
    rows: pl.DataFrame
    years: range

    def __post_init__(self) -> None:
        entry, exit_ = (
            self.rows[n].to_numpy() - self.years[0] for n in ("entry_year", "exit_year")
        )
        sums = np.column_stack([self.rows[name].to_numpy() for name in _SUMS])
        self.deaths, self.time = deaths_and_time(entry, exit_, sums, len(self.years))
        self.with_deaths = np.flatnonzero(self.deaths.sum(axis=1)).tolist()


class _Finding(NamedTuple):
    series: _Series
    found: Shortfall
    words: str

    def holds(self, other: "_Finding") -> bool:
        return (
            self.series is not other.series
            and self.series.region in (None, other.series.region)
            and self.series.sex in (None, other.series.sex)
            and self.found.first <= other.found.first <= self.found.last
        )


def check_deaths(work: Work) -> None:
    registry = work.settings.registry
    is_presumed = registry.follow_up == "presumed_alive"
    rows = work.sql.frame("FROM follow_up_years")
    if rows.is_empty():
        return
    end = registry.end_of_follow_up
    years = range(int(rows["entry_year"].to_numpy().min()), rows["exit_year"].to_numpy().max() + 1)
    whole, *parts = every = list(_all_series(rows, years))
    last_index = max(work.settings.prevalence.index_dates or [registry.last_day])
    findings = [
        _Finding(series, *found)
        for series in every
        for level in [_FALSE_ALARMS / (1 if series is whole else len(parts))]
        for found in _findings(series, whole, level, end, is_presumed=is_presumed)
    ]
    is_certain = is_presumed and any(
        years[found.first] <= last_index.year and _is_beyond_doubt(series, found)
        for series, found, _ in findings
    )
    findings = [each for each in findings if not _lies_in_parts(each, findings)]
    places: list[Text] = [
        Message(
            f"{place_name(each.series.region, each.series.sex)}: {each.words} (",
            Count(each.found.observed),
            " deaths, where about ",
            Count(each.found.expected),
            " are expected)",
        )
        for each in findings
        if not any(other.holds(each) for other in findings)
    ]
    if is_presumed and not whole.with_deaths and rows["n_cases"].sum() >= _FEWEST_WITHOUT_ANY_DEATH:
        places.append("the whole registry: it has none at all")
    if places:
        last_entry = int(rows["entry_year"].to_numpy().max())
        cases_end_too = last_entry < registry.last_year and any(
            years[found.first] == last_entry + 1 for _, found, _ in findings
        )
        cause = (
            f"The diagnoses end in {last_entry} too, so the extract is probably an old one: "
            "export it again"
            if cases_end_too
            else "The linkage to deaths is probably incomplete: complete it"
        )
        message = Message(
            "Deaths seem to be missing in ",
            first_few(places),
            f". Follow-up runs to {end}, so the dead would count as alive. {cause}, or set "
            "[registry] follow_up_end and last_year to where it ends.",
        )
        report(work.warn, registry, "deaths_missing", message, is_certain=is_certain)


def _lies_in_parts(wide: _Finding, findings: list[_Finding]) -> bool:
    """A total falls short when some of its regions, or one sex, do. Then the rest of it is sound."""
    within = [each for each in findings if wide.holds(each)]
    for key in ("sex", "region"):
        own = [
            each.found for each in within if getattr(each.series, key) == getattr(wide.series, key)
        ]
        observed = wide.found.observed - sum(each.observed for each in own)
        expected = wide.found.expected - sum(each.expected for each in own)
        if own and observed >= _SOUND * expected >= _SOUND * wide.found.expected / 10:
            return True
    return False


def _all_series(rows: pl.DataFrame, years: range) -> Iterator[_Series]:
    yield _Series(None, None, rows, years)
    keys = [key for key in ("sex", "region") if rows[key].n_unique() > 1]
    for by in [[key] for key in keys] + ([keys] if keys[1:] else []):
        for values, own in sorted(rows.partition_by(by, as_dict=True).items()):
            if {ALL, UNKNOWN}.isdisjoint(values):
                names = dict(zip(by, values, strict=True))
                yield _Series(names.get("region"), names.get("sex"), own, years)


def _findings(
    series: _Series, whole: _Series, level: float, end: date, *, is_presumed: bool
) -> Iterator[tuple[Shortfall, str]]:
    years, last = series.years, len(series.years) - 1
    found = shortfalls(series.deaths, series.time, level)
    if series.with_deaths and (first := series.with_deaths[-1] + 1) <= last and not found:
        empty = shortfall(series.deaths, series.time, first, last, extrapolate=True)
        is_slight = is_presumed and series is whole and empty.expected >= _FEWEST_EXPECTED
        if is_slight or (is_presumed and empty.chance < level):
            found = [empty]
    for each in found:
        if each.last == last and each.first:
            yield each, f"{years[each.first] - 1} is the last year that has its deaths"
        else:
            yield each, f"too few in {years[each.first]}"
    if found:
        return
    if stop := _stop_within_year(series, level, end):
        yield stop
    elif series.region and not series.sex:
        own, time = series.deaths.sum(axis=0), series.time.sum(axis=0)
        others = whole.deaths.sum(axis=0) - own
        other_time = np.maximum(whole.time - series.time, 0).sum(axis=0)
        observed, expected = float(own.sum()), float(time @ hazards(others, other_time))
        chance = float(chance_by_class(own, time, others, other_time))
        if observed < _FAR_BELOW_OTHERS * expected and chance < level:
            yield Shortfall(0, last, observed, expected, chance), "far fewer than in other regions"


def _stop_within_year(series: _Series, level: float, end: date) -> tuple[Shortfall, str] | None:
    """Deaths may run through part of the last year. A file that dates all of them in July is sound."""
    last = len(series.years) - 1
    exit_years, days = (series.rows[name].to_numpy() for name in ("exit_year", "last_death_day"))
    day, day_before = (days[exit_years == year].max(initial=0) for year in (end.year, end.year - 1))
    n_days = end.timetuple().tm_yday
    if not day or min(n_days, day_before) - day < _FEWEST_DAYS:
        return None
    # With active follow-up, the living may have been last seen on that same day.
    own = series.rows.filter(exit_year=end.year).sum().row(0, named=True)
    days_beyond = own["days_after"] - own["n_cases"] * day
    share = days_beyond / 365.25 / max(series.time[last].sum(), 1e-9)
    expected = share * shortfall(series.deaths, series.time, last, last).expected
    # Halved, since the stretch is chosen for being empty, and recent diagnoses may be few in it.
    chance = chance_of_so_few(0, expected / 2, series.deaths[:last].sum())
    if chance >= level:
        return None
    last_death = date(end.year, 1, 1) + timedelta(int(day) - 1)
    words = (
        f"they stop in {last_death:%Y-%m}, and {end.year - 1} is the last year that has its deaths"
    )
    return Shortfall(last, last, 0, expected, chance), words


def _is_beyond_doubt(series: _Series, found: Shortfall) -> bool:
    """Deaths ran for years, and then ceased among patients just like those who had been dying."""
    strict = shortfall(series.deaths, series.time, found.first, found.last)
    return (
        found.last == len(series.years) - 1
        and sum(year < found.first for year in series.with_deaths) >= _CERTAIN_YEARS
        and strict.expected >= _CERTAIN_EXPECTED
        and strict.observed <= _CERTAIN_SHARE * strict.expected
    )
