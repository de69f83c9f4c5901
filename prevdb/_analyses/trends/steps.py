"""What the trends need and make."""

from prevdb._analyses.trends.fitting import fit_trends
from prevdb._declarations.step import Step, has_cases_and_population
from prevdb._strata.steps import STRATA

STEPS = (
    Step(
        name="trends",
        title="Fitting trends",
        run=fit_trends,
        needs=(
            *(*STRATA, "internal.yearly_rates", "internal.adjusted_rates"),
            *("internal.windows", "internal.standardised_prevalence", "adjusted_survivors"),
        ),
        makes=("internal.annual_changes",),
        settings=("registry.unusual_years", "results.confidence", "delay"),
        is_on=has_cases_and_population,
    ),
)
