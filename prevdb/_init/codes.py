"""Lists the codes of sex and vital status, and leaves any that is not a known word to the user."""

from collections import Counter

from prevdb._init.columns import Counts
from prevdb._init.draft import Draft, toml
from prevdb._inputs.values.codes import CodeMap, meaning_of_word
from prevdb._inputs.values.text import code_key, header_key, whole_number
from prevdb._resources import built_in

MEANINGS = {"sex": ["male", "female", "unknown"], "vital_status": ["alive", "dead", "lost"]}
# A column with more values than this is the wrong one, and may hold ids.
_MOST_CODES = 12
_LONGEST_RARE_CODE = 2


def draft_codes(
    draft: Draft, section: str, column: str, header: str, counts: Counts, preset: CodeMap
) -> tuple[CodeMap, list[str]]:
    """Return the mapping that was written, if any, and the codes that are still without meaning."""
    table = f"{section}.codes"
    written = _answers(header, counts) if column == "vital_status" and not preset else {}
    mapping = written or preset
    mapped = {code_key(code) for codes in mapping.values() for code in codes}
    unknown = [
        value
        for value in counts
        if value and code_key(value) not in mapped and not meaning_of_word(column, value, mapping)
    ]
    seen = _listed(counts, unknown)
    draft.remark(table, f"{column}: {seen}")
    if written:
        draft.set(table, column, written, f"going by the header {toml(header)}")
        draft.to_confirm.append(f"[{table}] {column} = {toml(written)}")
    if unknown and written:
        draft.to_fill_in.append(f"[{table}] {column}: add the other codes. Seen: {seen}.")
    elif unknown:
        blanks = {meaning: list(preset.get(meaning, [])) for meaning in MEANINGS[column]}
        draft.offer(table, column, blanks, "put each code in its list, and remove the first #")
        draft.to_fill_in.append(f"[{table}] {column}: say what the codes mean. Seen: {seen}.")
    return written, unknown


def _answers(header: str, counts: Counts) -> dict[str, list[str]]:
    """Read yes and no under a header such as Dead. 0 and 1 are not answers."""
    known = built_in("data/headers")
    yes, no = ([v for v in counts if code_key(v) in known["answers"][a]] for a in ("yes", "no"))
    for meaning, headers in known["yes_means"].items():
        if (yes or no) and header_key(header) in map(header_key, headers):
            return {"alive": yes, "dead": no} if meaning == "alive" else {"alive": no, "dead": yes}
    return {}


def _listed(counts: Counts, unknown: list[str]) -> str:
    if len({code_key(value) for value in counts}) > _MOST_CODES:
        return f"{len(counts):,} different values, which is too many: check the column"
    shown: Counter[str] = Counter()
    for value, n in counts.items():
        # A stray value may be an id or a name from a shifted row.
        is_long = len(whole_number(value) or value) > _LONGEST_RARE_CODE
        is_stray = value in unknown and is_long and (n == 1 or any(map(str.isdigit, value[4:])))
        shown["other" if is_stray else toml(value[:40]) if value else "blank"] += n
    return ", ".join(f"{label} ({n:,})" for label, n in shown.items())
