"""What national estimates need and make."""

from prevdb._analyses.national.scaling import estimate_national, lay_out_areas
from prevdb._declarations.step import Step, has_cases, has_cases_and_population
from prevdb._strata.steps import STRATA

STEPS = (
    Step(
        name="areas",
        title="Laying out the areas",
        run=lay_out_areas,
        needs=("internal.settings", "regions", "internal.subgroups"),
        makes=("internal.area_regions",),
        is_on=has_cases,
    ),
    Step(
        name="national",
        title="Scaling to the whole country",
        run=estimate_national,
        needs=(*STRATA, "internal.windows", "internal.area_regions"),
        makes=("internal.area_populations",),
        settings=("regions",),
        is_on=has_cases_and_population,
    ),
)
