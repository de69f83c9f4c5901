"""What is published of the adjustment for delay."""

from prevdb._declarations.publishing import AGES, DATES, STRATA, Publishing

PUBLISHING = Publishing(
    published={
        "delay_factors": "",
        "delay_adjusted_rates": "",
        "delay_adjusted_prevalence": "",
    },
    keys=("model_id", *DATES, *STRATA, *AGES),
)
