import pytest
from hypothesis import given
from hypothesis import strategies as st

from prevdb._inputs.sites.lists import ListError, parse
from prevdb._inputs.values.icd import covered, icd10, in_who_edition, lettered


def members(codes):
    return parse(codes).members - lettered().keys()


@pytest.mark.parametrize(
    ("meant", "spellings"),
    [
        ("C33 C34", ["C33,34", "C33-34", "c33/34", "C33+C34", "C33 and C34", "C33 to C34"]),
        ("C33 C34", ["C33—C34", "C33.9, C34.x", "C33 C34.-", "C330-349", "C33..C34", "C33, C34*"]),
        ("C82-C85 C96", ["C82-85,96", "C82 - C85; C96."]),
        ("C18.0 C18.2-C18.4", ["C18.0,.2-.4", "C18.0, 2-4", "C180,182-184", "C18,0, C18,2-C18,4"]),
        ("C00-C43 C45-C97", ["C00-C97, excl. C44", "C00-97 (ohne C44)", "C00-C97 but not C44"]),
        ("C00-C43 C45-C76", ["C00-C77 except C44, C77", "C00-77 excluding (C44 and 77)"]),
        (
            "C40-C43 D45",
            ["C40-44 (excl. C44), D45", "C40-44 w/o C44; D45", "C40-44 ex C44 plus D45"],
        ),
    ],
)
def test_shorthand(meant, spellings):
    for spelling in spellings:
        assert members(spelling) == covered(meant), spelling


@pytest.mark.parametrize(
    "codes",
    [
        *("C00-C97, invasive", "C50 female", "lung", "C20-C18", "34", "C33, 4", "C50.911", "C5"),
        *("C00-C97 excl.", "excl. C44", "C00-C97 excl. C44, D45", "C00-C97 (excl. C44", "C18-"),
        *("C00-C97 excl. C44 plus C77", "C00-C97, -C44", "C18-C20-C21"),
    ],
)
def test_what_is_not_understood_is_an_error(codes):
    with pytest.raises(ListError):
        parse(codes)


def test_a_word_is_a_label_only_beside_a_case_file_of_labels():
    found = parse("Colon; Rectum", {"colon"})
    assert (found.members, found.unseen_labels) == ({"label:colon", "label:rectum"}, ["Rectum"])
    with pytest.raises(ListError, match="RECTUM"):
        parse("C18, Rectum", {"colon"})


@given(
    st.lists(st.integers(0, 97), min_size=1, unique=True), st.sampled_from([",", ", ", "/", "+"])
)
def test_the_letter_carries_over(numbers, mark):
    written = "C" + mark.join(f"{n:02}" for n in numbers)
    assert members(written) == {f"C{n:02}{digit}" for n in numbers for digit in range(10)}


def test_clinical_spellings():
    spellings = ["C50.911", "C50.9 Breast", "C50.9†", "c509*", "C50,9", "DC509", "Breast (C50.9)"]
    for text in [*spellings, "C50.9 - Mamma, o.n.A.", "C50.9 R", "C50.912: left", "C50919"]:
        assert icd10(text) == {"C509"}, text
    assert icd10("C50 Breast") == icd10("C50 Carcinoma") == icd10("C50")
    for text in ("C50.9 C34.1", "C50.9, C78.7", "C00-C97 excl. C44", "Colon", "C5", "C50.9 V"):
        assert not icd10(text), text
    for text, who in {"C4A.9": "C44", "C7A.020": "C18.1", "C91.Z0": "C91.7"}.items():
        assert in_who_edition(icd10(text)) == icd10(who)


def test_lists_may_name_or_leave_out_letter_codes():
    assert icd10("C4A.9") <= parse("C44").members & parse("C4A").members
    assert not icd10("C44.9") & parse("C4A").members
    assert not icd10("C7A.020") & parse("C18 excl. C7A").members
