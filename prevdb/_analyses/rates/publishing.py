"""What is published of the incidence rates."""

from prevdb._declarations.publishing import Counts, CountTable, Publishing
from prevdb._declarations.rounding import Counted, Rounding, Weighted

_TUMOURS = CountTable(
    marks="incidence_marks",
    apart=("year", "family"),
    inner=("sex", "place"),
    linking=("site_label",),
    patchy=("place",),
)

ONE_CASE = "internal.per_100k(1, person_years)"

PUBLISHING = Publishing(
    published={
        "incidence_rates": "",
    },
    rounded={
        "incidence_rates": Rounding(
            (Counted("cases"), Weighted("per_100k", "weight", unit=ONE_CASE)),
            fingerprint="coalesce(fingerprint, 0)",
        ),
    },
    counts=(Counts(_TUMOURS, "incidence_to_protect", ("region_members", "site_members")),),
)
