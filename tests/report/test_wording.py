import pytest

from prevdb._outputs.report import wording


@pytest.mark.parametrize(
    ("value", "decimals", "written"),
    [(0, 0, "0"), (0.3, 0, "<1"), (0.04, 1, "<0.1"), (12_926.6, 0, "12,927"), (None, 0, "n/a")],
)
def test_a_number_is_zero_only_if_it_is(value, decimals, written):
    assert wording.number(value, decimals) == written


@pytest.mark.parametrize(
    ("share", "written"), [(1, "100%"), (0.997, ">99%"), (0.001, "<1%"), (0.7499999, "75%")]
)
def test_a_share_is_whole_only_if_it_is(share, written):
    assert wording.percent(share) == written


def test_a_registrys_own_site_keeps_its_name_even_if_it_is_one_of_ours():
    assert wording.site_title("other_skin", "C44", True) == "Non-melanoma skin"
    assert wording.site_title("other_skin", "C44, C46", True) == "other_skin"
    assert wording.site_title("all", "C00-C97", True) == "All diagnoses"
