"""Reads a database with nothing but DuckDB, and prints a JSON summary of each public object.

Usage: python plain_client.py DATABASE
"""

import json
import sys

import duckdb

EXAMPLE_CALLS = {
    "prevalence_at": "FROM prevalence_at('2018-06-30', 3)",
    "prevalence_for": (
        "FROM (VALUES ('capital'), ('coast')) t(region), prevalence_for("
        "'2018-06-30', 3, sites := ['colon', 'breast'], regions := region, youngest := 50)"
    ),
    "prevalence_against_rest": "FROM prevalence_against_rest('2018-06-30', 3, 'capital')",
    "prevalent_cases": "FROM prevalent_cases('2018-06-30', 3)",
    "population_at": "FROM population_at('2018-06-30')",
    "complete_prevalence_for_ages": "FROM complete_prevalence_for_ages(15, 64)",
    "incidence_rates_for_years": "FROM incidence_rates_for_years(2016, 2020)",
    "incidence_rate_ratios": "FROM incidence_rate_ratios(2016, 2020, reference_sex := 'female')",
    "delay_adjusted_rates_for_years": (
        "FROM delay_adjusted_rates_for_years(2016, 2020, region_names := ['capital', 'coast'])"
    ),
    "poisson_lower": "SELECT n, poisson_lower(n * n / 4) AS x FROM range(60) t(n)",
    "poisson_upper": "SELECT n, poisson_upper(n * n, confidence := 0.9) AS x FROM range(60) t(n)",
}
PUBLIC = "database_name = current_database() AND schema_name = 'main' AND NOT internal"


def summary(connection, query):
    """Return exact digests, and sums of the floats weighted by their rows' other columns.

    Floats may differ in the last bit between releases, so they cannot be hashed.
    """
    columns = connection.execute(f"DESCRIBE {query}").fetchall()
    floats = [f'"{name}"' for name, kind, *_ in columns if kind == "DOUBLE"]
    keys = [f"coalesce(\"{name}\"::VARCHAR, '~')" for name, kind, *_ in columns if kind != "DOUBLE"]
    digest = f"('0x' || left(md5(concat_ws('|', {', '.join([repr(''), *keys])})), 8))::BIGINT"
    exact = ["count(*)", "sum(row_digest)", *(f"count({name})" for name in floats)]
    sums = [f"coalesce(fsum({name} * (1 + row_digest % 1000)), 0)" for name in floats]
    [row] = connection.execute(
        f"SELECT {', '.join(exact + sums)} FROM (SELECT *, {digest} AS row_digest FROM ({query}))"
    ).fetchall()
    names = [name for name, *_ in columns]
    return {"columns": names, "exact": row[: len(exact)], "sums": row[len(exact) :]}


def main(path):
    connection = duckdb.connect(path, read_only=True)
    relations = connection.execute(
        f"SELECT DISTINCT table_name FROM duckdb_columns() WHERE {PUBLIC}"
    )
    queries = {name: f"FROM {name}" for (name,) in relations.fetchall()}
    macros = connection.execute(f"SELECT function_name FROM duckdb_functions() WHERE {PUBLIC}")
    for (name,) in macros.fetchall():
        if name not in EXAMPLE_CALLS:
            sys.exit(f"The public macro {name} has no example call in {__file__}.")
        queries[name] = EXAMPLE_CALLS[name]
    objects = {name: summary(connection, query) for name, query in queries.items()}
    modules = sorted(sys.modules)
    print(json.dumps({"version": duckdb.__version__, "modules": modules, "objects": objects}))


if __name__ == "__main__":
    main(sys.argv[1])
