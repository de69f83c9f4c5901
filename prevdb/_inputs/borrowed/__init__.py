"""Completeness models that were fitted elsewhere."""
