"""Asks, by integer programming, which hidden small counts the published views pin to one value.

The unknowns are the changes to the true counts of the finest cells, the atoms. Each published figure
bounds a weighted sum of them, and a count is pinned if no whole change within all bounds alters it.
This reader is given more than a real one has: the fractions of the lost, one weight for each age
group, and nobody with two tumours. It leaves out the rows of breakdowns.

A view joins the attack by a line in PERSONS or TUMOURS.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array, vstack


class Clue(NamedTuple):
    """A column of a view. `rows` gives that view the keys of `members` that it lacks."""

    view: str
    figure: str
    rows: str
    # What one person adds to the figure, from the columns of `members` and the row.
    weight: str = "1"
    # The prefix of its standard error and limits.
    spreads: str | None = None


def _keys(period, span, place, age="age_group", standard="'crude'"):
    return f"{period} AS period, {span} AS span, {place} AS place, {age} AS age, {standard} AS norm"


_WITHIN = "'within ' || duration_years"
_REGION, _AREA = "'region ' || region", "'area ' || area"
_CELL = _keys("index_date", _WITHIN, _REGION)
_ESTIMATE = _keys("index_date", "'estimate ' || coalesce(duration_years, 999)", _AREA)
_YEAR = _keys("year", "'year'", _REGION, "'all'", "standard")
_NEW = _keys("year", "'year'", _AREA)
_BAND = _keys("index_date", "'band ' || years_to", _REGION)
_STANDARD = _keys("index_date", _WITHIN, _REGION, "'all'", "standard")
_NATIONAL = _keys("index_date", _WITHIN, _AREA)
_COMPLETE = _keys("index_date", "'within 999'", "'region all'")

PERSONS = (
    Clue("prevalence", "persons", _CELL),
    Clue("prevalence_by_band", "persons", _BAND),
    Clue("complete_prevalence", "observed", _COMPLETE),
    Clue("complete_prevalence", "persons", _COMPLETE, "history", "persons"),
    Clue("delay_adjusted_prevalence", "persons", _CELL, "factor", "persons"),
    Clue("prevalence_standardised", "per_100k", _STANDARD, "rate", "per_100k"),
    Clue("national_prevalence", "persons", _NATIONAL, "scale", "persons"),
    Clue("estimated_prevalence", "n_registered", _ESTIMATE),
    Clue("estimated_prevalence", "n_late", _ESTIMATE, "factor - 1"),
    Clue("estimated_prevalence", "n_uncovered", _ESTIMATE, "factor * (scale - 1)"),
    Clue("estimated_prevalence", "persons", _ESTIMATE, "factor * scale * history", "persons"),
)
TUMOURS = (
    Clue("incidence_rates", "cases", _YEAR),
    Clue("incidence_rates", "per_100k", _YEAR, "rate", "per_100k"),
    Clue("delay_adjusted_rates", "adjusted_cases", _YEAR, "factor"),
    Clue("delay_adjusted_rates", "per_100k", _YEAR, "factor * rate", "per_100k"),
    Clue("estimated_incidence", "n_registered", _NEW),
    Clue("estimated_incidence", "cases", _NEW, "factor * scale", "cases"),
)

_MEMBERS = Path(__file__).with_name("members.sql").read_text(encoding="utf-8")
_ROW = "span, place, site, sex, age, norm"


def is_plain(clue):
    return clue.weight == "1"


def is_not_standardised(clue):
    return clue.figure != "per_100k"


class Outcome(NamedTuple):
    n_small: int
    pinned: list[tuple]
    undecided: int


def attack(
    connection,
    period,
    sites,
    nights=(("shown.", "live."),),
    *,
    clues=None,
    min_count=5,
    seconds=np.inf,
):
    """Attack one 31 December or one year. `sites` gives the site groups that each site adds up.

    Each of `nights` has the prefixes of a publication's views and of the true ones. The first is the
    target. The reader is taken to know how the others differ from it. `clues` chooses among them all.
    """
    is_persons = not isinstance(period, int)
    pairs = [(site, leaf) for site, leaves in sites.items() for leaf in leaves]
    connection.execute(
        _MEMBERS,
        {
            "is_persons": is_persons,
            "year": period.year if is_persons else period,
            "sites": [site for site, _ in pairs],
            "leaves": [leaf for _, leaf in pairs],
        },
    )
    counts = connection.sql("SELECT DISTINCT atom, n FROM members ORDER BY atom").pl()
    sizes = np.zeros(counts["atom"].max() + 1)
    sizes[counts["atom"]] = counts["n"]
    bounds, targets = [], {}
    for night, prefixes in enumerate(nights):
        for clue in PERSONS if is_persons else TUMOURS:
            if clues and not clues(clue):
                continue
            rows = _read(connection, clue, period, *prefixes)
            weights = _weights(rows, len(sizes))
            bounds += _bounds(rows, weights, clue, min_count)
            if night == 0 and is_plain(clue):
                small = rows.filter("is_hidden", pl.col("true") > 0, pl.col("true") < min_count)
                for atoms, *keys in small.select("atoms", *_ROW.split(", ")).rows():
                    targets.setdefault(tuple(atoms), (clue.view, *keys))
    return _solve(bounds, targets, sizes, seconds)


def _read(connection, clue, period, shown, live):
    columns = {"": clue.figure}
    if clue.spreads:
        columns |= {f"_{end}": f"{clue.spreads}_{end}" for end in ("se", "lower", "upper")}
    has_breakdowns = "breakdown" in connection.sql(f"FROM {shown}{clue.view}").columns

    def side(prefix, name, more=""):
        values = ", ".join(f'{column}::DOUBLE AS "{name}{end}"' for end, column in columns.items())
        return f"""(
            SELECT site, sex, {clue.rows}, {values} {more} FROM {prefix}{clue.view}
            WHERE period = '{period}' {"AND breakdown = 'all'" if has_breakdowns else ""}
        )"""

    return connection.sql(
        f"""
        FROM {side(shown, "shown", ", is_hidden")} JOIN {side(live, "true")} USING (period, {_ROW})
        JOIN (
            SELECT {_ROW}, list(atom ORDER BY atom) AS atoms,
                list(({clue.weight})::DOUBLE ORDER BY atom) AS weights
            FROM members GROUP BY ALL
        ) USING ({_ROW})
        WHERE "true" IS NOT NULL ORDER BY {_ROW}
        """
    ).pl()


def _weights(rows, n_atoms):
    terms = rows.select("atoms", "weights").with_row_index().explode("atoms", "weights")
    places = terms["index"].to_numpy(), terms["atoms"].to_numpy()
    return coo_array((terms["weights"].to_numpy(), places), (len(rows), n_atoms)).tocsr()


def _step(shown, true, most):
    """Return the coarsest round step, up to `most`, that the figure may have been rounded to."""
    steps = np.outer(10.0 ** np.arange(-7, 6), [1, 2, 5]).ravel()
    times = shown[:, None] / steps
    fits = (np.abs(times - np.round(times)) < 1e-7) & (steps <= most[:, None] * (1 + 1e-9))
    return np.maximum((fits * steps).max(axis=1), 2 * np.abs(shown - true))


def _bounds(rows, weights, clue, min_count):
    """Return sums of the changes, each with its least and greatest value."""
    hidden = rows["is_hidden"].to_numpy()
    bounds = []
    if clue.weight == "1":  # a hidden count is not 0, in views that show their zeros
        true = rows["true"].to_numpy()
        least = np.minimum(1 - np.ceil(true), 0) if clue.view != "estimated_incidence" else -true
        bounds.append((weights[hidden], least[hidden], np.full(hidden.sum(), np.inf)))
    rows, weights = rows.filter(~hidden), weights[~hidden]
    shown, true = rows["shown"].to_numpy(), rows["true"].to_numpy()
    is_rate = clue.figure == "per_100k"
    if is_rate:
        se = rows["true_se"].to_numpy()
        most = se * np.minimum(1, 2 * min_count * se / np.maximum(true, 1e-9))
        step = np.where(np.abs(shown - true) < 1e-9 * true, 0, _step(shown, true, most))
    else:
        is_coarse = clue.view.startswith(("estimated", "national")) & (shown % min_count == 0)
        is_coarse |= clue.view == "complete_prevalence" and clue.weight != "1"
        if clue.view.startswith("delay") and clue.weight != "1":  # the addition is what is rounded
            is_coarse = np.abs(shown - true) > 1
        step = np.maximum(np.where(is_coarse, min_count, 1), 2 * np.abs(shown - true))
        is_copy = np.abs(shown - true) < 1e-9
        step[is_copy & ~(is_coarse & (clue.view.startswith("estimated") | (true % 1 == 0)))] = 0
    bounds.append((weights, shown - true - step / 2, shown - true + step / 2))
    if clue.spreads:
        bounds += _spread_bounds(rows.with_columns(step=step), weights, is_rate, min_count)
    return bounds


def _spread_bounds(rows, weights, is_rate, min_count):
    """Return what the error and limits say of se / figure, to first order in the changes."""
    usable = ((rows["true_se"] > 0) & (rows["shown"] > 0) & (rows["step"] > 0)).fill_null(False)
    rows, weights = rows.filter(usable), weights[usable.to_numpy()]
    y, se = rows["true"].to_numpy(), rows["true_se"].to_numpy()
    relative = weights.power(2) / (2 * se * se)[:, None] - weights / y[:, None]
    bounds = []
    for end in ("se", "lower", "upper"):
        shown = rows[f"shown_{end}"].to_numpy()
        true = np.maximum(rows[f"true_{end}"].to_numpy() * rows["shown"].to_numpy() / y, 1e-9)
        most = (
            se * np.minimum(min_count * (se / y) ** 2, 0.5)
            if end == "se"
            else rows["step"].to_numpy()
        )
        step = _step(shown, true, most if is_rate else np.ones(len(y)))
        slope = true if end == "se" else true * np.log(true / rows["shown"].to_numpy())
        bounds.append((relative * slope[:, None], shown - true - step / 2, shown - true + step / 2))
    return bounds


def _solve(bounds, targets, sizes, seconds):
    matrix = vstack([each[0] for each in bounds]).tocsr()
    low, high = (np.concatenate([each[i] for each in bounds]) for i in (1, 2))
    # Most atoms are shown themselves, or lie in a zero.
    alone = (np.diff(matrix.indptr) == 1) & (high - low < 1e-9) & (matrix.sum(axis=1) == 1)
    alone |= (
        (high < 1e-9) & (abs(matrix) @ sizes == 0) & (matrix.sum(axis=1) == np.diff(matrix.indptr))
    )
    free = np.setdiff1d(np.arange(len(sizes)), matrix[alone].indices)
    matrix = matrix[:, free]
    used = np.diff(matrix.indptr) > 0
    assert ((low < 1e-7) & (high > -1e-7)).all(), "the truth itself must fit"
    known = LinearConstraint(matrix[used], low[used] - 1e-7, high[used] + 1e-7)
    sums = np.array([np.isin(free, atoms) for atoms in targets], float).reshape(
        len(targets), len(free)
    )
    is_open, pinned, undecided = np.ones(len(sums), bool), [], 0
    for number, name in enumerate(targets.values()):
        if not is_open[number]:
            continue
        statuses = set()
        for least, most in ((1, np.inf), (-np.inf, -1)) if sums[number].any() else ():
            found = milp(
                np.zeros(len(free)),
                constraints=[known, LinearConstraint(sums[number], least, most)],
                integrality=np.ones(len(free)),
                bounds=Bounds(-sizes[free], np.inf),
                options={"time_limit": seconds},
            )
            if found.x is not None:
                is_open &= np.abs(sums @ found.x) < 0.5
                break
            statuses.add(found.status)
        else:
            if statuses <= {2}:
                pinned.append(name)
            else:
                undecided += 1
    return Outcome(len(sums), pinned, undecided)
