"""Reads a table of figures, picks the rows to keep, and adds up those to be summed."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import polars as pl

from prevdb._database.session import Session
from prevdb._errors import InputError
from prevdb._inputs.figures.decoders import (
    CODE,
    ages_or_totals,
    figure_values,
    kept_values,
    sexes_or_totals,
)
from prevdb._inputs.figures.figures import AGE_KEYS, TOTAL, Figures
from prevdb._inputs.figures.headings import describe, is_definite
from prevdb._inputs.figures.laid_out import LaidOut
from prevdb._inputs.figures.layout import with_columns
from prevdb._inputs.figures.repeats import refuse_repeats
from prevdb._inputs.figures.years import years
from prevdb._inputs.loading import Loading
from prevdb._inputs.staging.stage import stage
from prevdb._inputs.values.field import Field
from prevdb._inputs.values.labels import ALL, labelled
from prevdb._inputs.values.periods import YEAR, period
from prevdb._settings.model import Statistics


def read_figures(
    loading: Loading,
    opened: LaidOut,
    measure: str,
    most: float,
    labels: Mapping[str, str],
    sum_over: Sequence[str] = (),
) -> Figures:
    """`labels` gives, for each key that a label column gets in `rows`, our name for that column."""
    assert isinstance(opened.source, Statistics)
    keep = opened.source.keep
    _tell_layout(loading, opened)
    summed = _unread_among(opened, sum_over)
    opened = with_columns(opened, summed, "sum_over")
    opened = with_columns(opened, {f"keep {header}": header for header in keep}, "keep")
    ages = dict(zip(AGE_KEYS, ("INTEGER", "INTEGER", "VARCHAR"), strict=True))
    times = {"year": "INTEGER", "year_kind": "VARCHAR", "time": "DOUBLE"}
    fields = [
        Field(f"keep_{i}", (f"keep {header}",), {f"keep_{i}": "BOOLEAN"}, kept_values(values))
        for i, (header, values) in enumerate(keep.items())
    ]
    is_kept = " AND ".join(each.name for each in fields) or "true"
    fields += [
        Field("year", ("year",), times, years()),
        Field("sex", ("sex",), {"sex": "VARCHAR"}, sexes_or_totals(opened)),
        Field("age", ("age",), ages, ages_or_totals(opened)),
        Field(
            "value",
            (measure,),
            {"value": "DOUBLE"},
            figure_values(most, opened.format == "eurostat"),
        ),
    ]
    for key, name in labels.items():
        decoder = labelled(loading.spellings[name], opened.codes(name), has_totals=True)
        fields.append(Field(key, (name,), {key: "VARCHAR"}, decoder, (ALL,)))
    for key in summed:
        fields.append(Field(key, (key,), {key: "VARCHAR"}, labelled({}, {}, has_totals=True)))
    staged = stage(loading, opened, fields)

    name, keys = opened.name, [*times, "sex", *AGE_KEYS, *labels]
    excluded = _pick(loading.sql, name, is_kept)
    parts = [f"CASE WHEN {key} = '{ALL}' THEN '{ALL}' ELSE 'parts' END AS {key}" for key in summed]
    rows = loading.sql.frame(
        f"SELECT {', '.join([*keys, *parts])}, min(row_id) AS row_id, "
        "count(*) FILTER (fault_id IS NULL) AS n_rows, "
        "CASE WHEN bool_and(value IS NOT NULL AND fault_id IS NULL) THEN "
        f"{'internal.exact_sum' if summed else 'min'}(value) END AS value "
        f"FROM picked_{name} GROUP BY ALL ORDER BY row_id"
    )
    rejected = loading.sql.frame(
        f"SELECT row_id, column_name, faults.value, reason FROM picked_{name} "
        f"JOIN faults_{name} AS faults USING (fault_id) ORDER BY row_id"
    )
    every_label = {key: opened.header(own) for key, own in labels.items()} | summed
    figures = Figures(staged, rows, every_label, rejected, excluded)
    _require_ages(figures)
    refuse_repeats(staged, [*keys, *summed])
    _drop_former_territory(figures)
    return figures


def _tell_layout(loading: Loading, opened: LaidOut) -> None:
    alike: dict[str, list[str]] = {}
    for file, sources, unread in opened.notes:
        alike.setdefault(describe(sources, unread), []).append(file)
        is_across = sources.get("year", "").startswith(("line", "the header"))
        # A life table has other measures under each sex.
        unread = [own for own in unread if opened.name == "population" or " " not in own]
        if is_across and (odd := list(filter(_may_be_for_a_year, unread))):
            loading.warn(
                "unread_years",
                f"{file}: {', '.join(map(repr, odd[:5]))} may be for a year, but is not understood "
                "and not read. If it is needed, write its header as the others are.",
            )
    for note, (file, *others) in alike.items():
        more = f" (and {len(others)} more)" if others else ""
        loading.explain(opened.name, f"{file}{more}: {note}")


def _may_be_for_a_year(header: str) -> bool:
    first, _, rest = header.partition(" ")
    return not period(header) and bool(
        re.match(YEAR, header) or (rest and is_definite("sex", first))
    )


def _pick(sql: Session, name: str, is_kept: str) -> Counter[str]:
    """Make the view picked_<name>, and count the rows left out of it, whose faults do not matter."""
    is_grand_total = f"year_kind = 'total' OR (sex = '{ALL}' AND age_kind IS NULL)"
    reason = (
        f"CASE WHEN NOT ({is_kept}) THEN 'not named in keep' "
        "WHEN age_kind = 'statistic' THEN 'a median, mean or share' "
        f"WHEN {is_grand_total} THEN '{TOTAL}' END"
    )
    sql.run(f"CREATE TEMP VIEW picked_{name} AS FROM read_{name} WHERE {reason} IS NULL")
    counts = sql.rows(f"SELECT {reason}, count(*) FROM read_{name} GROUP BY ALL")
    return Counter({why: n for why, n in counts if why})


def _unread_among(opened: LaidOut, headers: Sequence[str]) -> dict[str, str]:
    """A column that is read as the region or a breakdown is not summed."""
    wanted = {f"summed_{i}": header for i, header in enumerate(headers)}
    found = with_columns(opened, wanted, "sum_over").positions[0]
    return {k: own for k, own in wanted.items() if found[k] not in opened.positions[0].values()}


def _require_ages(figures: Figures) -> None:
    """Refuse a table without ages, or with codes for age groups that would pass for ages."""
    rows, opened = figures.rows, figures.staged.input
    kinds = set(rows["age_kind"].drop_nulls())
    may_be_one_group = figures.staged.loading.settings.results.age_groups == [0]
    if kinds == {"total"} and may_be_one_group and opened.name == "population":
        figures.rows = rows.with_columns(age=pl.lit(0, pl.Int32), age_kind=pl.lit("open"))
    elif kinds == {"total"}:
        raise InputError(
            f"{opened.file} has only totals over all ages. Export it again with figures by age."
        )
    codes = sorted(set(rows["age"].drop_nulls()))
    is_bare = kinds <= {"start", "total", "unknown", CODE}
    if is_bare and 10 <= len(codes) <= 22 and codes[-1] <= 22 and not opened.codes("age"):
        raise InputError(
            f"{opened.file}, column {opened.header('age')!r}: the numbers {codes[0]} to "
            f"{codes[-1]} look like codes for age groups, not ages. Say what each means in "
            f'prevdb.toml, such as:\n  [{opened.name}.codes]\n  age = {{ "0-4" = [{codes[0]}], '
            f'"5-9" = [{codes[1]}], ..., "85+" = [{codes[-1]}] }}'
        )


def _drop_former_territory(figures: Figures) -> None:
    is_former = pl.col("year_kind") == "former"
    if years := sorted(set(figures.rows.filter(is_former)["year"])):
        figures.staged.loading.warn(
            "territory_changed",
            f"The territory of {figures.staged.input.file} changed in "
            f"{', '.join(map(str, years))}. The figures for the new territory are used.",
        )
    figures.exclude(is_former, "before a change of territory")
