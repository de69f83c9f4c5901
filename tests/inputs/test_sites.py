from tests.inputs.rows import case, persons_by_site, settings
from tests.support import refreshed


def at_sites(*sites):
    return [case(site=site) for site in sites]


def totals(project):
    return set(project.sql("FROM site_groups WHERE is_total")["site"])


def test_icd10_codes_fall_into_the_built_in_groups(tmp_path):
    cases = at_sites("C18.7", "c189", "C20", "C21.0", "C44.3", "C80.9", "D05.1")
    project = refreshed(tmp_path, settings(), cases=cases)
    assert persons_by_site(project) == {
        "all": 5,  # without C44 and D05
        "colon": 2,
        "rectum": 1,
        "colorectum": 3,
        "anus": 1,
        "other_skin": 1,
        "other": 1,
    }
    assert totals(project) == {"all", "colorectum"}
    excluded = project.sql("SELECT reason, n_rows FROM row_accounting WHERE outcome = 'excluded'")
    assert excluded.rows() == [("in no site group", 1)]


def test_own_groups_may_overlap_reach_beyond_all_or_stay_empty(tmp_path):
    sites = """
        site,codes,sex
        bowel,"C18-C20, C21.8",
        colon,C18,
        breast in situ,D05,female
        prostate,C61,male
    """
    cases = at_sites("C18.7", "C19.9", "C21.8", "C21.0", "C21", "D05.1", "C50.9")
    project = refreshed(tmp_path, settings(), cases=cases, sites=sites)
    assert persons_by_site(project) == {
        "all": 6,
        "bowel": 3,
        "colon": 1,
        "breast in situ": 1,
        "prostate": 0,
        "other": 5,  # all without colon and prostate, the groups that are not totals
    }
    assert totals(project) == {"all", "bowel"}
    # C21 may or may not be C21.8.
    assert project.sql("FROM warnings WHERE kind = 'coarse_site_code'")["site"].to_list() == [
        "bowel"
    ]


def test_labels_as_given_ignore_case_and_can_be_merged(tmp_path):
    given = settings(sites={"grouping": "as_given"}, cases={"codes": {"site": {"Type 2": ["T2"]}}})
    cases = at_sites("Type 1", "Type 1", " type  1", "Type 2", "T2", "C44", "")
    project = refreshed(tmp_path, given, cases=cases)
    assert persons_by_site(project) == {"all": 7, "Type 1": 3, "Type 2": 2, "C44": 1, "unknown": 1}


def test_without_a_site_column_there_is_one_site_and_it_is_no_total(tmp_path):
    project = refreshed(tmp_path, settings(), cases=[case(person_id=n) for n in (1, 1, 2)])
    assert persons_by_site(project) == {"all": 2}
    assert totals(project) == set()
