from datetime import date

import pytest

from prevdb import InputError
from prevdb._inputs.cases.fields import COLUMNS
from prevdb._inputs.readers.presets import presets
from prevdb._inputs.readers.table import Table
from prevdb._inputs.staging.columns import match_columns
from prevdb._inputs.staging.headers import described
from prevdb._settings.model import Source
from tests.inputs.readers.reading import read

NORDCAN = "pat,tum,sex,region,date_of_birth,date_of_incidence,end_of_followup,vit_sta"
NAACCR = "patientIdNumber,dateOfDiagnosis,dateOfLastContact,histologicTypeIcdO3,vitalStatus"


def matched(*headers, **settings):
    tables = [Table(f"{i}.csv", each.split(","), "") for i, each in enumerate(headers)]
    return match_columns("cases", Source(**settings), tables, COLUMNS)


def test_presets_name_only_our_columns():
    for preset in presets("cases").values():
        assert set(preset.codes) <= set(preset.columns) <= set(COLUMNS)


@pytest.mark.parametrize(
    "headers",
    [
        "patient_id,sex,date_of_birth,date_of_diagnosis,date_of_last_contact,primary_site,vital_status",
        "Patient_ID,Tumour_ID,Sex,Age,Topo,Morpho,Beh,BoD,Vital_status,Survival",
        "pat,tum,sex,age,Year of diagnosis,Survival months,vital_status",
    ],
)
def test_an_ordinary_table_gets_no_codes(headers):
    assert (matched(headers).format, matched(headers).source.codes) == ("table", {})


def test_the_users_settings_win():
    assert matched(NAACCR).codes("vital_status")["alive"] == ["1"]
    own = {"alive": ["0"], "dead": ["1"]}
    assert matched(NAACCR, codes={"vital_status": own}).codes("vital_status") == own
    assert not matched(NAACCR + ",died", columns={"vital_status": "died"}).codes("vital_status")
    assert not matched(NORDCAN + ",vital_status").codes("vital_status")
    assert not matched(NAACCR, format="table").codes("vital_status")
    with pytest.raises(InputError, match="Did you mean naaccr"):
        matched(NAACCR, format="naacr")
    with pytest.raises(InputError, match="one format"):
        matched(NAACCR, NORDCAN)


def test_nordcan(tmp_path):
    table = f"""
        {NORDCAN},topo,morpho,beh,bod
        1,1,2,11,1950-03-01,2015-03-17,2016-01-01,2,C509,8500,3,7
        1,2,1,51,1950-03-01,2015-03-17,2020-12-31,1,C619,8140,3,7
        2,3,1,52,1950-03-01,2015-03-17,2017-01-01,9,C619,8140,3,7
        3,4,2,52,1950-03-01,2015-03-17,2017-01-01,1,C509,8500,2,7
    """
    cases = read(tmp_path, table=table).cases
    assert cases.select("person_id", "sex", "vital_status", "site_group").rows() == [
        ("1:1", "female", "dead", "breast"),
        ("5:1", "male", "alive", "prostate"),
        ("5:2", "male", "lost", "prostate"),
    ]


def test_encr(tmp_path):
    table = """
        2_Patient_ID;6_Year_DoB;7_Sex;8_Day_DoI;9_Month_DoI;10_Year_DoI;12_BoD;18_Vital_status;19_Day_FU;20_Month_FU;21_Year_FU;22_Survival
        a;1950;1;17;3;2015;7;2;1;2;2016;99999
        b;1950;2;99;3;2015;7;1;31;12;2020;99999
    """
    cases = read(tmp_path, table=table).cases
    assert cases.select("sex", "vital_status", "diagnosis_date", "last_contact_date").rows() == [
        ("male", "dead", date(2015, 3, 17), date(2016, 2, 1)),
        ("female", "alive", date(2015, 3, 16), date(2020, 12, 31)),
    ]
    recent = matched("PAT,MoB,YoB,Sex,MoI,YoI,Vit_stat,MoF,YoF")
    assert (recent.format, recent.header("last_contact_year")) == ("encr", "YoF")


def test_zfkd_sample(tmp_path, samples):
    folder = samples / "zfkd"
    patients, years = {"path": folder / "patient.csv"}, {"registry": {"last_year": 2022}}
    result = read(tmp_path, folder / "tumor.csv", settings=years, patients=patients)
    # Of the 75 tumours, 25 have a D code other than D46, as do 2 of the 9 known only from a death
    # certificate.
    assert result.outcomes == {"loaded": 50, "excluded": 25}
    assert result.cases["death_certificate_only"].sum() == 7
    # The file says 2005-07-15 with T: July is known, and its middle is the 16th.
    (case,) = result.cases.filter(tumour_id="694f08e0-49ea-4edb-beca-ba6aad5e1a55").to_dicts()
    assert (case["diagnosis_date"], case["vital_status"]) == (date(2005, 7, 16), "dead")


@pytest.mark.parametrize(
    "row",
    [
        "Anna,Smith,Main Street,Bern,x,alive,breast,left,1950-03-01",
        "Anna,Smith,Main Street,Bern,x,alive,breast,left,17MAR2015",
        "Anna,Smith,Main Street,Bern,x,alive,breast,left,March 17 2015",
        "Anna,Smith,female,alive",
    ],
)
def test_a_record_is_never_shown_as_headers(row):
    assert "Smith" not in described(row.split(","), ["smith"], holds_people=True)


def test_a_missing_column_suggests_the_nearest_header():
    with pytest.raises(InputError, match="nearest header is 'diagnos_date'"):
        matched("id,icd10,diagnos_date").require("diagnosis_date")
    with pytest.raises(InputError, match="nearest header is 'dg_date'"):
        matched("id,dg_date", columns={"diagnosis_date": "dg_dat"})
