"""Cancer prevalence from registry files, with intervals, in one DuckDB file."""
