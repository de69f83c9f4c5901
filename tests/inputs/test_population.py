import gzip

import pytest

import prevdb
from tests.inputs.figures import read

HEADER = "year,sex,age,population\n"
LENIENT = {"registry": {"max_rejected": 0.5}}
CLEAN = [
    (2020, "female", 0, 5, "all", 10),
    (2020, "female", 5, None, "all", 20),
    (2020, "male", 0, 5, "all", 30),
    (2020, "male", 5, None, "all", 40),
]
BY_STATUS = """
    year,sex,age,status,population
    2020,f,0-4,single,10
    2020,f,5+,single,12
    2020,f,5+,married,8
    2020,f,5+,Status - Total,20
"""


def women(*classes):
    return HEADER + "\n".join(f"2020,f,{each}" for each in classes)


@pytest.mark.parametrize(
    "table",
    [
        "Year,agegroup,Males,Females,Total\n2020,0,30,10,40\n2020,5,40,20,60\n2020,All ages,70,30,100",
        "sex,age_group,2020\nf,<5,10\nf,5+,20\nm,<5,30\nm,5+,40",
        "Jahr;Geschlecht;0-4 Jahre;5 Jahre und mehr;Total\n2020;Frau;10;20;30\n2020;Mann;30;40;70",
        "year,F 0-4,F 5+,M 0-4,M 5+\n2020,10,20,30,40",
        "Year,Gender,Age group,pop\n2020,f,0,10\n2020,f,5,20\n2020,m,0,30\n2020,m,5,40\nTotal,,,100",
    ],
)
def test_layouts_give_the_same_rows(tmp_path, table):
    result = read(tmp_path, "population", table)
    assert result.rows.rows() == CLEAN
    assert not result.warnings


def test_totals_are_a_check(tmp_path):
    result = read(tmp_path, "population", women("0-4,100", "5+,200", "Total,350"))
    assert result.total() == 300
    assert result.counts == {"loaded": 2, "excluded": 1}
    assert "is 350, but its parts add up to 300" in result.warnings["population_totals_differ"]


def test_an_overlap_that_the_figures_explain(tmp_path):
    table = women("Y_LT5,5", "Y5-84,80", "Y85-89,30", "Y_GE85,50", "Y_GE90,20")
    rows = read(tmp_path, "population", table).rows
    assert rows.select("age", "population").rows() == [(0, 5), (5, 80), (85, 30), (90, 20)]


def by_region():
    return "year,sex,age,region,population\n" + "\n".join(
        f"2020,f,{age},{region},{n * (age + 100)}"
        for age in (0, 5, 10, 15)
        for region, n in (("North", 1), ("South", 2), ("Country", 3))
    )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (women("0-84,9", "85-89,30", "85+,90", "90+,20"), r"85\+ .* overlaps 85-89, 90\+"),
        (women("0-4,9", "5-14,9", "10+,9"), r"5-14 and 10\+ .* overlap"),
        (women("0-4,9", "10+,9"), "missing age 5-9"),
        (women("0-4,9", "5-9,9"), r"missing age 10\+"),
        (women(*(f"{age},9" for age in range(90) if age != 42)), "missing age 42"),
        (women("0,9", "5,9", "10,x9"), r"(?s)missing age 10\+.*line 4.*not a number"),
        (women("Y_LT5,9", "Y5,x9", "Y_OPEN,9"), "line 3.*population is incomplete"),
        (women("0,9", "5,9", "10,"), r"missing age 10\+"),
        (women("0,9", "5,9", "1o,9"), "line 4.*not an age class"),
        (women("0,9", "5,9", "10,9") + "\n2020,m,0,9\n2020,m,5,9", "male is missing age 10"),
        (women(*(f"{code},9" for code in range(1, 19))), "1 to 18 look like codes"),
        (women(*(f"{code},9" for code in range(18))), "0 to 17 look like codes"),
        (women("0,9", "5,9", "5,8"), "line 4 .* line 3: it is listed twice"),
        (women("0,9", "10,9"), "0-9 is too coarse"),
        (women("0,0.01", "5,0.02"), "rates or shares"),
        (HEADER + "2020,both,0,9\n2020,both,5,9", "only totals over both sexes"),
        (BY_STATUS, r"(?s)'status'.*keep.*sum_over.*breakdowns"),
        (by_region(), "'Country' equals the sum of the others"),
    ],
    ids=lambda value: value[-25:],
)
def test_faults_are_named(tmp_path, table, message):
    with pytest.raises(prevdb.InputError, match=message):
        read(tmp_path, "population", table, LENIENT)


def test_a_region_can_be_declared_the_total(tmp_path):
    result = read(tmp_path, "population", by_region(), codes={"region": {"all": ["Country"]}})
    assert result.total() == 3 * (100 + 105 + 110 + 115)


def test_keep_and_sum_over(tmp_path):
    kept = read(tmp_path, "population", BY_STATUS, keep={"Status": ["Single"]})
    assert (kept.total(), kept.counts) == (22, {"loaded": 2, "excluded": 2})
    summed = read(tmp_path, "population", BY_STATUS, sum_over=["status"])
    assert (summed.total(age=5), summed.counts) == (20, {"loaded": 3, "excluded": 1})
    with pytest.raises(prevdb.InputError, match="no row has 'singel'"):
        read(tmp_path, "population", BY_STATUS, keep={"status": ["singel"]})


def test_a_fault_in_a_wide_table_has_its_line(tmp_path):
    with pytest.raises(prevdb.InputError, match=r"line 3.*'x'"):
        read(tmp_path, "population", "year,age,f,m\n2020,0,1,2\n2020,5,x,4\n2020,10,5,6")


