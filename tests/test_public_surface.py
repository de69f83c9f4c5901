"""Every public name is kept for good, so each one is listed in public_surface.txt."""

import dataclasses
import inspect
from pathlib import Path
from typing import get_args

import click
from pydantic import BaseModel

import prevdb
from prevdb import _results
from prevdb._cli import _prevdb
from prevdb._database.building import new_database
from prevdb._settings.model import Resources, Settings

LIST = Path(__file__).with_name("public_surface.txt")


def python_names():
    exported = {name: each for name, each in vars(prevdb).items() if not name.startswith("_")}
    assert sorted(exported) == sorted(prevdb.__all__)
    returned = {n: each for n, each in vars(_results).items() if dataclasses.is_dataclass(each)}
    for name, kind in (exported | returned).items():
        fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
        members = {m: each for m, each in vars(kind).items() if not m.startswith("_")}
        yield (
            f"{'python' if name in exported else 'returned'} {name}",
            [
                *(field.name for field in fields),
                *members,
            ],
        )
        for member, each in vars(kind).items():
            is_method = inspect.isfunction(each) and (member in members or kind is prevdb.Project)
            if is_method and (arguments := list(inspect.signature(each).parameters)[1:]):
                yield f"method {name}.{member}", arguments


def command_names():
    for name, command in {"prevdb": _prevdb, **_prevdb.commands}.items():
        names = []
        for each in command.params:
            names += [flag for flag in each.opts + each.secondary_opts if flag.startswith("-")]
            if isinstance(each.type, click.Choice):
                names += [f"{each.opts[-1]}={choice}" for choice in each.type.choices]
        yield f"command {name}", names


def leaves(annotation):
    return [leaf for each in get_args(annotation) for leaf in leaves(each)] or [annotation]


def setting_names(section=Settings, path="settings"):
    names = []
    for key, field in section.model_fields.items():
        names.append(key)
        for leaf in leaves(field.annotation):
            if isinstance(leaf, str):
                names.append(f"{key}={leaf}")
            elif inspect.isclass(leaf) and issubclass(leaf, BaseModel):
                yield from setting_names(leaf, f"{path}.{key}")
    yield path, names


def database_names(folder):
    ours = "database_name = current_database() AND schema_name = 'main'"
    with new_database(folder / "empty.duckdb", Resources()) as connection:
        return connection.execute(
            f"SELECT 'relation ' || table_name, list(column_name) FROM duckdb_columns() "
            f"WHERE {ours} GROUP BY ALL UNION ALL "
            f"SELECT 'macro ' || function_name, parameters FROM duckdb_functions() WHERE {ours} "
            "UNION ALL SELECT 'function ' || function_name, [] FROM duckdb_functions() "
            "WHERE starts_with(function_name, 'scipy_')"
        ).fetchall()


def surface(folder):
    return [*python_names(), *command_names(), *setting_names(), *database_names(folder)]


def each_name(entries):
    return {f"{owner}: {name}" for owner, names in entries for name in ["", *names]}


def test_the_public_names_are_those_listed(tmp_path):
    lines = (line.partition(":") for line in LIST.read_text(encoding="utf-8").splitlines())
    listed = each_name((owner, names.split()) for owner, _, names in lines)
    found = each_name(surface(tmp_path))
    assert sorted(listed - found) == [], "Users rely on these names. Keep them."
    assert sorted(found - listed) == [], f"Make these private, or add them to {LIST.name} for good."
