"""Reads the files that [complete_prevalence] names.

They have no table of settings for columns, codes or decimal marks, so every remedy is in the file.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from prevdb._errors import InputError
from prevdb._inputs.loading import Loading
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.staging.accounting import account
from prevdb._inputs.staging.columns import Input, open_input
from prevdb._inputs.staging.headers import described
from prevdb._inputs.staging.stage import Staged, stage
from prevdb._inputs.values.codes import meaning_of_word
from prevdb._inputs.values.field import Column, Decode, Decoder, Field, UnusableError
from prevdb._inputs.values.labels import ALL, labelled
from prevdb._inputs.values.numbers import number
from prevdb._inputs.values.text import fold, label_key
from prevdb._messages import Text
from prevdb._settings.model import Source

_ALL_SITES = ("all", "total", "all sites", "all cancers", "all sites combined")


def named_file(reading: Reading, key: str, path: str) -> Path:
    file = reading.folder / Path(path).expanduser()
    if not file.is_file():
        raise InputError(
            f"There is no file {file}. Correct [complete_prevalence] {key}, which is relative to "
            "prevdb.toml."
        )
    return file.resolve()


def open_table(
    reading: Reading, name: str, path: Path, required: Sequence[str], optional: Sequence[str]
) -> Input:
    opened = open_input(reading, name, Source(path=[str(path)]), [*required, *optional])
    for column in required:
        if not opened.has(column):
            raise missing_column(opened, column)
    return opened


def missing_column(opened: Input, column: str) -> InputError:
    headers = described(opened.tables[0].headers, [column], holds_people=False)
    return InputError(f"{opened.file} has no column {column}. {headers} Add or rename one.")


def read_rows(
    loading: Loading, opened: Input, fields: Sequence[Field]
) -> tuple[pl.DataFrame, Staged]:
    """Return the decoded rows. One with an unusable value has `fault_column` and `fault`."""
    staged = stage(loading, opened, fields)
    rows = loading.sql.frame(
        "SELECT decoded.*, faults.column_name AS fault_column, faults.reason AS fault "
        f"FROM read_{opened.name} AS decoded LEFT JOIN faults_{opened.name} AS faults "
        "USING (fault_id) ORDER BY row_id"
    )
    return rows, staged


def refuse_faults(staged: Staged, rows: pl.DataFrame) -> None:
    """No row may be skipped: a missing count or parameter would change the results."""
    for row, header, fault in rows.drop_nulls("fault")["row_id", "fault_column", "fault"].rows():
        place = staged.place(row) + (f", column {header!r}" if header else "")
        raise InputError(f"{place}: {fault}{'.' * (not fault.endswith(('.', '?')))}")


def account_for(staged: Staged, loaded: pl.DataFrame, excluded: Mapping[str, int]) -> None:
    texts = dict.fromkeys(["column_name", "value", "reason"], pl.String)
    account(staged, len(loaded), excluded, pl.DataFrame(schema={"row_id": pl.Int64, **texts}))


def error_at(staged: Staged, row: int, column: str, message: str) -> InputError:
    return InputError(f"{staged.place(row)}, column {staged.input.header(column)!r}: {message}")


def first_repeat(rows: pl.DataFrame, keys: Sequence[str]) -> tuple[int, int] | None:
    """Return the row_id of the first row whose keys repeat, and that of the row it repeats."""
    pairs = rows.select("row_id", first=pl.col("row_id").first().over(keys))
    return next(iter(pairs.filter(pl.col("row_id") != pl.col("first")).rows()), None)


def site_field(spellings: dict[str, str]) -> Field:
    """Sites match despite case and spacing. Without the column there is one site, all."""

    def decoder(column: Column) -> Decode:
        spell = labelled(spellings, {})(column)

        def decode(text: str) -> tuple[str]:
            if not text:
                raise UnusableError("blank; name the site in every row")
            is_all = fold(text) in _ALL_SITES and spellings[label_key(text)] not in known
            return (ALL,) if is_all else spell(text)

        return decode

    known = set(spellings.values()) - {ALL}
    return Field("site", ("site",), {"site": "VARCHAR"}, decoder, (ALL,))


def sex_field(allowed: Mapping[str, str], remedy: str) -> Field:
    """`allowed` gives the value to keep for each meaning that a word may have."""

    def decode(text: str) -> tuple[str]:
        meaning = meaning_of_word("sex", text) if text else None
        if meaning is None or meaning not in allowed:
            raise UnusableError(remedy)
        return (allowed[meaning],)

    return Field("sex", ("sex",), {"sex": "VARCHAR"}, lambda _: decode)


def numbers(least: float, most: float, *, is_required: bool = True) -> Decoder:
    """Counts may be fractional, so 1,234 is not taken for thousands without other evidence."""

    def refuse(message: Text) -> None:
        raise InputError(str(message))

    def decoder(column: Column) -> Decode:
        try:
            return number(least, most, is_required=is_required)(replace(column, warn=refuse))
        except InputError:
            marked = next(text for text in column.counts if text[-4:-3] in (".", ","))
            raise column.error(
                f"the mark in {marked[:40]} may be a decimal mark or separate thousands. Use one "
                "decimal mark and no thousands separators, and add a final 0 to three decimals.",
                marked,
            ) from None

    return decoder
