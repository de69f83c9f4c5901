"""The incidence forecast on real series from CI5plus, and the fit of its limits' constants."""

import argparse
import os
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.optimize import minimize

from prevdb._stats.forecast.change import CALIBRATED, Calibration
from prevdb._stats.forecast.incidence import forecast_incidence

from .scores import markdown

ORIGINS = tuple(range(1995, 2012, 2))
HORIZONS = (1, 3, 6)
_CLASSES = [*(f"{age}-{age + 4}" for age in range(0, 85, 5)), "85+", "unknown"]
_MIDDLES = np.append(np.arange(2.5, 90, 5), np.nan)
_AGES = {"all": slice(None), "0-44": slice(9), "45-59": slice(9, 12)}
_AGES |= {"60-74": slice(12, 15), "75+": slice(15, 18)}
_Z, _TAIL = 1.959964, 0.025
# Below this, limits on the log scale say more about counting than about the forecast.
_FEWEST_CASES = 5
# A smooth past does not rule out a screening programme, so no series' limits may be too narrow.
_LEAST = Calibration(0, 0, 0.012, 0, 0, 0)


class Row(NamedTuple):
    """In percent. Half-width is half the distance between the limits, over the forecast."""

    series: str
    years_ahead: int
    n: int
    coverage: float
    half_width: float
    error: float

    HEADER = (
        "Series | Years ahead | Forecasts | Coverage, % | Median half-width, % | Median error, %"
    )

    def cells(self) -> list[str]:
        figures = f"{self.coverage:.1f}", f"{self.half_width:.0f}", f"{self.error:+.1f}"
        counts = str(self.years_ahead), f"{self.n:,}"
        return [self.series, *counts, *(figure.replace("-", "−") for figure in figures)]


def study(reference: Path, origins: Sequence[int] = ORIGINS) -> list[Row]:
    """Judge each population with constants fitted on the others."""
    return table(judged(forecasts(reference, origins)))


def misses(rows: Sequence[Row]) -> list[str]:
    overall, large = (
        next(row for row in rows if row[:2] == (name, 6)) for name in ("All", "Over 500")
    )
    met = {
        "overall coverage": 92 <= overall.coverage <= 97,
        "coverage of large series": large.coverage >= 88,
        "half-width of large series": large.half_width < 28,
    }
    return [name for name, is_met in met.items() if not is_met]


def forecasts(reference: Path, origins: Sequence[int]) -> pl.DataFrame:
    """Return a row per series, origin, horizon and age group, with what then happened."""
    rows = []
    for (population, years, cases, at_risk), origin in product(_series(reference), origins):
        n_past = origin - years[0] + 1
        ahead = slice(n_past, n_past + max(HORIZONS))
        if origin + max(HORIZONS) > years[-1]:
            continue
        result = forecast_incidence(
            cases[None, :, :n_past], at_risk[None, :, :n_past], at_risk[None, :, ahead], _MIDDLES
        )
        if result.fit is None:
            continue
        series = population, n_past, *(result.fit[name] for name in ("size", "roughness", "slope"))
        for ages, classes in _AGES.items():
            expected = result.cases[0, classes].sum(axis=0)
            own = (result.own_errors[0, classes].sum(axis=0) ** 2).sum(axis=1)
            change = (result.change_errors[0, classes].sum(axis=0) ** 2).sum(axis=1)
            realised = cases[classes, ahead].sum(axis=0)
            rows += [
                (*series, ages, h, expected[h - 1], own[h - 1], change[h - 1], realised[h - 1])
                for h in HORIZONS
                if expected[h - 1] >= _FEWEST_CASES
            ]
    names = "population history size roughness slope ages ahead expected own change realised"
    sd = pl.sum_horizontal("expected", "own", "change").sqrt() / pl.col("expected")
    return pl.DataFrame(rows, names.split(), orient="row").with_columns(shipped_log_sd=sd)


