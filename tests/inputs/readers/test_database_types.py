"""Times with a zone, and databases that do not know their encoding."""

from datetime import date

import polars as pl
import psycopg
import pytest
import sqlalchemy as sa

from tests.inputs.readers.reading import read
from tests.inputs.readers.registry import FRAME, ROWS, loaded, refusal

DATES = ("birth_date", "diagnosis_date", "last_contact_date")


def query(zone, time="00:00"):
    def values(row):
        return (
            f"timestamptz '{v} {time} {zone}'" if isinstance(v, date) else f"'{v}'" for v in row
        )

    rows = ", ".join(f"({', '.join(values(row))})" for row in ROWS)
    return f"SELECT * FROM (VALUES {rows}) AS t({', '.join(FRAME.columns)})"


@pytest.mark.parametrize(
    ("zone", "time", "session", "stated"),
    [
        ("Europe/Amsterdam", "00:00", "UTC", None),
        ("Australia/Sydney", "00:00", "UTC", None),
        ("UTC", "00:00", "America/New_York", None),
        ("UTC", "12:00", "UTC", None),
        ("Europe/Oslo", "00:17", "Europe/Oslo", None),
        ("Asia/Tokyo", "07:41", "UTC", "Asia/Tokyo"),
    ],
)
def test_a_time_with_a_zone_gives_the_local_date(
    tmp_path, monkeypatch, postgres, zone, time, session, stated
):
    monkeypatch.setenv("PGTZ", session)
    assert loaded(tmp_path, url=postgres, query=query(zone, time), time_zone=stated) == ROWS


def test_local_midnights_saved_as_utc(tmp_path):
    local = pl.col(DATES).cast(pl.Datetime).dt.replace_time_zone("Europe/Helsinki")
    frame = FRAME.with_columns(local.dt.convert_time_zone("UTC"))
    frame.write_parquet(tmp_path / "a.parquet")
    guessed = read(tmp_path, "a.parquet")
    assert guessed.cases["diagnosis_date"].to_list() == [row[3] for row in ROWS]
    assert "time_zone = " in guessed.warnings
    frame.write_csv(tmp_path / "a.csv")
    assert loaded(tmp_path, path="a.csv", time_zone="Europe/Helsinki") == ROWS


def test_a_database_in_sql_ascii(tmp_path, postgres):
    url = sa.make_url(postgres).set(database="legacy").render_as_string(hide_password=False)
    with psycopg.connect(postgres, autocommit=True) as connection:
        connection.execute(
            "CREATE DATABASE legacy ENCODING SQL_ASCII LOCALE 'C' TEMPLATE template0"
        )
        try:
            assert loaded(tmp_path, url=url, query=query("UTC")) == ROWS
            old = f"SELECT *, 'Malm' || chr(246) AS region FROM ({query('UTC')}) AS cases"
            assert 'encoding = "cp1252"' in refusal(tmp_path, url=url, query=old)
            assert "SQL_ASCII" in refusal(tmp_path, url=url, query=old, encoding="utf-8")
            cases = read(tmp_path, url=url, query=old, encoding="cp1252").cases
            assert set(cases["region"]) == {"Malmö"}
        finally:
            connection.execute("DROP DATABASE legacy")
