"""The steps that read the settings and the inputs."""

from collections.abc import Callable

from prevdb._declarations.step import Step, has_cases
from prevdb._declarations.storage import Storage
from prevdb._inputs.borrowed.load import load_borrowed
from prevdb._inputs.cases.load import load_cases
from prevdb._inputs.counts.load import load_counts
from prevdb._inputs.life_table.load import load_life_table
from prevdb._inputs.loading import LOADER_SETTINGS, Loading, loader, records_of
from prevdb._inputs.population.load import load_population
from prevdb._inputs.regions.load import load_regions
from prevdb._inputs.settings import store_settings
from prevdb._settings.model import Settings

SITES = ("site_groups/cases", "internal.sites/cases", "internal.site_sets")
# What the view loaded_cases rests on. These are large, and go when their last reader has run.
LOADED_CASES = ("checked_cases", "repeat_rows", "repeat_follow_up", "repeat_cases")


def _input(
    name: str,
    title: str,
    load: Callable[[Loading], None],
    *,
    files: tuple[str, ...],
    needs: tuple[str, ...] = (),
    makes: tuple[str, ...],
    settings: tuple[str, ...] = (),
    is_on: Callable[[Settings], object],
    is_checked_alone: bool = False,
) -> Step:
    return Step(
        name=name,
        title=title,
        run=loader(name, load),
        needs=needs,
        makes=(*makes, *records_of(name)),
        settings=(*LOADER_SETTINGS, *(file.partition(".")[0] for file in files), *settings),
        files=files,
        unkept=tuple(table for table in makes if table in LOADED_CASES),
        is_on=is_on,
        is_check=True,
        is_checked_alone=is_checked_alone,
    )


STEPS = (
    Step(
        name="settings",
        title="Reading the settings",
        run=store_settings,
        makes=("internal.settings", "standard_populations"),
        settings=(
            *("registry", "results.confidence", "results.rate_interval", "results.own_standards"),
            *("prevalence.multiple_primaries", "prevalence.all_sites_rule"),
        ),
        is_check=True,
    ),
    _input(
        "regions",
        "Reading the regions",
        load_regions,
        files=("regions",),
        makes=("regions",),
        is_on=lambda settings: settings.regions,
    ),
    _input(
        "cases",
        "Reading the cases",
        load_cases,
        files=("cases", "sites"),
        needs=("internal.settings", "regions", "internal.spellings/regions"),
        makes=("cases", *LOADED_CASES, "case_combinations", "case_years", *SITES),
        settings=("regions",),
        is_on=has_cases,
        is_checked_alone=True,
    ),
    _input(
        "counts",
        "Reading the counts",
        load_counts,
        files=("complete_prevalence.prevalence",),
        makes=("internal.given_counts", "site_groups/counts", "internal.sites/counts"),
        settings=("model_fields_set",),
        is_on=lambda settings: not has_cases(settings),
    ),
    _input(
        "borrowed_models",
        "Reading the borrowed models",
        load_borrowed,
        files=("complete_prevalence.parameters", "complete_prevalence.covariances"),
        needs=("site_groups",),
        makes=("borrowed_fits",),
        is_on=lambda s: s.complete_prevalence and s.complete_prevalence.parameters,
    ),
    _input(
        "population",
        "Reading the population",
        load_population,
        files=("population",),
        needs=("internal.spellings/regions", "internal.spellings/cases", "cases", "regions"),
        makes=("populations", "internal.population_reference", "total_regions"),
        settings=("results.age_groups",),
        is_on=lambda settings: settings.population,
        is_checked_alone=True,
    ),
    _input(
        "life_table",
        "Reading the life table",
        load_life_table,
        files=("life_table",),
        needs=tuple(f"internal.spellings/{name}" for name in ("regions", "cases", "population")),
        makes=("life_tables",),
        settings=("results.age_groups",),
        is_on=lambda settings: settings.life_table,
        is_checked_alone=True,
    ),
)

# A spelling may come from a shifted row, which can put an id in any column.
STORAGE = Storage(
    results=(
        "populations",
        "life_tables",
        "site_groups",
        "regions",
        "standard_populations",
        "internal.given_counts",
        "internal.population_reference",
        "row_accounting",
    ),
    personal=("cases", "internal.spellings", "rejected_rows"),
)
