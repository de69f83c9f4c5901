import gzip
import io
import logging
import zipfile

import duckdb
import pytest

from prevdb import InputError
from prevdb._database.session import Session
from prevdb._inputs.readers import limits
from prevdb._inputs.readers.delimited import read_delimited
from prevdb._inputs.readers.reading import Reading as ReaderTools
from prevdb._settings.model import Source

HEADERS = ["id", "sex", "region", "died"]
ROWS = [
    ["007", "female", "Zürich", ""],
    ["008", "male", "Bern", "2019-03-01"],
    ["120", "female", "Köln Süd", ""],
]
# Enough rows that the middle is in neither the head nor the tail.
MANY = [[str(n), "female", "Bern Ost", ""] for n in range(1000, 4000)]
MIDDLE = 1500


def text(rows=ROWS, separator=",", ending="\n", cell="{}"):
    return "".join(separator.join(map(cell.format, row)) + ending for row in [HEADERS, *rows])


def with_line(line):
    """The long file, with this put in as line MIDDLE."""
    lines = text(MANY).splitlines(keepends=True)
    return "".join([*lines[: MIDDLE - 1], line, *lines[MIDDLE - 1 :]])


def zipped(*contents):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for index, content in enumerate(contents):
            archive.writestr(f"{index}.csv", content)
    return buffer.getvalue()


class Reading:
    def __init__(self, folder, content, expected=("sex", "region"), **settings):
        path = folder / "cases.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        self.warnings = []
        reading = ReaderTools(
            Session(duckdb.connect()),
            folder,
            folder,
            None,
            lambda _, message: self.warnings.append(message),
            (),
            0,
            {},
        )
        table = read_delimited(reading, path, path.name, Source(**settings), expected)
        try:
            rows = reading.sql.rows(f"FROM {table.relation}")
        except duckdb.InvalidInputException:
            table = table.fallback()
            rows = reading.sql.rows(f"FROM {table.relation}")
        self.is_fast = not table.has_line
        if self.is_fast:
            lines = table.lines(range(1, len(rows) + 1))
            rows = [(line, None, *row) for line, row in zip(lines, rows, strict=True)]
        self.headers = list(table.headers)
        self.rows = [list(row[2:]) for row in rows if not row[1]]
        self.lines = [row[0] for row in rows if not row[1]]
        self.rejected = [row[0] for row in rows if row[1]]


