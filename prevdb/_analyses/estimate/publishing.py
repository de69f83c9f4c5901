"""What is published of the estimate."""

from prevdb._declarations.publishing import Publishing

PUBLISHING = Publishing(
    withheld=dict.fromkeys(
        ("estimated_prevalence", "estimated_incidence", "estimate_backtest", "estimate_fit"),
        "It rests on counts that are not protected.",
    ),
)
