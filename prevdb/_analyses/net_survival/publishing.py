"""What is published of net survival."""

from prevdb._declarations.publishing import (
    AGES,
    DENOMINATORS,
    STRATA,
    Counts,
    CountTable,
    Publishing,
)
from prevdb._declarations.rounding import Rounding, Share

_WITHOUT_COUNTS = "It is published without n and deaths."

# They are not shown, but a figure and its standard error tell them closely.
_DEATHS = CountTable(
    marks="net_survival_marks",
    apart=("approach", "from_year", "to_year", "years", "family"),
    inner=("sex", "age_group", "region"),
    linking=("site_label",),
    reported="approach = 'period' AND years = (FROM report_survival_years)",
)

PUBLISHING = Publishing(
    published={"net_survival": _WITHOUT_COUNTS},
    rounded={
        "net_survival": Rounding(
            (Share("survival", "at_risk"),),
            fingerprint="fingerprint",
            left_out=("n", "deaths"),
            note=_WITHOUT_COUNTS,
        )
    },
    keys=("approach", "from_year", "to_year", "method", "years", *STRATA, *AGES),
    harmless=(*DENOMINATORS, "icss"),
    counts=(Counts(_DEATHS, "net_deaths_to_protect", ("site_members",)),),
)
