"""Says where delay factors are missing, borrowed or doubtful."""

import polars as pl

from prevdb._analyses.delay.clusters import (
    Factors,
)
from prevdb._declarations.work import Work
from prevdb._inputs.delay.files import key_names
from prevdb._messages import Count, Message
from prevdb._stats.status import Outcome, Status
from prevdb._wording import listed, year_ranges


def warn_of_simpler_models(work: Work, statuses: dict[str, Status], borrowed: list[str]) -> None:
    if borrowed:
        work.warn(
            "delay_borrowed",
            "These sites have too few late reports for a delay model of their own, and borrow "
            f"that of all sites or of a wider one: {', '.join(borrowed)}. See models.",
        )
    if simplified := [
        site for site, status in statuses.items() if status.outcome is Outcome.SIMPLIFIED
    ]:
        work.warn(
            "delay_simplified",
            f"In the delay models of {', '.join(simplified)}, categories that are missing from the "
            "triangle or have too few late reports take the factor of the largest. models names them.",
        )


def warn_of_wider_sites(work: Work, matches: pl.DataFrame, best: pl.DataFrame) -> None:
    wider = best.filter(pl.col("site") != pl.col("own_site")).select("own_site", "site").unique()
    if len(wider):
        named = ", ".join(f"{own} (from {site})" for own, site in sorted(wider.rows()))
        work.warn(
            "delay_borrowed",
            f"Cases without a factor for their own site take a wider one's: {named}.",
        )
    if passed := sorted(set(matches.join(best, ["cluster", "row_id"], "anti")["site"])):
        work.warn(
            "delay_factors_overlap",
            f"Some cases have two factors, that of {' or '.join(passed)} and that of a narrower "
            "site. They take the narrower one's, in totals too.",
        )


def warn_of_missing_factors(work: Work, factors: Factors, remedy: str) -> None:
    missing = factors.clusters.filter(pl.col("factor_id").is_null())
    if missing.is_empty():
        return
    names = key_names(work.settings)
    parts = [f"years {year_ranges(sorted(set(missing['year'])))}"]
    for key in ("site", *factors.keys):
        parts.append(f"{names.get(key, key)} {listed(sorted(set(missing[key])))}")
    work.warn(
        "delay_factor_missing",
        Message(
            Count(int(missing["cases"].sum())),
            f" cases have no delay factor ({'; '.join(parts)}), so every "
            f"adjusted result that holds one is NULL. {remedy}.",
        ),
    )


def warn_of_blank_report_years(work: Work, n_blank: int, years: str) -> None:
    work.warn(
        "report_year_missing",
        Message(
            Count(n_blank),
            " cases have no report_year. They are adjusted like the others, but left out of "
            "the delay models",
            f", as is every case of {years}, when most have none." if years else ".",
        ),
    )


def warn_of_thin_submission(work: Work, finding: Message) -> None:
    work.warn("delay_submission_thin", Message(finding, ", so its factors may be too low."))


def warn_of_other_submission(work: Work, name: str, latest: int, own_latest: int) -> None:
    work.warn(
        "delay_submissions_differ",
        f"The latest report year is {latest} in {name}, but {own_latest} in the cases. The "
        f"factors are right only for cases as they stood in {latest}.",
    )
