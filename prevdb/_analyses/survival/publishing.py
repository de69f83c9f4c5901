"""What is published of the flexible survival models."""

from prevdb._declarations.publishing import AGES, DATES, STRATA, Publishing
from prevdb._declarations.rounding import Rounding, Share

CURVES = Rounding(
    (Share("observed", "n_at_risk"), Share("fitted", "n_at_risk")),
    labels=("site", "age_group"),
    derived={"residual": "(observed - fitted) / observed_se"},
    left_out=("n_at_risk", "deaths"),
    note="It is published without the numbers at risk and dying, and ends where few are at risk.",
)

PUBLISHING = Publishing(
    published={
        "survival_fit": "It is published without the numbers at risk and dying.",
    },
    rounded={
        "survival_fit": CURVES,
    },
    keys=("model_id", "kind", *DATES, *STRATA, *AGES, "years"),
)
