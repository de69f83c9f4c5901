import gzip
import io
from collections import Counter
from datetime import date

import pytest

from prevdb import InputError
from prevdb._inputs.readers.naaccr import _Parser
from tests.inputs.readers.reading import read

PATIENT = {"sex": "2", "dateOfBirth": "19500301", "dateOfLastContact": "20201231"}
TUMOUR = {"dateOfDiagnosis": "20150317", "primarySite": "C509", "histologicTypeIcdO3": "8500"}


def items(values):
    return "".join(f'<Item naaccrId="{k}">{v}</Item>' for k, v in values.items() if v is not None)


def patient(number, *tumours, **changes):
    own = {"patientIdNumber": f"{number:08}", "vitalStatus": "1", **PATIENT, **changes}
    inner = "".join(f"<Tumor>{items(TUMOUR | each)}</Tumor>" for each in tumours)
    return f"<Patient>{items(own)}{inner}</Patient>\n"


def document(*patients, **root):
    """The first patient is on line 2, and each takes one line."""
    opening = '<NaaccrData xmlns="http://naaccr.org/naaccrxml">'
    return f"{opening}{items(root)}\n{''.join(patients)}</NaaccrData>"


def records(content, *keys):
    return list(_Parser("a.xml", list(keys)).records(io.BytesIO(content)))


@pytest.mark.parametrize(
    ("name", "males", "females", "dead", "tumours", "malignant"),
    [
        ("v180-incidence-100", 49, 45, 0, 100, 89),
        ("v230-incidence-10", 5, 5, 0, 10, 10),
        ("v250-incidence-1000", 485, 459, 8, 1000, 891),
    ],
)
def test_samples(tmp_path, samples, name, males, females, dead, tumours, malignant):
    path = samples / "naaccr-xml" / f"naaccr-xml-sample-{name}.xml.gz"
    found = records(gzip.decompress(path.read_bytes()), "patientidnumber", "sex", "vitalstatus")
    people = {tuple(values) for _, _, values in found}
    assert Counter(sex for _, sex, _ in people) == {"1": males, "2": females}
    assert sum(status == "0" for *_, status in people) == dead
    result = read(tmp_path, path, settings={"registry": {"first_year": 1970, "last_year": 2025}})
    assert sum(result.outcomes.values()) == tumours
    assert (result.cases.height, result.rejected) == (malignant, [])


@pytest.mark.parametrize("name", ["test_UTF-8_with_bom", "valid_namespace-with-prefix-1"])
def test_samples_without_dates_say_what_is_lacking(tmp_path, samples, name):
    with pytest.raises(InputError, match=r"(?s)no column for.*NAACCR calls it.*'primarySite'"):
        read(tmp_path, samples / "naaccr-xml" / f"{name}.xml")


def test_levels_codes_and_lines(tmp_path):
    text = document(
        patient(1, {"vitalStatus": "0"}, vitalStatus=None),
        patient(2),
        patient(3, {"vitalStatus": "0"}),
        *(
            patient(4 + i, {"sequenceNumberCentral": code})
            for i, code in enumerate(["00", "01", "02", "60", "99"])
        ),
        patient(9, {"dateOfDiagnosis": "2015", "typeOfReportingSource": "7"}, vitalStatus="0"),
        race1="02",
    )
    (tmp_path / "a.xml").write_text(text.replace('"sex"', '"sexAssignedAtBirth"'))
    result = read(tmp_path, "a.xml", settings={"results": {"breakdowns": ["race1"]}})
    assert result.rejected == [
        (3, "the patient has no Tumor"),
        (4, "vitalStatus differs between levels; keep one"),
    ]
    assert result.cases.select("person_id", "vital_status", "sequence_number").rows() == [
        ("00000001", "dead", None),
        ("00000004", "alive", 1),
        ("00000005", "alive", 1),
        ("00000006", "alive", 2),
        ("00000008", "alive", None),
        ("00000009", "dead", None),
    ]
    last = result.cases.row(-1, named=True)
    assert (last["sex"], last["death_certificate_only"]) == ("female", True)
    assert last["diagnosis_date"] == date(2015, 7, 2)
    assert result.cases["race1"].null_count() == 0


def test_two_registries_do_not_share_a_person(tmp_path):
    for registry, status in (("0000000011", "0"), ("0000000012", "1")):
        text = document(patient(1, {}, vitalStatus=status), registryId=registry)
        (tmp_path / f"{registry}.xml").write_text(text, encoding="utf-16")
    result = read(tmp_path, "*.xml")
    assert result.cases.select("person_id", "vital_status").rows() == [
        ("11:00000001", "dead"),
        ("12:00000001", "alive"),
    ]
    assert "2 registries" in result.warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><NaaccrData/>', "line 1: a DOCTYPE is not allowed"),
        (document(patient(1, {}, sex="&b;")), "line 2: .*undefined entity"),
        (document("<a>" * 40), "deeper than the limit"),
        (document(patient(1, {}, remarks="x" * 2_200_000)), "longer than the limit"),
        (document(f'<Patient a="{"x" * 2_200_000}"/>'), "longer than the limit"),
        (document(patient(1, *[{}] * 1001)), "limit of 1,000 tumours"),
        (document(patient(1, {}))[:-5], "line 3: the XML is damaged"),
        (document("<Tumor/>"), "Tumor is out of place"),
        (document(patient(1, {}), items({"sex": "1"})), "sex follows a Patient"),
        (document(), "without a Patient"),
    ],
    ids=range(10),
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        records(text.encode(), "sex")


def test_either_item_gives_the_sex(tmp_path):
    text = document(
        patient(1, {}, sex="1"),
        patient(2, {}, sex=None, sexAssignedAtBirth="2"),
        patient(3, {}, sex="3", sexAssignedAtBirth="1"),
    )
    (tmp_path / "a.xml").write_text(text)
    assert read(tmp_path, "a.xml").cases["sex"].to_list() == ["male", "female", "male"]
    chosen = read(tmp_path, "a.xml", columns={"sex": "sex"})
    assert chosen.cases["sex"].to_list() == ["male", "unknown", "unknown"]
