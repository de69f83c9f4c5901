"""Turns users' files into the tables of clean inputs, and accounts for every row.

`readers` present any source as a Table of text. `columns` finds our columns in it. `staging` copies
them and has `values` decode each distinct value once. A module per input then applies its rules.
"""
