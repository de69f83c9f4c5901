"""What incidence rates need and make."""

from prevdb._analyses.rates.count import count_rates, count_tumours
from prevdb._declarations.step import Step, has_cases
from prevdb._inputs.steps import LOADED_CASES
from prevdb._strata.steps import STRATA

STEPS = (
    Step(
        name="tumour_counts",
        title="Counting incidence",
        run=count_tumours,
        needs=("internal.settings", *LOADED_CASES, "profile_keys"),
        makes=("internal.incidence_counts",),
        is_on=has_cases,
    ),
    Step(
        name="rates",
        title="Working out incidence rates",
        run=count_rates,
        needs=(*STRATA, "internal.incidence_counts"),
        makes=("internal.person_years", "internal.yearly_rates"),
        is_on=has_cases,
    ),
)
