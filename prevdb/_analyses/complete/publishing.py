"""What is published of complete prevalence."""

from prevdb._analyses.prevalence.publishing import PERSONS
from prevdb._declarations.publishing import (
    AGES,
    DATES,
    DENOMINATORS,
    STRATA,
    Counts,
    CountTable,
    Publishing,
)

_FIRST_DIAGNOSES = CountTable(
    marks="incidence_fit_marks", apart=("site", "sex"), inner=("period", "age_group")
)

PUBLISHING = Publishing(
    published={
        "complete_prevalence": "",
        "complete_prevalence_backtest": "It is published for all ages only.",
        "completeness_index": "",
        "completeness_index_covariances": "",
        "incidence_fit": "",
        "cure_fit": "It is published without the numbers at risk and dying.",
    },
    keys=(*DATES, *STRATA, "period", *AGES, "other_age_from", "other_age_group", "years"),
    harmless=(*DENOMINATORS, "years_used", "years_predicted", "fitted_cases", "fitted_per_100k"),
    unweighted=("observed",),
    counts=(
        Counts(PERSONS, "complete_to_protect", ("observed_members",)),
        Counts(_FIRST_DIAGNOSES, "incidence_fit_to_protect"),
    ),
)
