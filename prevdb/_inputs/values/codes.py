"""Columns with a fixed set of meanings, such as sex. Words are known; numbers must be mapped."""

from collections.abc import Mapping, Sequence
from typing import Any

from prevdb._errors import InputError
from prevdb._inputs.values.field import Column, Decode, Decoder, UnusableError
from prevdb._inputs.values.text import code_key, whole_number
from prevdb._resources import built_in
from prevdb._settings.validation import suggestion

CodeMap = Mapping[str, Sequence[str]]
# A column with more values than this is the wrong one, and may hold ids that no log should.
_MOST_CODES_SHOWN = 12


def coded(meanings: Mapping[str, tuple[Any, ...]], mapping: CodeMap) -> Decoder:
    """Decode each value to the outputs of its meaning, by the mapping or else by built-in words."""

    def decoder(column: Column) -> Decode:
        mapped = mapped_codes(column, list(meanings), mapping)
        found = {
            value: mapped.get(code_key(value)) or meaning_of_word(column.name, value, mapping)
            for value in column.counts
        }
        unknown = {v: n for v, n in column.counts.items() if v and found[v] not in meanings}
        is_numeric = any(whole_number(value) for value in unknown) and not mapping
        n_filled = sum(n for value, n in column.counts.items() if value)
        if is_numeric or sum(unknown.values()) > n_filled / 2:
            raise _unmapped(column, list(meanings), unknown)

        def decode(value: str) -> tuple[Any, ...]:
            meaning = found[value]
            if meaning and meaning in meanings:
                return meanings[meaning]
            if not value:
                raise UnusableError(f'blank; fill it in, or map "" in [{column.input}.codes]')
            raise UnusableError(f"unknown code; map it in [{column.input}.codes]")

        return decode

    return decoder


def means_no_value(meaning: str) -> bool:
    return meaning.strip().casefold() in ("unknown", "missing", "blank", "")


def mapped_codes(column: Column, meanings: list[str], mapping: CodeMap) -> dict[str, str]:
    place = f"prevdb.toml: [{column.input}.codes] {column.name}"
    mapped: dict[str, str] = {}
    for meaning, codes in mapping.items():
        if meaning not in meanings:
            raise InputError(f"{place}: {meaning} is unknown. {suggestion(meaning, meanings)}")
        for code in codes:
            if mapped.setdefault(code_key(code), meaning) != meaning:
                raise InputError(f"{place}: the code {code!r} has two meanings. Keep one.")
    return mapped


def meaning_of_word(name: str, value: str, mapping: CodeMap | None = None) -> str | None:
    """Look a value up among the built-in words.

    Mapping a meaning turns its initials off: where M is mapped to mujer, F need not be female.
    """
    key = code_key(value)
    words: dict[str, list[str]] = built_in("data/words").get(name, {})
    for meaning, spellings in words.items():
        if len(key) == 1 and mapping and meaning in mapping:
            continue
        if any(
            key == word or (word[-1:] == "*" and key.startswith(word[:-1])) for word in spellings
        ):
            return meaning
    return None


def _unmapped(column: Column, meanings: list[str], unknown: dict[str, int]) -> InputError:
    if len(unknown) > _MOST_CODES_SHOWN:
        return column.error(
            f"{len(unknown):,} different values are too many for {column.name}. "
            f"Name the right column in [{column.input}.columns]."
        )
    seen = ", ".join(f"{value[:40]!r} ({n:,} rows)" for value, n in sorted(unknown.items()))
    example = ", ".join(f'{meaning} = ["..."]' for meaning in meanings[:2])
    return column.error(
        f"these codes have no mapping, and their meaning differs between registries: {seen}. "
        f"Add to prevdb.toml, choosing among {', '.join(meanings)}:\n"
        f"  [{column.input}.codes]\n  {column.name} = {{ {example} }}",
        min(unknown),
    )
