"""Complete prevalence, with the survivors from before the registry began (Gigli 2007)."""

from prevdb._analyses.complete.publishing import PUBLISHING
from prevdb._analyses.complete.report import REPORTING
from prevdb._analyses.complete.steps import STEPS
from prevdb._declarations.analysis import Analysis
from prevdb._declarations.storage import Storage

ANALYSIS = Analysis(
    name="complete",
    rank=40,
    steps=STEPS,
    storage=Storage(
        results=(
            "internal.incidence_cells",
            "internal.cure_cells",
            "internal.completeness_ratios",
            "internal.complete_cells",
            "internal.complete_populations",
            "internal.complete_sums",
            "internal.complete_backtests",
        )
    ),
    publishing=PUBLISHING,
    reporting=REPORTING,
    headlines="complete_headlines",
)
