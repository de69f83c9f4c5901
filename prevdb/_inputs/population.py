"""Loads the population, without the file's total rows."""

import polars as pl

from prevdb._errors import InputError
from prevdb._inputs.accounting import account, value_faults
from prevdb._inputs.case_fields import SEXES
from prevdb._inputs.columns import open_input
from prevdb._inputs.staging import Staged, stage
from prevdb._inputs.values.ages import age_classes
from prevdb._inputs.values.codes import coded
from prevdb._inputs.values.field import Field
from prevdb._inputs.values.labels import ALL, labelled
from prevdb._inputs.values.numbers import number, year
from prevdb._storage.schema import add_text_column
from prevdb._storage.workspace import Workspace

_TIME_IN_YEAR = {"january-1": 0.0, "mid-year": 0.5, "december-31": 1.0}


def load_population(workspace: Workspace) -> None:
    source, breakdowns = workspace.settings.population, workspace.settings.results.breakdowns
    if source is None:
        return
    required = ["year", "sex", "age", "population"]
    population = open_input(workspace, "population", source, [*required, "region", *breakdowns])
    for column in required:
        population.require(column)
    labels = {"region": "region"}
    labels |= {f"category_{i}": name for i, name in enumerate(breakdowns) if population.has(name)}
    ages = {"age": "INTEGER", "age_to": "INTEGER", "age_kind": "VARCHAR"}
    sexes = coded({**SEXES, "total": (ALL,)}, population.codes("sex"))
    fields = [
        Field("year", ("year",), {"year": "INTEGER"}, year()),
        Field("sex", ("sex",), {"sex": "VARCHAR"}, sexes),
        Field("age", ("age",), ages, age_classes),
        Field("population", ("population",), {"population": "DOUBLE"}, number(0, 2e10)),
    ]
    for key, name in labels.items():
        decoder = labelled(workspace.spellings[name], population.codes(name), has_totals=True)
        fields.append(Field(key, (name,), {key: "VARCHAR"}, decoder, (ALL,)))
    staged = stage(workspace, population, fields)

    rows = workspace.frame("FROM read_population WHERE fault_id IS NULL ORDER BY row_id")
    parts = rows.filter(pl.col("sex") != ALL, pl.col("age_kind") != "total")
    for key in labels:
        parts = parts.filter((pl.col(key) != ALL) | (pl.col(key) == ALL).all())
    account(
        staged, len(parts), {"a total of other rows": len(rows) - len(parts)}, value_faults(staged)
    )
    parts = _with_class_ends(staged, parts, ["year", "sex", *labels])

    for name in list(labels.values())[1:]:
        add_text_column(workspace.connection, "populations", name)
    columns = ["year", "sex", "age", "age_to", "population"]
    workspace.store("populations", parts.select(*columns, *labels).rename(labels))
    workspace.run(
        "UPDATE internal.settings SET population_time = ?",
        [_TIME_IN_YEAR[source.reference or "mid-year"]],
    )


def _with_class_ends(staged: Staged, rows: pl.DataFrame, series: list[str]) -> pl.DataFrame:
    """End each class, and check that each series holds every age once."""
    rows = rows.sort(*series, "age", "row_id", nulls_last=True).with_columns(
        next_age=pl.col("age").shift(-1).over(series)
    )
    is_start = pl.col("age_kind") == "start"
    rows = rows.with_columns(age_to=pl.when(is_start).then("next_age").otherwise("age_to"))
    problems = {
        "is listed twice": ~pl.struct(*series, "age").is_first_distinct(),
        "is the youngest, but does not start at 0": (pl.col("age").min().over(series) > 0),
        "does not end where the next begins": pl.col("age_to").ne_missing(pl.col("next_age")),
    }
    for message, is_faulty in problems.items():
        if len(faulty := rows.filter(is_faulty)):
            row = faulty.row(0, named=True)
            raise InputError(
                f"{staged.place(row['row_id'])}: the age class from {row['age']} of {row['year']}, "
                f"{row['sex']} {message}. Give each age once, with an open last class."
            )
    return rows
