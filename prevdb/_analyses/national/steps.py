"""What national estimates need and make."""

from prevdb._analyses.national.scaling import estimate_national
from prevdb._declarations.step import Step, has_cases_and_population
from prevdb._strata.steps import STRATA

STEPS = (
    Step(
        name="national",
        title="Scaling to the whole country",
        run=estimate_national,
        needs=(*STRATA, "internal.windows"),
        makes=("internal.area_regions", "internal.area_populations"),
        settings=("regions",),
        is_on=has_cases_and_population,
    ),
)
