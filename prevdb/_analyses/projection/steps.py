"""What projections need and make."""

from prevdb._analyses.projection.population import check_population_years
from prevdb._analyses.projection.projecting import project
from prevdb._declarations.step import Step, models_of
from prevdb._strata.steps import POPULATION, STRATA

STEPS = (
    Step(
        name="population_years",
        title="Checking future years",
        run=check_population_years,
        needs=("internal.settings", "internal.population_reference", *POPULATION),
        settings=("registry", "projection"),
        is_on=lambda settings: settings.projection,
        is_check=True,
        warns_as="projection",
    ),
    Step(
        name="projection",
        title="Projecting",
        run=project,
        needs=(*STRATA, "internal.episodes", "internal.windows", "internal.area_regions"),
        makes=("internal.projections", *models_of("incidence_trend", "period_survival")),
        settings=("registry", "projection", "delay", "survival", "prevalence.durations"),
        is_on=lambda settings: settings.projection,
    ),
)
