"""An analysis has one name, and all its parts are found under it."""

import pytest

from prevdb._analyses import ANALYSES
from prevdb._database.definitions import definitions
from prevdb._database.schema import tables
from prevdb._pipeline.order import table_of
from prevdb._resources import PACKAGE, ROOT

NAMES = {analysis.name for analysis in ANALYSES}


def folders(path):
    return {each.name for each in path.iterdir() if each.is_dir() and each.name != "__pycache__"}


def test_every_package_and_sql_folder_is_a_listed_analysis_or_shared():
    assert folders(PACKAGE / "_analyses") == NAMES
    assert folders(ROOT / "sql") == NAMES | {"lib", "pipeline", "staging"}


@pytest.mark.parametrize("analysis", ANALYSES, ids=lambda analysis: analysis.name)
def test_it_has_tests_a_page_and_its_own_tables(analysis):
    name = analysis.name
    assert list((ROOT / "tests" / name).glob("test_*.py"))
    assert (ROOT / "docs" / f"{name}.md").is_file()
    made = {made for step in analysis.steps for made in step.makes if made == table_of(made)}
    stored = {table.name: table.file.stem for table in tables()}
    assert made & stored.keys() == {table for table, home in stored.items() if home == name}


def test_only_public_sql_stands_at_the_top_of_a_folder_a_file_each():
    for each in definitions().values():
        folder, *rest = each.file.relative_to(ROOT / "sql").parts
        if folder != "staging":
            assert each.is_public == (len(rest) == 1), each.name
        assert not each.is_public or each.file.stem == each.name
