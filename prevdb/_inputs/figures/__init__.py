"""What populations and life tables share: a figure for each year, sex and age class.

`layout` finds the columns and makes wide tables long. `reading` decodes and picks the rows, with
`repeats` to explain those listed twice. `classes` settles the ages of a series, and `totals` sets
aside the rows that overlap others.
"""
