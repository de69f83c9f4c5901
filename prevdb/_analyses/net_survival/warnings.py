"""Says where net survival is NULL, whom it leaves out, and what the life table lacks."""

from itertools import groupby

from prevdb._declarations.work import Work
from prevdb._inputs.values.labels import ALL
from prevdb._messages import Count, Message
from prevdb._stats.net_survival import FEWEST_AT_RISK
from prevdb._strata.life_table import warn_of_gaps, warn_of_stand_ins
from prevdb._wording import listed, runs

_WIDEST_CLASS = 5
_YOUNGEST_OPEN_CLASS = 95


def warn_of_life_table(work: Work) -> None:
    gaps = work.sql.rows("FROM net_life_table_gaps")
    for is_filled in (False, True):
        lacking = [
            f"{sex}s{'' if region == ALL else f' of region {region}'} aged {listed(runs(ages))} "
            f"in {listed(runs(years))}"
            for sex, region, filled, years, ages in gaps
            if filled == is_filled
        ]
        if lacking and is_filled:
            instead = "For net survival, those of the nearest year stand in."
            warn_of_stand_ins(work, listed(lacking), instead)
        elif lacking:
            warn_of_gaps(work, listed(lacking), "Net survival is NULL wherever it needs them.")
    if regions := [region for (region,) in work.sql.rows("FROM net_regions_on_national")]:
        work.warn(
            "life_table_lacks_region",
            "For net survival, the life table of all regions is used in those that have none of "
            f"their own: {listed(regions)}.",
        )
    [(widest, open_from)] = work.sql.rows("FROM net_life_table_classes")
    faults = [f"has age classes of {widest} years"] if widest > _WIDEST_CLASS else []
    if open_from is not None and open_from < _YOUNGEST_OPEN_CLASS:
        faults.append(f"has one rate for all ages from {open_from}")
    if faults:
        work.warn(
            "life_table_coarse",
            f"The life table {' and '.join(faults)}, which biases net survival, most of all that "
            "of the oldest after many years. Give single ages up to 99.",
        )


def warn_of_cases(work: Work) -> None:
    if n_left_out := work.sql.value("FROM net_left_out"):
        work.warn(
            "survival_cases_left_out",
            Message(
                Count(n_left_out),
                " cases are left out of observed and net survival, since the age, sex or region "
                "that picks their rate from the life table is unknown.",
            ),
        )
    if work.sql.value("SELECT count(*) > count(observed) FROM internal.net_survival_cells"):
        work.warn(
            "few_at_risk",
            f"Survival is NULL from the month in which fewer than {FEWEST_AT_RISK} people are at "
            "risk, as in small groups and beyond the end of follow-up. The standardised figure is "
            "NULL if that of any age group is, or an age group has nobody in it.",
        )
    for site, own in groupby(work.sql.rows("FROM net_empty_age_groups"), lambda row: row[0]):
        empty = [f"{ages} ({listed(sexes)}; {listed(spans)})" for _, ages, sexes, spans in own]
        work.warn(
            "age_group_empty",
            f"Standardised survival of {site} is NULL where an age group has nobody in it: "
            f"{', '.join(empty)}. Use the age groups that have figures, or lengthen "
            "[net_survival] cohorts and period_years.",
            site,
        )
