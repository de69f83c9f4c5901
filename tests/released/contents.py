"""Reads a database with plain DuckDB, and compares it with what a release wrote."""

import duckdb
import polars as pl
from polars.testing import assert_frame_equal

RELATIONS = "SELECT table_name FROM information_schema.tables WHERE table_schema = 'main'"
# A later release may add rows with new values in these columns.
KIND_COLUMNS = {
    "data_quality": "check_name",
    "headline_changes": "measure",
    "model_covariances": "kind",
    "model_parameters": "kind",
    "models": "kind",
    "standard_populations": "standard",
    "warnings": "kind",
}
# A later refresh may word these differently.
WORDING = {
    "models": ["status"],
    "rejected_rows": ["reason"],
    "row_accounting": ["reason"],
    "warnings": ["analysis", "message"],
}


def read(database, query):
    with duckdb.connect(database, read_only=True) as connection:
        return connection.sql(query).pl()


def contents(database, calls, names):
    """Return the rows of the named tables and views, and of the macro calls."""
    with duckdb.connect(database, read_only=True) as connection:
        queries = {name: f"FROM {name}" for name in names} | {call: call for call in calls}
        return {name: connection.sql(query).pl() for name, query in queries.items()}


def assert_same_rows(found, released, tolerance):
    """Compare frames by name, in the released columns and in any order of rows."""
    faults = []
    for name, expected in released.items():
        # Figures come last, so that their rounding errors do not decide the order.
        order = sorted(expected.columns, key=lambda column: expected[column].dtype.is_float())
        try:
            assert_frame_equal(
                found[name].select(expected.columns).sort(order),
                expected.sort(order),
                rel_tol=tolerance,
                abs_tol=tolerance / 1000,
            )
        except (AssertionError, pl.exceptions.ColumnNotFoundError) as error:
            faults.append(f"{name}: {error}")
    assert not faults, "\n\n".join(faults)


def figures(frames, released):
    """Leave out what a later refresh may change: history, wording, model ids and new kinds."""
    models = frames["models"].select(
        "model_id", model=pl.struct("kind", "site", "sex", "area", "index_date", "form", "n")
    )
    kept = {}
    for name, frame in frames.items():
        if column := KIND_COLUMNS.get(name):
            frame = frame.filter(pl.col(column).is_in(released[name][column].to_list()))
        if "model_id" in frame.columns:
            frame = frame.join(models, on="model_id", how="left").drop("model_id")
        kept[name] = frame.drop(WORDING.get(name, []))
    # These are differences of nearly equal terms, so their rounding error is that of the terms.
    kept["completeness_index"] = kept["completeness_index"].with_columns(
        pl.col("percent_difference") + 100, pl.col("delta_cv") + 1
    )
    # These two tell of the refresh before.
    del kept["refreshes"]
    kept["headline_changes"] = kept["headline_changes"].drop(
        "^previous_.*$", "^.*_change$", "is_large"
    )
    kept["warnings"] = kept["warnings"].filter(pl.col("kind") != "large_change")
    return kept
