"""The regions file."""
