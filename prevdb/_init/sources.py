"""Drafts what every input has: its path, format, columns and codes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from prevdb._init.codes import MEANINGS, draft_codes
from prevdb._init.columns import Counts, propose_columns, value_counts
from prevdb._init.draft import Draft, toml
from prevdb._inputs.columns import open_input
from prevdb._settings.model import Settings
from prevdb._storage.trial import trial_workspace

_SAMPLED = ("site", "diagnosis_date")


@dataclass
class Survey:
    """What was seen in an input. `settings` are as drafted; `unknown` codes await a meaning."""

    settings: dict[str, Any]
    columns: set[str] = field(default_factory=set)
    unknown: dict[str, list[str]] = field(default_factory=dict)
    samples: dict[str, Counts] = field(default_factory=dict)
    is_preset: bool = False


def trial_settings(**sections: Any) -> Settings:
    """Return settings under which no year is excluded and no share of faults is too high."""
    registry = {"first_year": 1850, "last_year": 2200, "follow_up": "active", "max_rejected": 1.0}
    registry |= sections.pop("registry", {})
    return Settings.model_validate({"registry": registry, "cases": {}, **sections})


def survey(draft: Draft, folder: Path, section: str, path: str, wanted: Sequence[str]) -> Survey:
    name = section.split(".")[0]
    settings = trial_settings(**{name: {"path": path}})
    with trial_workspace(folder, settings) as workspace:
        opened = open_input(workspace, name, getattr(settings, name), wanted)
        table, found = opened.tables[0], opened.positions[0]
        is_preset = opened.format != "table"
        if is_preset:
            draft.remark(
                section, f"Recognised as {opened.format}, whose columns and codes are known."
            )
        proposed = {} if is_preset else propose_columns(workspace, name, table, found, wanted)
        headers = {column: table.headers[position] for column, position in proposed.items()}
        for column, header in headers.items():
            draft.set(f"{section}.columns", column, header)
        if headers:
            pairs = ", ".join(f"{column} = {toml(header)}" for column, header in headers.items())
            draft.to_confirm.append(f"[{section}.columns] {pairs}")

        positions = found | proposed
        seen = Survey({"path": path, "columns": headers, "codes": {}}, set(positions))
        seen.is_preset = is_preset
        for column, position in positions.items():
            if column in _SAMPLED:
                seen.samples[column] = value_counts(workspace, table, position, is_sample=True)
            elif column in MEANINGS:
                counts: dict[str, int] = {}
                for each, own in zip(opened.tables, opened.positions, strict=True):
                    at = own.get(column, position)
                    if each.headers[at : at + 1] == table.headers[position : position + 1]:
                        for value, n in value_counts(workspace, each, at, is_sample=False).items():
                            counts[value] = counts.get(value, 0) + n
                header, preset = table.headers[position], opened.codes(column)
                written, unknown = draft_codes(draft, section, column, header, counts, preset)
                if written:
                    seen.settings["codes"][column] = written
                elif unknown and not preset:
                    seen.unknown[column] = unknown
        return seen
