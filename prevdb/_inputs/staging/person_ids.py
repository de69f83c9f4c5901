"""Undoes or reports what spreadsheets and statistics packages do to ids."""

from collections.abc import Callable

from prevdb._database.quoting import literal
from prevdb._errors import InputError
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.staging.columns import Input
from prevdb._messages import Count, Message


def checked_person_id(reading: Reading, cases: Input, place: Callable[[int], str]) -> str:
    """Return the SQL that reads the staged id. A row with a declared placeholder gets its own."""
    read = _tidied(reading, cases, place)
    if not (unknown := cases.unknown_codes("person_id")):
        return read
    text = f"coalesce({read}::VARCHAR, '')"
    # A format may have put its registry's number in front.
    bare = f"regexp_replace({text}, '^[^:]*:', '')" if cases.preset.registry else text
    return (
        f"CASE WHEN {bare} IN ({', '.join(map(literal, unknown))}) "
        f"THEN 'unknown, row ' || (staged.rowid + 1) ELSE {read}::VARCHAR END"
    )


def _tidied(reading: Reading, cases: Input, place: Callable[[int], str]) -> str:
    as_staged, header = "staged.person_id", cases.header("person_id")
    if reading.sql.value("SELECT typeof(person_id) FROM staged_cases LIMIT 1") != "VARCHAR":
        return as_staged
    n_odd, first_scientific = reading.sql.rows(
        "SELECT count(*), min(row_id) FILTER (is_scientific) FROM odd_person_ids"
    )[0]
    if first_scientific:
        raise InputError(
            f"{place(first_scientific)}, column {header!r}: the id is in scientific notation, like "
            "1.23E+11, so different people may now share it. Export it again with the ids as text."
        )
    if cases.tables[1:] and (n := reading.sql.value("FROM n_ids_differing_in_zeros")):
        reading.warn(
            "leading_zeros",
            Message(
                f"{cases.file}, column {header!r}: ",
                Count(n),
                " ids occur with different leading zeros, and "
                "are taken as different people. If a file lost its zeros, export it with ids as text.",
            ),
        )
    return f"tidy_id({as_staged})" if n_odd else as_staged
