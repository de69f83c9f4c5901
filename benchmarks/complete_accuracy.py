"""Sets complete prevalence beside a synthetic truth, and its three standard errors side by side."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
from measure import options

import prevdb
from prevdb._synthetic import LogLogisticCure, Registry, Scenario, built_in_sites, simulate

LAST_DAY = date(2020, 12, 31)
SETTINGS = """\
registry = {{ first_year = {first_year}, last_year = 2020, follow_up = "active" }}
cases.path = "cases.csv"
population.path = "population.csv"
life_table.path = "life_table.csv"
results = {{ age_groups = {age_groups}, standards = [] }}
prevalence = {{ index_dates = [2020-12-31], durations = [1] }}
complete_prevalence = {{ {options} }}
"""
TOTALS = "FROM complete_prevalence WHERE age_group = 'all' AND site NOT IN ('all', 'colorectum')"


def totals(registry: Registry, age_groups: list[int], options: str = "") -> pl.DataFrame:
    with TemporaryDirectory() as folder:
        for name in ("cases", "population", "life_table"):
            getattr(registry, name).write_csv(Path(folder, f"{name}.csv"))
        first_year = registry.scenario.first_year
        settings = SETTINGS.format(first_year=first_year, age_groups=age_groups, options=options)
        Path(folder, "prevdb.toml").write_text(settings, encoding="utf-8")
        project = prevdb.Project(folder)
        project.refresh()
        return project.sql(TOTALS)


def accuracy(cases: int, repeats: int) -> pl.DataFrame:
    colon, lung, breast, prostate, testis = built_in_sites(
        "colon", "lung", "breast", "prostate", "testis"
    )
    heavy_tailed = replace(breast, male=0, survival=LogLogisticCure(0.35, 0.2, 1.3, 0.012, -0.02))
    sites = colon, lung, heavy_tailed, prostate, replace(testis, male=15)
    frames = []
    for seed in range(1, repeats + 1):
        registry = simulate(Scenario(cases=cases, seed=seed, sites=sites, repeat_primaries=False))
        truth = {s.name: registry.true_prevalence(LAST_DAY, s.name)["persons"].sum() for s in sites}
        for age_groups in ([0], [0, 100]):
            rows = totals(registry, age_groups).filter(sex="both")
            frames.append(
                rows.with_columns(
                    last_class=max(85, *age_groups), truth=pl.col("site").replace_strict(truth)
                )
            )
    error = 100 * (pl.col("persons") / pl.col("truth") - 1)
    return (
        pl.concat(frames)
        .group_by("last_class", "site")
        .agg(
            counted_percent=100 * (pl.col("observed") / pl.col("truth")).mean(),
            mean_error=error.mean(),
            lowest=error.min(),
            highest=error.max(),
        )
        .sort("last_class", "site")
    )


def standard_errors(cases: int) -> pl.DataFrame:
    """The sites, sexes, years and resamples of working paper 14's table 1."""
    breast, cervix, colon = built_in_sites("breast", "cervix", "colon")
    sites = replace(breast, male=0), cervix, replace(colon, female=0)
    registry = simulate(Scenario(cases=cases, first_year=2006, sites=sites, repeat_primaries=False))
    poisson, fixed = (
        totals(registry, [0], f'bootstrap = 400, resampling = "{resampling}"').filter(sex="both")
        for resampling in ("poisson", "fixed_size")
    )
    return poisson.select(
        "site",
        "persons",
        full="persons_se_bootstrap",
        full_fixed_size=fixed["persons_se_bootstrap"],
        approximate="persons_se",
        naive="persons_se_naive",
    )


def main() -> None:
    arguments = options(__doc__, cases=300_000).parse_args()
    with pl.Config(float_precision=1, tbl_rows=-1, tbl_hide_column_data_types=True):
        print(accuracy(arguments.cases, arguments.repeats))
        print(standard_errors(arguments.cases // 5))


if __name__ == "__main__":
    main()
