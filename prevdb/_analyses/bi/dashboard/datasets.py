"""The datasets and their metrics. A metric is NULL wherever its figure would be wrong."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from prevdb._analyses.bi.dashboard.contents import TABLES, Contents
from prevdb._analyses.bi.dashboard.source import Source
from prevdb._outputs.publish.publication import Column

ESTIMATE = "estimate_at_year_ends"

_ESTIMATE_COLUMNS = [
    Column("year", "INTEGER", "The year at whose end the people are counted."),
    Column("duration", "VARCHAR", "How recently they were diagnosed. Durations overlap."),
    Column("duration_order", "INTEGER", "Sorts the durations."),
    Column("site", "VARCHAR", "Site group. Some overlap."),
    Column("site_name", "VARCHAR", "The site's name for charts."),
    Column("is_narrow_site", "BOOLEAN", "True for the sites of bi_by_site."),
    Column("sex", "VARCHAR", "male, female, unknown, or both."),
    Column("area", "VARCHAR", "The area, or all."),
    Column("age_label", "VARCHAR", "The age group, or all."),
    Column("basis", "VARCHAR", "counted, estimated or projected."),
    Column("breadth", "INTEGER", "Over how many of sex and area the row is a total."),
    *(
        Column(name, "DOUBLE", "Do not sum it: totals stand beside their parts. Use the metrics.")
        for name in ("persons", "persons_lower", "persons_upper", "population")
    ),
]


class Metric(NamedTuple):
    name: str
    label: str
    expression: str
    format: str = ",.0f"


def datasets(source: Source, contents: Contents) -> Iterator[tuple[str, dict[str, Any]]]:
    query = Path(__file__).with_name("estimate.sql").read_text(encoding="utf-8")
    names = {name: source.table(name) for name in ("estimated_prevalence", "bi_by_site")}
    yield (
        ESTIMATE,
        _dataset(source, ESTIMATE, _ESTIMATE_COLUMNS, _estimate_metrics())
        | {
            "description": "The published estimate, for the dashboard. For your own charts, use "
            "bi_all_cancers or bi_by_site.",
            "sql": query.partition("\n")[2].format(**names),
        },
    )
    for table in TABLES:
        columns = contents.columns[table]
        metrics = list(_summing_metrics([column.name for column in columns]))
        yield (
            table,
            _dataset(source, table, columns, metrics)
            | {
                "description": "No row overlaps another. A metric is empty if its rows may not be "
                "summed, or if one of them is hidden.",
                "sql": f"SELECT * FROM {source.table(table)}",
            },
        )


def _estimate_metrics() -> list[Metric]:
    """Limits do not add up, nor do rows beside hidden ones, so each figure is one published row."""
    past, future = (f"CASE WHEN basis {is_} 'projected' THEN persons END" for is_ in ("<>", "="))
    rate = f"100000 * {_of_widest_row('persons')} / NULLIF({_of_widest_row('population')}, 0)"
    return [
        Metric("people", "People", _of_widest_row("persons")),
        Metric("lower_limit", "Lower limit", _of_widest_row("persons_lower")),
        Metric("upper_limit", "Upper limit", _of_widest_row("persons_upper")),
        Metric("so_far", "Estimate", _of_widest_row(past)),
        Metric("projected", "Projection", _of_widest_row(future)),
        Metric("per_100k", "Per 100,000", rate, ",.1f"),
        Metric("shortest_first", "Order of durations", "MIN(duration_order)"),
    ]


def _of_widest_row(value: str) -> str:
    """With no sex or no area chosen, this takes their total. It is NULL unless one row is meant."""
    branches = (
        f"WHEN MAX(breadth) = {n} AND COUNT(CASE WHEN breadth = {n} THEN 1 END) = 1 "
        f"THEN SUM(CASE WHEN breadth = {n} THEN {value} END)"
        for n in (2, 1, 0)
    )
    return f"CASE {' '.join(branches)} END"


def _summing_metrics(columns: list[str]) -> Iterator[Metric]:
    one_site = ["MIN(site) = MAX(site)"] if "site" in columns else []
    one_time = ["MIN(year) = MAX(year)", *one_site]

    def total(column: str, conditions: list[str], per: str = "") -> str:
        is_whole = f"COUNT(CASE WHEN is_hidden AND {column} IS NULL THEN 1 END) = 0"
        value = f"100000 * SUM({column}) / NULLIF(SUM({per}), 0)" if per else f"SUM({column})"
        return f"CASE WHEN {' AND '.join([*conditions, is_whole])} THEN {value} END"

    for column in columns:
        if column.startswith("persons_"):
            span = column.removeprefix("persons_")
            yield Metric(f"people_{span}", f"People, {span}", total(column, one_time))
            rate = total(column, one_time, per="population")
            yield Metric(f"people_{span}_per_100k", f"People per 100,000, {span}", rate, ",.1f")
    yield Metric("cases", "New cases", total("new_cases", []))
    rate = total("new_cases", one_site, per="person_years")
    yield Metric("cases_per_100k", "New cases per 100,000 a year", rate, ",.1f")


def _dataset(
    source: Source, name: str, columns: list[Column], metrics: list[Metric]
) -> dict[str, Any]:
    return {
        # A Superset that keeps its own data in SQLite allows a name once, whatever the database.
        "table_name": f"{name}_{source.uuid('database')[:8]}",
        "schema": source.schema,
        "uuid": source.uuid(name),
        "database_uuid": source.uuid("database"),
        "columns": [
            {
                "column_name": column.name,
                "type": "DOUBLE PRECISION" if column.type == "DOUBLE" else column.type,
                "description": column.comment,
                "groupby": column.type != "DOUBLE",
                "filterable": True,
            }
            for column in columns
        ],
        "metrics": [
            {
                "metric_name": metric.name,
                "verbose_name": metric.label,
                "expression": metric.expression,
                "d3format": metric.format,
            }
            for metric in metrics
        ],
    }
