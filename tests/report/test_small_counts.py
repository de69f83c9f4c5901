import re

import pytest

from tests.report.registries import by_sex_and_age, people, population, registry

OLDEST = {("female", "oldest"): 200, ("male", "oldest"): 300}


def body(report):
    """All but the date of the refresh."""
    return re.sub("Made by .*", "", report.read_text("utf-8"))


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    """Two registries with the same totals, in which 2 or 3 young women are alive."""
    return [
        registry(
            tmp_path_factory.mktemp("twin"),
            {"results": {"age_groups": [0, 60, 80]}},
            cases=people(by_sex_and_age(*counts) | OLDEST),
            population=population(10_000, ["0-59", "60-79", "80+"]),
        )
        for counts in ((2, 40, 30, 50), (3, 39, 29, 51))
    ]


@pytest.fixture(scope="module")
def reports(twins):
    return [project.report() for project in twins]


def test_a_small_count_is_shown_as_hidden_in_the_table_and_the_chart(read, reports):
    reader = read(reports[0])
    ages = reader.rows("ages")
    assert ages["0–59"][:4] == ages["60–79"][:4] == ["hidden"] * 4
    assert ages["All ages"][4].startswith("622 ")
    assert reader.page.locator("#ages .crosses:visible").count() == 2
    assert "Hidden" in reader.text("ages")


def test_nothing_in_the_file_depends_on_a_hidden_count(reports):
    assert body(reports[0]) == body(reports[1])


def test_a_new_min_count_applies_without_a_refresh(read, twins, tmp_path):
    settings = twins[0].folder / "prevdb.toml"
    before = settings.read_text()
    settings.write_text(before + "\n[publish]\nmin_count = 2\n")
    try:
        reader = read(twins[0].report(tmp_path / "open.html"))
    finally:
        settings.write_text(before)
    assert reader.rows("ages")["0–59"][0].startswith("2 ")
    assert "under 2 is hidden" in reader.text("methods")
