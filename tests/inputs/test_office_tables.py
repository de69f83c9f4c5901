"""Tables laid out for people: the offices' own files, and synthetic ones of the same kinds."""

import math
from itertools import product
from textwrap import dedent

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import prevdb
from prevdb._inputs.figures.body import find_body
from prevdb._inputs.figures.crossing import Crossing
from prevdb._inputs.figures.grids import Grid
from prevdb._inputs.values.ages import age_class
from prevdb._inputs.values.periods import period
from tests.inputs.figures import CASE, SETTINGS, read
from tests.support import merged, write_project

SEX_CODES = {"sex": {"male": [1], "female": [2]}}
# Men aged 0-4 and 5+, then women, in 2019; and one more of each in 2020.
TRUTH = {
    (year, sex, age): n + year - 2019
    for year in (2019, 2020)
    for sex, age, n in (
        ("male", 0, 1100),
        ("male", 5, 3200),
        ("female", 0, 1300),
        ("female", 5, 3400),
    )
}
LAYOUTS = {
    "merged headers": """
        Table,4711
        Population by sex and age

        ,Males,,Females,,Total,
        Age,2019,2020,2019,2020,2019,2020
        0-4,"1,100","1,101","1,300","1,301","2,400","2,402"
        5 and over (a),"3,200","3,201","3,400","3,401","6,600","6,602"
        Median age,40.1,40.2,42.0,42.1,41.0,41.1
        (a) Includes 2,000 people abroad.
    """,
    "labels given once": """
        år;kön;ålder;Folkmängd
        2019;män;0-4 år;1100
        ;;5+ år;3200
        ;kvinnor;0-4 år;1300
        ;;5+ år;3400
        2020;män;0-4 år;1101
        ;;5+ år;3201
        ;kvinnor;0-4 år;1301
        ;;5+ år;3401
    """,
    "headings by sex": """
        Población residente;;
        ;1 de enero de 2020;1 de julio de 2019;1 de enero de 2019
        Ambos sexos;;;
            De 0 a 4 años;2402;9;2400
            5 y más años;6602;9;6600
        Hombres;;;
            De 0 a 4 años;1101;4;1100
            5 y más años;3201;4;3200
        Mujeres;;;
            De 0 a 4 años;1301;5;1300
            5 y más años;3401;5;3400
        Fuente: synthetic;;
    """,
    "headings with totals": """
        ,Mid-2019,Mid-2020
        Total,9000,9004
        .Under 5 years,2400,2402
        .5 years and over,6600,6602
        MALE,4300,4302
        .Under 5 years,1100,1101
        .5 years and over,3200,3201
        FEMALE,4700,4702
        .Under 5 years,1300,1301
        .5 years and over,3400,3401
    """,
    "a block per year, with years of birth": """
        Population au 1er janvier 2019
        Année de naissance;Âge révolu;Nombre d'hommes;Nombre de femmes;Ensemble
        2018;0 à 4 ans;1 100;1 300;2 400
        2013;5 ans ou plus;3 200;3 400;6 600

        Population au 1er janvier 2020
        Année de naissance;Âge révolu;Nombre de femmes;Nombre d'hommes;Ensemble
        2019;0 à 4 ans;1 301;1 101;2 402
        2014;5 ans ou plus;3 401;3 201;6 602
    """,
    "ages across under sexes": """
        ;Mannen;;Vrouwen;
        Perioden;0 tot 5 jaar;5 jaar of ouder;0 tot 5 jaar;5 jaar of ouder
        ;aantal;aantal;aantal;aantal
        2019;1100;3200;1300;3400
        2020*;1101;3201;1301;3401
        Bron: synthetic
    """,
    "quarters, with labels on rows of their own": """
        "Folketal den 1. i kvartalet efter køn, alder og tid"
        " "," ","2019K1","2019K2","2020K1"
        "Mænd"
        " ","0-4 år",1100,7,1101
        " ","5 år og derover",3200,7,3201
        "Kvinder"
        " ","0-4 år",1300,7,1301
        " ","5 år og derover",3400,7,3401
    """,
    "combined headers": """
        Ikä,2019 Miehet Väestö,2019 Naiset Väestö,2020 Miehet Väestö,2020 Naiset Väestö
        - 4,1100,1300,1101,1301
        5 -,3200,3400,3201,3401
    """,
    "tables side by side": """
        Males,,,,Females,,
        age,2019,2020,,age,2019,2020
        0,1100,1101,,0,1300,1301
        5,3200,3201,,5,3400,3401
    """,
    "series with facts about each": """
        ,Pop ; Male ; 0-4 ;,Pop ; Male ; 5+ ;,Pop ; Female ; 0-4 ;,Pop ; Female ; 5+ ;
        No. Obs,2,2,2,2
        Series ID,A1,A2,A3,A4
        Jun-2019,1100,3200,1300,3400
        Jun-2020,1101,3201,1301,3401
    """,
    "codes before labels": """
        kjønn;alder;Personer 2019;Personer 2020
        1 Menn;000-004 0-4 år;1100;1101
        1 Menn;005+ 5 år eller eldre;3200;3201
        2 Kvinner;000-004 0-4 år;1300;1301
        2 Kvinner;005+ 5 år eller eldre;3400;3401
    """,
    "columns for no year": """
        Age,Estimates Base,,Estimate,,,
        ,,,2019,,2020,
        ,Male,Female,Male,Female,Male,Female
        0-4,1,2,1100,1300,1101,1301
        5+,3,4,3200,3400,3201,3401
        1,Revised
    """,
    "figures under Total": """
        Sexo;Edad;Periodo;Total
        Hombres;0-4;2019;1100
        Hombres;5+;2019;3200
        Mujeres;0-4;2019;1300
        Mujeres;5+;2019;3400
        Hombres;0-4;2020;1101
        Hombres;5+;2020;3201
        Mujeres;0-4;2020;1301
        Mujeres;5+;2020;3401
    """,
}
SPLIT_AGAIN = """
    Year,Age,Males,,Females,
    ,,Single,Married,Single,Married
    2020,0-4,10,0,20,0
    2020,5+,30,5,40,6
"""


