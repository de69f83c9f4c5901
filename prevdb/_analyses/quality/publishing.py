"""What is published of the checks."""

from prevdb._declarations.publishing import DATES, STRATA, Publishing

PUBLISHING = Publishing(
    published={
        "data_quality": "It is published as one row per check, for all sites, regions and years.",
    },
    keys=("check_name", *DATES, *STRATA),
    harmless=("n_checked",),
)
