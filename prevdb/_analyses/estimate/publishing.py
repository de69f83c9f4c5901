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

_CELL = ("sex", "age_group", "area")
_PERSONS = CountTable(
    marks="estimated_person_marks", apart=("index_date", "years", "site"), inner=_CELL
)
_CASES = CountTable(marks="estimated_case_marks", apart=("year", "site"), inner=_CELL)
_ROUNDED = "Its figures are rounded to protect small counts, so may not add up exactly."

PUBLISHING = Publishing(
    check_size=check_size,
    published={
        "estimated_prevalence": _ROUNDED,
        "estimated_incidence": _ROUNDED,
        "estimate_backtest": _ROUNDED,
        "estimate_fit": "It is published without the years lived and the deaths.",
    },
    keys=("direction", *DATES, *STRATA, *AGES, "years_from", "years_to"),
    harmless=(*DENOMINATORS, "duration", "basis", "years_used"),
    counts=(
        Counts(_PERSONS, "estimated_persons_to_protect"),
        Counts(_CASES, "estimated_cases_to_protect"),
    ),
)
