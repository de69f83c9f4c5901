"""The life table."""
