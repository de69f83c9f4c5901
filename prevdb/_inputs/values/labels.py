"""Free labels, such as regions, which must match between files despite case and spacing."""

from collections.abc import Collection
from unicodedata import normalize

from prevdb._inputs.values.codes import CodeMap, meaning_of_word
from prevdb._inputs.values.field import Column, Decode, Decoder, UnusableError
from prevdb._inputs.values.text import label_key, whole_number

UNKNOWN = "unknown"
ALL = "all"


def labelled(
    spellings: dict[str, str],
    mapping: CodeMap,
    *,
    has_totals: bool = False,
    allowed: Collection[str] | None = None,
) -> Decoder:
    """Decode to one spelling per label: that of an earlier input, or else the commonest.

    `spellings` gains the new labels. The mapping renames or merges codes. With `has_totals`, words
    such as Total become 'all'.
    """
    renamed = {label_key(code): label for label, codes in mapping.items() for code in codes}

    def decoder(column: Column) -> Decode:
        labels = {}
        for value in sorted(column.counts, key=lambda value: (-column.counts[value], value)):
            label = renamed.get(label_key(value), value)
            key = label_key(label)
            if key in ("", UNKNOWN):
                labels[value] = UNKNOWN
            elif has_totals and key not in spellings and _is_total(label):
                labels[value] = ALL
            else:
                labels[value] = spellings.setdefault(key, _tidy(label))

        def decode(value: str) -> tuple[str]:
            if allowed is not None and labels[value] not in (*allowed, UNKNOWN):
                raise UnusableError("not in the regions file; add it there, or correct the row")
            return (labels[value],)

        return decode

    return decoder


def _is_total(label: str) -> bool:
    """Swiss tables put the column's name first, as in 'Etat civil - Total'."""
    return meaning_of_word("label", label.rpartition(" - ")[2]) is not None


def _tidy(label: str) -> str:
    """Statistics packages store the code 3 as 3.0."""
    is_decimal = label.endswith(".0") and whole_number(label)
    return label.removesuffix(".0") if is_decimal else " ".join(normalize("NFC", label).split())
