"""Parts a large table by date, so that it need never be in memory whole."""

from itertools import pairwise

from duckdb import DuckDBPyConnection

_ROWS_AT_ONCE = 500_000
_FIRST_DATES = """
    SELECT min(index_date) FROM (
        SELECT index_date, sum(count(*)) OVER (ORDER BY index_date) - count(*) AS n_before
        FROM {source} GROUP BY index_date
    )
    GROUP BY n_before // {size} ORDER BY ALL
"""


def date_spans(connection: DuckDBPyConnection, source: str) -> list[str]:
    """Return conditions on `index_date`, earliest first, of which every date meets just one."""
    firsts = connection.execute(_FIRST_DATES.format(source=source, size=_ROWS_AT_ONCE)).fetchall()
    cuts = ["-infinity", *(str(day) for (day,) in firsts[1:]), "infinity"]
    return [f"index_date >= '{start}' AND index_date < '{end}'" for start, end in pairwise(cuts)]
