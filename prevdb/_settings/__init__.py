"""prevdb.toml: finding it (file), what it may hold (model), and saying what is wrong (validation)."""