REGULAR = {
    "clean": text(),
    "semicolons": text(separator=";"),
    "tabs": text(separator="\t"),
    "pipes": text(separator="|"),
    "quoted": text(cell='"{}"'),
    "crlf": text(ending="\r\n"),
    "no last line break": text().rstrip(),
    **{
        name: text().encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "gzip": gzip.compress(text().encode("utf-16")),
    "zip": zipped(text()),
}
IRREGULAR = {
    "cr": text(ending="\r"),
    "mixed endings": text().replace("\n", "\r\n", 2),
    "doubled cr": text(ending="\r\r\n"),
    "sep line": "sep=:\n" + text(separator=":"),
    "titles": 'Cases, all sites\n"Made: 1 May, 2021",,,\n\n' + text(),
    "title as wide as the data": "Cases, all sites, both sexes, 2020\n" + text(),
    "title with another separator": "Cases, all sites, 2020\n" + text(separator=";"),
    "comments": '# one, "two\n' + text().replace("008", "# checked, twice\n008"),
    "empty rows": "\n,,,\n" + text().replace("008", ",,,\n \n\n008") + ",,,\n",
    "footnotes": text() + "\nNotes\n1 Provisional figures\n* see above\n(3 rows)\n",
    "padded footnote": text() + "Source: the registry,,,\n",
    "footnote as wide as the data": text() + "Source: Registry, Cases, Table 3, 2020\n",
    "trailing separators": text(ending=",,\n"),
    "trailing separators in rows": text(ending=",\n").replace("died,", "died"),
    "repeated header": text(ROWS[:1]) + "Page 2 of 2\n" + text(ROWS[1:]),
    "joined files": text(ROWS[:1]).encode("utf-8-sig") + text(ROWS[1:]).encode("utf-8-sig"),
    "padded": text(cell='  "{}" '),
    "excel text": text(cell='="{}"'),
    "ctrl-z": text() + "\x1a",
    "ctrl-z on the last row": text().rstrip() + "\x1a",
}


@pytest.mark.parametrize("name", [*REGULAR, *IRREGULAR])
def test_each_way_of_saving_gives_the_clean_rows(tmp_path, name):
    reading = Reading(tmp_path, (REGULAR | IRREGULAR)[name])
    assert (reading.headers, reading.rows) == (HEADERS, ROWS)
    assert (reading.rejected, reading.warnings) == ([], [])
    assert reading.is_fast or name in IRREGULAR


def test_header_is_found_without_expected_names(tmp_path):
    assert Reading(tmp_path, IRREGULAR["titles"], expected=()).rows == ROWS


def test_rows_above_a_late_header_are_not_titles(tmp_path):
    assert Reading(tmp_path, "1,male,Bern,\n2,male,Bern,\n" + text()).headers != HEADERS


def test_skipped_lines_are_logged_by_number_alone(tmp_path, caplog):
    with caplog.at_level(logging.INFO, "prevdb"):
        reading = Reading(tmp_path, "Secret title\nSecret too\n\n" + text() + "Secret note\n")
    assert reading.lines == [5, 6, 7]
    assert "lines 1-2, 8" in caplog.text
    assert "Secret" not in caplog.text


@pytest.mark.parametrize(
    "line",
    ["\n", ",,,\n", "id,sex,region,died\n", "\ufeffid,sex,region,died\n", "# page two,c,d,e\n"],
)
def test_filler_deep_in_a_long_file_is_skipped(tmp_path, line):
    reading = Reading(tmp_path, with_line(line))
    assert (reading.rows, reading.rejected) == (MANY, [])
    assert reading.lines[MIDDLE - 3 : MIDDLE - 1] == [MIDDLE - 1, MIDDLE + 1]


@pytest.mark.parametrize(
    "line", ["1,male\n", "1,male,Bern,Ost,\n", "1,male,Bern,,x\n", "#1,male,Bern,\n", "Lost row\n"]
)
def test_ragged_row_is_rejected_with_its_line(tmp_path, line):
    reading = Reading(tmp_path, with_line(line))
    assert (reading.rows, reading.rejected) == (MANY, [MIDDLE])


@pytest.mark.parametrize("ending", ["12", "121,fem", "\n121,female", "P121", "121,female,Bern Ost"])
def test_record_cut_short_is_no_footnote(tmp_path, ending):
    assert Reading(tmp_path, text() + ending).rejected == [5 + ending.count("\n")]


def test_full_last_row_that_starts_like_a_note_is_data(tmp_path):
    content = "region,sex,n\nBern,male,1\nUri,male,2\n(not stated),male,3\n"
    assert Reading(tmp_path, content).lines == [2, 3, 4]


def test_cut_record_that_starts_with_words_is_no_footnote(tmp_path):
    content = "region,sex,n\nUpper Bern,male,1\nLower Bern,male,2\nOuter Be"
    assert Reading(tmp_path, content).rejected == [4]


@pytest.mark.parametrize(
    ("line", "row"),
    [
        (b'1,"ma\nle",Bern,\n', ["1", "ma\nle", "Bern", ""]),
        (b'1,male,"Bern,\nOst",\n', ["1", "male", "Bern,\nOst", ""]),
        (b'="01",male,Bern,\n', ["01", "male", "Bern", ""]),
        (b"1,male,Z\xfcrich,\n", ["1", "male", "Zürich", ""]),
    ],
)
def test_odd_cell_deep_in_a_long_file(tmp_path, line, row):
    content = with_line("@").replace("Bern Ost", "Bern Ost" * 30)  # past the first buffer
    reading = Reading(tmp_path, content.encode().replace(b"@", line))
    assert reading.rows[MIDDLE - 2] == row
    assert reading.lines[MIDDLE - 2 : MIDDLE] == [MIDDLE, MIDDLE + line.count(b"\n")]


@pytest.mark.parametrize(
    "line",
    [
        '1,male,"Secret,\n',
        '1,male,"Secret,\n2,male,"Bern",\n',
        '1,male,"Secret,\n2,male,Bern,\n3,male,Bern",\n',
    ],
)
def test_open_quote_is_an_error_with_its_line(tmp_path, line):
    with pytest.raises(InputError, match=f"line {MIDDLE}: a quote") as caught:
        Reading(tmp_path, with_line(line))
    assert "Secret" not in str(caught.value)


@pytest.mark.parametrize(
    ("page", "regions"),
    [
        ("cp1250", ["Łódzkie", "Śląskie", "Małopolskie"]),
        ("cp1251", ["Московская область", "Республика Татарстан", "Пермский край"]),
        ("cp1252", ["Genève", "Tromsø", "A Coruña"]),
    ],
)
def test_doubtful_code_page_warns_until_it_is_stated(tmp_path, page, regions):
    rows = [["1", "male", region, ""] for region in regions]
    guessed = Reading(tmp_path, text(rows).encode(page))
    stated = Reading(tmp_path, text(rows).encode(page), encoding=page)
    assert guessed.rows == stated.rows == rows
    assert f'encoding = "{page}"' in guessed.warnings[0]
    assert not stated.warnings


def test_stray_byte_leaves_the_utf8_around_it_alone(tmp_path):
    reading = Reading(tmp_path, text().encode().replace(b"120,female", b"120,f\xe9minin"))
    assert reading.rows == [*ROWS[:2], ["120", "féminin", "Köln Süd", ""]]
    assert "one encoding" in reading.warnings[0]


FAULTS = {
    "is empty": ("\n,,\n", {}),
    "is not text": (b"\x89\x00\x00\x01" * 9, {}),
    "cut short or damaged": (gzip.compress(text().encode())[:-9], {}),
    "zip of 2 files": (zipped("a", "b"), {}),
    "is unknown": (text(), {"encoding": "ansi-ish"}),
    "line 2: the text is not utf-8": (text().encode("cp1252"), {"encoding": "utf-8"}),
    "line 5 repeats the header": (text() + "id,region,sex,died\n", {}),
    "line 5 is longer than": (text() + "x" * (limits.MAX_LINE_LENGTH + 1), {}),
    "line 5: a quote": (text() + '1,2,3,"' + ("x" * 999 + "\n") * 2001 + '"', {}),
    "line 1 has more than": ("x," * limits.MAX_COLUMNS + "x\n", {}),
}


@pytest.mark.parametrize("message", FAULTS)
def test_unreadable_file_is_explained(tmp_path, message):
    content, settings = FAULTS[message]
    with pytest.raises(InputError, match=message):
        Reading(tmp_path, content, **settings)


def test_file_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "RATIO_APPLIES_FROM_BYTES", 1_000_000)
    with pytest.raises(InputError, match="unpacks to more than"):
        Reading(tmp_path, gzip.compress(text().encode() + b"\n" * 3_000_000))


def test_headers_stay_text(tmp_path):
    reading = Reading(tmp_path, "a'); SELECT 1; --,b\n1,2\n3,4\n", separator=",")
    assert (reading.headers[0], reading.rows) == ("a'); SELECT 1; --", [["1", "2"], ["3", "4"]])


@pytest.mark.parametrize(
    ("name", "n_rows"),
    [
        ("eurostat/demo_pjan_EU27_2016.csv", 309),
        ("eurostat/demo_pjan_totals.csv", 590),
        ("zfkd/patient.csv", 30),
        ("zfkd/tumor.csv", 75),
    ],
)
def test_public_samples_have_their_rows(tmp_path, samples, name, n_rows):
    assert Reading(tmp_path, (samples / name).read_bytes()).lines == list(range(2, n_rows + 2))
