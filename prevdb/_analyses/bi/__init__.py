"""The estimate in tables that can be summed, and a dashboard for BI tools."""

from prevdb._declarations.analysis import Analysis
from prevdb._declarations.publishing import AGES, DATES, STRATA, Publishing

_FROM_ESTIMATE = (
    "Its figures are those of the published estimate, and a sum carries their rounding."
)

ANALYSIS = Analysis(
    name="bi",
    rank=100,
    steps=(),
    publishing=Publishing(
        published={"bi_by_site": _FROM_ESTIMATE, "bi_all_cancers": _FROM_ESTIMATE},
        keys=(*DATES, *STRATA, *AGES),
        is_derived=True,
    ),
)
