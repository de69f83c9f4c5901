import gzip
from datetime import date

import pytest

from prevdb import InputError
from tests.inputs.readers.reading import read

DICTIONARY = """\
[System]
Output filename=C:\\exports\\renamed.txt
[Session Options]
Type=Case Listing
[Export Options]
Variable format=numeric
Field delimiter=tab
Missing character=period
Variable names included=false
[Variables]
Var1Name=Patient ID
Var2Name=My sexes
Var2Base=Sex
Var3Name=Year of diagnosis
Var3DisplayType=Unformatted
Var4Name=Age recode with <1 year olds
Var5Name=Survival months
Var6Name=Vital status recode (study cutoff used)
[Format=My sexes]
0="  Female"
1="  Male"
[Format=Vital status recode (study cutoff used)]
0=Alive
1=Dead
[Format=Age recode with <1 year olds]
6=25-29 years
"""
DATA = "007\t0\t204\t6\t0002\t1\n008\t1\t205\t6\t0120\t0\n009\t5\t205\t6\t0001\t0\n010\t1\n"


def export(folder, dictionary=DICTIONARY, data=DATA):
    (folder / "export.dic").write_text(dictionary, newline="\r\n")
    (folder / "export.txt.gz").write_bytes(gzip.compress(data.encode()))


@pytest.mark.parametrize("path", ["export.dic", "export.txt.gz"])
def test_numeric_codes_without_a_header(tmp_path, path):
    export(tmp_path)
    result = read(tmp_path, path)
    assert result.cases.select("person_id", "sex", "vital_status", "age_at_diagnosis").rows() == [
        ("007", "female", "dead", 27),
        ("008", "male", "lost", 27),  # last seen in 2015
    ]
    # The middle of 2004, then 2.5 months of 30.44 days.
    first = result.cases.row(0, named=True)
    assert abs((first["diagnosis_date"] - date(2004, 7, 1)).days) <= 1
    assert (first["last_contact_date"] - first["diagnosis_date"]).days == 76
    assert [line for line, _ in result.rejected] == [3, 4]
    assert "'SEER registry'" in result.warnings


def test_labels_without_a_dictionary(tmp_path):
    table = """
        Patient ID,Sex,Year of diagnosis,Age recode with single ages and 90+,Survival months,Vital status recode (study cutoff used),Year of follow-up recode,Sequence number,Type of Reporting Source,Primary Site - labeled,Histologic Type ICD-O-3
        1,Male,2004,67 years,0009,Dead,2004,One primary only,Hospital inpatient/outpatient or clinic,C60.1-Glans penis,8050
        2,Male,2004,67 years,Unknown,Dead,2004,2nd of 2 or more primaries,Autopsy only,C42.1-Bone marrow,9863
        3,Male,204,67 years,0009,Dead,2004,One primary only,Autopsy only,C60.1-Glans penis,8050
    """  # noqa: E501
    result = read(tmp_path, table=table)
    assert result.cases.select("site", "sequence_number", "death_certificate_only").rows() == [
        ("C60.1", 1, False),
        ("C92.1", 2, True),
    ]
    assert result.cases["last_contact_date"].dt.year().to_list() == [2004, 2004]
    assert [line for line, _ in result.rejected] == [4]


@pytest.mark.parametrize(
    ("dictionary", "data", "message"),
    [
        (DICTIONARY, "1\t" + DATA, "lists 6 variables: its first row has 7"),
        (DICTIONARY, "Patient ID\tSurvival months\tGrade\n", "numeric codes cannot be trusted"),
        (DICTIONARY.split("[Format=Age")[0], DATA, "(?s)age_at_diagnosis.*without labels"),
    ],
    ids=["stale", "stale header", "index as age"],
)
def test_codes_that_cannot_be_trusted(tmp_path, dictionary, data, message):
    export(tmp_path, dictionary, data)
    with pytest.raises(InputError, match=message):
        read(tmp_path, "export.dic")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Tutorial_JPSurv_01242022.dic", "Survival matrix, which lacks a row per case"),
        ("Tutorial_JPSurv_01242022.txt", "Survival matrix, which lacks a row per case"),
        ("seer17_nov2024.header-only.csv", "no column for vital_status.*Vital status recode"),
        ("seer18_nov2016.header-only.csv", "header but no rows"),
        ("seer18_nov2016.dic", "needs one data file beside it"),
    ],
)
def test_samples_say_what_is_lacking(tmp_path, samples, name, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, samples / "seerstat" / name)


def test_the_header_wins_over_a_stale_dictionary(tmp_path, samples):
    folder = samples / "seerstat"
    header = (folder / "seer18_nov2016.header-only.csv").read_text().strip()
    row = ["White", "Male", "25-29 years", "029", "2004", *["x"] * 19, "0002", "Dead", "17"]
    export(tmp_path, (folder / "seer18_nov2016.dic").read_text(), f"{header}\n{','.join(row)}\n")
    result = read(tmp_path, "export.dic")
    assert result.cases.select("person_id", "age_at_diagnosis").rows() == [("17", 29)]
    assert "differ in 'Laterality'" in result.warnings
