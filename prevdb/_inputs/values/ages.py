"""Age classes in populations and life tables, and a case's age at diagnosis."""

import re
import unicodedata
from dataclasses import replace
from functools import lru_cache
from typing import Literal, NamedTuple

from prevdb._inputs.values.codes import CodeMap, meaning_of_word
from prevdb._inputs.values.field import Column, Decode, Decoder, UnusableError
from prevdb._inputs.values.numbers import number_parser
from prevdb._inputs.values.periods import FOOTNOTE_MARK
from prevdb._inputs.values.text import fold, label_key, whole_number
from prevdb._resources import built_in
from prevdb._settings.values import OLDEST_AGE

_UNKNOWN_AGE_CODE = 999
_WORDS: dict[str, str] = {
    name: "|".join(sorted(words, key=len, reverse=True))
    for name, words in built_in("data/words")["ages"].items()
}
# Spreadsheets turn 5-9 into a date, so no pattern here may read one. The hyphen of 1-Jährige and
# 1-year-olds belongs to the word.
_FILLER = re.compile(
    rf"(?:-|(?<![a-z]))(?:{_WORDS['hyphenated']})(?![a-z])"
    rf"|(?<![a-z])(?:{_WORDS['fillers']}|a(?=\d))(?![a-z])"
)
_RANGE = re.compile(rf"(\d+) ?(?:(- ?<|to <|{_WORDS['up_to_before']})|-|{_WORDS['to']}) ?(\d+)")
# Nordic tables may put a code before the label, as in "005 5 år".
_AFTER_CODE = re.compile(r"\d{3}[-+\d]* (\d.*[^\W\d])")
_BELOW = re.compile(rf"(?:<|{_WORDS['below']}) ?(\d+)")
_UP_TO = re.compile(rf"(?:<=|≤|- |{_WORDS['up_to']}) ?(\d+)")
_OPEN = re.compile(
    rf"(?:>=|≥|ge|ab) ?(\d+)|(\d+) ?(?:\+|-|(?:(?:&|u\.|{_WORDS['and']}) )?(?:\+|{_WORDS['over']}))"
)

Kind = Literal["closed", "open", "start", "rest", "total", "unknown"]


class AgeClass(NamedTuple):
    """`age_to` is the first age after a closed class.

    A 'start' is a bare number, whose class ends where the next begins. 'rest' is an open class that
    begins where the others end.
    """

    age: int | None
    age_to: int | None
    kind: Kind


@lru_cache(maxsize=1024)
def age_class(text: str) -> AgeClass | None:
    """Read a label, or return None if it is not one."""
    text = FOOTNOTE_MARK.sub("", text) or text if len(text) < 100 else text
    kinds: tuple[Kind, ...] = ("total", "unknown", "rest")
    for kind in kinds:
        if re.fullmatch(_WORDS[kind], fold(text)):
            return AgeClass(None, None, kind)
    if not any(map(str.isdigit, text)) and any(
        meaning_of_word("label", own) for own in text.split(" - ")
    ):
        return AgeClass(None, None, "total")
    found = _numbered_class(text) if len(text) < 100 else None
    if found is None and (after_code := _AFTER_CODE.fullmatch(text[:100])):
        found = _numbered_class(after_code[1])
    if found is None or found.age is None or not 0 <= found.age <= OLDEST_AGE:
        return None
    return found if found.age_to is None or found.age < found.age_to <= 200 else None


def _numbered_class(text: str) -> AgeClass | None:
    if start := whole_number(text):
        return AgeClass(int(start), None, "start")
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = re.sub(r"[\u0300-\u036f]", "", letters).replace("_", " ").replace("\u2019", "'")
    plain = re.sub(r"[\u2010-\u2015\u2212]", "-", plain).replace("und alter", "und mehr")
    plain = plain.replace("oder alter", "oder mehr").replace("d'un ", "1 ")
    # Dots indent a label in American tables.
    plain = re.sub(r"^\.+(?=.*[a-z])", "", plain)
    plain = " ".join(_FILLER.sub(" ", plain).split())
    if plain.isdecimal():
        return AgeClass(int(plain), int(plain) + 1, "closed")
    if match := _RANGE.fullmatch(plain):
        return AgeClass(int(match[1]), int(match[3]) + (not match[2]), "closed")
    if match := _BELOW.fullmatch(plain):
        return AgeClass(0, int(match[1]), "closed")
    if match := _UP_TO.fullmatch(plain):
        return AgeClass(0, int(match[1]) + 1, "closed")
    if match := _OPEN.fullmatch(plain):
        return AgeClass(int(match[1] or match[2]), None, "open")
    return None


def age_classes(mapping: CodeMap) -> Decoder:
    """Decode to an AgeClass. The mapping gives the file's codes for each label."""
    labels = {label_key(code): label for label, codes in mapping.items() for code in codes}

    def decoder(column: Column) -> Decode:
        for label in mapping:
            if age_class(label) is None:
                raise column.error(
                    f"[{column.input}.codes] age maps codes to {label!r}, which is not an age "
                    'class. Write it like age = { "0-4" = [1], "85+" = [18] }.'
                )

        def decode(text: str) -> AgeClass:
            if labels and whole_number(text) and label_key(text) not in labels:
                raise UnusableError(f"unknown code; map it in [{column.input}.codes]")
            found = age_class(labels.get(label_key(text), text))
            if found is None:
                raise UnusableError("not an age class; write it like 5-9, 85+ or 42")
            return found

        return decode

    return decoder


def ages_at_diagnosis(column: Column) -> Decode:
    """Decode to the least and greatest exact age meant: a to a + 1 in a column of whole ages."""
    classes = {text: age_class(text) for text in column.counts}
    labels = {text: own for text, own in classes.items() if own and own.kind != "start"}
    numbers = {text: n for text, n in column.counts.items() if text not in labels}
    parse = number_parser(replace(column, counts=numbers))
    is_whole = not any(re.search(r"[.,]\d*[1-9]", text) for text in numbers)

    def decode(text: str) -> tuple[float, float] | tuple[None, None]:
        label = labels.get(text)
        if label and label.age is not None:
            return float(label.age), float(label.age_to or _usual_end(label.age))
        age = None if label and label.kind == "unknown" else parse(text)
        if age is None or age == _UNKNOWN_AGE_CODE:
            return None, None
        if not 0 <= age < OLDEST_AGE + 1:
            raise UnusableError(f"not an age from 0 to {OLDEST_AGE}; correct it, or leave it blank")
        return age, age + is_whole

    return decode


def _usual_end(first_age: int) -> int:
    """Birth is imputed from the middle of the class, and few of those aged 90+ are near 105."""
    return first_age + (10 if first_age < 90 else 5)
