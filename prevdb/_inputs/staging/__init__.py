"""Finds our columns in a source, copies them into DuckDB, decodes them and accounts for each row."""
