"""Sets today's database beside a release."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection
from pydantic import ValidationError

from prevdb._database.connections import open_current
from prevdb._database.session import Session
from prevdb._releases.names import existing_file
from prevdb._releases.personal import without_records
from prevdb._releases.record import last_settings, open_release, read_record
from prevdb._results import Comparison, Difference
from prevdb._settings.file import database_path
from prevdb._settings.model import Publish, Settings
from prevdb._settings.validation import load_settings

_HEADLINES = "FROM internal.headlines WHERE NOT is_previous"


def compare(folder: Path, name: str) -> Comparison:
    path = existing_file(folder, name)
    with open_release(path) as released, open_current(database_path(folder)) as live:
        record = read_record(released)
        then = _with_defaults(last_settings(released))
        now = _with_defaults(without_records(last_settings(live)))
        # Unlike the other sections, this one takes effect without a refresh.
        then["publish"] = Publish().model_dump(mode="json") | dict(record.publish)
        now["publish"] = load_settings(folder).publish.model_dump(mode="json")
        sql = Session(live)
        sql.share("released_headlines", Session(released).frame(_HEADLINES))
        return Comparison(
            release=path.stem,
            released_at=record.released_at,
            headlines=sql.frame("FROM release_changes"),
            inputs=tuple(differences(_inputs(released), _inputs(live))),
            settings=tuple(differences(then, now)),
        )


def differences(then: Any, now: Any, name: str = "") -> Iterator[Difference]:
    """Yield the values that differ, under dotted names. What one side lacks is None there."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in sorted(then.keys() | now.keys()):
            yield from differences(then.get(key), now.get(key), f"{name}.{key}" if name else key)
    elif then != now:
        yield Difference(name, then, now)


def _inputs(connection: DuckDBPyConnection) -> dict[str, str]:
    query = "SELECT version, input_hashes FROM refreshes ORDER BY refresh_id DESC LIMIT 1"
    [(version, hashes)] = connection.execute(query).fetchall()
    return {**json.loads(hashes), "prevdb version": version}


def _with_defaults(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A key that came with a later prevdb is no difference while it has its default."""
    with suppress(ValidationError):
        read = Settings.model_validate_json(json.dumps(settings), strict=False)
        return read.model_dump(mode="json")
    return dict(settings)
