import duckdb
import pytest

from prevdb._cli.tables import print_table


@pytest.fixture
def show(capsys, monkeypatch):
    """Return the lines of a query's table, without its rules, and the note beside it."""

    def show(query, width=80):
        monkeypatch.setenv("COLUMNS", str(width))
        with duckdb.connect() as connection:
            print_table(connection.sql(query))
        table, note = capsys.readouterr()
        return [line for line in table.splitlines() if line.strip("─-+")], note

    return show


def test_numbers_are_aligned_and_rounded_alike_and_null_is_shown(show):
    lines, note = show("""
        SELECT site, year, persons::DOUBLE AS persons
        FROM (VALUES ('all', 2020, 12345.678), ('lung', 2019, 17), ('', NULL, NULL))
            t(site, year, persons)
    """)
    assert lines == [
        "site   year    persons",
        "all    2020   12,345.7",
        "lung   2019       17.0",
        "       NULL       NULL",
    ]
    assert note == ""


def test_a_small_number_is_never_shown_as_zero(show):
    lines, _ = show("SELECT unnest([0.00000123, 0.0456, 0])::DOUBLE AS p")
    assert [line.strip() for line in lines] == ["p", "1.23e-06", "0.0456", "0.0000"]


def test_text_is_neither_markup_nor_an_escape(show):
    lines, _ = show("""SELECT '[red]a[/b] :smile: ' || chr(27) || '[2J' || chr(13) AS "[/x]" """)
    assert lines == ["[/x]", r"[red]a[/b] :smile: \x1b[2J\r"]


def test_a_wide_result_keeps_every_value_whole_within_the_width(show):
    lines, _ = show("SELECT " + ", ".join(f"{1000 + n} AS column_{n}" for n in range(20)), width=50)
    assert max(map(len, lines)) <= 50
    names = [word for line in lines[0::2] for word in line.split()[1:]]
    values = [word for line in lines[1::2] for word in line.split()[1:]]
    assert names == [f"column_{n}" for n in range(20)]
    assert values == [str(1000 + n) for n in range(20)]


def test_long_text_is_wrapped_and_not_cut(show):
    lines, _ = show("SELECT 'lung' AS site, repeat('word ', 60) AS message")
    assert max(map(len, lines)) <= 80
    assert " ".join(lines).count("word") == 60


@pytest.mark.parametrize(
    ("n_rows", "n_shown", "note"),
    [(0, 0, "No rows."), (100, 100, ""), (101, 100, "Only the first 100 rows are shown.")],
)
def test_a_note_tells_of_a_long_or_empty_result(show, n_rows, n_shown, note):
    lines, told = show(f"FROM range({n_rows})")
    assert len(lines) == 1 + n_shown
    assert told.partition(" For all")[0].strip() == note
