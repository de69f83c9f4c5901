from datetime import date

import pytest
import xlsxwriter

from prevdb._inputs.readers import workbook_archive
from tests.inputs.readers.registry import CASES, HEADERS, REJECTED, ROWS, loaded, read, refusal
from tests.inputs.reading import read_inputs


def write(folder, options=None, **sheets):
    options = {"default_date_format": "dd/mm/yy", **(options or {})}
    with xlsxwriter.Workbook(folder / "a.xlsx", options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 1, row)


@pytest.mark.parametrize("is_1904", [False, True])
def test_titles_mixed_cells_and_true_lines(tmp_path, is_1904):
    zero = date(1904, 1, 1) if is_1904 else date(1899, 12, 30)
    first, second, third = ([*row[:2], (row[2] - zero).days, *row[3:]] for row in ROWS)
    rows = [
        [],
        ["Synthetic cases,\nall sites"],
        [],
        HEADERS,
        first,
        [],
        [*second[:3], "2003-02-01", *second[4:]],
        ["8", *first[1:3], "soon", *first[4:]],
        [7, *third[1:]],
        [],
        ["Source: the registry"],
    ]
    write(tmp_path, {"date_1904": is_1904}, Cases=rows)
    assert read(tmp_path, {"path": "a.xlsx"}, CASES, REJECTED) == [ROWS, [("a.xlsx", 8)]]


def test_a_failed_formula_is_not_a_blank(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [*HEADERS, "death_date"])
        for number, row in enumerate(ROWS, 1):
            sheet.write_row(number, 0, map(str, row))
        sheet.write(2, 6, "2004-01-01")
        sheet.write_formula(3, 6, "=1/0", None, "#DIV/0!")
    assert read(tmp_path, {"path": "a.xlsx"}, REJECTED) == [[("a.xlsx", 4)]]


@pytest.mark.parametrize("header", [[HEADERS], []])
def test_a_second_sheet_of_cases_is_not_ignored(tmp_path, header):
    write(tmp_path, Old=[HEADERS, *ROWS[:2]], New=[*header, ROWS[2]], Blank=[])
    assert "several sheets: 'Old', 'New'." in refusal(tmp_path, path="a.xlsx")


def test_sheets_are_chosen_by_name_or_pattern(tmp_path):
    write(tmp_path, Old=[HEADERS, *ROWS[:2]], New=[HEADERS, ROWS[2]])
    assert loaded(tmp_path, path="a.xlsx", sheet="old") == ROWS[:2]
    assert loaded(tmp_path, path="a.xlsx", sheet="*") == ROWS
    assert "Its sheets are 'Old', 'New'" in refusal(tmp_path, path="a.xlsx", sheet="Cases")


def test_a_sheet_of_notes_is_passed_over_with_a_warning(tmp_path):
    write(tmp_path, Notes=[["Synthetic"]], Cases=[HEADERS, *ROWS])
    assert loaded(tmp_path, path="a.xlsx") == ROWS
    with read_inputs(tmp_path) as work:
        assert any("and not 'Notes'" in str(warning.message) for warning in work.warnings)


def test_figures_keep_every_digit(tmp_path):
    cells = [(y, s, a) for y in range(2001, 2012) for s in ("male", "female") for a in range(101)]
    write(
        tmp_path,
        Cases=[HEADERS, *ROWS],
        People=[["year", "sex", "age", "population"], *([*cell, 1.234] for cell in cells)],
        Life=[["year", "sex", "age", "rate"], *([*cell, 0.0000123456789] for cell in cells)],
    )
    assert read(
        tmp_path,
        {"path": "a.xlsx", "sheet": "Cases"},
        "SELECT DISTINCT population FROM populations",
        "SELECT DISTINCT rate FROM life_tables",
        population={"path": "a.xlsx", "sheet": "People"},
        life_table={"path": "a.xlsx", "sheet": "Life"},
    ) == [[(1.234,)], [(0.0000123456789,)]]


def test_a_workbook_past_the_size_limit_is_refused(tmp_path, monkeypatch):
    write(tmp_path, Cases=[HEADERS, *ROWS])
    monkeypatch.setattr(workbook_archive, "MOST_UNPACKED_BYTES", 1000)
    assert "past the limit" in refusal(tmp_path, path="a.xlsx")


def test_a_stray_far_cell_is_refused_before_loading(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "sex")
        sheet.write("XFD1048576", "stray")
    assert "stray cell" in refusal(tmp_path, path="a.xlsx")


def test_small_day_counts_of_1904_are_dates_too(tmp_path):
    """Days 2,000, 9,000 and 17,000 from 1 January 1904."""
    rows = [[*row[:2], days, *row[3:]] for row, days in zip(ROWS, (2000, 9000, 17000), strict=True)]
    write(tmp_path, {"date_1904": True}, Cases=[HEADERS, *rows])
    births = [row[2] for row in loaded(tmp_path, path="a.xlsx")]
    assert births == [date(1909, 6, 23), date(1928, 8, 22), date(1950, 7, 18)]


@pytest.mark.parametrize("mode", [0, 1])
def test_the_date_system_of_an_xls_file(tmp_path, mode):
    start = b"\x09\x08\x10\x00\x00\x06\x05\x00" + bytes(12)
    decoy = b"\x5c\x00\x06\x00\x22\x00\x02\x00\x01\x00"
    (tmp_path / "a.xls").write_bytes(bytes(512) + start + decoy + b"\x22\x00\x02\x00%c\x00" % mode)
    assert workbook_archive.counts_from_1904(tmp_path / "a.xls") == bool(mode)
