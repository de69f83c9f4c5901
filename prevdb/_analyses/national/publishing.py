"""What is published of the national estimates."""

from prevdb._analyses.prevalence.publishing import PERSONS
from prevdb._declarations.publishing import (
    Counts,
    Publishing,
)

PUBLISHING = Publishing(
    published={
        "national_prevalence": "",
    },
    counts=(Counts(PERSONS, "national_to_protect", ("area_members",)),),
)
