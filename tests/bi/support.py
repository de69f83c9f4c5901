import duckdb

HOSTILE = "<b>O'Neil</b> {{ 7*7 }}"


def rows(file, query):
    with duckdb.connect(file, read_only=True) as connection:
        return connection.execute(query).fetchall()
