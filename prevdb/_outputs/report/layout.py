"""Puts the sections and blocks of the analyses in order, among those that they share."""

from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import NamedTuple, get_args

from prevdb._declarations.analysis import Analysis, by_rank
from prevdb._declarations.reporting import Slot
from prevdb._outputs.report.contents import Report


class Template(NamedTuple):
    """`own` is the code of the analysis that the file belongs to."""

    file: str
    own: ModuleType | None = None


class ShownSection(NamedTuple):
    place: int
    name: str
    title: str
    template: Template


def sections_of(report: Report, analyses: Sequence[Analysis]) -> list[ShownSection]:
    """Return the sections that have something to show."""
    has_fits = any(report.has(table) for each in analyses for table in each.reporting.fits)
    shared = (
        (0, "headline", "Headline", True),
        (20, "sites", "Sites", len(report.sites) > 1 and report.last_date),
        (30, "ages", "Age and sex", any(site.by_age for site in report.sites)),
        (900, "fits", "Models", has_fits),
        (910, "quality", "Quality", True),
        (920, "methods", "Methods", True),
    )
    sections = [
        ShownSection(place, name, title, Template(f"{name}.html"))
        for place, name, title, is_shown in shared
        if is_shown
    ]
    sections += [
        ShownSection(section.place, section.name, section.title, _template(analysis, section.name))
        for analysis in analyses
        for section in analysis.reporting.sections
        if report.has(section.shows, section.least)
    ]
    return sorted(sections, key=lambda section: section.place)


def blocks_of(analyses: Sequence[Analysis]) -> dict[Slot, list[Template]]:
    return {
        slot: [_template(each, slot) for each in by_rank(analyses) if slot in each.reporting.blocks]
        for slot in get_args(Slot)
    }


def _template(analysis: Analysis, name: str) -> Template:
    own = import_module(analysis.reporting.code) if analysis.reporting.code else None
    return Template(f"{analysis.name}/report/{name}.html", own)
