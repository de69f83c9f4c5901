"""What populations and life tables share: a figure for each year, sex and age class.

`layout` finds the columns and makes wide tables long. It hands tables that are laid out for people
to `laid_out`, which takes their cells from `grids`, finds their `body`, and labels each figure in
`crossing`; both read `headings`. `reading` decodes and picks the rows, with `years`, and `repeats`
to explain those listed twice. `classes` settles the ages of a series, and `totals` and
`coded_totals` set aside the rows that overlap others.
"""
