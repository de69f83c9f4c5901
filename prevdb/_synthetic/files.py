"""Write a synthetic registry's input files, in memory that does not grow with their size."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import polars as pl

from prevdb._synthetic.country import Country
from prevdb._synthetic.lives import batches
from prevdb._synthetic.scenario import Scenario

_ROW_GROUP_SIZE = 122_880  # DuckDB's own


def write_inputs(
    scenario: Scenario, folder: str | Path, file_format: Literal["csv", "parquet"] = "csv"
) -> Path:
    """Write the case file, population.csv, life_table.csv and regions.csv; return the first."""
    if file_format not in ("csv", "parquet"):
        raise ValueError(f"file_format must be 'csv' or 'parquet', not {file_format!r}")
    country = Country(scenario)
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    country.population().write_csv(folder / "population.csv")
    country.life_table().write_csv(folder / "life_table.csv")
    country.regions().write_csv(folder / "regions.csv")

    path = folder / f"cases.{file_format}"
    # Beside the result, because the system's temporary folder may be held in memory.
    with TemporaryDirectory(dir=folder) as scratch:
        cases = pl.scan_ipc(_spill_by_year(country, Path(scratch)), glob=False)
        if file_format == "csv":
            cases.sink_csv(path)
        else:
            cases.sink_parquet(path, row_group_size=_ROW_GROUP_SIZE)
    return path


def _spill_by_year(country: Country, scratch: Path) -> list[Path]:
    """Write each batch's cases a year to a file, and return the files in order of year."""
    parts = []
    for batch, (_, cases) in enumerate(batches(country)):
        years = cases["diagnosis_date"].dt.year()
        for year in range(country.scenario.first_year, country.scenario.last_year + 1):
            parts.append(scratch / f"{year}-{batch:06}.arrow")
            cases.filter(years == year).write_ipc(parts[-1], compression="lz4")
    return sorted(parts)