def figures(result):
    return {row[:3]: row[3] for row in result.rows["year", "sex", "age", "population"].rows()}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(tmp_path, name):
    result = read(tmp_path, "population", LAYOUTS[name])
    assert figures(result) == TRUTH
    assert not result.warnings
    assert result.time == (0 if name.startswith(("headings by", "a block", "quarters")) else 0.5)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (SPLIT_AGAIN, r"'header row 2' \('Single' and 'Married'\)"),
        (
            ",,Males,,,Females,\nAge,2018,2019,2020,2018,2019,2020\n0-4,1,2,3,4,5,6\n5+,1,2,3,4,5,6",
            r"(?s)column 2 has figures, but no sex.*line 2: Age \| 2018",
        ),
        ("age,2019,2020\n0-4,1,2\n5+,3,4", r"(?s)finds no sexes.*years from line 1.*age \| 2019"),
        ("Released 2021\nage,m,f\n0-4,1,2\n5+,3,4", "finds no years"),
        ("year,sex,0,5,10 or so\n2020,f,1,2,3", "'10 or so'.*not an age class"),
        ("age,sex,31.12.2018,1.1.2020\n0-4,f,1,2\n5+,f,3,4", "different days"),
        ("year,sex,age,deaths\n2020,f,0-4,1\n2020,f,5+,2", "no column is known to hold"),
        (
            "year,sex,age,pop\n2020,f,999,3030\n" + "\n".join(f"2020,f,{a},100" for a in range(30)),
            "looks like their total",
        ),
    ],
    ids=lambda value: value[-20:],
)
def test_doubtful_tables_are_refused(tmp_path, table, message):
    with pytest.raises(prevdb.InputError, match=message):
        read(tmp_path, "population", table)


