"""The figures of a table while they are sifted, with an account of those that are left out."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from prevdb._inputs.staging.accounting import account
from prevdb._inputs.staging.stage import Staged
from prevdb._inputs.values.labels import ALL

AGE_KEYS = ("age", "age_to", "age_kind")
NO_FIGURE = "no figure given"
TOTAL = "a total of other rows"
_MOST_LINES_SHOWN = 5


@dataclass
class Figures:
    """The figures still in play, and what became of the others.

    `rows` has year, sex, the AGE_KEYS, the `labels` and `value`, which is null where the file gives
    none or it was rejected. `n_rows` counts the usable rows behind it, and `row_id` locates one.
    """

    staged: Staged
    rows: pl.DataFrame
    labels: Mapping[str, str]
    rejected: pl.DataFrame
    excluded: Counter[str]

    @property
    def series(self) -> list[str]:
        return ["year", "sex", *self.labels]

    def exclude(self, which: pl.Expr, reason: str) -> None:
        which = which.fill_null(False)
        self.excluded[reason] += int(self.rows.filter(which)["n_rows"].sum())
        self.rows = self.rows.filter(~which)

    def exclude_totals(self, which: pl.Expr, over: str) -> None:
        loading, row_ids = self.staged.loading, self.rows.filter(which)["row_id"].sort()
        if len(row_ids) and loading.explanations is not None:
            file, _ = self.staged.locate([row_ids[0]])[0]
            lines = [
                *dict.fromkeys(n for own, n in self.staged.locate(list(row_ids)) if own == file)
            ]
            shown = ", ".join(map(str, lines[:_MOST_LINES_SHOWN]))
            loading.explain(
                self.staged.input.name,
                f"left out as totals over {over}: {self.rows.filter(which)['n_rows'].sum():,}, in "
                f"{file}, line {shown}{' …' * (len(lines) > _MOST_LINES_SHOWN)}",
            )
        self.exclude(which, TOTAL)

    def reject(self, which: pl.Expr, column: str, reason: str) -> None:
        which = which.fill_null(False)
        rows = self.rows.filter(which).select(
            "row_id",
            column_name=pl.lit(self.staged.input.header(column)),
            value=pl.col("value").cast(pl.String),
            reason=pl.lit(reason),
        )
        self.rejected = pl.concat([self.rejected, rows], how="vertical_relaxed")
        self.rows = self.rows.with_columns(
            value=pl.when(~which).then("value"), n_rows=pl.when(which).then(0).otherwise("n_rows")
        )

    def account(self) -> None:
        account(self.staged, int(self.rows["n_rows"].sum()), self.excluded, self.rejected)

    def name_of(self, row: Mapping[str, object]) -> str:
        """Name a row's series for a message."""
        keys = [key for key in self.series if not key.startswith("summed")]
        return ", ".join(str(row[key]) for key in keys if row.get(key, ALL) != ALL)
