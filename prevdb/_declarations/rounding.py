"""What `protection = "round"` does to each column of a published view.

Fields that hold SQL may name any column of the view's rows.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Counted:
    """A number of people or cases, which becomes a multiple of min_count.

    The view's `<column>_se`, `_lower` and `_upper` are the Poisson ones of that. `per` names the
    denominator of its `per_100k` columns.
    """

    column: str
    per: str | None = None


@dataclass(frozen=True)
class Weighted:
    """A scaled or modelled sum of people, with its `_se`, limits and, given `per`, `per_100k`."""

    column: str
    # SQL for about how many people one person stands for. It must not depend on a small count.
    weight: str = "1"
    # SQL for the plain count in the figure. That is rounded as a count, and the rest by itself, so
    # a row in which nothing is scaled equals the count.
    count: str | None = None
    # The columns that add up to that rest, as they still do afterwards.
    parts: tuple[str, ...] = ()
    # SQL for the size of one person, if the figure is a rate. It must not reveal a count.
    unit: str = "1"
    per: str | None = None
    limits: Literal["gamma", "log", "normal"] = "gamma"
    # SQL for the rows that have gamma limits whatever `limits` says.
    is_poisson: str = "false"
    # Standard errors besides `<column>_se`.
    other_errors: tuple[str, ...] = ()


@dataclass(frozen=True)
class Share:
    """A proportion such as survival, with its `_se` and limits. `people` is SQL for those at risk.

    It is NULL where, as rounded, they are fewer than four times min_count.
    """

    column: str
    people: str


@dataclass(frozen=True)
class Modelled:
    """Any other estimate, with its `_se` and limits. `people` is SQL for the number behind it."""

    column: str
    people: str


Figure = Counted | Weighted | Share | Modelled


@dataclass(frozen=True)
class Rounding:
    """A view's keys and harmless columns go out as they are. One that is not named here is NULL.

    The rows are those of `keyed_<view>` in the analysis's publish/ folder, or else of the view.
    """

    figures: tuple[Figure, ...] = ()
    # SQL for the sum of the fingerprints of a row's people, which decides which way it is rounded.
    fingerprint: str = "NULL"
    # The columns that decide it where that is NULL. Leave out any in which the same people differ.
    labels: tuple[str, ...] = ()
    # Columns that say nothing of a small count, or that `keyed_<view>` has protected.
    kept: tuple[str, ...] = ()
    # Smooth functions of a model of many people, which keep two digits.
    coarse: tuple[str, ...] = ()
    # SQL for the columns that follow from others. It sees only what is protected.
    derived: Mapping[str, str] = field(default_factory=dict)
    # Columns that the published view lacks.
    left_out: tuple[str, ...] = ()
    # What its comment adds about the published form.
    note: str = ""
    # False for a view that has no `is_hidden` when counts are hidden either.
    has_is_hidden: bool = True
