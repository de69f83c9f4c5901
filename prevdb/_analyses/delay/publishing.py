"""What is published of the adjustment for delay."""

from prevdb._analyses.rates.publishing import ONE_CASE
from prevdb._declarations.publishing import AGES, DATES, STRATA, Publishing
from prevdb._declarations.rounding import Counted, Rounding, Weighted

_RATE = Weighted(
    "per_100k",
    "weight * largest_factor",
    count="CASE WHEN standard = 'crude' THEN cases END",
    unit=ONE_CASE,
    other_errors=("per_100k_se_approximate",),
)

PUBLISHING = Publishing(
    published={
        "delay_factors": "",
        "delay_adjusted_rates": "",
        "delay_adjusted_prevalence": "",
    },
    large={"delay_adjusted_prevalence": "internal.adjusted_prevalence"},
    rounded={
        "delay_factors": Rounding(
            (Weighted("excess", unit="one_report", other_errors=("factor_se",)),),
            labels=("site",),
            kept=("given_factor",),
            derived={
                "factor": "coalesce(given_factor, 1 + excess)",
                "factor_se": "CASE WHEN given_factor IS NULL THEN factor_se ELSE 0 END",
            },
            has_is_hidden=False,
        ),
        "delay_adjusted_rates": Rounding(
            (Counted("cases"), Weighted("adjusted_cases", "largest_factor", count="cases"), _RATE),
            fingerprint="coalesce(fingerprint, 0)",
        ),
        "delay_adjusted_prevalence": Rounding(
            (Weighted("persons", "weight", count="counted", per="population"),),
            fingerprint="coalesce(fingerprint, 0)",
        ),
    },
    keys=("model_id", *DATES, *STRATA, *AGES),
)
