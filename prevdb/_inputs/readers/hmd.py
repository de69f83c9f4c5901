"""The Human Mortality Database's text files: an optional title, then columns padded with spaces."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from prevdb._errors import InputError, SettingNeededError
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.spool import Record, spool
from prevdb._inputs.readers.table import Table
from prevdb._inputs.readers.text import open_text
from prevdb._settings.model import Population, Source

_MOST_TITLE_LINES = 10
# Headers are compared without case, which would make this one the same as lx.
_RENAMED = {"Lx": "person-years"}
_SEX_IN_TITLE = re.compile(r"\b(females|males|total)\b", re.I)
_SEX_IN_NAME = {"fltper": "Females", "mltper": "Males", "bltper": "Total"}
# Other files have the same columns as the populations and death rates, and differ only by title.
_CONTENT = re.compile(r", *(population|death rates|life tables|deaths|exposure|births)", re.I)


def read_hmd(reading: Reading, path: Path, label: str, source: Source) -> Table:
    with open_text(path, label, source.encoding) as text:
        lines = enumerate(text, 1)
        title, headers = "", []
        for _, line in islice(lines, _MOST_TITLE_LINES):
            if line.casefold().split()[:2] == ["year", "age"]:
                headers = [_RENAMED.get(header, header) for header in line.split()]
                break
            title += line
        if not headers:
            raise InputError(f"{label} has no header that begins Year Age, as HMD's files do.")
        _require_content(title, label, source)
        sex = [_sex(title, path, label)] if "qx" in headers else []
        records = _records(lines, len(headers), sex)
        table = spool(reading, label, [*headers, *["Sex"] * len(sex)], records)
    return replace(table, decimal=".")


def _records(lines: Iterator[tuple[int, str]], width: int, sex: list[str]) -> Iterator[Record]:
    for number, line in lines:
        values = line.split()
        if len(values) == width:
            yield number, None, [*values, *sex]
        elif values:
            yield number, f"does not have {width} values; correct it", [None] * (width + len(sex))


def _require_content(title: str, label: str, source: Source) -> None:
    wanted = ["population"] if isinstance(source, Population) else ["death rates", "life tables"]
    content = _CONTENT.search(title)
    if content and content[1].casefold() not in wanted:
        raise SettingNeededError(
            f"By its title, {label} holds {content[1].casefold()}, not {' or '.join(wanted)}. "
            "Use Population.txt for [population], and Mx_1x1.txt or the ltper files for [life_table]."
        )
    if "(cohort" in title.casefold():
        raise InputError(f"{label} is by year of birth. Use HMD's period file instead.")


def _sex(title: str, path: Path, label: str) -> str:
    """A title such as 'Total population, Life tables, Females' names the sex last."""
    in_name = [sex for word, sex in _SEX_IN_NAME.items() if word in path.name.casefold()]
    found: list[str] = _SEX_IN_TITLE.findall(title) or in_name
    if not found:
        raise InputError(
            f"{label} does not say which sex it is for. Restore its title line, or name the file "
            "fltper_1x1.txt for females or mltper_1x1.txt for males."
        )
    return found[-1]
