"""Counts limited-duration prevalence on each index date, with the SQL that the macros use."""

from datetime import date, timedelta

from prevdb._declarations.work import Work
from prevdb._messages import Count, Message, joined
from prevdb._strata.denominators import warn_of_gaps
from prevdb._wording import listed


def count_prevalence(work: Work) -> None:
    windows = _covered_windows(work)
    for day, durations in windows.items():
        work.sql.store(
            "internal.windows", [{"index_date": day, "duration_years": n} for n in durations]
        )
        work.sql.run(
            "CREATE OR REPLACE TEMP TABLE counted_cells AS "
            f"FROM internal.cells_at(DATE '{day}', {durations}, true)"
        )
        work.sql.fill("internal.prevalence_cells", "published_cells")
        work.sql.fill("internal.standardised_prevalence", "standardised_cells")

    times = {str(day): work.sql.value("SELECT internal.decimal_year(?)", [day]) for day in windows}
    warn_of_gaps(work, times)
    _warn_of_weak_cells(work)


def window_start(day: date, years: int) -> int:
    """Return the first calendar year that a window reaches into."""
    return (day + timedelta(days=1)).year - years


def _covered_windows(work: Work) -> dict[date, list[int]]:
    """Return the durations that can be counted on each date, and warn of the others."""
    settings = work.settings
    registry, durations = settings.registry, settings.prevalence.durations
    dates = [day for day in settings.index_dates if day <= registry.last_day]
    if late := [str(day) for day in settings.index_dates if day not in dates]:
        work.warn(
            "date_after_last_year",
            f"Left out, because cases after {registry.last_year} are incomplete: {listed(late)}.",
        )
    if unfollowed := [str(day) for day in dates if day > registry.end_of_follow_up]:
        work.warn(
            "date_after_follow_up",
            f"Follow-up ends before {listed(unfollowed)}, so everyone then living counts as lost.",
        )
    starts = {None: registry.first_year} | dict(
        work.sql.rows(
            "SELECT DISTINCT region, first_year FROM internal.subgroups WHERE first_year > ? ORDER BY ALL",
            [registry.first_year],
        )
    )
    for region, first_year in starts.items():
        left_out = [
            f"{years} years up to {listed(early)}"
            for years in durations
            if (early := [str(day) for day in dates if window_start(day, years) < first_year])
        ]
        if left_out:
            work.warn(
                "region_window_not_covered" if region else "window_not_covered",
                f"Registration{f' in {region}' if region else ''} began in {first_year}, so "
                f"{'it is left out of' if region else 'these are left out'}: {'; '.join(left_out)}.",
            )
    covered = {
        day: [years for years in durations if window_start(day, years) >= registry.first_year]
        for day in dates
    }
    return {day: own for day, own in covered.items() if own}


def _warn_of_weak_cells(work: Work) -> None:
    past_end = work.sql.rows("FROM lost_past_curve_end")
    if beyond := [
        Message(f"{site} ", Count(n)) for is_flexible, site, n in past_end if is_flexible
    ]:
        work.warn(
            "survival_extrapolated",
            Message(
                "Some lost cases outlast by over a year the follow-up behind their flexible model, "
                "which is extrapolated: ",
                joined(", ", beyond),
                ".",
            ),
        )
    if ended := [
        Message(f"{site} ", Count(n)) for is_flexible, site, n in past_end if not is_flexible
    ]:
        work.warn(
            "survival_curve_ended",
            Message(
                "Some lost cases outlast their survival curve, which is held flat: ",
                joined(", ", ended),
                ".",
            ),
        )
    if uncertain := [site for (site,) in work.sql.rows("FROM mostly_lost_sites")]:
        work.warn(
            "mostly_lost",
            f"Over half of some totals are lost cases expected to be alive, for: {listed(uncertain)}. "
            "Their Poisson limits are too narrow. Set [prevalence] bootstrap, and read "
            "prevalence_bootstrap.",
        )
    if empty := [name for (name,) in work.sql.rows("FROM subgroups_without_people")]:
        work.warn(
            "no_population",
            f"These have no population at some or all ages: {listed(empty)}. Their proportions "
            "and rates at those ages, and their age-standardised ones, are NULL.",
        )
