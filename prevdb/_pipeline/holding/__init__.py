"""Keeps a build that looks like a broken extract away from the readers."""
