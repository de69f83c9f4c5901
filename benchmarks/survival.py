"""Times one flexible fit beside lifelines' spline fitters, and a refresh with and without such fits."""

import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
import polars as pl
from measure import Task, compare, machine, options, print_ratios, synthetic_project
from refresh import SETTINGS

import prevdb
from prevdb._stats.flexible.fit import FollowUp, fit_survival
from prevdb._stats.units import DAYS_PER_YEAR

DF = 4
COVARIATES = ["age", "female"]
# Returns the log-likelihood.
Fitter = Callable[[], float]


def follow_up(folder: Path) -> pl.DataFrame:
    def years(start: str, end: str) -> pl.Expr:
        return (pl.col(end) - pl.col(start)).dt.total_days().clip(1) / DAYS_PER_YEAR

    return pl.read_csv(folder / "cases.csv", try_parse_dates=True).select(
        years=years("diagnosis_date", "last_contact_date"),
        died=pl.col("vital_status") == "dead",
        age=years("birth_date", "diagnosis_date"),
        female=(pl.col("sex") == "female").cast(pl.Float64),
    )


def ours(cases: pl.DataFrame, covariates: list[str]) -> Fitter:
    columns = {name: cases[name].to_numpy() for name in covariates}
    records = FollowUp(cases["years"].to_numpy(), cases["died"].to_numpy(), columns)
    return lambda: fit_survival(records, DF).fit.log_likelihood


def theirs(cases: pl.DataFrame, covariates: list[str]) -> Fitter:
    from lifelines import CoxPHFitter, SplineFitter

    logs = np.log(cases.filter("died")["years"].to_numpy())
    knots = np.exp(np.quantile(logs, np.linspace(0, 1, DF + 1)))
    table = cases.select("years", "died", *covariates).to_pandas()
    if covariates:
        fitter = CoxPHFitter(baseline_estimation_method="spline", knots=knots)
        return lambda: fitter.fit(table, "years", "died").log_likelihood_
    return lambda: SplineFitter(knots).fit(table["years"], table["died"]).log_likelihood_


def cpu_seconds(
    prepare: Callable[[pl.DataFrame, list[str]], Fitter], folder: Path, covariates: list[str]
) -> float:
    fit = prepare(follow_up(folder), covariates)
    start = time.process_time()
    log_likelihood = fit()
    seconds = time.process_time() - start
    print(f"log-likelihood, {prepare.__name__}: {log_likelihood:,.3f}", flush=True)
    return seconds


def refresh_seconds(folder: Path, method: str) -> float:
    settings = f'{SETTINGS}prevalence.lost_to_follow_up = "{method}"\n'
    (folder / "prevdb.toml").write_text(settings, encoding="utf-8")
    start = time.process_time()
    prevdb.Project(folder).refresh(force=True)
    return time.process_time() - start


def main() -> None:
    arguments = options(__doc__, cases=100_000).parse_args()
    folder = synthetic_project(arguments.cases, SETTINGS)
    for name, covariates in [("CoxPHFitter", COVARIATES), ("SplineFitter", [])]:
        print(f"Covariates: {', '.join(covariates) or 'none'}", flush=True)
        fits: dict[str, Task] = {
            name: partial(cpu_seconds, theirs, folder, covariates),
            "prevdb": partial(cpu_seconds, ours, folder, covariates),
        }
        print_ratios(name, compare(fits, arguments.repeats))
    refreshes: dict[str, Task] = {
        method: partial(refresh_seconds, folder, method) for method in ["flexible", "kaplan_meier"]
    }
    print_ratios("flexible", compare(refreshes, arguments.repeats))
    print(f"{len(follow_up(folder)):,} synthetic cases, df {DF}, lifelines {version('lifelines')}")
    print(f"CPU seconds, median of {arguments.repeats}; {machine()}")


if __name__ == "__main__":
    main()
