"""What populations and life tables share: a figure for each year, sex and age class.

`layout` finds the columns and makes wide tables long. It hands tables that are laid out for people
to `laid_out`, which takes their cells from `grids`, finds their `body`, reads their `header`, and labels
each figure in `crossing`; these know words from `headings`. `reading` picks the rows as `figures`, with
`decoders` and `years`, and `repeats` to explain those listed twice. `classes` settles the ages of a
series, and `totals` and `coded_totals` set aside the rows that overlap others.
"""
