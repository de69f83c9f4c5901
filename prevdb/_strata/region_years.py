"""Settles the regions that the population has in only some of its years."""

from collections import defaultdict
from itertools import pairwise

from prevdb._declarations.work import Work
from prevdb._inputs.implausible import report
from prevdb._inputs.values.labels import ALL
from prevdb._messages import Count, Message
from prevdb._wording import listed, year_ranges

People = dict[int, dict[str, float]]  # by year and region
# A row of region_absences: in `year`, a region has this `share` of its figures of `like_year`.
Absence = dict[str, str | float]

# The people who leave under one code must arrive under another, to within this share.
_MISMATCH = 0.15
# A region that changes by less than this in a year has only grown or shrunk.
_GROWTH = 0.05
# A region that lacks fewer of the registry's last years may only be late with its figures.
_YEARS_GONE = 5


def settle_region_years(work: Work) -> tuple[set[str], list[Absence]]:
    """Return the regions to leave out, and the figures that empty others for part of the time."""
    registry = work.settings.registry
    people: People = defaultdict(dict)
    years: dict[str, list[int]] = defaultdict(list)
    query = "SELECT year, region, sum(population) FROM populations GROUP BY ALL ORDER BY ALL"
    for year, region, n in work.sql.rows(query):
        people[year][region] = n
        years[region].append(year)
    partial = [region for region, own in years.items() if len(own) < len(people)]
    if not partial:
        return set(), []
    last_cases = dict(work.sql.rows("SELECT region, max(year) FROM case_years GROUP BY ALL"))

    def is_outside(region: str, reach: int) -> bool:
        first, last = registry.first_year - reach, registry.last_year + reach
        return region not in last_cases and (years[region][-1] < first or years[region][0] > last)

    changes = [(*pair, *found) for pair in pairwise(people) if (found := _recoded(people, *pair))]
    moved = {region for *_, old, new in changes for region in (*old, *new)}
    left_out = {region for region in partial if is_outside(region, 0 if region in moved else 1)}
    if left_out == years.keys():
        return set(), []
    emptied: set[str] = set()
    for before, after, old, new in changes:
        # No figure rests on the change if the codes that come or go are of no use.
        is_earlier = after <= registry.first_year and left_out >= set(old) - people[after].keys()
        is_later = before >= registry.last_year and any(region in left_out for region in new)
        if is_earlier or is_later or before > registry.last_year:
            continue
        emptied |= {*old, *new} - left_out
        _report_recoding(work, people, before, after, old, new, is_certain=ALL not in last_cases)
    absences: list[Absence] = [
        _absence(region, year, years[region][0], 0)
        for region in sorted(emptied)
        for year in people
        if region not in people[year]
    ]
    unregistered = {
        r for (r,) in work.sql.rows("SELECT region FROM regions WHERE first_year IS NULL")
    }
    for region in partial:
        end = years[region][-1]
        has_ended = (
            end <= min(registry.last_year, max(people)) - _YEARS_GONE
            and last_cases.get(region, end) <= end
            and region not in unregistered | emptied | left_out
        )
        if has_ended:
            # A step, so that its own last year is not interpolated towards nobody.
            absences += [_absence(region, end + 0.5, end, 1), _absence(region, end + 0.501, end, 0)]
            absences += [_absence(region, year, end, 0) for year in people if year > end]
        if has_ended or region in left_out:
            work.warn(
                "region_other_years",
                f"The population has the region {region} only for {year_ranges(years[region])}, so "
                "it is left out of the other years. If it is still covered, add its figures.",
            )
    return left_out, absences


def _absence(region: str, year: float, like_year: int, share: float) -> Absence:
    return {"region": region, "year": float(year), "like_year": like_year, "share": float(share)}


def _recoded(people: People, before: int, after: int) -> tuple[list[str], list[str]] | None:
    """Return the regions that lose people and those that gain them, if a code comes or goes."""
    earlier, later = people[before], people[after]
    gone = {region: -n for region, n in earlier.items() if region not in later}
    come = {region: n for region, n in later.items() if region not in earlier}
    shifted = {
        region: later[region] - n
        for region, n in earlier.items()
        if region in later and abs(later[region] - n) > _GROWTH * n * (after - before)
    }
    for changes in (gone | come, gone | come | shifted) if gone or come else ():
        lost = -sum(n for n in changes.values() if n < 0)
        gained = sum(n for n in changes.values() if n > 0)
        if lost and abs(gained - lost) <= _MISMATCH * lost:
            return [r for r, n in changes.items() if n < 0], [
                r for r, n in changes.items() if n > 0
            ]
    return None


def _report_recoding(
    work: Work,
    people: People,
    before: int,
    after: int,
    old: list[str],
    new: list[str],
    *,
    is_certain: bool,
) -> None:
    # Codes cannot merge two regions that the file has in the same year.
    is_renamed = (
        len(old) == len(new) == 1 and old[0] not in people[after] and new[0] not in people[before]
    )
    message = Message(
        f"Between {before} and {after}, about ",
        Count(sum(people[before][region] - people[after].get(region, 0) for region in old)),
        f" people of the population pass from the region {listed(old)} to {listed(new)}, so "
        "regions seem to have been recoded, merged or split. ",
        f'Give it one name under [population.codes]: region = {{ "{old[0]}" = ["{new[0]}"] }}, and '
        "likewise under [cases.codes] if the cases have both."
        if is_renamed
        else "Give the population and the cases the same regions in all years.",
    )
    report(work.warn, work.settings.registry, "region_recoded", message, is_certain=is_certain)
