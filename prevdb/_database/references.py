"""Finds the names that SQL text reads from, writes to and calls, without binding it."""

import re
from functools import lru_cache
from typing import NamedTuple

_TOKEN = re.compile(r"""--.*|'(?:[^']|'')*'|"(?:[^"]|"")*"|[A-Za-z_][\w.]*|[(),;\[\]{}]""")
_CTE = re.compile(r"\b([a-z_]\w*)(?:\([\w, ]*\))? AS (?:MATERIALIZED )?\(")
_BEFORE_SOURCE = {"FROM", "JOIN", "UNPIVOT"}
_BEFORE_TARGET = {"INTO", "UPDATE", "TRUNCATE"}
_AFTER_SOURCES = {
    *("SELECT", "WHERE", "GROUP", "HAVING", "QUALIFY", "WINDOW", "ORDER", "LIMIT"),
    *("UNION", "INTERSECT", "EXCEPT", "VALUES", "SET", ";"),
}


class References(NamedTuple):
    """`reads` holds macros too. A column that shares a table's name is in neither."""

    reads: frozenset[str]
    writes: frozenset[str]
    variables_read: frozenset[str]
    variables_set: frozenset[str]
    # It defines, alters or comments something that is not temporary.
    changes_catalog: bool


@lru_cache(maxsize=4096)
def references(sql: str) -> References:
    """Keywords must be in capitals, as in all our SQL."""
    tokens = [token for token in _TOKEN.findall(sql) if not token.startswith("--")]
    reads, writes = set(), set()
    # For each open bracket: whether a comma there brings another source, or a table's name in quotes.
    places = [""]
    for before, token, after in zip(["", *tokens], tokens, [*tokens[1:], ""], strict=False):
        if token in "([{":
            places.append("arguments" if places[-1] == "call" else "")
        elif token in ")]}":
            places = places[:-1] or [""]
            places[-1] = places[-1].replace("call", "sources")
        elif token in _BEFORE_SOURCE and before != "DISTINCT":
            places[-1] = "sources"
        elif token in _AFTER_SOURCES:
            places[-1] = ""
        elif token.startswith("'"):
            if places[-1] == "arguments":
                reads.add(token[1:-1])
        elif before in _BEFORE_TARGET:
            writes.add(token)
        elif places[-1] == "sources" and (before in _BEFORE_SOURCE or before == ","):
            reads.add(token)
            places[-1] = "call" if after == "(" else "sources"
        elif after == "(":
            reads.add(token)
    return References(
        frozenset(reads) - set(_CTE.findall(sql)),
        frozenset(writes),
        frozenset(name.strip("'") for name in _after(tokens, "getvariable", "(") if "'" in name),
        frozenset(_after(tokens, "SET", "VARIABLE")),
        tokens[:1] in (["CREATE"], ["ALTER"], ["COMMENT"]) and "TEMP" not in tokens[:4],
    )


def _after(tokens: list[str], first: str, second: str) -> list[str]:
    triples = zip(tokens, tokens[1:], tokens[2:], strict=False)
    return [third for *pair, third in triples if pair == [first, second]] if first in tokens else []
