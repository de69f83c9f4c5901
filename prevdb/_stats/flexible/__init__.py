"""Royston-Parmar survival models."""
