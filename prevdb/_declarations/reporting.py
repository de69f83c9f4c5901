"""What an analysis adds to the report. Its templates are in its package's report/ folder.

A table called `x` is the view `report_x`, which must take its figures from `published_<view>`.
"""

from dataclasses import dataclass
from typing import Literal

# The places in the shared sections that take a block from any analysis, as <slot>.html.
# Headline, for a `site`: cards, then sentences on adjustments, then caveats.
# Single methods, for a `site`: rows of comparison.
# Models, for a `site`: fits. Quality: findings.
# Methods: paragraphs on counting, sentences on coverage, then other methods.
Slot = Literal[
    "cards",
    "adjustments",
    "caveats",
    "comparison",
    "fits",
    "findings",
    "counting",
    "coverage",
    "methods",
]


@dataclass(frozen=True, kw_only=True)
class Section:
    """<name>.html, shown if some site has at least `least` rows in the table `shows`."""

    name: str
    title: str
    # Its place on the page. The shared ones are 0 (headline), 20 (sites), 30 (ages) and 900 up.
    place: int
    shows: str
    least: int = 1


@dataclass(frozen=True, kw_only=True)
class Lead:
    """Tables that can lead the report. Of the analyses that have such figures, the first in rank does.

    A row of figures has `site`, `index_date`, `is_hidden`, and `persons` and `per_100k` with limits.
    """

    # One row of `last_date` and `main_duration` (NULL for "ever"), or none if there are no figures.
    scope: str
    # A row per site.
    main: str
    # The main figure by `sex` and `age_group`, with `age_from`.
    by_age: str
    # By `duration_years`, "ever" last. Without it all figures are of "ever", and have `observed`.
    by_duration: str = ""


@dataclass(frozen=True, kw_only=True)
class Reporting:
    # The heading over its steps' warnings. Without one they stand with those about the data.
    topic: str = ""
    # The warnings of inputs that belong under that heading, by their name in `warnings.analysis`.
    related_warnings: tuple[str, ...] = ()
    # Templates find these, split by their column `site`, in `site.tables`.
    site_tables: tuple[str, ...] = ()
    # And these in `report.tables`.
    tables: tuple[str, ...] = ()
    # Those of `site_tables` that its block of fits shows.
    fits: tuple[str, ...] = ()
    # A table of `site`, `sex`, `period`, `is_hidden` and `n`, which shows where `both` is hidden.
    totals: str = ""
    lead: Lead | None = None
    sections: tuple[Section, ...] = ()
    blocks: tuple[Slot, ...] = ()
    # The module of charts that its templates know as `own`. By name, so that a refresh never loads it.
    code: str = ""
