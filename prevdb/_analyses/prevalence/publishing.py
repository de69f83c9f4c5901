"""What is published of counted prevalence."""

from prevdb._analyses.prevalence.size import check_size
from prevdb._declarations.publishing import (
    AGES,
    DATES,
    STRATA,
    Counts,
    CountTable,
    Publishing,
)

_SPLIT = "n_alive, n_lost and n_lost_alive are NULL where one of the first two is small."

# Every count of persons that any view of prevalence holds or scales.
PERSONS = CountTable(
    marks="prevalence_marks",
    apart=("index_date", "family"),
    inner=("sex", "age_group", "place"),
    linking=("site_label", "window_label"),
    patchy=("window_label", "place"),
)

PUBLISHING = Publishing(
    check_size=check_size,
    published={
        "prevalence": _SPLIT,
        "prevalence_by_band": _SPLIT,
        "prevalence_standardised": "",
        "prevalence_bootstrap": "",
    },
    keys=(*DATES, "years_from", "years_to", *STRATA, *AGES),
    counts=(
        Counts(
            PERSONS, "prevalence_to_protect", ("region_members", "site_members", "window_members")
        ),
    ),
)
