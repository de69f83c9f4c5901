"""What is published of the trends."""

from prevdb._declarations.publishing import DATES, STRATA, Publishing
from prevdb._declarations.rounding import Modelled, Rounding

PUBLISHING = Publishing(
    published={"trends": "A trend is hidden if the count of any of its years is."},
    rounded={
        "trends": Rounding(
            (Modelled("percent_per_year", "people"),),
            fingerprint="coalesce(fingerprint, 0)",
            note="A trend that rests on few people is NULL.",
        ),
    },
    keys=("measure", *DATES, "from_year", "to_year", *STRATA),
    harmless=("is_total", "n_points"),
)
