"""Reads the small inputs that define things, where skipping a row would change the results."""

from collections.abc import Sequence

import polars as pl

from prevdb._errors import InputError
from prevdb._inputs.loading import Loading
from prevdb._inputs.staging.accounting import account, value_faults
from prevdb._inputs.staging.columns import Input
from prevdb._inputs.staging.stage import Staged, stage
from prevdb._inputs.values.field import Field


def read_whole(
    loading: Loading, input_: Input, fields: Sequence[Field]
) -> tuple[pl.DataFrame, Staged]:
    """Return all the decoded rows, with their row_id. Any unusable value is an error."""
    staged = stage(loading, input_, fields)
    faults = value_faults(staged).sort("row_id")
    if len(faults):
        row, column, _, reason = faults.row(0)
        raise InputError(
            f"{staged.place(row)}{f', column {column!r}' if column else ''}: {reason}."
        )
    account(staged, staged.n_rows, {}, faults)
    return loading.sql.frame(f"FROM read_{input_.name} ORDER BY row_id"), staged
