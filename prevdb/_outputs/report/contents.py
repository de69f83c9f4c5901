"""Reads what the report shows. Every count comes from the published views, never the stored ones."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from prevdb._database.session import Session
from prevdb._outputs.disclosure import protect
from prevdb._outputs.report import wording
from prevdb._settings.demo_files import holds_demo_cases

Row = Mapping[str, Any]
Rows = Sequence[Row]

# Each is a view report_<name> in sql/report, with a column `site`.
_TABLES = (
    *("durations", "counted_durations", "ages", "trend", "trend_backtest", "complete"),
    *("complete_backtest", "delayed_prevalence", "incidence_fit", "cure_fit", "survival_fit"),
)


@dataclass(frozen=True)
class Site:
    """`sex` is that of its denominators. `main` is its leading figure, if it has one."""

    number: int
    name: str
    title: str
    sex: str
    is_total: bool
    tables: dict[str, list[Row]]
    main: Row | None
    total_ever: Row | None


@dataclass(frozen=True)
class Coverage:
    founders: list[str]
    joiners: list[str]
    unregistered: list[str]

    @property
    def n_regions(self) -> int:
        return len(self.founders) + len(self.joiners) + len(self.unregistered)

    @property
    def is_uneven(self) -> bool:
        return self.n_regions > len(self.founders)


@dataclass(frozen=True)
class Report:
    """`settings` are those of the refresh that made the database, whatever prevdb.toml says now."""

    title: str
    is_synthetic: bool
    refresh: Row
    settings: Row
    min_count: int
    last_date: date | None
    follow_up_end: date
    main_duration: int | None
    total_sex: str
    standard: str
    sites: list[Site]
    coverage: Coverage
    findings: Rows
    warnings: dict[str, list[str]]

    @property
    def level(self) -> str:
        return f"{100 * self.settings['results']['confidence']:g}%"

    @property
    def has_national(self) -> bool:
        return any(
            row["is_national"]
            for site in self.sites
            for row in site.tables["trend"] + site.tables["durations"]
        )

    @property
    def sections(self) -> dict[str, str]:
        """Return the name and short title of each section that has something to show."""

        def has(*names: str, least: int = 1) -> bool:
            return any(len(site.tables[name]) >= least for site in self.sites for name in names)

        sections = (
            ("headline", "Headline", True),
            ("durations", "Duration", has("durations")),
            ("sites", "Sites", len(self.sites) > 1 and self.last_date),
            ("ages", "Age and sex", has("ages", "complete")),
            ("trend", "Trend", has("trend", least=2)),
            ("complete", "Complete", has("complete")),
            ("rates", "New cases", has("rates")),
            ("fits", "Models", has("incidence_fit", "cure_fit", "survival_fit")),
            ("quality", "Quality", True),
            ("methods", "Methods", True),
        )
        return {name: title for name, title, is_shown in sections if is_shown}


class _Reader:
    def __init__(self, connection: DuckDBPyConnection) -> None:
        self._sql = Session(connection)

    def rows(self, query: str, *parameters: object) -> Rows:
        cursor = self._sql.run(query, parameters)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, values, strict=True)) for values in cursor.fetchall()]

    def by_site(self, query: str, *parameters: object) -> dict[str, list[Row]]:
        found = defaultdict(list)
        for row in self.rows(query, *parameters):
            found[row["site"]].append(row)
        return found


def read_report(connection: DuckDBPyConnection, folder: Path, min_count: int) -> Report:
    protect(connection, min_count)
    reader = _Reader(connection)
    (refresh,) = reader.rows("FROM refreshes ORDER BY refresh_id DESC LIMIT 1")
    (scope,) = reader.rows("FROM report_scope, internal.settings")
    settings = json.loads(refresh["settings"])
    (chosen,) = reader.rows("FROM report_standard(?::VARCHAR[])", settings["results"]["standards"])
    tables = {name: reader.by_site(f"FROM report_{name}") for name in _TABLES}
    tables["rates"] = reader.by_site("FROM report_rates(?)", chosen["standard"])
    groups = reader.rows("FROM report_sites")
    is_cancer = any(wording.is_built_in(group["site"], group["codes"]) for group in groups)
    warnings: dict[str, list[str]] = {topic: [] for topic in wording.TOPICS}
    for row in reader.rows("FROM published_warnings ORDER BY message"):
        warnings[wording.topic(row["analysis"])].append(row["message"])
    return Report(
        title="Cancer prevalence" if is_cancer else "Prevalence",
        is_synthetic=holds_demo_cases(folder, json.loads(refresh["input_hashes"])),
        refresh=refresh,
        settings=settings,
        min_count=min_count,
        last_date=scope["last_date"],
        follow_up_end=scope["follow_up_end"],
        main_duration=scope["main_duration"],
        total_sex=scope["total_sex"],
        standard=chosen["standard"],
        sites=[_site(i, group, tables, scope, is_cancer) for i, group in enumerate(groups)],
        coverage=_coverage(reader.rows("FROM regions ORDER BY region"), scope["first_year"]),
        findings=reader.rows("FROM published_data_quality ORDER BY n DESC, check_name"),
        warnings={topic: messages for topic, messages in warnings.items() if messages},
    )


def find(rows: Rows, **values: object) -> Row | None:
    return next((row for row in rows if all(row[k] == v for k, v in values.items())), None)


def _site(
    number: int, group: Row, tables: Mapping[str, dict[str, list[Row]]], scope: Row, is_cancer: bool
) -> Site:
    name = group["site"]
    own = {table: rows.get(name, []) for table, rows in tables.items()}
    total_ever = find(own["complete"], sex=scope["total_sex"], age_group="all")
    main = find(own["durations"], duration_years=scope["main_duration"]) or total_ever
    title = wording.site_title(name, group["codes"], is_cancer)
    return Site(number, name, title, group["sex"], group["is_total"], own, main, total_ever)


def _coverage(regions: Rows, first_year: int) -> Coverage:
    starts = {row["region"]: row["first_year"] for row in regions}
    return Coverage(
        founders=[name for name, year in starts.items() if year and year <= first_year],
        joiners=[f"{name} ({year})" for name, year in starts.items() if year and year > first_year],
        unregistered=[name for name, year in starts.items() if not year],
    )
