"""Incidence trends, and Pisani's prevalence from them."""
