"""What is published of the checks."""

from prevdb._declarations.publishing import DATES, STRATA, Publishing
from prevdb._declarations.rounding import Counted, Rounding

PUBLISHING = Publishing(
    published={
        "data_quality": "It is published as one row per check, for all sites, regions and years.",
    },
    rounded={
        "data_quality": Rounding(
            (Counted("n"),),
            fingerprint="number_slot(n)",
            derived={"share": "n / nullif(n_checked, 0)"},
            note="It is published as one row per check, for all sites, regions and years.",
        ),
    },
    keys=("check_name", *DATES, *STRATA),
    harmless=("n_checked",),
)
