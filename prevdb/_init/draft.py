"""A prevdb.toml in the making, and what its reader has yet to confirm."""

import json
import re
from dataclasses import dataclass, field
from datetime import date
from typing import Any

_SECTIONS = (
    "registry",
    "cases",
    "cases.patients",
    "population",
    "life_table",
    "sites",
    "results",
    "publish",
)
_ORDER = [f"{section}{part}" for section in _SECTIONS for part in ("", ".columns", ".codes")]
_OPENING = "# Drafted by `prevdb init`. Confirm it, then run `prevdb check` and `prevdb refresh`.\n"
_UNPRINTABLE = re.compile(r"[\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def toml(value: Any) -> str:
    """Write a value on one line, so that it is as safe in a comment as in a setting."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {toml(each)}' for key, each in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml, value))}]"
    if isinstance(value, date):
        return value.isoformat()
    text = json.dumps(value, ensure_ascii=False)
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


@dataclass
class Draft:
    """A refresh stops until `to_fill_in` is dealt with; `to_confirm` holds our proposals."""

    to_fill_in: list[str] = field(default_factory=list)
    to_confirm: list[str] = field(default_factory=list)
    _lines: dict[str, list[str]] = field(default_factory=dict)

    def set(self, section: str, key: str, value: Any, comment: str = "") -> None:
        self._add(section, f"{key} = {toml(value)}", comment)

    def offer(self, section: str, key: str, value: Any, comment: str = "") -> None:
        """Write a setting as a comment, for the user to turn on."""
        self._add(section, f"# {key} = {toml(value)}", comment)

    def remark(self, section: str, text: str) -> None:
        self._add(section, f"# {text}", "")

    def text(self) -> str:
        sections = sorted(self._lines, key=_ORDER.index)
        return _OPENING + "".join(f"\n[{name}]\n{''.join(self._lines[name])}" for name in sections)

    def _add(self, section: str, line: str, comment: str) -> None:
        self._lines.setdefault(section, []).append(f"{line}{f'  # {comment}' if comment else ''}\n")
