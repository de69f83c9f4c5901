"""Finds the line of the table of patients or deaths that gave a tumour one of its values."""

from collections.abc import Sequence

from prevdb._inputs.readers.keyed import Keyed
from prevdb._inputs.readers.reading import Reading


def patient_origins(
    reading: Reading,
    name: str,
    tumours: Sequence[Keyed],
    patients: Sequence[Keyed],
    people: str,
    header: str,
    rows: Sequence[int],
) -> dict[int, tuple[str, int]]:
    """`rows` count through all the tumour files. `header` may be several, joined by commas."""
    theirs, ours = patients[0].table.headers, tumours[0].table.headers
    own = {f"{name}.{each}" if each in ours else each for each in theirs}
    if header not in own and not own.issuperset(header.split(", ")):
        return dict(tumours[0].table.origins(header, rows))
    ids = " UNION ALL ".join(
        f"SELECT {index} AS part, row_id, id FROM {copy.table.relation}"
        for index, copy in enumerate(tumours)
    )
    found = reading.sql.frame(
        "SELECT input_row, p.part, p.row_id "
        f"FROM (SELECT row_number() OVER (ORDER BY part, row_id) AS input_row, id FROM ({ids})) "
        f"JOIN {people} AS p USING (id) WHERE p.fault IS NULL AND NOT is_copy "
        "AND input_row IN (SELECT unnest(?))",
        [list(rows)],
    )
    origins: dict[int, tuple[str, int]] = {}
    for part in found.partition_by("part"):
        distinct = sorted(set(part["row_id"]))
        places = patients[part["part"][0]].places(reading, distinct)
        by_row = dict(zip(distinct, places, strict=True))
        origins |= {row: by_row[patient] for row, _, patient in part.rows()}
    return origins
