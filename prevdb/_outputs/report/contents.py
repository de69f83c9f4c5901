"""Reads what the report shows. Every count comes from the published views, never the stored ones."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from duckdb import DuckDBPyConnection

from prevdb._database.session import Session
from prevdb._declarations.analysis import Analysis, by_rank
from prevdb._declarations.reporting import Lead
from prevdb._outputs.disclosure import protect
from prevdb._outputs.report import wording
from prevdb._outputs.results import Results

Row = Mapping[str, Any]
Rows = Sequence[Row]

_OTHER_TOPIC = "The data"


@dataclass(frozen=True)
class Site:
    """`sex` is that of its denominators. The last three hold its leading figures, if it has any."""

    number: int
    name: str
    title: str
    sex: str
    is_total: bool
    tables: dict[str, list[Row]]
    main: Row | None
    by_age: Rows
    by_duration: Rows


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
    is_rounded: bool
    last_date: date | None
    follow_up_end: date
    main_duration: int | None
    total_sex: str
    sites: list[Site]
    coverage: Coverage
    tables: dict[str, Rows]
    warnings: dict[str, list[str]]

    @property
    def level(self) -> str:
        return f"{100 * self.settings['results']['confidence']:g}%"

    def has(self, table: str, least: int = 1) -> bool:
        """Return whether some site has that many rows in a table."""
        return any(len(site.tables[table]) >= least for site in self.sites)


class _Reader:
    def __init__(self, session: Session) -> None:
        self._sql = session

    def rows(self, query: str, *parameters: object) -> Rows:
        cursor = self._sql.run(query, parameters)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, values, strict=True)) for values in cursor.fetchall()]

    def by_site(self, query: str, *parameters: object) -> dict[str, list[Row]]:
        found = defaultdict(list)
        for row in self.rows(query, *parameters):
            found[row["site"]].append(row)
        return found


def read_report(
    connection: DuckDBPyConnection, results: Results, analyses: Sequence[Analysis]
) -> Report:
    min_count, secret = results.publish.min_count, results.secret()
    session = Session(connection)
    reader = _Reader(session)
    parts = [analysis.reporting for analysis in by_rank(analyses)]
    leads = [part.lead for part in parts if part.lead]
    leader = next((lead for lead in leads if reader.rows(f"FROM report_{lead.scope}")), leads[0])
    reader.rows(f"CREATE TEMP TABLE leading_scope AS FROM report_{leader.scope}")
    protect(session, min_count, analyses, secret, for_report=True)
    totals = " UNION ALL ".join(f"FROM report_{part.totals}" for part in parts if part.totals)
    reader.rows(f"CREATE TEMP TABLE shown_totals AS {totals}")
    (refresh,) = reader.rows("FROM refreshes ORDER BY refresh_id DESC LIMIT 1")
    (scope,) = reader.rows("FROM report_scope, internal.settings")
    names = [name for part in parts for name in part.site_tables]
    tables = {name: reader.by_site(f"FROM report_{name}") for name in names}
    groups = reader.rows(f"FROM report_sites('report_{leader.main}')")
    is_cancer = any(wording.is_built_in(group["site"], group["codes"]) for group in groups)
    return Report(
        title="Cancer prevalence" if is_cancer else "Prevalence",
        is_synthetic=results.is_synthetic(json.loads(refresh["input_hashes"])),
        refresh=refresh,
        settings=json.loads(refresh["settings"]),
        min_count=min_count,
        is_rounded=secret is not None,
        last_date=scope["last_date"],
        follow_up_end=scope["follow_up_end"],
        main_duration=scope["main_duration"],
        total_sex=scope["total_sex"],
        sites=[_site(i, group, tables, leads, is_cancer) for i, group in enumerate(groups)],
        coverage=_coverage(reader.rows("FROM regions ORDER BY region"), scope["first_year"]),
        tables={name: reader.rows(f"FROM report_{name}") for part in parts for name in part.tables},
        warnings=_by_topic(reader.rows("FROM published_warnings ORDER BY message"), analyses),
    )


def find(rows: Rows, **values: object) -> Row | None:
    return next((row for row in rows if all(row[k] == v for k, v in values.items())), None)


def _site(
    number: int,
    group: Row,
    tables: Mapping[str, dict[str, list[Row]]],
    leads: Sequence[Lead],
    is_cancer: bool,
) -> Site:
    name = group["site"]
    own = {table: rows.get(name, []) for table, rows in tables.items()}
    lead = next((lead for lead in leads if own[lead.main]), leads[0])
    title = wording.site_title(name, group["codes"], is_cancer)
    if group["is_one_sex_only"]:
        title += f" ({wording.PEOPLE[group['sex']]} only)"
    return Site(
        number=number,
        name=name,
        title=title,
        sex=group["sex"],
        is_total=group["is_total"],
        tables=own,
        main=next(iter(own[lead.main]), None),
        by_age=own[lead.by_age],
        by_duration=own[lead.by_duration] if lead.by_duration else [],
    )


def _by_topic(warnings: Rows, analyses: Sequence[Analysis]) -> dict[str, list[str]]:
    topics = {
        name: analysis.reporting.topic
        for analysis in by_rank(analyses)
        if analysis.reporting.topic
        for name in (
            *(step.warns_as or step.name for step in analysis.steps),
            *analysis.reporting.related_warnings,
        )
    }
    found: dict[str, list[str]] = {topic: [] for topic in (_OTHER_TOPIC, *topics.values())}
    for row in warnings:
        found[topics.get(row["analysis"], _OTHER_TOPIC)].append(row["message"])
    return {topic: messages for topic, messages in found.items() if messages}


def _coverage(regions: Rows, first_year: int) -> Coverage:
    starts = {row["region"]: row["first_year"] for row in regions}
    return Coverage(
        founders=[name for name, year in starts.items() if year and year <= first_year],
        joiners=[f"{name} ({year})" for name, year in starts.items() if year and year > first_year],
        unregistered=[name for name, year in starts.items() if not year],
    )
