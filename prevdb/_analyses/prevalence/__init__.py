"""Limited-duration prevalence, counted from the cases (Clegg 2002)."""

from prevdb._analyses.prevalence.publishing import PUBLISHING
from prevdb._analyses.prevalence.report import REPORTING
from prevdb._analyses.prevalence.steps import STEPS
from prevdb._declarations.analysis import Analysis
from prevdb._declarations.storage import Storage

ANALYSIS = Analysis(
    name="prevalence",
    rank=10,
    steps=STEPS,
    storage=Storage(
        results=(
            "internal.windows",
            "internal.prevalence_cells",
            "internal.standardised_prevalence",
            "internal.gail_variances",
        ),
        personal=(
            *("internal.episodes", "internal.lost_episodes", "internal.survival_curves"),
            "internal.survivor_counts",  # only a refresh reads it, so a release is spared its size
        ),
    ),
    publishing=PUBLISHING,
    reporting=REPORTING,
    headlines="prevalence_headlines",
)
