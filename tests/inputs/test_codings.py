"""The same people get the same figures, however their tumours are coded."""

import pytest

from prevdb import InputError
from prevdb._inputs.sites.conversion import converted
from prevdb._inputs.sites.groups import built_in_members
from prevdb._inputs.values.field import UnusableError
from prevdb._inputs.values.icd import covered
from tests.inputs.readers.reading import read
from tests.inputs.rows import case, persons_by_site, settings
from tests.support import refreshed

# ICD-10, topography, morphology, and the group in SITES.
TUMOURS = [
    ("C18.7", "C18.7", "8140/3", "other"),
    ("C43.5", "C44.5", "8720/3", "melanoma"),
    ("C67.9", "C67.9", "8120/3", "bladder"),
    ("D09.0", "C67.9", "8120/2", "bladder"),
    ("D41.4", "C67.9", "8130/1", "bladder"),
    ("D32.0", "C70.0", "9530/0", "brain"),
    ("D43.1", "C71.6", "9421/1", "brain"),
    ("C92.0", "C42.1", "9861/3", "aml"),
    ("C91.1", "C42.1", "9823/3", "cll"),
    ("D46.9", "C42.1", "9989/3", "mds"),
    ("D45", "C42.1", "9950/3", "other"),
    ("C83.3", "C16.9", "9680/3", "dlbcl"),
    ("C78.7", "C22.0", "8140/6", "other"),
    ("D05.1", "C50.4", "8500/2", None),
    ("C44.3", "C44.3", "8090/3", None),
]
SITES = """
    site,codes
    melanoma,C43
    bladder,"C67, D09.0, D41.4"
    brain,"C70-72, D32-33, D42-43"
    aml,C92.0
    cll,C91.1
    mds,D46
    dlbcl,C83.3
    liver,C22
"""
CODINGS = {
    "icd10": lambda code, place, kind: {"site": code},
    "icd10 with behaviour": lambda code, place, kind: {"site": code, "behaviour": kind[-1]},
    "icdo": lambda code, place, kind: {"topography": place, "morphology": kind},
    "icdo under site": lambda code, place, kind: {"site": place, "morphology": kind},
    "naaccr": lambda code, place, kind: {
        "topography": place,
        "morphology": kind[:4],
        "behaviour": kind[-1],
        "sequence_number": 60 if kind[-1] in "01" else 0,
    },
}


def groups(folder, table, **own):
    return read(folder, table=table, settings=own).cases["site_group"].to_list()


@pytest.mark.parametrize("coding", CODINGS.values(), ids=CODINGS)
def test_every_coding_gives_the_same_groups(tmp_path, coding):
    (tmp_path / "own.csv").write_text("\n".join(SITES.split("\n    ")).strip())
    table = [case(person_id=f"p{i:02}", **coding(*row[:3])) for i, row in enumerate(TUMOURS)]
    expected = [group for *_, group in TUMOURS if group]
    assert groups(tmp_path, table, sites={"path": "own.csv"}) == expected


def test_conversions():
    kinds = {"0": "benign", "1": "uncertain", "2": "in_situ", "3": "malignant", "6": "metastatic"}
    for code, place, morphology, _ in TUMOURS:
        assert converted(place, morphology[:4], kinds[morphology[-1]]) == code
    assert converted("C77.0", "9823", "malignant") == "C83.0"
    assert converted("C42.1", "9950", "uncertain") == "D45"
    assert converted("C44", "8720", "malignant") == "C43"
    assert converted("C67", None, "not_malignant") == "D09.0 D30.3 D41.4"
    assert covered(converted(None, "9140", "malignant")) <= covered("C46")
    for place, morphology in (("C42", "9823"), (None, "8140"), (None, "8720")):
        with pytest.raises(UnusableError):
            converted(place, morphology, "malignant")


def test_malignant_blood_diseases_are_in_all_and_others_never_get_a_c_code():
    for morphology in map(str, set(range(9590, 9994)) - {9970, 9971}):
        assert covered(converted("C42.1", morphology, "malignant")) <= built_in_members("all")
        assert converted("C42.1", morphology, "uncertain").startswith("D")


def test_topography_without_morphology_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"'site'.*C42.*topography"):
        read(tmp_path, table=[case(site=site) for site in ("C44.5", "C42.1", "C18.7")])


def test_a_stray_morphology_does_not_overrule_icd10(tmp_path):
    pairs = [("C16.9", "9680"), ("C43.5", "8720"), ("C83.3", "9680")]
    result = read(tmp_path, table=[case(site=s, morphology=m) for s, m in pairs])
    assert result.cases["site_group"].to_list() == ["stomach", "melanoma", "non_hodgkin"]
    assert "read as ICD-10" in result.warnings


def test_clinical_spellings_and_a_behaviour_mapped_as_malignant(tmp_path):
    table = [case(site=s, behaviour=2) for s in ("C50.911", "C50.9 Breast", "C50.9†", "C4A.9")]
    codes = {"codes": {"behaviour": {"malignant": ["2", "3"]}}}
    assert groups(tmp_path, table, cases=codes) == [*["breast"] * 3, "other_skin"]


def test_a_word_in_a_list_names_its_line(tmp_path):
    (tmp_path / "own.csv").write_text("site,codes\nlung,C34\nbowel,colon\n")
    with pytest.raises(InputError, match=r"(?i)own.csv, line 3.*'colon'"):
        groups(tmp_path, [case(site="C34"), case(site="?")], sites={"path": "own.csv"})


def test_sex_shorthand_and_the_first_malignant_tumour(tmp_path):
    def tumour(person, site, number, year=2018, sex="female"):
        day = f"{year}-05-01"
        return case(
            person_id=person, site=site, sequence_number=number, diagnosis_date=day, sex=sex
        )

    cases = [
        *(tumour(1, "D05.1", 1, 2015), tumour(1, "C50.9", 2)),
        *(tumour(2, "D06.9", 1, 2001), tumour(2, "D05.1", 2, 2015), tumour(2, "C33", 3)),
        *(tumour(3, "D05.1", 2, 2015), tumour(3, "C50.9", 3)),  # her first is unseen
        *(tumour(4, "C50.9", 0, sex="male"), tumour(5, "C34.1", 0), tumour(6, "C44.3", 0)),
    ]
    sites = 'site,codes,sex\nall,"C00-C97, excl. C44",\nbreast,C50,female\nlung,"C33,34",'
    own = settings(prevalence={"multiple_primaries": "first_ever"})
    project = refreshed(tmp_path, own, cases=cases, sites=sites)
    assert persons_by_site(project) == {"all": 4, "breast": 1, "lung": 2, "other": 1}
    assert project.sql("FROM warnings WHERE contains(message, 'swapped')").is_empty()


def test_many_cases_of_the_wrong_sex_suggest_swapped_codes(tmp_path):
    assert "swapped" in read(tmp_path, table=[case(site="C61")] * 5).warnings
