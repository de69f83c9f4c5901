import pytest

from tests.support import write_project

SETTINGS = {"registry": {"first_year": 2018, "last_year": 2020, "max_rejected": 1}}
CASES = """
    person_id,tumour_id,sex,site,region,birth_date,diagnosis_date,last_contact_date,vital_status,death_certificate_only
    P-01,T01,female,C50.9,north,1950-01-01,2018-03-01,2020-12-31,alive,no
    P-01,T02,female,C50.9,north,1950-01-01,2018-03-01,2020-12-31,alive,no
    P-02,T03,female,C18.0,north,1950-01-01,2018-03-01,2020-12-31,alive,no
    P-02,T04,male,C18.0,south,1951-01-01,2019-03-01,2020-12-31,alive,no
    P-03,T05,male,C34.0,north,1950-01-01,2019-03-01,2020-01-01,dead,no
    P-03,T06,unknown,C34.0,north,1950,2019-04-01,2020-02-01,dead,no
    P-04,T07,female,C61,north,1950-01-01,2020-03-01,2020-12-31,alive,no
    P-05,T08,male,C51.9,north,1950-01-01,2020-03-01,2020-12-31,alive,no
    P-06,T08,male,C61,south,1909-01-01,2018-03-01,2020-12-31,alive,no
    P-07,T10,male,C61,south,,2018-03,2019-06-01,alive,no
    P-08,T11,male,C61,south,1950-01-01,2018-03-01,2018-02-01,alive,no
    P-09,T12,male,C61,south,1950-01-01,2018-03-01,2018-03-01,dead,yes
    P-10,T13,male,C61,south,1950-01-01,2018-03-01,2017-03-01,dead,no
    P-11,T14,male,C16,south,2020-06-01,2020-03-01,2020-12-31,alive,no
    P-12,T15,female,C61,south,1950-01-01,2010-03-01,2009-12-31,alive,no
"""


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return write_project(tmp_path_factory.mktemp("quality"), SETTINGS, cases=CASES).check()


def test_each_planted_fault_is_found_in_its_cell_and_nothing_else(result):
    # P-12 is outside the years. The southern prostates of 2018 are P-06 to P-10.
    prostate = ("prostate", "south", 2018)
    assert sorted(result.data_quality.drop("share").rows()) == sorted(
        [
            ("duplicate", "breast", "north", 2018, 1, 2),
            ("two_sexes", "colon", "north", 2018, 1, 1),
            ("two_sexes", "colon", "south", 2019, 1, 1),
            ("two_birth_dates", "colon", "north", 2018, 1, 1),
            ("two_birth_dates", "colon", "south", 2019, 1, 1),
            ("two_death_dates", "lung", "north", 2019, 2, 2),
            ("unknown_sex", "lung", "north", 2019, 1, 2),
            ("imputed_birth", "lung", "north", 2019, 1, 2),
            ("sex_against_site", "other", "north", 2020, 2, 2),
            ("repeated_tumour_id", *prostate, 1, 5),
            ("implausible_age_at_diagnosis", *prostate, 1, 5),
            ("implausible_age_alive", *prostate, 1, 5),
            ("unknown_age", *prostate, 1, 5),
            ("imputed_diagnosis", *prostate, 1, 5),
            ("lost", *prostate, 2, 5),
            ("contact_before_diagnosis", *prostate, 1, 5),
            ("imputed_last_contact", *prostate, 1, 5),
            ("death_certificate_only", *prostate, 1, 5),
            ("death_before_diagnosis", *prostate, 1, 5),
            ("rejected", *prostate, 1, 5),
            ("birth_after_diagnosis", "stomach", "south", 2020, 1, 1),
            ("rejected", "stomach", "south", 2020, 1, 1),
        ]
    )
    assert result.data_quality.filter(check_name="lost")["share"].item() == 2 / 5


def test_findings_give_one_warning_each_without_ids(result):
    assert sum("other sex: 2 of 14." in warning for warning in result.warnings) == 1
    # 2 of 14 lost is within the tolerated fifth.
    assert not [w for w in result.warnings if "P-0" in w or "lost to follow-up" in w]


def registry(counts):
    return [
        {"sex": "f", "region": region, "age_at_diagnosis": 60, "diagnosis_date": f"{year}-06-01"}
        | {"vital_status": "alive", "last_contact_date": "2020-12-31"}
        for region, yearly in counts.items()
        for year, n in enumerate(yearly, 2015)
        for _ in range(n)
    ]


def year_warnings(folder, counts, **tables):
    settings = {"registry": {"first_year": 2015, "last_year": 2020}}
    result = write_project(folder, settings, cases=registry(counts), **tables).check()
    assert not result.errors
    return [warning for warning in result.warnings if "Far fewer" in warning]


def test_a_thin_year_is_named_once_and_a_regions_own_gap_too(tmp_path):
    counts = {"north": [900] * 5 + [300], "south": [80, 80, 0, 80, 80, 20], "isle": [2, 0, 3, 1]}
    everywhere, regional = year_warnings(tmp_path, counts)
    assert ": 2020 (320, against 980)" in everywhere
    assert "south, 2017, 2020 (0 in 2017, against 80)" in regional
    assert "north" not in regional
    assert "isle" not in regional


def test_a_later_start_is_an_alarm_only_if_it_is_not_declared(tmp_path):
    counts = {"north": [100] * 6, "south": [0, 0, 0, 300, 300, 300]}
    assert "2015-2017" in year_warnings(tmp_path / "a", counts)[0]
    regions = "region,area,first_year\nnorth,land,2015\nsouth,land,2018"
    assert year_warnings(tmp_path / "b", counts, regions=regions) == []


def test_tumour_numbers_repeat_freely_between_people_and_ages_must_fit_the_dates(tmp_path):
    cases = """
        person_id,tumour_id,sex,birth_date,age_at_diagnosis,diagnosis_date,death_date
        a,1,f,1950-01-01,68,2018-03-01,2020-06-01
        a,2,f,1950-01-01,69,2019-03-01,2020-06-01
        a,2,f,1950-01-01,71,2020-03-01,2020-06-01
        b,1,f,1950-01-01,58,2018-03-01,2020-06-01
    """
    found = write_project(tmp_path, SETTINGS, cases=cases).check().data_quality
    assert found.select("check_name", "year", "n").rows() == [
        ("age_against_dates", 2018, 1),
        ("repeated_tumour_id", 2020, 1),
    ]
