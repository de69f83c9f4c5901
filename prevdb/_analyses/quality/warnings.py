"""Says which checks found enough to bear on the results, and which years look incomplete."""

from collections import Counter, defaultdict

from prevdb._analyses.quality.unusual_years import line_to_paste
from prevdb._declarations.work import Work
from prevdb._inputs.values.labels import ALL, UNKNOWN
from prevdb._messages import Count, Message, joined, of_things
from prevdb._stats.thin_years import thin_years
from prevdb._wording import year_ranges

_MOST_REGIONS_NAMED = 10


def warn_of_thin_years(work: Work) -> None:
    """Regions that began together are also checked together, so a later start is not a jump."""
    registry = work.settings.registry
    regions: dict[tuple[str, int], Counter[int]] = defaultdict(Counter)
    together: dict[int, Counter[int]] = defaultdict(Counter)
    for region, start, year, n_cases in work.sql.rows("FROM yearly_cases"):
        if region != UNKNOWN or not work.settings.regions:
            together[start][year] += n_cases
        if region not in (ALL, UNKNOWN):
            regions[region, start][year] += n_cases

    def thin(counts: Counter[int], start: int, n_series: int) -> dict[int, float]:
        series = [counts[year] for year in range(start, registry.last_year + 1)]
        return {
            start + i: usual
            for i, usual in thin_years(series, n_series).items()
            # A year without a single case is missing, whatever the settings call it.
            if start + i not in registry.unusual_years or not series[i]
        }

    def described(counts: Counter[int], years: dict[int, float]) -> Message:
        worst = min(years, key=lambda year: counts[year] / years[year])
        which = f" in {worst}" if len(years) > 1 else ""
        return Message(
            f"{year_ranges(list(years))} (",
            Count(counts[worst]),
            f"{which}, against ",
            Count(years[worst]),
            ")",
        )

    shared = {start: thin(counts, start, len(together)) for start, counts in together.items()}
    work.sql.run(
        "CREATE TEMP TABLE incomplete_years AS SELECT unnest(?::INTEGER[]) AS year",
        [[year for years in shared.values() for year in years]],
    )
    for start, years in shared.items():
        if years:
            with_cases = [year for year in years if together[start][year]]
            where = f" in the regions registered from {start}" if len(together) > 1 else ""
            work.warn(
                "incomplete_year",
                Message(
                    f"Far fewer cases than in the neighbouring years{where}: ",
                    described(together[start], years),
                    ". An incomplete year makes prevalence too "
                    "low. Complete it, or change [registry] first_year or last_year.",
                    " If the fall was real and passing, keep it out of the trends: under "
                    f"[registry], write {line_to_paste(work, with_cases)}."
                    if with_cases
                    else "",
                ),
            )
    places = []
    for (region, start), counts in regions.items():
        years = thin(counts, start, len(regions))
        if years.keys() - shared[start].keys():
            places.append(Message(f"{region}, ", described(counts, years)))
    if places:
        n_more = len(places) - _MOST_REGIONS_NAMED
        work.warn(
            "incomplete_region_year",
            Message(
                "Far fewer cases than in the region's neighbouring years: ",
                joined("; ", places[:_MOST_REGIONS_NAMED]),
                f"; and {of_things(n_more)} more regions" if n_more > 0 else "",
                ". An incomplete year makes "
                "prevalence too low. If a registry began later, give its first_year in [regions].",
            ),
        )


def warn_of_finding(work: Work, name: str, check: dict[str, str], n: int, n_checked: int) -> None:
    work.warn(
        name,
        Message(
            f"Cases {check['rows']}: ",
            Count(n),
            " of ",
            Count(n_checked),
            f". {check['effect']} See data_quality.",
        ),
    )
