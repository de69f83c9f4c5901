"""Bias and coverage, and their tables."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl


class Score(NamedTuple):
    """Bias and coverage are in percent. `bias_error` is the bias's Monte Carlo standard error."""

    scenario: str
    figure: str
    truth: float
    bias: float
    bias_error: float
    empirical_se: float
    mean_se: float
    coverage: float
    missing: int

    HEADER = "Scenario | Figure | Truth | Bias, % | Empirical SE | Mean SE | Coverage, % | NULL"

    def cells(self) -> list[str]:
        return [
            self.scenario,
            self.figure,
            number(self.truth),
            f"{self.bias:+.1f} ± {self.bias_error:.1f}".replace("-", "−"),
            number(self.empirical_se),
            number(self.mean_se),
            f"{self.coverage:.1f}",
            str(self.missing),
        ]


def score(scenario: str, figure: str, rows: pl.DataFrame, *, is_prediction: bool = False) -> Score:
    """Judge a prediction by each registry's `realised` value, and an estimate by their mean."""
    truth = rows["realised"].mean()
    target = rows["realised"] if is_prediction else truth
    # Paired, because the mean of the realised values shares its chance with the estimates.
    errors = (100 * (rows["estimate"] - rows["realised"]) / truth).drop_nulls()
    return Score(
        scenario,
        figure,
        truth,
        errors.mean(),
        errors.std() / len(errors) ** 0.5,
        (rows["estimate"] - target).std(),
        rows["se"].mean(),
        coverage(rows, target),
        rows["upper"].null_count(),
    )


def coverage(rows: pl.DataFrame, target: pl.Series | float) -> float:
    """Return the percentage of intervals that hold the target. A NULL interval misses it."""
    return 100 * ((rows["lower"] <= target) & (rows["upper"] >= target)).sum() / rows.height


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"


def signed(value: float) -> str:
    return f"{value:+.1f}".replace("-", "−")


def markdown(header: str, rows: Sequence[Sequence[str]]) -> str:
    rule = "|".join("---" if any(map(str.isalpha, cell)) else "--:" for cell in rows[0])
    return "\n".join([f"| {header} |", f"|{rule}|", *(f"| {' | '.join(row)} |" for row in rows)])
