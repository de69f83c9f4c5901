"""Suggests [registry] unusual_years where a year stands out from its neighbours' trend."""

from collections.abc import Iterable

import numpy as np

from prevdb._declarations.work import Work
from prevdb._messages import Count, Message, joined
from prevdb._stats.unusual_years import unusual_years


def line_to_paste(work: Work, years: Iterable[int]) -> str:
    return f"unusual_years = {sorted({*work.settings.registry.unusual_years, *years})}"


def warn_of_unusual_years(work: Work) -> None:
    """A series has the same regions in all its years, so a registry that starts late is no jump."""
    registry = work.settings.registry
    named = [year for (year,) in work.sql.rows("FROM incomplete_years")]
    rows = work.sql.frame("FROM steady_series(?)", [work.settings.regions is not None])
    series = rows.partition_by("start_year")
    found: dict[int, Message] = {}
    is_last_low = False
    for own in series:
        years, cases, variances, people = (
            own[name].to_numpy() for name in ("year", "cases", "variance", "person_years")
        )
        people = people if (people > 0).all() else np.ones(len(years))
        is_usable = ~np.isin(years, [*registry.unusual_years, *named])
        where = f" in the regions registered by {years[0]}" if len(series) > 1 else ""
        for i, expected in unusual_years(cases, variances, people, is_usable, len(series)).items():
            found[int(years[i])] = Message(
                f"{years[i]} (", Count(cases[i]), f" cases{where}, against ", Count(expected), ")"
            )
            is_last_low |= years[i] == registry.last_year and cases[i] < expected
    if not found:
        return
    late = (
        " A low last year may instead lack late reports: then add [delay], or lower last_year."
        if is_last_low and not work.settings.delay
        else ""
    )
    work.warn(
        "unusual_year",
        Message(
            "Incidence adjusted for delay" if work.settings.delay else "Incidence",
            " stands out from the trend of the neighbouring years in ",
            joined(", ", [found[year] for year in sorted(found)]),
            ". If that was a passing event, keep it out of the trends: under [registry], write "
            f"{line_to_paste(work, found)}.{late}",
        ),
    )
