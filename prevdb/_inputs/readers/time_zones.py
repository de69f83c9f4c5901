"""Takes the date of a time with a zone where it happened: local midnight may be yesterday in UTC."""

from collections.abc import Collection

from prevdb._database.quoting import literal
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.roles import holds_dates
from prevdb._inputs.readers.table import Table
from prevdb._settings.model import Source

_WITH_OFFSET = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)? ?(Z|UTC|[-+]\d\d(:?\d\d){0,2})"
_SAMPLE = 200
_LEAST_SHARE_AT_MIDNIGHT = 0.9


def with_local_dates(
    reading: Reading, table: Table, source: Source, expected: Collection[str], zone: str | None
) -> Table:
    """Without a zone, a column of midnights shows its own. Other times keep the date as shown."""
    texts = {}
    for position, header in enumerate(table.headers):
        is_text = not table.types or table.types[position] == "VARCHAR"
        may_have_zone = position in table.zones or (zone is not None and is_text)
        column, shown_in = f"c{position}", table.zones.get(position)
        if position in table.zones and not shown_in:
            texts[position] = f"left({column}, 10)"
        if not (may_have_zone and holds_dates(header, source, expected)):
            continue
        if shown_in:
            instant, shown = _instant(column, shown_in), f"{column}::DATE::VARCHAR"
        else:
            is_instant = f"regexp_full_match(trim({column}), {literal(_WITH_OFFSET)})"
            instant = f"CASE WHEN {is_instant} THEN try_cast(trim({column}) AS TIMESTAMPTZ) END"
            shown = texts.get(position, column)
        if own := zone or _zone_of_midnights(reading, table, header, instant, shown):
            texts[position] = (
                f"coalesce(timezone({literal(own)}, {instant})::DATE::VARCHAR, {shown})"
            )
    return table.with_texts(texts)


def _instant(column: str, zone: str) -> str:
    if zone[0] in "+-":
        return f"timezone('UTC', {column} - {literal(zone.removeprefix('+'))}::INTERVAL)"
    return f"timezone({literal(zone)}, {column})"


def _zone_of_midnights(
    reading: Reading, table: Table, header: str, instant: str, shown: str
) -> str | None:
    """Return a zone in which the times are midnights, if that moves any to another date."""
    fits = reading.sql.connection.execute(
        f"WITH times AS (FROM (SELECT DISTINCT {instant} AS instant, {shown} AS shown "
        f"FROM {table.relation}) WHERE instant IS NOT NULL ORDER BY hash(instant) LIMIT {_SAMPLE}) "
        "SELECT name, avg((local::TIME = TIME '00:00')::INTEGER) AS share, "
        "count(*) FILTER (local::DATE::VARCHAR != shown) "
        "FROM (SELECT name, shown, timezone(name, instant) AS local FROM times, "
        "(SELECT name FROM pg_timezone_names() WHERE contains(name, '/'))) "
        "GROUP BY name QUALIFY share = max(share) OVER () ORDER BY name"
    ).fetchall()
    if not fits or fits[0][1] < _LEAST_SHARE_AT_MIDNIGHT or not any(n for *_, n in fits):
        return None
    # Noon in UTC is midnight on both sides of the date line, and may also be meant as noon.
    is_clear = all(n for *_, n in fits)
    reading.warn(
        "time_zone_guessed",
        f"{table.file}, column {header!r}: the times are midnights in another time zone. "
        f"{'The dates there are used' if is_clear else 'Their dates may be a day early'}. "
        'To settle it, set your zone under [cases], such as time_zone = "Europe/Amsterdam".',
    )
    return str(fits[0][0]) if is_clear else None
