"""What is published of the incidence rates."""

from prevdb._declarations.publishing import Counts, CountTable, Publishing

_TUMOURS = CountTable(
    marks="incidence_marks",
    apart=("year", "family"),
    inner=("sex", "place"),
    linking=("site_label",),
    patchy=("place",),
)

PUBLISHING = Publishing(
    published={
        "incidence_rates": "",
    },
    counts=(Counts(_TUMOURS, "incidence_to_protect", ("region_members", "site_members")),),
)
