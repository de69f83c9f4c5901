import polars as pl
import pytest
from polars.testing import assert_frame_equal

from prevdb._synthetic import PARTLY_COVERED, Scenario, lives, simulate, write_inputs


@pytest.fixture(autouse=True)
def several_batches(monkeypatch):
    monkeypatch.setattr(lives, "PEOPLE_PER_BATCH", 2000)


@pytest.mark.parametrize("file_format", ["csv", "parquet"])
def test_the_same_seed_gives_the_same_bytes(tmp_path, file_format):
    def written(name, seed):
        write_inputs(Scenario(cases=3000, seed=seed), tmp_path / name, file_format)
        return {path.name: path.read_bytes() for path in (tmp_path / name).iterdir()}

    first, other = written("first", 1), written("other", 2)
    assert set(first) == {f"cases.{file_format}", "population.csv", "life_table.csv", "regions.csv"}
    assert written("again", 1) == first
    assert [name for name in first if first[name] != other[name]] == [f"cases.{file_format}"]


@pytest.mark.parametrize("file_format", ["csv", "parquet"])
def test_the_files_hold_the_simulated_registry(tmp_path, file_format):
    scenario = Scenario(cases=3000, regions=PARTLY_COVERED, late_reports=True)
    registry = simulate(scenario)
    path = write_inputs(scenario, tmp_path, file_format)
    is_csv = file_format == "csv"
    cases = pl.read_csv(path, try_parse_dates=True) if is_csv else pl.read_parquet(path)
    assert_frame_equal(cases, registry.cases, check_dtypes=False)
    for name in ("population", "life_table", "regions"):
        assert_frame_equal(pl.read_csv(tmp_path / f"{name}.csv"), getattr(registry, name))


def test_batches_join_into_one_registry_ordered_by_year():
    registry = simulate(Scenario(cases=5000))
    assert registry.cases.height == pytest.approx(5000, rel=0.06)
    assert registry.cases["diagnosis_date"].dt.year().is_sorted()
    assert registry.tumours["tumour_id"].is_unique().all()
    assert not registry.tumours.select("person_id", "sequence_number").is_duplicated().any()


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(ValueError, match="'csv' or 'parquet', not 'xlsx'"):
        write_inputs(Scenario(), tmp_path, "xlsx")
