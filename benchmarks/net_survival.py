"""Times net survival beside a bare load of the cases, and checks it against a row per month."""

import json
from functools import partial
from pathlib import Path

from measure import Task, compare, machine, options, print_ratios, synthetic_project
from refresh import SETTINGS, bare_load

import prevdb

NET_SURVIVAL = SETTINGS + 'life_table.path = "life_table.csv"\n[net_survival]\n'
# One figure as most programs work it out: each person's months, each with its own rate.
BY_MONTH = """
    WITH followed AS (
        SELECT case_id, sex, birth_date, diagnosis_date, vital_status = 'dead' AS died,
            greatest(last_contact_date - diagnosis_date, 0.5) / 30.4375 AS exit
        FROM cases
        WHERE site_group = 'colon' AND NOT death_certificate_only
        QUALIFY row_number() OVER (PARTITION BY person_id ORDER BY diagnosis_date) = 1
            AND age_at_diagnosis BETWEEN 15 AND 99 AND year(diagnosis_date) BETWEEN 2006 AND 2010
    ),
    months AS (
        SELECT *, least(exit - month, 1) AS time, (died AND exit <= month + 1)::INTEGER AS death,
            diagnosis_date + ((month + 0.5) * 30.4375)::INTEGER AS day
        FROM followed, range(120) AS months (month) WHERE month < exit
    ),
    weighted AS (
        SELECT month, time, death, rate,
            exp((sum(rate) OVER (PARTITION BY case_id ORDER BY month) - rate / 2) / 12) AS w
        FROM months JOIN life_tables ON life_tables.sex = months.sex AND year = year(day)
            AND age = least(floor((day - birth_date) / 365.25), (SELECT max(age) FROM life_tables))
    )
    SELECT exp(-sum(hazard))
    FROM (SELECT sum(w * (death - rate * time / 12)) / sum(w * time) AS hazard FROM weighted GROUP BY month)
"""
OURS = """
    SELECT survival, survival_se FROM net_survival
    WHERE approach = 'cohort' AND from_year = 2006 AND method = 'pohar_perme' AND years = 10
        AND site = 'colon' AND sex = 'both' AND region = 'all' AND age_group = 'all'
"""


def whole_step(folder: Path) -> float:
    """Refresh, and return the seconds that net survival added. The peak is the whole refresh's."""
    project = prevdb.Project(folder)
    project.refresh(force=True)
    timings = project.sql("SELECT arg_max(timings, refresh_id) FROM refreshes").item()
    return float(json.loads(timings)["net_survival"])


def main() -> None:
    arguments = options(__doc__, cases=1_000_000).parse_args()
    folder = synthetic_project(arguments.cases, NET_SURVIVAL)
    tasks: dict[str, Task] = {
        "net survival": partial(whole_step, folder),
        "read_csv into memory": partial(bare_load, folder, to_file=False),
        "read_csv into a file": partial(bare_load, folder, to_file=True),
    }
    print_ratios("net survival", compare(tasks, arguments.repeats))
    project = prevdb.Project(folder)
    ours, se = project.sql(OURS).row(0)
    print(
        f"Colon at 10 years: {ours:.5f} (SE {se:.5f}); by month: {project.sql(BY_MONTH).item():.5f}"
    )
    n_rows = project.sql("SELECT count(*) FROM net_survival").item()
    print(f"{arguments.cases:,} synthetic cases, {n_rows:,} rows of results")
    print(f"Median of {arguments.repeats}; {machine()}")


if __name__ == "__main__":
    main()
