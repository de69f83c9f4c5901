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
from prevdb._declarations.rounding import Counted, Rounding, Weighted

_SPLIT = "n_alive, n_lost and n_lost_alive are NULL where one of the first two is small."

# Every count of persons that any view of prevalence holds or scales.
PERSONS = CountTable(
    marks="prevalence_marks",
    apart=("index_date", "family"),
    inner=("sex", "age_group", "place"),
    linking=("site_label", "window_label"),
    patchy=("window_label", "place"),
    is_large=True,
    detail="is_regional_detail(level, name)",
    reported="is_reported_count(index_date, kind, years_to, name, breakdown, age_group)",
)

# All three counts go the same way, so their differences are never negative.
_CELLS = Rounding(
    (Counted("persons", per="population"), Counted("n_alive"), Counted("n_followed")),
    fingerprint="coalesce(fingerprint, 0)",
    derived={"n_lost": "n_followed - n_alive", "n_lost_alive": "persons - n_alive"},
)

PUBLISHING = Publishing(
    check_size=check_size,
    published={
        "prevalence": _SPLIT,
        "prevalence_by_band": _SPLIT,
        "prevalence_standardised": "",
        "prevalence_bootstrap": "",
    },
    large={
        "prevalence": "internal.prevalence_cells",
        "prevalence_by_band": "internal.prevalence_cells",
        "prevalence_bootstrap": "internal.gail_variances",
    },
    rounded={
        "prevalence": _CELLS,
        "prevalence_by_band": _CELLS,
        "prevalence_standardised": Rounding(
            (Weighted("per_100k", "weight", unit="internal.per_100k(1, population)"),),
            fingerprint="coalesce(fingerprint, 0)",
        ),
        "prevalence_bootstrap": Rounding(
            (Weighted("persons", per="population", limits="normal"),),
            fingerprint="coalesce(fingerprint, 0)",
        ),
    },
    keys=(*DATES, "years_from", "years_to", *STRATA, *AGES),
    counts=(
        Counts(
            PERSONS, "prevalence_to_protect", ("region_members", "site_members", "window_members")
        ),
    ),
)
