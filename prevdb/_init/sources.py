"""Drafts what every input has: its path, format, columns and codes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from prevdb._errors import InputError
from prevdb._init.codes import MEANINGS, draft_codes
from prevdb._init.columns import Counts, propose_columns, value_counts
from prevdb._init.draft import Draft, toml
from prevdb._inputs.cases.fields import COLUMNS, has_years_only
from prevdb._inputs.figures.headings import KEYS
from prevdb._inputs.figures.layout import open_figures
from prevdb._inputs.loading import Loading
from prevdb._inputs.readers import open_tables
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.table import Table
from prevdb._inputs.staging.columns import Input, open_input
from prevdb._inputs.values.text import header_key
from prevdb._pipeline.trial import trial_loading
from prevdb._resources import built_in
from prevdb._settings.model import Cases, Settings

_SAMPLED = ("site", "diagnosis_date")


@dataclass
class Survey:
    """What was seen in an input. `settings` are as drafted; `unknown` codes await a meaning."""

    settings: dict[str, Any]
    unknown: dict[str, list[str]] = field(default_factory=dict)
    samples: dict[str, Counts] = field(default_factory=dict)
    is_preset: bool = False
    has_years_only: bool = False

    def with_stand_ins(self) -> dict[str, Any]:
        """Give the unknown codes any meaning, which will do for a trial. It is never written."""
        codes = dict(self.settings["codes"])
        for column, values in self.unknown.items():
            meanings = ["alive"] if column == "vital_status" else MEANINGS[column]
            codes[column] = {
                meaning: values[i :: len(meanings)] for i, meaning in enumerate(meanings)
            }
        return self.settings | {"codes": codes}


def trial_settings(**sections: Any) -> Settings:
    """Return settings under which no year is excluded and no share of faults is too high."""
    registry = {"first_year": 1850, "last_year": 2200, "follow_up": "active", "max_rejected": 1.0}
    registry |= sections.pop("registry", {})
    return Settings.model_validate({"registry": registry, "cases": {}, **sections})


def survey(draft: Draft, name: str, path: str, patients: str | None = None) -> Survey:
    """Paths start from the current folder, since the project's own is made last."""
    wanted = COLUMNS if name == "cases" else list(built_in("data/headers")[name])
    seen = Survey({"path": path, "columns": {}, "codes": {}})
    with trial_loading(Path.cwd(), trial_settings()) as (loading, _):
        if patients:
            seen.settings["columns"] = _join_key(loading, draft, name, path)
            key = _join_key(loading, draft, "cases.patients", patients)
            seen.settings["patients"] = {"path": patients, "columns": key}
        loading.settings = trial_settings(**{name: seen.settings})
        if name != "cases" and _is_laid_out(loading, name, wanted):
            draft.remark(name, "Laid out for people. prevdb check shows how it is understood.")
            return seen
        opened = open_input(loading, name, getattr(loading.settings, name), wanted)
        table, positions = opened.tables[0], opened.positions[0]
        seen.is_preset = opened.format != "table"
        if seen.is_preset:
            draft.remark(name, f"Recognised as {opened.format}, whose columns and codes are known.")
        else:
            proposed = propose_columns(loading, name, table, positions, wanted)
            seen.settings["columns"] |= _draft_columns(draft, name, table, proposed)
            positions = positions | proposed

        seen.has_years_only = has_years_only(positions)
        for column, position in positions.items():
            if column in _SAMPLED:
                seen.samples[column] = value_counts(loading, table, position, is_sample=True)
            elif column in MEANINGS:
                header, preset = table.headers[position], opened.codes(column)
                counts = _counts_in_all_files(loading, opened, header)
                written, unknown = draft_codes(draft, name, column, header, counts, preset)
                if written:
                    seen.settings["codes"][column] = written
                elif unknown and not preset:
                    seen.unknown[column] = unknown
    return seen


def _is_laid_out(loading: Loading, name: str, wanted: Sequence[str]) -> bool:
    """Tell a table that is understood as it stands, though no one row is its header."""
    measures = [column for column in wanted if column not in (*KEYS, "region")]
    try:
        source = getattr(loading.settings, name)
        return not open_figures(loading, name, source, measures, ["region"]).is_plain
    except InputError:
        return False


def _join_key(reading: Reading, draft: Draft, section: str, path: str) -> dict[str, str]:
    table = open_tables(reading, "cases", Cases(path=[path]), COLUMNS)[0]
    if "personid" in map(header_key, table.headers):
        return {}
    proposed = propose_columns(reading, "cases", table, {}, ["person_id"])
    return _draft_columns(draft, section, table, proposed)


def _draft_columns(
    draft: Draft, section: str, table: Table, positions: dict[str, int]
) -> dict[str, str]:
    headers = {column: table.headers[position] for column, position in positions.items()}
    for column, header in headers.items():
        draft.set(f"{section}.columns", column, header)
    if headers:
        pairs = ", ".join(f"{column} = {toml(header)}" for column, header in headers.items())
        draft.to_confirm.append(f"[{section}.columns] {pairs}")
    return headers


def _counts_in_all_files(reading: Reading, opened: Input, header: str) -> Counts:
    counts: Counter[str] = Counter()
    for table in opened.tables:
        keys = [header_key(own) for own in table.headers]
        if header_key(header) in keys:
            position = keys.index(header_key(header))
            counts.update(value_counts(reading, table, position, is_sample=False))
    return dict(counts.most_common())