def test_a_spoilt_year_in_the_header_is_named(tmp_path):
    table = ",Men,,Women,\nAge,2019,2o20,2019,2020\n0-4,1,2,3,4\n5+,5,6,7,8"
    assert "'Men 2o20'" in read(tmp_path, "population", table).warnings["unread_years"]


def test_a_row_of_the_header_can_be_summed_over(tmp_path):
    result = read(tmp_path, "population", SPLIT_AGAIN, sum_over=["header row 2"])
    assert (result.total(sex="male"), result.total(sex="female")) == (45, 66)


@pytest.mark.parametrize("code", [-1, 99, 200, 999])
def test_a_total_under_any_number(tmp_path, code):
    rows = [(age, 10 + age) for age in range(30)] + [(code, 735)]
    table = "year,sex,age,pop\n" + "\n".join(
        f"2020,{sex},{age},{times * n}"
        for sex, times in ((1, 1), (2, 2), (9, 3))
        for age, n in rows
    )
    result = read(tmp_path, "population", table, codes=SEX_CODES)
    assert (result.total(), result.counts) == (2205, {"loaded": 60, "excluded": 33})


def test_county_file_with_coded_years_and_ages(tmp_path):
    table = """
        COUNTY,YEAR,AGEGRP,TOT_POP,TOT_MALE,TOT_FEMALE,WA_MALE
        1,2,0,100,40,60,7
        1,2,1,30,10,20,3
        1,2,2,70,30,40,4
    """
    codes = {"year": {"2020": [2]}, "age": {"Total": [0], "0-4": [1], "5+": [2]}}
    result = read(tmp_path, "population", table, codes=codes)
    assert (result.total(year=2020, sex="male"), result.total()) == (40, 100)


@pytest.mark.parametrize(
    ("header", "time"),
    [("{} Population 31 Dec", 1), ("{} population (no.)", 0.5), ("Mid-year population ({})", 0.5)],
)
def test_sexes_among_other_words_in_the_header(tmp_path, header, time):
    sexes = ",".join(map(header.format, ["Males", "Females"]))
    result = read(tmp_path, "population", f"Year,Age,{sexes}\n2020,0 - 4,10,30\n2020,5 -,20,40")
    assert (result.total(year=2020, sex="male"), result.total(), result.time) == (30, 100, time)


def test_a_sheet_per_sex_in_thousands(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "people.xlsx") as book:
        book.add_worksheet("Notes").write_column(0, 0, ["Synthetic figures", "Males and females"])
        for sheet, n in (
            ("Table 2 - Persons", 4.5),
            ("Table 2 - Males", 2),
            ("Table 2 - Females", 2.5),
        ):
            rows = [
                ["Population (thousands), 31 December 2020"],
                ["Code", "Name", "All ages", *range(6), "6+"],
                [1001, "North", 7 * n, *[n] * 7],
                [1002, "South", 14 * n, *[2 * n] * 7],
            ]
            cells = book.add_worksheet(sheet)
            for at, row in enumerate(rows):
                cells.write_row(at, 0, row)
    result = read(tmp_path, "population", path="people.xlsx", columns={"region": "Name"})
    assert result.total(year=2020, region="South", sex="female") == 35_000
    assert (result.total(), result.time) == (94_500, 1)
    assert set(result.warnings) == {"population_in_thousands"}


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(st.permutations(["year", "sex", "age"]), st.integers(1, 2), st.booleans(), st.booleans())
def test_any_crossing_of_years_sexes_and_ages(order, n_across, is_merged, is_carried):
    labels = {"year": ["2019", "2020"], "sex": ["Men", "Women"], "age": ["0-4", "5-9", "10+"]}
    across, down = (
        list(product(*map(labels.get, own))) for own in (order[:n_across], order[n_across:])
    )

    def once(tuples, is_once):
        shown = [list(own) for own in tuples]
        for i, k in product(range(1, len(tuples)), range(len(tuples[0]))):
            if is_once and tuples[i][: k + 1] == tuples[i - 1][: k + 1]:
                shown[i][k] = ""
        return shown

    truth = {frozenset(d + a): str(5000 + n) for n, (d, a) in enumerate(product(down, across))}
    rows = [[""] * len(down[0]) + list(row) for row in zip(*once(across, is_merged), strict=True)]
    for own, shown in zip(down, once(down, is_carried), strict=True):
        rows.append(shown + [truth[frozenset(own + a)] for a in across])
    grid = Grid("table", "", list(enumerate(rows, 1)))
    _, records = Crossing("population", grid, find_body(rows, {}), {"population": None}).long_form(
        ()
    )
    assert {frozenset(cells[-4:-1]): cells[-1] for *_, cells in records} == truth


