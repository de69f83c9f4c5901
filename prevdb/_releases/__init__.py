"""Releases: the results of one day, kept for good in a file without personal data."""
