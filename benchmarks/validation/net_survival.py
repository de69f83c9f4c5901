"""Prints the bias and coverage of net survival in simulated samples. Run it from the repository."""

from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from tests.net_survival.simulated import coverage

if __name__ == "__main__":
    with TemporaryDirectory() as folder, pl.Config(tbl_rows=20, float_precision=4):
        print(coverage(Path(folder), n_samples=1000, n_each=1000, seed=2))
