"""Runs the estimate: incidence first, and then prevalence.

Where there is nothing to correct, the estimate is the count, and no row is stored: the views read
it from `prevalence`'s own cells (sql/estimate/internal/plain_counts.sql). That is the default
project, whose refresh would otherwise count every survivor on every date a second time.
"""

from prevdb._analyses.estimate.counted import Counted
from prevdb._analyses.estimate.modelled import estimate_with_models
from prevdb._analyses.estimate.warnings import warn_of_areas
from prevdb._declarations.work import Work


def estimate(work: Work) -> None:
    settings = work.settings
    if settings.cases is None:
        work.sql.fill("internal.estimated_persons", "complete_as_estimate")
        return
    has_models = settings.complete_prevalence or settings.projection
    if not (has_models or settings.delay) and work.sql.value("FROM is_wholly_counted"):
        work.sql.store("internal.estimate_is_count", [{"is_count": True}])
        return
    counted = Counted(work)
    counted.count_incidence()
    warn_of_areas(work, counted.layout, counted.windows)
    if has_models:
        estimate_with_models(counted)
    else:
        counted.count_prevalence()
