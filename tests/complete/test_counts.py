import json
from math import log, sqrt

import pytest

import prevdb
from tests.commands import run
from tests.complete.lending import COUNTS, reading, write_lent
from tests.docs.pages import ROOT, examples_in

DICTIONARY = """\
[System]
Output filename=C:\\exports\\export.txt
[Session Options]
Type=Limited-Duration Prevalence
PrevDateMonth=1
PrevDateYear=2021
PrevDuration=20
[Export Options]
Variable format=numeric
Field delimiter=tab
Missing character=period
Variable names included=false
[Prevalence Page Variables]
Var1Name=Mine
Var1Base=Site recode ICD-O-3/WHO 2008
Var1Dimension=Page
Var2Name=Sex
Var2Dimension=Page
Var3Name=Age at Prevalence Date (Calculated)
Var3Dimension=Row
Var4Name=Age dx (all, <20)
Var4Base=Age at diagnosis
Var4Dimension=Column
Var5Name=Crude Percent
Var6Name=Count
Var7Name=Population
[Format=Mine]
0="    Ovary"
[Format=Sex]
0=Male and female
1="  Male"
2="  Female"
[Format=Age at Prevalence Date (Calculated)]
0=All Ages
1=00-84 years
2=85+ years
[Format=Age dx (all, <20)]
0=All ages of dx
1=< 20 at dx
"""
EXPORT = """\
0 0 0 0 0.2 1,242.5 610,000
0 0 1 0 0.2 1,230.5 600,000
0 0 2 0 0.1 12.0 10,000
0 1 0 0 0.0 0.0 303,000
0 1 1 0 0.0 0.0 300,000
0 1 2 0 0.0 0.0 3,000
0 2 0 0 0.4 1,242.5 307,000
0 2 1 0 0.4 1,230.5 300,000
0 2 1 1 0.0 . 300,000
0 2 2 0 0.2 12.0 7,000
""".replace(" ", "\t")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    with reading(tmp_path_factory.mktemp("reading")) as function:
        yield function


def table(rows, header="sex,age,persons"):
    return "\n".join([f"site,{header}", *(f"ovary,{row}" for row in rows.split())])


def with_export(folder, dictionary=DICTIONARY, export=EXPORT, path="export.dic"):
    (folder / "export.dic").write_text(dictionary)
    (folder / "export.txt").write_text(export)
    return write_lent(folder, {"complete_prevalence": {"prevalence": path}})


def test_the_commands_work_without_cases(tmp_path):
    project = write_lent(tmp_path, {"population": {"path": "population.csv"}})
    (tmp_path / "population.csv").write_text("year,sex,age,population\n2020,female,0+,5")
    checked = project.check()
    assert checked.errors == ()
    assert any("[population] has no effect" in warning for warning in checked.warnings)
    assert run("refresh", cwd=tmp_path).stdout.startswith("Built registry.duckdb in ")
    for macro in ("prevalence_at", "prevalent_cases"):
        with pytest.raises(prevdb.InputError, match="no cases to count"):
            project.sql(f"FROM {macro}('2020-12-31', 5)")
    query = "FROM complete_prevalence WHERE sex = 'both' AND age_group = 'all'"
    [row] = json.loads(run("sql", query, "--format", "json", cwd=tmp_path).stdout)

    # With e = (x − 20)/x, R = 1 − e² and its derivative by the power is −e² ln e. That has SE 0.5.
    cells = [(30, 22.5 / 42.5), (60, 42.5 / 62.5)]
    persons = sum(n / (1 - e**2) for n, e in cells)
    counting = sum(n / (1 - e**2) ** 2 for n, e in cells)
    modelling = 0.5 * sum(n / (1 - e**2) ** 2 * e**2 * log(e) for n, e in cells)
    assert (row["observed"], row["population"]) == (90, 4000)
    assert row["persons"] == pytest.approx(persons)
    assert row["persons_se"] == pytest.approx(sqrt(counting + modelling**2))
    assert row["per_100k"] == pytest.approx(25 * persons)


def test_the_documented_files_are_read(read, tmp_path):
    blocks = examples_in(ROOT / "docs" / "borrowed-models.md")
    files = [block.code for block in blocks if block.language == "csv"]
    for name, text in zip(["parameters", "covariances", "counts"], files, strict=True):
        (tmp_path / f"{name}.csv").write_text(text)
    [settings] = (block.code for block in blocks if "[registry]" in block.code)
    (tmp_path / "prevdb.toml").write_text(settings)
    result = read(prevdb.Project(tmp_path))
    assert set(result.fits) == {("colon", "incidence"), ("colon", "cure")}
    assert result.kinds == {"counts_lack_ages", "counts_lack_sex"}


def test_neither_cases_nor_counts_is_status_2(tmp_path):
    write_lent(tmp_path, prevalence=None)
    result = run("check", cwd=tmp_path)
    assert result.returncode == 2
    assert "[cases] is missing" in result.stderr


