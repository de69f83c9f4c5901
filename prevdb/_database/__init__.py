"""The database file: its tables, views and macros, and how it is built, swapped in and opened."""
