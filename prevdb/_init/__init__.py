"""Drafts a prevdb.toml from the headers and values of a registry's files."""