def test_totals_and_wider_classes_count_once(read, tmp_path):
    rows = "f,0-79,7 f,80-84,2.5 f,85+,1 f,80+,3.5 f,unknown,4 f,all,14.5 both,85+,1 m,85+,0"
    result = read(write_lent(tmp_path, prevalence=table(rows)))
    assert [row[1:5] for row in result.counts] == [
        ("female", 0, 80, 7),
        ("female", 80, 85, 2.5),
        ("female", 85, None, 1),
        ("female", None, None, 4),
    ]
    assert not result.kinds - {"counts_lack_ages"}


@pytest.mark.parametrize("day", ["2020-12-31 00:00:00", "31.12.2020"])
def test_a_stated_date_and_duration_may_agree(read, tmp_path, day):
    text = f"site,sex,age_group,persons,index_date,duration_years\novary,f,85+,3,{day},20"
    assert read(write_lent(tmp_path, prevalence=text)).counts == [
        ("ovary", "female", 85, None, 3, None)
    ]


def test_a_number_starts_a_class_and_built_in_sites_know_their_parts(read, tmp_path):
    rows = [
        f"{site},f,{age},1"
        for site in ["Ovary", "colon", "colorectum", "All sites"]
        for age in range(0, 90, 5)
    ]
    result = read(write_lent(tmp_path, prevalence="\n".join(["site,sex,age,persons", *rows])))
    assert [row[2:4] for row in result.counts[16:18]] == [(80, 85), (85, None)]
    assert sorted(result.sites) == [
        ("all", None, True),
        ("colon", None, False),
        ("colorectum", None, True),
        ("ovary", "female", False),
    ]
    assert result.kinds == {"counts_lack_sex"}


@pytest.mark.parametrize(
    ("rows", "kind"),
    [("f,0-84,1 f,85+,1 f,all,9", "counts_totals_differ"), ("f,0-84,1", "counts_lack_ages")],
)
def test_a_missing_row_gives_a_warning(read, tmp_path, rows, kind):
    assert read(write_lent(tmp_path, prevalence=table(rows))).kinds == {kind}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("f,60-64,1 f,65-69,"), "line 3, column 'persons': blank or hidden"),
        (table("f,60-64,-1"), "line 2, column 'persons'"),
        (table("f,60-64,1.234"), "line 2, column 'persons'.*decimal mark"),
        (table("2,60-64,1"), "line 2, column 'sex'"),
        (table("f,May-09,1"), "line 2, column 'age'"),
        (table("f,60-64,1 f,60-64,2"), "line 3.*same site, sex and age"),
        (table("f,60-64,1 f,62-69,2"), "line 3.*overlap"),
        (table("f,80-84,1 f,85+,2 f,80+,9"), "line 4.*narrower"),
        (table("f,0-64,1 f,65+,2"), r"line 3.*65\+ is too wide"),
        (table("both,60-64,1"), "only a total over sex"),
        (table("f,all,1"), "only a total over age"),
        (table(" ".join(f"f,{code},1" for code in range(1, 19))), "look like codes"),
        (COUNTS.replace("1000", "20"), "line 2.*more persons than the population"),
        (table("f,60-64,1,5", "sex,age,persons,duration_years"), "'duration_years': not 20"),
        (table("f,60-64,1,2019-12-31", "sex,age,persons,index_date"), "not 2020-12-31"),
        (table("f,60-64,2,1", "sex,age,persons,observed"), "complete already"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_unusable_counts_are_refused(read, tmp_path, text, message):
    with pytest.raises(prevdb.InputError, match=f"prevalence.csv.*{message}"):
        read(write_lent(tmp_path, prevalence=text))


@pytest.mark.parametrize("path", ["export.dic", "export.txt"])
def test_a_seerstat_export_is_read_without_its_totals(read, tmp_path, path):
    assert read(with_export(tmp_path, path=path)).counts == [
        ("ovary", "female", 0, 85, 1230.5, 300_000),
        ("ovary", "female", 85, None, 12, 7000),
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Limited-Duration Prevalence", "Rate", "describes a Rate matrix"),
        ("Duration=20", "Duration=5", "first_year = 2016 and last_year = 2020"),
        ("Year=2021", "Year=2020", "first_year = 2000 and last_year = 2019"),
        ("PrevDateMonth=1", "PrevDatMonth=July", "1 January"),
        ("Var3Name=Age at Prevalence Date", "Var3Name=Age recode", "no variable Age at Prev"),
        ("[Format=Sex]", "[Format=Other]", "no labels for the codes of Sex"),
        ("All ages of dx", "20+ at dx", "no single total"),
        ("\t12.0\t7", "\t^\t7", "line 10, column 'Count': blank or hidden"),
    ],
)
def test_an_unsuitable_export_is_refused(read, tmp_path, old, new, message):
    with pytest.raises(prevdb.InputError, match=message):
        read(with_export(tmp_path, DICTIONARY.replace(old, new), EXPORT.replace(old, new)))
