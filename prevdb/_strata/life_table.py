"""Lays the life table out for an analysis, and words what it lacks."""

from prevdb._declarations.work import Work

# How many years away a life table may be, to stand in for a year that has none.
REACH = 5


def lay_out_life_table(work: Work, last_year: int, reach: int = REACH) -> None:
    """Make the table `life_rates`, from the registry's first year. See the macro life_table_rates."""
    registry = work.settings.registry
    arguments = f"{registry.first_year}, {last_year}, {reach}, {registry.unusual_years}"
    work.sql.run(f"CREATE OR REPLACE TEMP TABLE life_rates AS FROM life_table_rates({arguments})")


def warn_of_stand_ins(work: Work, lacking: str, consequence: str) -> None:
    work.warn(
        "life_table_gap_filled",
        f"The life table lacks rates for {lacking}. {consequence} Add them if you can.",
    )


def warn_of_gaps(work: Work, lacking: str, consequence: str) -> None:
    work.warn(
        "life_table_gap",
        f"The life table lacks rates for {lacking}, and has none within {REACH} years of them. "
        f"{consequence} Add them.",
        is_urgent=True,
    )
