"""Counts what a build and the live database hold, and gives the verdict on the build."""

from dataclasses import dataclass, field
from typing import Any

import duckdb

from prevdb._database.session import Session
from prevdb._declarations.work import ResultWarning
from prevdb._messages import Message, joined
from prevdb._pipeline.fingerprint import with_defaults
from prevdb._pipeline.holding.judgement import Figure, Tally, judge
from prevdb._pipeline.holding.scope import Scope, Side
from prevdb._pipeline.holding.wording import Sentence, describe_findings, describe_moves
from prevdb._pipeline.warnings import put_warning_first, remove_warnings
from prevdb._settings.model import Registry

_KIND = "suspect_extract"


@dataclass(frozen=True)
class Verdict:
    sentences: list[Sentence] = field(default_factory=list)
    is_held: bool = False
    shortfalls: Tally = field(default_factory=dict)

    @property
    def lines(self) -> tuple[str, ...]:
        return tuple(str(sentence) for sentence in self.sentences)


def compare(live: Session, build: Session, registry: Registry, *, has_same_cases: bool) -> Verdict:
    """The live database may be of any format, so only what every format has is read from it."""
    scope = Scope(_side(live), _side(build))
    sites, earlier = None, _shortfalls(live)
    if scope.can_match_sites():
        old, new = (set(sql.rows("SELECT DISTINCT site FROM cases")) for sql in (live, build))
        sites = [site for (site,) in old & new if site is not None] or None
    if not has_same_cases:
        cases = [_case_tally(sql, scope, sites) for sql in (live, build)]
    elif earlier:
        cases = [_case_tally(build, scope, sites)] * 2
    else:
        # No count of cases can have fallen, and none has a shortfall to carry on.
        cases = [{Figure("cases"): build.value("SELECT count(*) FROM cases")}] * 2
    before, after = (
        scope.within(own | _tally(sql.rows("FROM demography_counts")))
        for sql, own in zip((live, build), cases, strict=True)
    )
    findings, shortfalls = judge(before, after, earlier, scope.leeway())
    sentences = describe_findings(findings)
    is_held = bool(findings) and registry.hold_suspect
    if registry.max_change is not None:
        if scope.explains_headlines():
            # The headlines cannot tell a broken extract tonight, so the counts stand in for them.
            is_held = bool(findings)
        elif moves := build.rows("FROM headlines_moved_by(?)", [registry.max_change]):
            sentences += describe_moves(moves, registry.max_change)
            is_held = True
    return Verdict(sentences, is_held, shortfalls)


def record(build: Session, verdict: Verdict, *, accept: bool) -> None:
    """Write the verdict into the build."""
    is_accepted = accept and bool(verdict.sentences)
    if verdict.sentences:
        if is_accepted:
            outcome = "It was swapped in with `prevdb refresh --accept`."
        elif verdict.is_held:
            outcome = "It is held."
        else:
            outcome = (
                "It was swapped in all the same, which `prevdb rollback` undoes. To keep such a "
                "build from the readers, set hold_suspect = true in [registry]."
            )
        found = joined(" ", (sentence.message for sentence in verdict.sentences))
        message = Message("This build looks like a broken extract. ", found, f" {outcome}")
        put_warning_first(build, ResultWarning("headlines", _KIND, None, None, message))
    build.store(
        "internal.shortfalls",
        [figure._asdict() | {"shortfall": n} for figure, n in verdict.shortfalls.items()],
    )
    build.run(
        "UPDATE refreshes SET is_accepted = ?, findings = ?, "
        "n_warnings = (SELECT count(*) FROM warnings) "
        "WHERE refresh_id = (SELECT max(refresh_id) FROM refreshes)",
        [is_accepted, "\n".join(verdict.lines) or None],
    )


def erase_record(build: Session) -> None:
    remove_warnings(build, _KIND)
    build.run("DELETE FROM internal.shortfalls")


def _side(sql: Session) -> Side:
    settings, groups, regions, n_excluded = sql.rows("FROM extract_definition")[0]
    return Side(with_defaults(settings), frozenset(map(tuple, groups)), dict(regions), n_excluded)


def _case_tally(sql: Session, scope: Scope, sites: list[str] | None) -> dict[Figure, float]:
    starts = scope.region_starts
    rows = sql.rows(
        "FROM extract_counts(?, ?, ?, ?::VARCHAR[], ?::VARCHAR[], ?::INTEGER[])",
        [
            scope.first_year,
            scope.last_year,
            scope.follow_up_end,
            sites,
            [*starts],
            [*starts.values()],
        ],
    )
    return _tally(rows)


def _tally(rows: list[tuple[Any, ...]]) -> dict[Figure, float]:
    return {Figure(*names): n for *names, n in rows if n is not None}


def _shortfalls(live: Session) -> Tally:
    try:
        rows = live.rows("SELECT measure, year, region, part, shortfall FROM internal.shortfalls")
    except duckdb.CatalogException:  # a database of an earlier format
        return {}
    return _tally(rows)