def test_hmd(tmp_path, samples):
    result = read(tmp_path, "population", path=samples / "hmd" / "EST.Population.txt")
    assert result.total(year=2020, sex="female") == pytest.approx(699_699.07, abs=0.005)
    assert result.total(year=2020, sex="male") == pytest.approx(629_277.00, abs=0.005)
    assert result.counts == {"loaded": 2 * 6882, "excluded": 6882}
    assert (result.time, result.warnings) == (0, {})


def test_hmd_year_listed_twice(tmp_path, samples):
    result = read(tmp_path, "population", path=samples / "hmd" / "BEL.Population.1990on.txt")
    assert result.total(year=2011) == pytest.approx(10_999_715.89, abs=0.005)
    assert result.total(year=2021) == pytest.approx(11_451_884.92, abs=0.005)
    assert "2011" in result.warnings["territory_changed"]


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("eurostat/demo_pjan_totals.csv", "only totals over all ages"),
        ("hmd/EST.fltper_1x1.txt", "holds life tables"),
        ("hmd/NLD.Mx_1x1.1950on.txt", "rates or shares"),
    ],
)
def test_files_that_are_no_population_by_age(tmp_path, samples, file, message):
    with pytest.raises(prevdb.InputError, match=message):
        read(tmp_path, "population", path=samples / file)


def test_eurostat_with_labels(tmp_path, samples):
    result = read(tmp_path, "population", path=samples / "eurostat" / "demo_pjan_EU27_2016.csv")
    assert (result.total(sex="male"), result.total(sex="female")) == (217_069_355, 227_733_475)
    assert result.total(sex="male", age=100) == 18_870
    assert (sum(result.counts.values()), result.time, result.warnings) == (309, 0, {})


def test_eurostat_tsv(tmp_path):
    table = "freq,unit,age,sex,geo\\TIME_PERIOD\t2018 \t2019 \t2020 \n" + "".join(
        f"A,NR,Y_LT5,F,{geo}\t: \t10 p\t11 \nA,NR,Y5,F,{geo}\t: c\t: \t2 be\n"
        f"A,NR,Y_OPEN,F,{geo}\t: \t30 \t31 \nA,NR,TOTAL,F,{geo}\t: \t40 \t44 \n"
        for geo in ("EE", "LV")
    )
    with pytest.raises(prevdb.InputError, match=r"'geo' \('EE' and 'LV'\)"):
        read(tmp_path, "population", table)
    result = read(tmp_path, "population", table, keep={"geo": ["EE"]})
    assert result.rows.select("year", "age", "population").rows() == [
        *((2019, 0, 10), (2019, 5, 30)),
        *((2020, 0, 11), (2020, 5, 2), (2020, 6, 31)),
    ]
    assert (result.time, result.warnings) == (0, {})


def test_eurostat_sdmx(tmp_path):
    table = (
        "DATAFLOW,LAST UPDATE,freq,unit,age,sex,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
        + "\n".join(
            f"ESTAT:DEMO_PJAN(1.0),01/02/24,A,NR,{age},F,{geo},2020,{n},p"
            for geo, n in (("EE", 7), ("LV", 9))
            for age in ("Y_LT5", "Y_GE5")
        )
    )
    result = read(tmp_path, "population", table, columns={"region": "geo"})
    assert (result.total(region="EE"), result.total(region="LV"), result.time) == (14, 18, 0)


@pytest.mark.parametrize(
    ("top", "last_age", "figure", "each"),
    [(18, 85, "00000010", 10), (19, 90, "00000010.5", 10.5), (85, 85, "0000000105", 10.5)],
)
def test_seer(tmp_path, top, last_age, figure, each):
    lines = [
        f"2020CT09{county}  {race}02{age:02}{figure}\r\n"
        for county in ("001", "003")
        for race in (1, 2)
        for age in range(top + 1)
        if race == 1 or age == 0
    ]
    (tmp_path / "ct.txt.gz").write_bytes(gzip.compress("".join(lines).encode()))
    changes = {"results": {"breakdowns": ["race"]}}
    result = read(tmp_path, "population", None, changes, path="ct.txt.gz")
    assert result.total(race="White", sex="female", age=last_age) == 2 * each
    assert result.total(race="Black") == 2 * each
    assert (result.rows["age"].max(), result.counts) == (last_age, {"loaded": len(lines)})


def test_nordcan(tmp_path):
    table = "year;sex;region;agegroup;pop_endofyear;pop_midyear\n" + "\n".join(
        f"2020;2;30;{code};999;{code}" for code in (*range(1, 19), 21)
    )
    rows = read(tmp_path, "population", table).rows.filter(sex="female")
    assert rows["age"].to_list() == list(range(0, 95, 5))
    assert rows["population"].to_list() == [*range(1, 19), 21]


def test_finland(tmp_path, reference):
    path = reference / "data" / "popEpi" / "meanpop_fi.csv"
    result = read(tmp_path, "population", path=path, codes={"sex": {"male": [0], "female": [1]}})
    assert result.counts == {"loaded": 36 * 2 * 101}
    assert result.rows.filter(year=2016, sex="female").row(-1)[2:] == (100, None, "all", 663.5)


def test_a_repeat_is_explained_by_a_column_that_needs_the_slow_reader(tmp_path):
    rows = [f"{year},{sex},0+,9,a" for year in range(1800, 2200) for sex in "MF"]
    rows.insert(600, '1800,M,0+,9,="b"')
    with pytest.raises(prevdb.InputError, match=r"'status' \('a' and 'b'\)"):
        read(tmp_path, "population", "\n".join(["year,sex,age,population,status", *rows]))
