"""What is published of the national estimates."""

from prevdb._analyses.prevalence.publishing import PERSONS
from prevdb._declarations.publishing import (
    Counts,
    Publishing,
)
from prevdb._declarations.rounding import Rounding, Weighted

SCALED = Rounding(
    (Weighted("persons", "weight", count="n_counted", per="population", limits="log"),),
    fingerprint="fingerprint",
    labels=("site", "age_group"),
)

PUBLISHING = Publishing(
    published={
        "national_prevalence": "",
    },
    rounded={
        "national_prevalence": SCALED,
    },
    counts=(Counts(PERSONS, "national_to_protect", ("area_members",)),),
)
