"""Reads a site group's list of codes as people write it: 'C33,34', 'C00-97 excl. C44'."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from prevdb._inputs.values.icd import fact, icd10, lettered, plain
from prevdb._inputs.values.text import label_key

LABEL_MARK = "label:"
_END = (
    r"(?:[A-Z] ?\d[\dAB]|\d\d)(?:\.?\d+|\.[ABCZ]\d*|\.?[X*_%]+|\.-(?!\s*[A-Z]?\d)|\.(?!\.))?|\.?\d"
)
_THROUGH = r"\s*(?:-+|\.\.+|:|~|\b(?:TO|THROUGH|THRU|BIS|T/M|TOT|TIL+|À)\b)\s*"
_TOKEN = re.compile(
    rf"(?P<first>{_END})(?:{_THROUGH}(?P<last>{_END}))?(?![^\W_])"
    r"|(?P<without>(?:(?:EXCL?|EXKL|EKSKL|EXCLUDING|EXCLUDES?|EXCEPT(?: FOR)?|EX|WITHOUT|W/O|BUT NOT"
    r"|BUT|NOT|MINUS|LESS|OTHER THAN|OHNE|AUSSER|SAUF|SANS|HORS|EXCEPTO|SIN|ZONDER|BEHALVE|UTAN|UDEN"
    r"|UTEN|ESCLUSO)\b[.:]?|\\))"
    r"|(?P<with>(?:INCL|INKL|INCLUDING|PLUS|WITH)\b[.:]?)"
    r"|(?P<mark>[()\[\];])"
    r"|[\s,|/+&]|(?:AND|OR|UND|ET|EN|OG|OCH|ICD-?10)\b:?|\.$"
)
_ADVICE = "Write codes like C18-C20, C21.8, or C00-C97 excl. C44"


class ListError(Exception):
    """The message says what was not understood, and what to write."""


@dataclass
class CodeList:
    """`members` are four-character codes and marked labels. `cut` codes were longer than that."""

    members: set[str] = field(default_factory=set)
    unseen_labels: list[str] = field(default_factory=list)
    cut: list[str] = field(default_factory=list)
    _previous: str = ""
    _is_excluding: bool = False
    _outer: list[bool] = field(default_factory=list)
    _link: str = ""

    def read(self, text: str) -> None:
        position = 0
        while position < len(text):
            token = _TOKEN.match(text, position)
            if token is None:
                word = re.split(r"[\s,;]", text[position:])[0]
                raise ListError(f"{word!r} is not understood. {_ADVICE}")
            position = token.end()
            if token["first"]:
                self._take(token[0], self._span(token["first"], token["last"]))
            elif token["without"]:
                self._is_excluding, self._link = True, "without"
            elif token["with"]:
                self._link = "with again" if self._is_excluding else "with"
                self._is_excluding = False
            elif token["mark"]:
                self._mark(token["mark"])

    def add_label(self, label: str) -> None:
        self._take(label, frozenset([LABEL_MARK + label_key(label)]))

    def finish(self) -> None:
        if self._outer or self._link not in ("", ";"):
            raise ListError(f"the list breaks off. {_ADVICE}")
        if not self.members:
            raise ListError(f"a site needs codes. {_ADVICE}")

    def _mark(self, mark: str) -> None:
        if mark == ";":
            self._link = self._link or mark
        elif mark in "([":
            self._outer.append(self._is_excluding)
        elif self._outer:
            self._is_excluding = self._outer.pop()
        else:
            raise ListError(f"a bracket closes that was not opened. {_ADVICE}")

    def _take(self, written: str, members: frozenset[str]) -> None:
        is_new = self.members.isdisjoint(members)
        if self._is_excluding and is_new and self._link == ";":
            self._is_excluding = False
        if (self._is_excluding and is_new) or (
            self._link == "with again" and members <= self.members
        ):
            raise ListError(
                f"it is not clear whether {written} is added or left out. Put what is left out in "
                "brackets, after the codes that hold it: C00-C97 (excl. C44), D45"
            )
        self.members = self.members - members if self._is_excluding else self.members | members
        self._link = ""

    def _span(self, first: str, last: str | None) -> frozenset[str]:
        code = self._whole(first)
        if last is None and not code[1:4].isdigit():
            own = frozenset(each for each in lettered() if each.startswith(code))
            if not own:
                raise ListError(
                    f"{first} cannot be told from its neighbours. List all of {code[:3]}"
                )
            return own
        ends = [code] if last is None else [code, self._whole(last)]
        if any(len(end) > 5 for end in ends):
            raise ListError(f"groups go by four characters, so shorten {first}, as in C50.9")
        self.cut += [end for end in ends if len(end) == 5]
        members = icd10("-".join(end[:4] for end in ends))
        if not members:
            raise ListError(f"{first}-{last} is not a rising range of ICD-10 codes. {_ADVICE}")
        # ICD-O writes C61.9 for the whole of C61.
        members = members.union(*(icd10(m[:3]) for m in members & fact("undivided") if m[3] == "9"))
        return members | {each for each, who in lettered().items() if who <= members}

    def _whole(self, written: str) -> str:
        """Return a code without punctuation, with what it leaves out taken from the one before."""
        code = re.sub(r"[-. *_%]|(?<=.)X", "", written)
        if code[0].isdigit():
            is_subdivision = len(code) == 1
            if not self._previous or (
                written.isdigit() and is_subdivision and not self._previous[3:]
            ):
                raise ListError(f"{written} is not a whole code. {_ADVICE}")
            code = self._previous[: 3 if is_subdivision else 1] + code
        self._previous = code
        return code


def parse(codes: str, labels: Collection[str] = ()) -> CodeList:
    """`labels` are the keys of the case file's values that may be labels."""
    found = CodeList()
    # A decimal comma: C21,8. After C00 to C09, a lone digit could be the next category.
    codes = re.sub(r"(?i)\b([CD][1-9]\d),(\d)\b(?!\.)", r"\1.\2", codes)
    parts = [codes] if label_key(codes) in labels else re.split(r"([,;|])", codes)
    has_codes = any(
        re.search(r"\b[CD] ?\d", plain(part)) for part in parts if label_key(part) not in labels
    )
    for part in filter(None, map(str.strip, parts)):
        is_word = part not in ",;|" and not all(map(icd10, part.split()))
        if label_key(part) in labels:
            found.add_label(part)
        elif is_word and labels and not has_codes and not _excludes(part):
            found.add_label(part)
            found.unseen_labels.append(part)
        else:
            found.read(plain(part))
    found.finish()
    return found


def _excludes(part: str) -> bool:
    token = _TOKEN.match(plain(part))
    return bool(token and token["without"] and token[0].startswith("EX"))
