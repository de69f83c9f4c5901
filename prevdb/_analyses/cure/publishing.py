"""What is published of the cure indicators."""

from prevdb._declarations.publishing import Publishing
from prevdb._declarations.rounding import Modelled, Rounding, Share

_FIGURES = (
    Share("cure_fraction", "n_patients"),
    Modelled("years_to_cure", "n_patients"),
    Share("cured_share", "n_patients"),
)

PUBLISHING = Publishing(
    published={"cure_indicators": "It is published with fewer digits."},
    rounded={"cure_indicators": Rounding(_FIGURES, labels=("site", "age_group"))},
)
