"""Reporting triangles and published delay factors."""
