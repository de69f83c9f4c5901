"""What is published of the flexible survival models."""

from prevdb._declarations.publishing import AGES, DATES, STRATA, Publishing

PUBLISHING = Publishing(
    published={
        "survival_fit": "It is published without the numbers at risk and dying.",
    },
    keys=("model_id", "kind", *DATES, *STRATA, *AGES, "years"),
)
