"""What is published of complete prevalence."""

from prevdb._analyses.prevalence.publishing import PERSONS
from prevdb._analyses.survival.publishing import CURVES
from prevdb._declarations.publishing import (
    AGES,
    DATES,
    DENOMINATORS,
    STRATA,
    Counts,
    CountTable,
    Publishing,
)
from prevdb._declarations.rounding import Counted, Rounding, Weighted

_FIRST_DIAGNOSES = CountTable(
    marks="incidence_fit_marks", apart=("site", "sex"), inner=("period", "age_group")
)

_EVER = Weighted(
    "persons",
    "weight",
    count="observed",
    per="population",
    limits="log",
    other_errors=("persons_se_naive", "persons_se_bootstrap"),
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
    rounded={
        "complete_prevalence": Rounding(
            (Counted("observed"), _EVER), fingerprint="fingerprint", labels=("site", "age_group")
        ),
        "complete_prevalence_backtest": Rounding(
            (
                Counted("counted"),
                Weighted("predicted", "years_predicted / years_used", limits="log"),
            ),
            fingerprint="fingerprint",
            labels=("site", "age_group"),
            note="It is published for all ages only.",
        ),
        "completeness_index": Rounding(
            kept=("registry_years",),
            coarse=("ratio", "ratio_se", "ratio_se_numeric", "delta_cv", "percent_difference"),
            has_is_hidden=False,
        ),
        "completeness_index_covariances": Rounding(coarse=("covariance",), has_is_hidden=False),
        "incidence_fit": Rounding(
            (Counted("observed_cases"), Counted("fitted_cases")),
            fingerprint="fingerprint",
            labels=("site", "age_group"),
            derived={
                "observed_per_100k": "internal.per_100k(observed_cases, person_years)",
                "fitted_per_100k": "internal.per_100k(fitted_cases, person_years)",
                "residual": "(observed_cases - fitted_cases) / sqrt(nullif(fitted_cases, 0))",
            },
        ),
        "cure_fit": CURVES,
    },
    keys=(*DATES, *STRATA, "period", *AGES, "other_age_from", "other_age_group", "years"),
    harmless=(*DENOMINATORS, "years_used", "years_predicted", "fitted_cases", "fitted_per_100k"),
    counts=(
        Counts(PERSONS, "complete_to_protect", ("observed_members",)),
        Counts(_FIRST_DIAGNOSES, "incidence_fit_to_protect"),
    ),
)
