import polars as pl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from prevdb import InputError
from prevdb._inputs.readers.fixed_values import _matches
from tests.inputs.readers.registry import FRAME, ROWS, loaded, read, refusal


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_a_file_per_sex(tmp_path, kind):
    for sex, name in (("female", "women"), ("male", "men")):
        own = FRAME.filter(pl.col("sex") == sex).drop("sex")
        getattr(own, f"write_{kind}")(tmp_path / f"{name}.data")
    fixed = {"sex": {"women.data": "female", "men.*": "male"}}
    assert loaded(tmp_path, path="*.data", fixed=fixed) == ROWS


def test_only_the_file_that_lacks_the_column_needs_it(tmp_path):
    FRAME[1].write_csv(tmp_path / "a.csv")
    FRAME[[0, 2]].drop("sex").write_csv(tmp_path / "b.csv")
    assert loaded(tmp_path, path="*.csv", fixed={"sex": {"b.csv": "f"}}) == ROWS
    assert '[cases.fixed]\n  sex = "female"' in refusal(tmp_path, path="b.csv")
    swapped = refusal(tmp_path, path="*.csv", fixed={"sex": {"female": "b.csv"}})
    assert "no file or sheet is called 'female'" in swapped
    twice = refusal(tmp_path, path="b.csv", fixed={"sex": {"b*": "f", "*.csv": "m"}})
    assert "different values" in twice


def test_a_sheet_per_year_with_the_sexes_side_by_side(tmp_path):
    FRAME.write_csv(tmp_path / "a.csv")
    with xlsxwriter.Workbook(tmp_path / "people.xlsx") as book:
        for year in (2009, 2010):
            sheet = book.add_worksheet(f"Round {year}")
            sheet.write_row(0, 0, ["age", "male", "female"])
            sheet.write_row(1, 0, ["0+", year * 2, year * 3])
    population = {"path": "people.xlsx", "sheet": "*", "fixed": {"year": {"Round *": "*"}}}
    query = "SELECT year, sex::VARCHAR, population FROM populations ORDER BY ALL"
    results = {"age_groups": [0]}
    assert read(tmp_path, {"path": "a.csv"}, query, population=population, results=results) == [
        [(2009, "female", 6027), (2009, "male", 4018), (2010, "female", 6030), (2010, "male", 4020)]
    ]


def test_a_table_laid_out_for_people_takes_them_too(tmp_path):
    FRAME.write_csv(tmp_path / "a.csv")
    (tmp_path / "b.csv").write_text("Residents\n,2009,2010\nAge,,\n0-49,70,80\n50+,30,40\n")
    population = {"path": "b.csv", "fixed": {"sex": "female", "region": "north"}}
    query = "SELECT year, sex::VARCHAR, region, sum(population) FROM populations GROUP BY ALL ORDER BY 1"
    others = {"results": {"age_groups": [0]}, "population": population}
    assert read(tmp_path, {"path": "a.csv"}, query, **others) == [
        [(2009, "female", "north", 100), (2010, "female", "north", 120)]
    ]
    for fixed, words in (({}, r"\[population.fixed\]"), ({"sex": "f", "year": 2009}, "own year")):
        population["fixed"] = fixed
        with pytest.raises(InputError, match=words):
            read(tmp_path, {"path": "a.csv"}, **others)


NAMES = st.text("ab1 .[]()?+'é", min_size=1).filter(lambda name: name == name.strip())


@given(NAMES, NAMES)
def test_only_a_star_is_special_in_a_name(start, rest):
    by_name = {f"{start}*.csv": "*"}
    assert list(_matches(by_name, f"data/{start}{rest}.csv", None)) == [(f"{start}*.csv", rest)]
    assert not list(_matches(by_name, f"x{start}{rest}.csv", None))
