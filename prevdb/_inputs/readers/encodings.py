"""Works out how text is encoded."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WESTERN = "cp1252"
_LATIN = (WESTERN, "cp1250", "cp1254", "cp1257")
_OTHER_SCRIPTS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950")
_CELL = re.compile(rb'[^,;\t"\r\n]+')


def wide_encoding(opening: bytes) -> str | None:
    """Recognise UTF-16 and UTF-32, by the byte-order mark or by the zeros between the letters."""
    for mark, encoding in _MARKS:
        if opening.startswith(mark):
            return encoding
    even, odd = opening[::2].count(0), opening[1::2].count(0)
    if abs(even - odd) > len(opening) / 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def code_page(sample: bytes) -> tuple[str, bool]:
    """Return the likeliest Windows code page, and whether another would give other letters."""
    cells = (cell for cell in _CELL.findall(sample) if not cell.isascii())
    text = b" ".join(dict.fromkeys(cells))
    # Other scripts have whole words beyond ASCII, where Latin ones have a letter here and there.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", text)))
    is_latin = in_runs < sum(byte > 127 for byte in text) / 2
    pages = _LATIN if is_latin else _OTHER_SCRIPTS
    readings = {page: reading for page in pages if (reading := _decoded(text, page))}
    is_doubtful = len(set(readings.values())) != 1 or not is_latin
    # A few accents say too little to outvote the commonest page.
    if is_latin and WESTERN in readings and _reads_as_words(readings[WESTERN]):
        return WESTERN, is_doubtful or _may_be_dos_or_mac(text)
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    best = from_bytes(text, cp_isolation=list(readings), threshold=1).best() if readings else None
    return (best.encoding if best else next(iter(readings), "latin-1")), True


def _decoded(text: bytes, page: str) -> str | None:
    try:
        return text.decode(page)
    except UnicodeDecodeError:
        return None


def _reads_as_words(text: str) -> bool:
    """Polish read as Western has £, ³ and ¿ inside its words."""
    return not re.search(r"[£¥³¹¼¾¿¯][^\W\d_]", text)


def _may_be_dos_or_mac(text: bytes) -> bool:
    """DOS and Mac pages keep their accents where Windows has punctuation."""
    return bool(re.search(rb"[\x80-\xbf]", text))
