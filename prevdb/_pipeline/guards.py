"""Holds a running step to the tables and settings that it has declared."""

from collections.abc import Collection
from typing import Any, cast

from prevdb._database.definitions import definitions, read_by
from prevdb._database.references import references
from prevdb._declarations.step import Step
from prevdb._pipeline.order import DeclarationError, table_of
from prevdb._pipeline.products import Kind, Products
from prevdb._settings.model import Settings


class TableGuard:
    """Sees through views and macros to the tables that they rest on.

    `missing` are the temporary tables among this step's needs whose maker is turned off.
    """

    def __init__(self, step: Step, products: Products, missing: Collection[str]) -> None:
        self._step, self._known, self._missing = step, products.kinds, missing
        self._inherits_variables = bool(products.among(step.needs, Kind.UNKEPT))
        self._variables: set[str] = set()
        self._makes = {table_of(name) for name in step.makes}
        self._may_read = self._makes | {table_of(name) for name in step.needs}
        self._unwritten = {name for name in step.makes if name == table_of(name)}
        self._read_too_soon: set[str] = set()

    def __call__(self, sql: str) -> None:
        reads = read_by(sql, stops_at=self._is_made_elsewhere)
        self._refuse_what_reuse_would_miss(sql, reads)
        for table in sorted(name for name in reads if name in self._known):
            if table not in self._may_read:
                raise self._error(f"reads {table}, which is not among its needs")
            if table in self._missing:
                raise self._error(f"reads {table}, which nobody has made")
        # Whether a table will stay empty is known only later, so this is judged when it is written.
        self._read_too_soon |= reads & self._unwritten
        for table in sorted(name for name in references(sql).writes if name in self._known):
            if table not in self._makes:
                raise self._error(f"writes {table}, which is not among what it makes")
            if table in self._read_too_soon:
                raise self._error(f"read {table} before it had made it")
            self._unwritten.discard(table)

    def _is_made_elsewhere(self, name: str) -> bool:
        return name in self._known and name not in self._makes

    def _refuse_what_reuse_would_miss(self, sql: str, reads: set[str]) -> None:
        """A step that is reused leaves its tables' rows, but no variable, view or comment."""
        own, known = references(sql), definitions()
        if own.changes_catalog:
            raise self._error("changes a stored definition, though only rows can be reused")
        self._variables |= own.variables_set
        if "getvariable" in reads and not self._inherits_variables:
            names = (name for name in reads & known.keys() if not self._is_made_elsewhere(name))
            read = own.variables_read.union(
                *(references(known[n].sql).variables_read for n in names)
            )
            for variable in sorted(read - self._variables):
                raise self._error(
                    f"reads the variable {variable}, which it has not set, and needs no unkept table"
                )

    def _error(self, fault: str) -> DeclarationError:
        return DeclarationError(f"The step {self._step.name} {fault}.")


def declared_settings(settings: Settings, step: Step) -> Settings:
    return cast(Settings, _Declared(settings, step, ""))


class _Declared:
    """Stands for a section of which only some keys may be read."""

    def __init__(self, section: object, step: Step, prefix: str) -> None:
        self._section, self._step, self._prefix = section, step, prefix

    def __getattr__(self, name: str) -> Any:
        key = self._prefix + name
        if key in self._step.settings:
            return getattr(self._section, name)
        if any(declared.startswith(f"{key}.") for declared in self._step.settings):
            return _Declared(getattr(self._section, name), self._step, f"{key}.")
        raise DeclarationError(
            f"The step {self._step.name} reads the setting {key}, which it has not declared."
        )
