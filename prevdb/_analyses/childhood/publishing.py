"""What is published of the childhood survivors."""

from prevdb._declarations.publishing import Counts, CountTable, Publishing
from prevdb._declarations.rounding import Counted, Rounding, Weighted

_SURVIVORS = CountTable(
    marks="childhood_marks", apart=("index_date", "site"), inner=("sex", "age_group", "area")
)
_FIGURES = (
    Counted("n_registered"),
    Weighted("persons", "weight", count="n_registered", limits="log"),
)

PUBLISHING = Publishing(
    published={
        "childhood_survivors": "Its figures are rounded to protect small counts, so may not add up exactly."
    },
    rounded={
        "childhood_survivors": Rounding(
            _FIGURES, fingerprint="fingerprint", labels=("site", "age_group")
        )
    },
    counts=(Counts(_SURVIVORS, "childhood_to_protect"),),
)
