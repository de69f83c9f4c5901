"""What is published of the estimate."""

from prevdb._analyses.estimate.size import check_size
from prevdb._declarations.publishing import (
    AGES,
    DATES,
    DENOMINATORS,
    STRATA,
    Counts,
    CountTable,
    Publishing,
)
from prevdb._declarations.rounding import Counted, Rounding, Share, Weighted

_CELL = ("sex", "age_group", "area")
_PERSONS = CountTable(
    marks="estimated_person_marks", apart=("index_date", "years", "site"), inner=_CELL
)
_CASES = CountTable(
    marks="estimated_case_marks", apart=("year", "site"), inner=_CELL, reported="false"
)
_ROUNDED = "Its figures are rounded to protect small counts, so may not add up exactly."

_IS_COUNT = "basis = 'counted'"
_AT_RISK = "person_years / (years_to - years_from)"
_ALIVE = Weighted(
    "persons",
    "weight",
    count="n_registered",
    parts=("n_late", "n_uncovered", "n_before_registry", "n_future"),
    per="population",
    limits="log",
    is_poisson=_IS_COUNT,
)
_DIAGNOSED = Weighted(
    "cases",
    "weight",
    # A projected year is rounded as finely as the registered year that it will become.
    count="CASE WHEN basis = 'projected' THEN cases / weight ELSE n_registered END",
    per="person_years",
    limits="log",
    is_poisson=_IS_COUNT,
)

PUBLISHING = Publishing(
    check_size=check_size,
    published={
        "estimated_prevalence": _ROUNDED,
        "estimated_incidence": _ROUNDED,
        "estimate_backtest": _ROUNDED,
        "estimate_fit": "It is published without the years lived and the deaths.",
    },
    rounded={
        "estimated_prevalence": Rounding(
            (Counted("n_registered"), _ALIVE),
            fingerprint="fingerprint",
            labels=("site", "age_group"),
        ),
        "estimated_incidence": Rounding(
            (Counted("n_registered"), _DIAGNOSED),
            fingerprint="fingerprint",
            labels=("site", "age_group"),
        ),
        "estimate_backtest": Rounding(
            (Weighted("predicted", "weight", limits="log"), Weighted("counted", "weight")),
            fingerprint="fingerprint",
            labels=("site",),
        ),
        "estimate_fit": Rounding(
            (Share("observed_survival", _AT_RISK), Share("fitted_survival", _AT_RISK)),
            labels=("site", "age_group"),
            left_out=("person_years", "deaths", "fitted_deaths"),
            note="It is published without the years lived and the deaths, and ends where few are at risk.",
        ),
    },
    keys=("direction", *DATES, *STRATA, *AGES, "years_from", "years_to"),
    harmless=(*DENOMINATORS, "duration", "basis", "years_used"),
    counts=(
        Counts(_PERSONS, "estimated_persons_to_protect"),
        Counts(_CASES, "estimated_cases_to_protect"),
    ),
)
