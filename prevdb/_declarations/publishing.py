"""What an analysis lets leave the registry, and which of its counts need protecting."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from prevdb._database.session import Session
from prevdb._declarations.rounding import Rounding

DATES = ("index_date", "year", "duration_years")
STRATA = ("site", "sex", "area", "region", "breakdown", "category", "standard")
AGES = ("age_from", "age_group")
DENOMINATORS = ("is_total", "population", "person_years", "coverage")


@dataclass(frozen=True, kw_only=True)
class CountTable:
    """Counts that add up to one another, so are protected together, whichever analysis they are from.

    The temporary table `marks` gets their rows, with `is_hidden`, and `holds_hidden` for the totals
    of those. The other fields name columns.
    """

    marks: str
    # Rows that differ in these share no total.
    apart: tuple[str, ...]
    # The axes of one table, besides `breakdown` and `category`.
    inner: tuple[str, ...]
    # The axes that join such tables.
    linking: tuple[str, ...] = ()
    # The axes on which not every combination is published. A missing row on any other is a zero.
    patchy: tuple[str, ...] = ()
    is_whole: bool = True
    # Whether to take it a few dates at a time. `apart` must then have index_date.
    is_large: bool = False
    # SQL for the rows that are offered after all others, so that the report can do without them.
    detail: str = "false"
    # SQL for the rows that the report needs, or a table after this one. It gets all of their tables
    # but the detail; outside these rows `holds_hidden` may be true in error.
    reported: str = "true"


@dataclass(frozen=True)
class Counts:
    """The rows that an analysis brings to a table of counts.

    `view` has the table's columns, the count `n`, and `worth`, the cost of hiding it. It may flag
    further cells as `is_revealing`. Where an axis is more than a list with one total, a view in
    `members` says what each label adds up, as `axis`, `label` and `leaf`.
    """

    table: CountTable
    view: str
    members: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Publishing:
    """Each public view and table is published or withheld.

    Where counts are hidden, a view goes out as `marked_<view>` from the analysis's publish/ folder,
    which says which rows are. Only one that holds no count may go without.
    """

    # Each view, with what its comment adds about the published form.
    published: Mapping[str, str] = field(default_factory=dict)
    # Those that are written a few dates at a time, each with the table that decides its size.
    large: Mapping[str, str] = field(default_factory=dict)
    # What rounding does to each published view. The fields after `harmless` are for hiding alone.
    rounded: Mapping[str, Rounding] = field(default_factory=dict)
    # Each with the reason.
    withheld: Mapping[str, str] = field(default_factory=dict)
    # A hidden row keeps these two kinds of column, and no other. Rows are sorted by the keys.
    keys: tuple[str, ...] = (*DATES, *STRATA, *AGES)
    harmless: tuple[str, ...] = DENOMINATORS
    counts: tuple[Counts, ...] = ()
    # Given [resources] limit_factor, refuses results that are too large to protect.
    check_size: Callable[[Session, float], None] | None = None
    # Its marked views read only the published forms of other views, so they go out as they are.
    is_derived: bool = False
