"""Small tools for writing projects in tests."""

import csv
import json
import os
from datetime import date
from pathlib import Path
from textwrap import dedent

import polars as pl
import pytest

import prevdb


def unavailable(reason):
    """Skip on a developer's machine, but fail in CI, where a skip would hide a missing check."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def merged(settings, changes):
    """Return nested settings with changes laid over them."""
    result = dict(settings)
    for key, value in changes.items():
        both_nest = isinstance(value, dict) and isinstance(result.get(key), dict)
        result[key] = merged(result[key], value) if both_nest else value
    return result


def write_project(folder, settings, **tables):
    """Write prevdb.toml from nested settings, and each table as NAME.csv for section [NAME].

    A table is a block of CSV text, a list of dicts or a polars frame. A setting or table that is
    None is left out.
    """
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        if table is not None:
            _write_csv(folder / f"{name}.csv", table)
            settings = merged({name: {"path": f"{name}.csv"}}, settings)
    (folder / "prevdb.toml").write_text(_toml_table(settings), encoding="utf-8")
    return prevdb.Project(folder)


def refreshed(folder, settings, **tables):
    """Write a project as `write_project` does, refresh it and return it."""
    project = write_project(folder, settings, **tables)
    project.refresh()
    return project


def _write_csv(path, table):
    if isinstance(table, pl.DataFrame):
        table.write_csv(path)
    elif isinstance(table, str):
        path.write_text(dedent(table).strip("\n") + "\n", encoding="utf-8", newline="")
    else:
        with path.open("w", encoding="utf-8", newline="") as file:
            header = dict.fromkeys(name for row in table for name in row)
            writer = csv.DictWriter(file, list(header), lineterminator="\n")
            writer.writeheader()
            writer.writerows(table)


def _toml_table(table, names=()):
    text = f"\n[{'.'.join(names)}]\n" if names else ""
    for key, value in table.items():
        if value is not None and not isinstance(value, dict):
            text += f"{_toml_key(key)} = {_toml_value(value)}\n"
    for key, value in table.items():
        if isinstance(value, dict):
            text += _toml_table(value, (*names, _toml_key(key)))
    return text


def _toml_key(key):
    return key if key.isascii() and key.isidentifier() else _toml_value(key)


def _toml_value(value):
    if isinstance(value, list | tuple | range):
        return f"[{', '.join(map(_toml_value, value))}]"
    if isinstance(value, date):
        return value.isoformat()
    return json.dumps(str(value) if isinstance(value, Path) else value, ensure_ascii=False)


def fix_secret(folder):
    """Round alike in every run."""
    (folder / ".prevdb-secret").write_text("0" * 64, encoding="ascii")
