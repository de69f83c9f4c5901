"""Refuses a figure that is listed twice, and names the unread column that would explain it."""

from bisect import bisect_left
from collections.abc import Sequence

from prevdb._errors import InputError
from prevdb._inputs.staging.stage import Staged

_MOST_COLUMNS_NAMED = 3


def refuse_repeats(staged: Staged, keys: Sequence[str]) -> None:
    name = staged.input.name
    pairs = staged.loading.sql.rows(
        f"SELECT min(row_id), max(row_id) FROM picked_{name} WHERE fault_id IS NULL "
        f"GROUP BY {', '.join(keys)} HAVING count(*) > 1 ORDER BY ALL LIMIT 1"
    )
    if not pairs:
        return
    first, last = pairs[0]
    start = f"{staged.place(last)} has the same year, sex and age as {staged.place(first)}"
    one, other = _unread(staged, first), _unread(staged, last)
    differing = [header for header in one if header in other and one[header] != other[header]]
    if not differing:
        raise InputError(f"{start}: it is listed twice. Remove one, or correct its label.")
    # Row numbers and further measures differ too, but explain nothing.
    differing.sort(key=lambda header: not any(c.isalpha() for c in one[header]))
    named = ", ".join(
        f"{header!r} ({one[header][:60]!r} and {other[header][:60]!r})"
        for header in differing[:_MOST_COLUMNS_NAMED]
    )
    header = differing[0]
    ways = [
        f'read one of its values: [{name}] keep = {{ "{header}" = ["{one[header][:60]}"] }}',
        f'if it holds regions: [{name}.columns] region = "{header}"',
    ]
    if name == "population":
        ways += [
            f'add the figures over it: [{name}] sum_over = ["{header}"]',
            f'if the cases have it too: [results] breakdowns = ["{header}"]',
        ]
    raise InputError(
        f"{start}. They differ in a column that is not read: {named}. Choose in prevdb.toml:\n  "
        + "\n  ".join(ways)
    )


def _unread(staged: Staged, row: int) -> dict[str, str]:
    index = bisect_left(staged.last_rows, row)
    table, positions = staged.tables[index], staged.input.positions[index]
    read = {at for column, at in positions.items() if not column.startswith("keep ")}
    unread = {header: at for at, header in enumerate(table.headers) if header and at not in read}
    if not unread:
        return {}
    found = table.peek(
        staged.loading,
        ", ".join(f"c{at}::VARCHAR" for at in unread.values()),
        f"LIMIT 1 OFFSET {row - 1 - (staged.last_rows[index - 1] if index else 0)}",
    )
    return {
        header: (value or "").strip()
        for values in found
        for header, value in zip(unread, values, strict=True)
    }
