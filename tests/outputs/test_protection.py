import pytest

from prevdb import InputError
from prevdb._outputs.project_files import refuse_project_file
from tests.support import write_project


@pytest.fixture
def folder(tmp_path):
    settings = {
        "database": "results.parquet",
        "cases": {"path": ["extracts/*.csv", "old [1].csv"], "date_format": "**%d/%m"},
        "regions": {"path": str(tmp_path / "lookups" / "**" / "*.csv")},
        "population": {"path": "../people.csv"},
    }
    folder = write_project(tmp_path / "project", settings).folder
    (folder / "extracts").mkdir()
    (tmp_path / "lookups" / "deep").mkdir(parents=True)
    for name in ["extracts/2020.csv", "old [1].csv", "../people.csv", "table.csv"]:
        (folder / name).touch()
    (folder / "link.csv").hardlink_to(folder / "extracts/2020.csv")
    return folder


@pytest.mark.parametrize(
    "name",
    [
        "results.parquet",
        "old [1].csv",
        "../people.csv",
        "extracts/../extracts/2020.csv",
        "link.csv",
        "extracts/would_be_read_next_time.csv",
        "../lookups/deep/new.csv",
    ],
)
def test_the_database_and_the_inputs_are_refused(folder, name):
    with pytest.raises(InputError, match="Name another file"):
        refuse_project_file(folder / name, folder)


@pytest.mark.parametrize("name", ["table.csv", "people.csv", "extracts/table.xlsx"])
def test_other_files_are_allowed(folder, name):
    assert refuse_project_file(folder / name, folder) is None
