"""Sets childhood_survivors beside a simulated truth, for several trends and sizes.

Each kind of cancer is simulated as several sites of one 20-year registry, so each site is a repeat.
"""

from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
from measure import options

from prevdb._pipeline.steps import STEPS
from prevdb._pipeline.trial import trial_build
from prevdb._settings.validation import load_settings
from prevdb._synthetic import CHILDHOOD_LEUKAEMIA, Bump, Scenario, WeibullCure, simulate

END, REPEATS = date(2020, 12, 31), 10
SETTINGS = """\
registry = { first_year = 2001, last_year = 2020, follow_up = "active" }
cases.path = "cases.csv"
population.path = "population.csv"
life_table.path = "life_table.csv"
sites.grouping = "as_given"
prevalence = { index_dates = [2020-12-31], durations = [5] }
results.age_groups = [0, 20]
[complete_prevalence]
"""
CHILD = replace(CHILDHOOD_LEUKAEMIA, age_curve=Bump(12, 3.5, 4.5))
KINDS = {
    "improving": CHILD,
    "unchanging": replace(CHILD, survival=WeibullCure(0.2, 0.45, 1.1)),
    "rising incidence": replace(CHILD, period_slope=0.01),
    "late deaths": replace(
        CHILD, age_curve=Bump(7, 6, 14), survival=WeibullCure(0.99, 0.5, 1.0, 0.045, -0.02)
    ),
    "rare": replace(CHILD, age_curve=Bump(1.2, 3.5, 4.5)),
}


def main() -> None:
    cases = options(__doc__, cases=220_000).parse_args().cases
    names = {f"{kind} {n}": site for kind, site in KINDS.items() for n in range(REPEATS)}
    sites = tuple(replace(site, name=name) for name, site in names.items())
    made = simulate(Scenario(cases=cases, sites=sites, repeat_primaries=False))
    truth = (
        made.tumours.filter(
            pl.col("diagnosis_date") < pl.col("birth_date").dt.offset_by("15y"),
            pl.col("diagnosis_date") <= END,
            pl.col("death_date") > END,
        )
        .group_by(site="site_group")
        .agg(truth=pl.len())
    )
    labels = made.tumours.select("tumour_id", site="site_group")
    # The other analyses' fits would take most of the time.
    skipped = ("complete_prevalence", "cure", "estimate", "bi")
    with TemporaryDirectory() as folder:
        made.cases.drop("site").join(labels, on="tumour_id").write_csv(Path(folder, "cases.csv"))
        made.population.write_csv(Path(folder, "population.csv"))
        made.life_table.write_csv(Path(folder, "life_table.csv"))
        Path(folder, "prevdb.toml").write_text(SETTINGS, encoding="utf-8")
        with trial_build(Path(folder), load_settings(Path(folder))) as build:
            build.run([step for step in STEPS if step.name not in skipped])
            found = build.unguarded().sql.frame(
                "FROM childhood_survivors WHERE sex = 'both' AND age_group = 'all'"
            )
    error = 100 * (pl.col("persons") / pl.col("truth") - 1)
    print(
        found.join(truth, on="site")
        .group_by(kind=pl.col("site").str.replace(r" \d+$", ""))
        .agg(
            registered=pl.col("n_registered").mean().round(),
            mean_error=error.mean().round(1),
            rms_error=error.pow(2).mean().sqrt().round(1),
            se=(100 * pl.col("persons_se") / pl.col("persons")).mean().round(1),
            covered=pl.col("truth").is_between("persons_lower", "persons_upper").sum(),
        )
        .sort("kind")
    )


if __name__ == "__main__":
    main()
