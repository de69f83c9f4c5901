"""Decoders: pure functions from the text in a column to its meaning."""
