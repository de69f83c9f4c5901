"""Measures the projection's error against synthetic registries whose future is known."""

import argparse
from collections import defaultdict
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
from rich import box
from rich.console import Console
from rich.table import Table

import prevdb
from prevdb._synthetic import Scenario, Site, built_in_sites, simulate

SETTINGS = """
registry = { first_year = 2001, last_year = 2020 }
cases.path = "cases.csv"
population.path = "population.csv"
results = { age_groups = [0, 55, 80], standards = [] }
prevalence = { index_dates = [2020-12-31], durations = [1, 10] }
projection.until = 2026
"""
# Duration, year, age group, and its youngest and oldest age.
FIGURES = {
    "10-year in 2026": (10, 2026, "all", 0, 200),
    "under 55": (10, 2026, "0-54", 0, 54),
    "80 and over": (10, 2026, "80+", 80, 200),
    "10-year in 2021": (10, 2021, "all", 0, 200),
    "1-year in 2021": (1, 2021, "all", 0, 200),
}


def errors(site: Site, cases: int, seed: int, diagnoses: str) -> dict[str, list[float]]:
    """Return each figure's relative error, for women and for men."""
    sites = (replace(site, male=1, female=1),)
    registry = simulate(Scenario(cases=2 * cases, seed=seed, sites=sites, repeat_primaries=False))
    with TemporaryDirectory() as folder:
        registry.cases.write_csv(Path(folder, "cases.csv"))
        registry.population.write_csv(Path(folder, "population.csv"))
        Path(folder, "prevdb.toml").write_text(
            f"{SETTINGS}projection.diagnoses = {diagnoses!r}", encoding="utf-8"
        )
        project = prevdb.Project(folder)
        project.refresh()
        rows = project.sql("FROM projected_prevalence WHERE site = ?", [site.name])
    found = {}
    for name, (years, year, age_group, youngest, oldest) in FIGURES.items():
        day = date(year, 12, 31)
        truth = registry.true_prevalence(day, site.name, years)
        truth = truth.filter(pl.col("age").is_between(youngest, oldest))
        own = rows.filter(index_date=day, duration_years=years, age_group=age_group)
        found[name] = [
            own.filter(sex=sex)["persons"].item() / truth.filter(sex=sex)["persons"].sum() - 1
            for sex in ("female", "male")
        ]
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=30_000, help="per site and sex")
    parser.add_argument("--seeds", type=int, default=5, help="registries per site")
    parser.add_argument("--diagnoses", default="mid-year", choices=["mid-year", "spread"])
    arguments = parser.parse_args()
    first, *others = FIGURES
    table = Table("site", first, "its range", *others, box=box.SIMPLE_HEAD)
    for site in built_in_sites("melanoma", "colon", "lung", "pancreas"):
        found: defaultdict[str, list[float]] = defaultdict(list)
        for seed in range(1, arguments.seeds + 1):
            for name, values in errors(site, arguments.cases, seed, arguments.diagnoses).items():
                found[name] += values
        mean, *means = (f"{np.mean(values):+.1%}" for values in found.values())
        spread = f"{min(found[first]):+.1%} to {max(found[first]):+.1%}"
        table.add_row(site.name, mean, spread, *means)
    Console(width=120).print(table)
    print(
        f"Mean over two sexes and {arguments.seeds} seeds; {arguments.cases:,} synthetic cases each"
    )


if __name__ == "__main__":
    main()
