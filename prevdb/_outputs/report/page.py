"""Fills the templates."""

import base64
import hashlib
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from prevdb._declarations.analysis import Analysis
from prevdb._outputs.report import charts, wording
from prevdb._outputs.report.contents import Report, Row, Rows, find
from prevdb._outputs.report.layout import blocks_of, sections_of
from prevdb._resources import PACKAGE

_WORDING = (
    *(wording.number, wording.percent, wording.difference, wording.one_in, wording.interval),
    *(wording.day, wording.year_or_day, wording.years, wording.ages, wording.joined),
    *(wording.standard, wording.duration, wording.within),
)


def render(report: Report, analyses: Sequence[Analysis]) -> str:
    loader = FileSystemLoader([Path(__file__).parent / "templates", PACKAGE / "_analyses"])
    # Each template is compiled for one use, which optimising would not repay.
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, optimized=False
    )
    environment.filters.update({function.__name__: function for function in _WORDING})
    environment.filters.update(digest=_digest, having=_having, one=find)
    environment.tests.update(anyone=_holds_anyone)
    environment.globals.update(
        report=report,
        charts=charts,
        sections=sections_of(report, analyses),
        BLOCKS=blocks_of(analyses),
        NO_ESTIMATE=wording.NO_ESTIMATE,
        PEOPLE=wording.PEOPLE,
        SEXES=wording.SEXES,
    )
    style, script = (
        Markup(loader.get_source(environment, name)[0]) for name in ("report.css", "report.js")
    )
    return environment.get_template("report.html").render(style=style, script=script)


def _digest(text: str) -> str:
    """Name our own style sheet or script in the Content-Security-Policy, which bars all others."""
    return f"sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}"


def _having(rows: Rows, column: str) -> bool:
    return any(row.get(column) for row in rows)


def _holds_anyone(row: Row) -> bool:
    return bool(row["persons"] != 0)
