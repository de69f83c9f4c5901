"""Decodes a table of figures, picks the rows to keep, and adds up those to be summed."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from prevdb._database.session import Session
from prevdb._errors import InputError
from prevdb._inputs.figures.grids import NO_FIGURE_MARKS
from prevdb._inputs.figures.headings import describe, is_definite, mentions, sex_after_code
from prevdb._inputs.figures.laid_out import LaidOut
from prevdb._inputs.figures.layout import with_columns
from prevdb._inputs.figures.repeats import refuse_repeats
from prevdb._inputs.figures.years import years
from prevdb._inputs.loading import Loading
from prevdb._inputs.staging.accounting import account
from prevdb._inputs.staging.columns import Input
from prevdb._inputs.staging.stage import Staged, stage
from prevdb._inputs.values.ages import age_classes
from prevdb._inputs.values.codes import coded
from prevdb._inputs.values.field import Column, Decode, Decoder, Field, UnusableError
from prevdb._inputs.values.labels import ALL, labelled
from prevdb._inputs.values.numbers import number
from prevdb._inputs.values.periods import YEAR, period
from prevdb._inputs.values.text import label_key, whole_number
from prevdb._settings.model import Statistics

AGE_KEYS = ("age", "age_to", "age_kind")
NO_FIGURE = "no figure given"
TOTAL = "a total of other rows"
_SEXES = {"male": ("male",), "female": ("female",), "unknown": ("unknown",), "total": (ALL,)}
_EUROSTAT_FLAGS = re.compile(r"\s+[a-z@]{1,4}$", re.I)
# The kind of age, and the start of the sex, of a number that has no known meaning.
CODE = "code"
_MOST_LINES_SHOWN = 5


@dataclass
class Figures:
    """The figures still in play, and what became of the others.

    `rows` has year, sex, the AGE_KEYS, the `labels` and `value`, which is null where the file gives
    none or it was rejected. `n_rows` counts the usable rows behind it, and `row_id` locates one.
    """

    staged: Staged
    rows: pl.DataFrame
    labels: Mapping[str, str]
    rejected: pl.DataFrame
    excluded: Counter[str]

    @property
    def series(self) -> list[str]:
        return ["year", "sex", *self.labels]

    def exclude(self, which: pl.Expr, reason: str) -> None:
        which = which.fill_null(False)
        self.excluded[reason] += int(self.rows.filter(which)["n_rows"].sum())
        self.rows = self.rows.filter(~which)

    def exclude_totals(self, which: pl.Expr, over: str) -> None:
        loading, row_ids = self.staged.loading, self.rows.filter(which)["row_id"].sort()
        if len(row_ids) and loading.explanations is not None:
            file, _ = self.staged.locate([row_ids[0]])[0]
            lines = [
                *dict.fromkeys(n for own, n in self.staged.locate(list(row_ids)) if own == file)
            ]
            shown = ", ".join(map(str, lines[:_MOST_LINES_SHOWN]))
            loading.explain(
                self.staged.input.name,
                f"left out as totals over {over}: {self.rows.filter(which)['n_rows'].sum():,}, in "
                f"{file}, line {shown}{' …' * (len(lines) > _MOST_LINES_SHOWN)}",
            )
        self.exclude(which, TOTAL)

    def reject(self, which: pl.Expr, column: str, reason: str) -> None:
        which = which.fill_null(False)
        rows = self.rows.filter(which).select(
            "row_id",
            column_name=pl.lit(self.staged.input.header(column)),
            value=pl.col("value").cast(pl.String),
            reason=pl.lit(reason),
        )
        self.rejected = pl.concat([self.rejected, rows], how="vertical_relaxed")
        self.rows = self.rows.with_columns(
            value=pl.when(~which).then("value"), n_rows=pl.when(which).then(0).otherwise("n_rows")
        )

    def account(self) -> None:
        account(self.staged, int(self.rows["n_rows"].sum()), self.excluded, self.rejected)

    def name_of(self, row: Mapping[str, object]) -> str:
        """Name a row's series for a message."""
        keys = [key for key in self.series if not key.startswith("summed")]
        return ", ".join(str(row[key]) for key in keys if row.get(key, ALL) != ALL)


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
        Field(f"keep_{i}", (f"keep {header}",), {f"keep_{i}": "BOOLEAN"}, _among(values))
        for i, (header, values) in enumerate(keep.items())
    ]
    is_kept = " AND ".join(each.name for each in fields) or "true"
    fields += [
        Field("year", ("year",), times, years()),
        Field("sex", ("sex",), {"sex": "VARCHAR"}, _sexes(opened)),
        Field("age", ("age",), ages, _ages(opened)),
        Field("value", (measure,), {"value": "DOUBLE"}, _values(most, opened.format == "eurostat")),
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


def _among(values: Sequence[str]) -> Decoder:
    def decoder(column: Column) -> Decode:
        present = {label_key(text) for text in column.counts}
        for value in values:
            if label_key(value) not in present:
                shown = ", ".join(repr(text[:60]) for text in list(column.counts)[:12])
                raise column.error(
                    f"no row has {value!r}, which [{column.input}] keep names. Its values include "
                    f"{shown}. Correct prevdb.toml."
                )
        wanted = {label_key(value) for value in values}
        return lambda text: (label_key(text) in wanted,)

    return decoder


def _sexes(opened: Input) -> Decoder:
    """In a population, a number that is not mapped may prove to be the total."""

    def decoder(column: Column) -> Decode:
        mapping = opened.codes("sex")
        mapped = {label_key(code) for codes in mapping.values() for code in codes}
        free = [text for text in column.counts if label_key(text) not in mapped]
        worded = {text: word for text in free if (word := sex_after_code(text))}
        counts: Counter[str] = Counter()
        for text, n in column.counts.items():
            counts[worded.get(text, text)] += n
        decode = coded(_SEXES, mapping)(replace(column, counts=counts))
        codes = {text: whole_number(text) for text in free if opened.name == "population"}
        return lambda text: (
            (f"{CODE} {codes[text]}",) if codes.get(text) else decode(worded.get(text, text))
        )

    return decoder


def _ages(opened: Input) -> Decoder:
    """Medians and shares stand among the ages, and so may a total under a number that is no age."""

    def decoder(column: Column) -> Decode:
        as_class = age_classes(opened.codes("age"))(column)
        may_be_coded = opened.name == "population" and not opened.codes("age")

        def decode(text: str) -> tuple[object, ...]:
            try:
                return as_class(text)
            except UnusableError:
                if may_be_coded and whole_number(text):
                    return None, None, CODE
                if mentions(text, "statistics"):
                    return None, None, "statistic"
                raise

        return decode

    return decoder


def _values(most: float, has_flags: bool) -> Decoder:
    def bare(text: str) -> str:
        text = _EUROSTAT_FLAGS.sub("", text) if has_flags else text
        return "" if text in NO_FIGURE_MARKS else text

    def decoder(column: Column) -> Decode:
        if not has_flags and column.counts.keys().isdisjoint(NO_FIGURE_MARKS):
            return number(0, most, is_required=False)(column)
        counts: Counter[str] = Counter()
        for text, n in column.counts.items():
            counts[bare(text)] += n
        decode = number(0, most, is_required=False)(replace(column, counts=counts))
        return lambda text: decode(bare(text))

    return decoder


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