def test_labels():
    ages = {
        **{"1-Jährige": (1, 2), "3-year-olds": (3, 4), "0-4 år": (0, 5), "0 tot 5 jaar": (0, 5)},
        **{"100+ år": (100, None), "100 anni e più": (100, None), "85 y más años": (85, None)},
    }
    assert {label: age_class(label)[:2] for label in ages} == ages
    years = {
        **{"31.12.2019": (2019, 1), "2008K1": (2008, 0), "2020-01-01": (2020, 0)},
        **{"Jun-2020": (2020, 0.5), "July 1, 2020": (2020, 0.5), "2017-2019": (2018, None)},
    }
    assert {label: period(label)[:2] for label in years} == years
    assert not any(map(period, ["ESTIMATESBASE2020", "04/10/2020", "Change 2020", "12020"]))


@pytest.fixture
def offices(samples):
    return samples / "statistics-offices"


@pytest.mark.parametrize(
    ("file", "source", "year", "people", "time"),
    [
        ("destatis_12411-0006.csv", {}, 2019, 83_166_711, 1),
        ("scb_BE0101N1.csv", {}, 2022, 10_521_556, 0.5),
        ("us_census_nc-est2024-agesex-res.csv", {"codes": SEX_CODES}, 2020, 331_577_720, 0.5),
    ],
)
def test_offices_populations(tmp_path, offices, file, source, year, people, time):
    result = read(tmp_path, "population", path=offices / file, **source)
    assert (result.total(year=year), result.time) == (people, time)
    assert "rejected" not in result.counts
    assert set(result.warnings) <= {"encoding"}


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("statcan_1710000501-eng.csv", "has no sexes.*38,239,864 people in 2021"),
        ("us_census_nc-est2024-agesex-res.csv", "'SEX'.*these codes have no mapping"),
    ],
)
def test_offices_refusals(tmp_path, offices, file, message):
    with pytest.raises(prevdb.InputError, match=message):
        read(tmp_path, "population", path=offices / file)


def test_a_life_table_with_a_sheet_per_period(tmp_path, offices):
    path = offices / "ons_nationallifetables3yearuk.xlsx"
    result = read(tmp_path, "life_table", path=path, columns={"death_probability": "qx"})
    infants = dict(result.rows.filter(year=2018, age=0)["sex", "rate"].rows())
    assert infants == pytest.approx(
        {"male": -math.log(1 - 0.004267), "female": -math.log(1 - 0.003536)}
    )
    assert (result.counts, result.warnings) == ({"loaded": 38 * 2 * 101}, {})


def test_check_shows_how_a_table_was_understood(tmp_path):
    from prevdb._cli.checking import check

    table = dedent(LAYOUTS["merged headers"])
    write_project(tmp_path, merged(SETTINGS, {}), cases=CASE, population=table)
    shown = " ".join(CliRunner().invoke(check, ["--project", str(tmp_path)]).output.split())
    assert "years from line 5, sexes from line 4, ages from column 'Age'" in shown
    assert "totals over sex: 4, in population.csv, line 6, 7" in shown
    assert "year female male total 2019 4,700 4,300 9,000 2020 4,702 4,302 9,004" in shown