def calibrate(rows: pl.DataFrame) -> Calibration:
    """Minimise the totals' interval score: the limits' width, plus a penalty for each miss."""
    totals = _arrays(rows.filter(ages="all"))
    errors = np.abs(np.log(np.maximum(totals["realised"], 0.5) / totals["expected"]))
    # So that every horizon and size has its say, and not only those with the widest limits.
    scale = np.sqrt(1 / totals["expected"] + 0.001 * totals["ahead"])
    first_guess = np.array([0.015, 0.015, 0.014, 0.005, 0.3, 0.01])

    def score(factors: np.ndarray) -> float:
        half = _Z * _log_sd(totals, Calibration(*factors * first_guess))
        return np.mean((half + np.maximum(errors - half, 0) / (2 * _TAIL)) / scale)

    bounds = [(least, 5) for least in _LEAST / first_guess]
    best = minimize(score, np.ones(len(bounds)), method="L-BFGS-B", bounds=bounds)
    return Calibration(*(best.x * first_guess).tolist())


def judged(rows: pl.DataFrame) -> pl.DataFrame:
    """Add each forecast's `log_sd`, from constants that never saw its population."""
    return pl.concat(
        own.with_columns(log_sd=log_sd(own, calibrate(rows.filter(pl.col("population") != name))))
        for (name,), own in rows.group_by("population", maintain_order=True)
    )


def log_sd(rows: pl.DataFrame, constants: Calibration) -> np.ndarray:
    return _log_sd(_arrays(rows), constants)


def table(rows: pl.DataFrame) -> list[Row]:
    totals, size = rows.filter(ages="all"), pl.col("size")
    groups = {
        "Under 50 cases a year": totals.filter(size < 50),
        "50 to 500": totals.filter(size.is_between(50, 500)),
        "Over 500": totals.filter(size > 500),
        "Over 2,000": totals.filter(size > 2000),
        "Ten years of history": totals.filter(history=10),
    } | {f"Ages {ages}": rows.filter(ages=ages) for ages in list(_AGES)[1:]}
    overall = [_row("All", totals, ahead) for ahead in HORIZONS]
    return overall + [_row(name, each, 6) for name, each in groups.items() if each.height]


def _row(name: str, rows: pl.DataFrame, ahead: int) -> Row:
    rows = rows.filter(ahead=ahead)
    half, ratio = _Z * rows["log_sd"], rows["realised"] / rows["expected"]
    held = (ratio.log().abs() <= half).mean()
    error = (1 / ratio).median() - 1
    return Row(name, ahead, rows.height, 100 * held, 100 * half.sinh().median(), 100 * error)


def _arrays(rows: pl.DataFrame) -> dict[str, np.ndarray]:
    return {each.name: each.to_numpy() for each in rows if each.dtype.is_numeric()}


def _log_sd(rows: dict[str, np.ndarray], constants: Calibration) -> np.ndarray:
    steps = rows["ahead"] * constants.step_variance(rows["roughness"])
    turn = rows["ahead"] ** 2 * constants.turn_variance(
        rows["roughness"], rows["slope"], rows["size"]
    )
    return np.sqrt(1 / rows["expected"] + rows["own"] / rows["expected"] ** 2 + steps + turn)


def _series(reference: Path) -> Iterator[tuple[str, np.ndarray, np.ndarray, np.ndarray]]:
    """Yield the population, its years, and cases and person-years by [class, year]."""
    cases, people = (
        pl.read_csv(reference / "data" / "ci5plus" / f"{name}.csv.gz")
        for name in ("cases", "person_years")
    )
    cells = cases.join(people, ["population", "sex", "year", "age"], how="left")
    cells = cells.sort("population", "site", "sex", pl.col("age").cast(pl.Enum(_CLASSES)), "year")
    for (population, *_), rows in cells.group_by("population", "site", "sex", maintain_order=True):
        counts, at_risk = (
            rows[name].fill_null(0).to_numpy().astype(float).reshape(len(_CLASSES), -1)
            for name in ("cases", "person_years")
        )
        at_risk[-1] = at_risk.sum(axis=0)
        yield population, rows["year"].unique().sort().to_numpy(), counts, at_risk


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reference", type=Path, default=os.environ.get("PREVDB_REFERENCE"))
    reference = parser.parse_args().reference
    if reference is None:
        parser.error("name the reference folder with --reference or PREVDB_REFERENCE")
    rows = forecasts(reference, ORIGINS)
    print(markdown(Row.HEADER, [row.cells() for row in table(judged(rows))]))
    print(f"\nFitted on all: {calibrate(rows)}\nShipped: {CALIBRATED}")


if __name__ == "__main__":
    main()
