"""Applies `codes` to the columns that have no fixed meanings: ids, dates, numbers and ICD-O.

There a meaning is the value to read in the code's place, or a word for none. SQL does it, as ids
and ISO dates never reach a decoder.
"""

import re
from dataclasses import replace

from prevdb._database.quoting import literal
from prevdb._errors import InputError
from prevdb._inputs.readers.table import Table
from prevdb._inputs.staging.columns import Input
from prevdb._inputs.values.codes import CodeMap, meaning_of_word, means_no_value
from prevdb._inputs.values.text import label_key, whole_number

_NUMBERED = re.compile(
    r"(birth|diagnosis|last_contact|death)_(date|year|month|day)|survival_(days|months)"
    r"|age_at_diagnosis|sequence_number|report_year|topography|morphology"
)
_NUMBERED_ELSEWHERE = {
    "population": ("year", "population"),
    "life_table": ("year", "rate", "death_probability", "survival_probability"),
    "regions": ("first_year",),
}
_FREE = {"cases": ("person_id", "tumour_id"), "sites": ("site", "codes")}
# These see to their own placeholders, in any spelling of a date and with a person for each row.
_KNOW_PLACEHOLDERS = re.compile(r"person_id|(birth|diagnosis|last_contact|death)_(date|year)")
# A tumour without these is rejected, and ICD-O has its own codes for unknown.
_UNKNOWN = {"topography": "C80.9", "morphology": "8000"}


def recoded(input_: Input) -> Input:
    tables = list(input_.tables)
    for column, mapping in input_.source.codes.items():
        is_numbered = column in _NUMBERED_ELSEWHERE.get(input_.name, ()) or (
            input_.name == "cases" and bool(_NUMBERED.fullmatch(column))
        )
        if input_.has(column) and (is_numbered or column in _FREE.get(input_.name, ())):
            values = _values(f"[{input_.name}.codes] {column}", column, mapping, is_numbered)
            tables = [
                _recoded(table, found[column], values, is_numbered)
                for table, found in zip(tables, input_.positions, strict=True)
            ]
    return replace(input_, tables=tables)


def _values(place: str, column: str, mapping: CodeMap, is_numbered: bool) -> dict[str, str | None]:
    """Return the value to read for each code."""
    values: dict[str, str | None] = {}
    for meaning, codes in mapping.items():
        is_none = means_no_value(meaning)
        is_total = column == "year" and meaning_of_word("label", meaning)
        if is_numbered and not (is_none or is_total or re.search(r"\d", meaning)):
            raise InputError(
                f"prevdb.toml: {place}: {meaning} is unknown. Write unknown, or the value to read "
                'in place of the codes: { unknown = ["99"] } or { "1" = ["first"] }.'
            )
        value = _UNKNOWN.get(column) if is_none else meaning
        for code in codes:
            if values.setdefault(label_key(code) if is_numbered else code.strip(), value) != value:
                raise InputError(
                    f"prevdb.toml: {place}: the code {code!r} has two meanings. Keep one."
                )
    if _KNOW_PLACEHOLDERS.fullmatch(column):
        return {code: value for code, value in values.items() if value is not None}
    return values


def _recoded(
    table: Table, position: int, values: dict[str, str | None], is_numbered: bool
) -> Table:
    if not values:
        return table
    text = f"c{position}::VARCHAR"
    if table.is_fractional(position):
        text = f"number_as_id(c{position})"
        table = replace(table, marks={**table.marks, position: "."})
    elif table.types and table.types[position].startswith("TIMESTAMP"):
        text = f"c{position}::DATE::VARCHAR"
    branches = [
        f"WHEN regexp_full_match(coalesce({text}, ''), {literal(_pattern(code, is_numbered))}) "
        f"THEN {'NULL' if value is None else literal(value)}"
        for code, value in values.items()
    ]
    return table.with_texts({position: f"CASE {' '.join(branches)} ELSE {text} END"})


def _pattern(code: str, is_numbered: bool) -> str:
    """99 is also 099 and 99.0, and a date is also its midnight. An id's zeros count."""
    if is_numbered and (number := whole_number(code)):
        own = rf"{'-' * number.startswith('-')}0*{number.lstrip('-')}([.,]00?)?"
    else:
        own = re.escape(code) + r"([ T]0?0:00[0:.]*)?" * is_numbered
    return rf"{'(?i)' * is_numbered}\s*{own}\s*"
