"""Decodes the columns of a table of figures, in which totals stand among the sexes and ages."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from prevdb._inputs.figures.grids import NO_FIGURE_MARKS
from prevdb._inputs.figures.headings import mentions, sex_after_code
from prevdb._inputs.staging.columns import Input
from prevdb._inputs.values.ages import age_classes
from prevdb._inputs.values.codes import coded
from prevdb._inputs.values.field import Column, Decode, Decoder, UnusableError
from prevdb._inputs.values.labels import ALL
from prevdb._inputs.values.numbers import number
from prevdb._inputs.values.text import label_key, whole_number

# The kind of age, and the start of the sex, of a number that has no known meaning.
CODE = "code"
_SEXES = {"male": ("male",), "female": ("female",), "unknown": ("unknown",), "total": (ALL,)}
_EUROSTAT_FLAGS = re.compile(r"\s+[a-z@]{1,4}$", re.I)


def kept_values(values: Sequence[str]) -> Decoder:
    def decoder(column: Column) -> Decode:
        present = {label_key(text) for text in column.counts}
        for value in values:
            if label_key(value) not in present:
                shown = ", ".join(repr(text[:60]) for text in list(column.counts)[:12])
                raise column.error(
                    f"no row has {value!r}, which [{column.input}] keep names. Its values include "
                    f"{shown}. Correct prevdb.toml."
                )
        wanted = {label_key(value) for value in values}
        return lambda text: (label_key(text) in wanted,)

    return decoder


def sexes_or_totals(opened: Input) -> Decoder:
    """In a population, a number that is not mapped may prove to be the total."""

    def decoder(column: Column) -> Decode:
        mapping = opened.codes("sex")
        mapped = {label_key(code) for codes in mapping.values() for code in codes}
        free = [text for text in column.counts if label_key(text) not in mapped]
        worded = {text: word for text in free if (word := sex_after_code(text))}
        counts: Counter[str] = Counter()
        for text, n in column.counts.items():
            counts[worded.get(text, text)] += n
        decode = coded(_SEXES, mapping)(replace(column, counts=counts))
        codes = {text: whole_number(text) for text in free if opened.name == "population"}
        return lambda text: (
            (f"{CODE} {codes[text]}",) if codes.get(text) else decode(worded.get(text, text))
        )

    return decoder


def ages_or_totals(opened: Input) -> Decoder:
    """Medians and shares stand among the ages, and so may a total under a number that is no age."""

    def decoder(column: Column) -> Decode:
        as_class = age_classes(opened.codes("age"))(column)
        may_be_coded = opened.name == "population" and not opened.codes("age")

        def decode(text: str) -> tuple[object, ...]:
            try:
                return as_class(text)
            except UnusableError:
                if may_be_coded and whole_number(text):
                    return None, None, CODE
                if mentions(text, "statistics"):
                    return None, None, "statistic"
                raise

        return decode

    return decoder


def figure_values(most: float, has_flags: bool) -> Decoder:
    def bare(text: str) -> str:
        text = _EUROSTAT_FLAGS.sub("", text) if has_flags else text
        return "" if text in NO_FIGURE_MARKS else text

    def decoder(column: Column) -> Decode:
        if not has_flags and column.counts.keys().isdisjoint(NO_FIGURE_MARKS):
            return number(0, most, is_required=False)(column)
        counts: Counter[str] = Counter()
        for text, n in column.counts.items():
            counts[bare(text)] += n
        decode = number(0, most, is_required=False)(replace(column, counts=counts))
        return lambda text: decode(bare(text))

    return decoder
