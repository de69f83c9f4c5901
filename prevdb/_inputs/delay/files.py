"""What a reporting triangle and a file of published factors have in common: their keys."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from prevdb._age_range import NO_END, AgeRange
from prevdb._errors import InputError
from prevdb._inputs.figures.classes import Given, settle
from prevdb._inputs.figures.figures import AGE_KEYS
from prevdb._inputs.loading import Loading
from prevdb._inputs.staging import side_files as files
from prevdb._inputs.staging.columns import Input
from prevdb._inputs.staging.stage import Staged
from prevdb._inputs.values.ages import age_classes
from prevdb._inputs.values.field import Column, Decode, Decoder, Field, UnusableError
from prevdb._inputs.values.labels import ALL, UNKNOWN, labelled
from prevdb._inputs.values.text import label_key
from prevdb._settings.model import Settings

# Unknown age is -1 wherever tumours are counted.
AGELESS = {UNKNOWN: AgeRange(-1, 0), ALL: AgeRange(-1, NO_END)}
_SEXES = {"male": "male", "female": "female", "unknown": UNKNOWN, "total": ALL}
_ALIASES = {"diagnosis_year": "year", "year": "diagnosis_year", "age": "age_group"}
_MOST_AGE_CODES = 22


@dataclass(frozen=True)
class DelayFile:
    """`rows` has site and each of `keys` as text, `all` for a total. `ages` explains its age labels.

    `other_sites` are those that the cases lack, unless the cases have no sites at all.
    """

    rows: pl.DataFrame
    keys: list[str]
    ages: Mapping[str, AgeRange]
    other_sites: list[str]
    staged: Staged


def key_names(settings: Settings) -> dict[str, str]:
    """Return the user's name for each column, other than site, on which a factor may depend."""
    breakdowns = {f"category_{i}": name for i, name in enumerate(settings.results.breakdowns)}
    return {"sex": "sex", "age": "age", "region": "region"} | breakdowns


def described(row: Mapping[str, object], keys: Sequence[str]) -> str:
    """Name a cell by its site and keys, leaving out the totals."""
    return ", ".join(str(row[key]) for key in ("site", *keys) if row[key] != ALL)


def read_delay_file(loading: Loading, setting: str, values: Mapping[str, Decoder]) -> DelayFile:
    """`values` decode the required columns: years, and the last one a number."""
    names = key_names(loading.settings)
    opened = _open(loading, setting, list(values), list(names.values()))
    *years, last = values
    keys = [key for key, name in names.items() if opened.has(name)]
    sites = loading.sql.frame("SELECT site FROM internal.sites")["site"]
    ages = dict(zip(AGE_KEYS, ("INTEGER", "INTEGER", "VARCHAR"), strict=True))
    fields = [
        *(Field(name, (name,), {name: "INTEGER"}, values[name]) for name in years),
        Field(last, (last,), {last: "DOUBLE"}, values[last]),
        files.site_field({label_key(site): site for site in sites}),
        files.sex_field(_SEXES, "not a sex; write male, female, unknown or both"),
        Field("age", ("age",), ages, age_classes({})),
        *(
            Field(key, (names[key],), {key: "VARCHAR"}, _labels(loading, names[key]))
            for key in keys
            if key not in ("sex", "age")
        ),
    ]
    rows, staged = files.read_rows(loading, opened, fields)
    files.refuse_faults(staged, rows)
    rows, spans = _label_ages(staged, rows) if "age" in keys else (rows, {})
    others = sorted(set(rows["site"]) - set(sites)) if len(sites) > 1 else []
    if others:
        loading.warn(
            "delay_site_unknown",
            f"{opened.file} has sites that the cases lack, which are not used: "
            f"{', '.join(others)}. Check their spelling against site_groups.",
        )
    return DelayFile(rows.select("row_id", "site", *keys, *values), keys, spans, others, staged)


def refuse_repeats(file: DelayFile, years: Sequence[str]) -> None:
    if repeat := files.first_repeat(file.rows, [*years, "site", *file.keys]):
        unread = _unread(file.staged.input)
        hint = f" If {unread} tells them apart, list it in [results] breakdowns." if unread else ""
        raise InputError(
            f"{file.staged.place(repeat[0])} has the same keys as {file.staged.place(repeat[1])}, "
            f"which would give their cases two values. Keep one row.{hint}"
        )


def _open(loading: Loading, setting: str, required: list[str], keys: list[str]) -> Input:
    path = loading.folder / Path(getattr(loading.settings.delay, setting)).expanduser()
    if not path.is_file():
        raise InputError(
            f"There is no file {path}. Correct [delay] {setting}, which is relative to prevdb.toml."
        )
    columns = [*required, "site", *keys]
    aliases = {
        name: other for name, other in _ALIASES.items() if name in columns and other not in columns
    }
    opened = files.open_table(loading, "delay", path.resolve(), [], [*columns, *aliases.values()])
    positions = [
        {
            name: at
            for name in columns
            if (at := own.get(name, own.get(aliases.get(name, "")))) is not None
        }
        for own in opened.positions
    ]
    opened = replace(opened, positions=positions)
    for column in required:
        if not opened.has(column):
            raise files.missing_column(opened, column)
    if unread := _unread(opened):
        loading.warn(
            "delay_columns_unread",
            f"{opened.file}: {unread} is not read. The keys are site, {', '.join(keys)}; to add "
            "one, list it in [results] breakdowns.",
        )
    return opened


def _unread(opened: Input) -> str:
    headers, read = opened.tables[0].headers, opened.positions[0].values()
    names = [repr(header[:40]) for at, header in enumerate(headers) if at not in read and header]
    return " or ".join(names[:10])


def _labels(loading: Loading, name: str) -> Decoder:
    """Labels are spelt as in the cases. A blank could mean either unknown or any, so it is refused."""

    def decoder(column: Column) -> Decode:
        spell = labelled(dict(loading.spellings[name]), {}, has_totals=True)(column)

        def decode(text: str) -> tuple[str]:
            if not text:
                raise UnusableError("blank; name it, or write all or unknown")
            return spell(text)

        return decode

    return decoder


def _label_ages(staged: Staged, rows: pl.DataFrame) -> tuple[pl.DataFrame, dict[str, AgeRange]]:
    names = rows.select(AGE_KEYS).unique().sort(AGE_KEYS)
    given = [Given(age, age_to, kind, True) for age, age_to, kind in names.rows()]
    numbered = [own for own in given if own.kind not in ("total", "unknown")]
    starts = [own.age or 0 for own in numbered if own.kind == "start"]
    if starts and len(starts) == len(numbered) and 0 < max(starts) <= _MOST_AGE_CODES:
        raise InputError(
            f"{staged.input.file}, column {staged.input.header('age')!r}: numbers up to "
            f"{max(starts)} look like codes for age groups. Write the groups like 0-49 and 65+."
        )
    spans = dict(zip(numbered, settle(tuple(numbered)).ranges, strict=True))
    labels = [{"total": ALL, "unknown": UNKNOWN}.get(own.kind) or str(spans[own]) for own in given]
    names = names.with_columns(label=pl.Series(labels))
    rows = rows.join(names, AGE_KEYS, nulls_equal=True, maintain_order="left")
    return rows.with_columns(age="label"), {str(span): span for span in spans.values()}
