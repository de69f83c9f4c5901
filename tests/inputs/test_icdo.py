import pytest

from prevdb import InputError
from prevdb._inputs.values.field import Column, UnusableError
from prevdb._inputs.values.icdo import split_morphology, topography_parser
from tests.inputs.readers.reading import read
from tests.inputs.rows import case


def topography(text, *others):
    counts = dict.fromkeys([text, *others], 1)
    return topography_parser(Column("cases", "topography", "", "", counts))(text)


def test_spellings():
    for text in ("C50.9", "c509", "509", "50.9", "509.0", "C50.9-Breast, NOS", "C509 Breast"):
        assert topography(text) == "C50.9"
    assert topography("C50") == "C50"
    assert topography("19", "509") == topography("019") == "C01.9"
    for texts in (["19"], ["19", "019"], ["C81.0"], ["breast"], ["5099"]):
        with pytest.raises(UnusableError):
            topography(*texts)
    for text in ("8500/3", "85003", "M-8500/3", "8500/3: Infiltrating duct carcinoma, NOS"):
        assert split_morphology(text) == ("8500", "3")
    assert split_morphology("8500.0") == split_morphology("8500") == ("8500", None)
    assert split_morphology("7455") == (None, None)


def test_groups_and_the_behaviour_suffix(tmp_path):
    pairs = ["509 8500/3", "509 8500/2", "445 8720/3", "169 9680/3", "421 9989/3", "509 x"]
    table = [
        case(person_id=i, topography=pair.split()[0], morphology=pair.split()[1])
        for i, pair in enumerate(pairs)
    ]
    result = read(tmp_path, table=table)
    assert result.cases.select("site", "site_group", "topography", "morphology").rows() == [
        ("C50.9", "breast", "C50.9", "8500"),
        ("C43.5", "melanoma", "C44.5", "8720"),
        ("C83.3", "non_hodgkin", "C16.9", "9680"),
        ("D46.9", "other", "C42.1", "9989"),
    ]
    assert result.outcomes == {"loaded": 4, "excluded": 1, "rejected": 1}


def test_a_site_wins_and_behaviours_must_agree(tmp_path):
    table = [
        case(site="C16.9", topography="C169", morphology="9680/3", behaviour=behaviour)
        for behaviour in "32"
    ]
    result = read(tmp_path, table=table)
    assert result.cases.select("site_group", "morphology").rows() == [("stomach", "9680")]
    assert [line for line, _ in result.rejected] == [3]


def test_topography_alone_is_not_enough(tmp_path):
    with pytest.raises(InputError, match="no column for morphology or site"):
        read(tmp_path, table=[case(topography="C169")])
