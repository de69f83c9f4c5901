"""What is published of the phases of care."""

from prevdb._declarations.publishing import (
    AGES,
    DATES,
    DENOMINATORS,
    STRATA,
    Counts,
    CountTable,
    Publishing,
)
from prevdb._declarations.rounding import Rounding, Weighted

# The cells of `prevalence` once more, since a cell's phases are hidden together or not at all.
_SPLIT_CELLS = CountTable(
    marks="phase_marks",
    apart=("index_date", "duration_years", "family"),
    inner=("sex", "age_group"),
    linking=("site_label",),
)

PUBLISHING = Publishing(
    published={"prevalence_by_phase": "It is published for all regions together only."},
    large={"prevalence_by_phase": "internal.prevalence_cells"},
    rounded={
        "prevalence_by_phase": Rounding(
            (Weighted("persons"),), fingerprint="coalesce(fingerprint, 0)"
        ),
    },
    keys=(*DATES, *STRATA, *AGES, "phase"),
    harmless=(*DENOMINATORS, "basis"),
    counts=(Counts(_SPLIT_CELLS, "phases_to_protect", ("site_members",)),),
)
