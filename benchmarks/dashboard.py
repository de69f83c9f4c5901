"""Imports the demo's dashboard into a real Superset, and checks each chart against the publication."""

import argparse
import json
import math
import re
import secrets
import signal
import sys
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import psycopg
from bi import servers
from bi.session import logged_in

import prevdb
from prevdb._analyses.bi.dashboard.charts import CHARTS
from prevdb._synthetic.demo import write_demo

READER = """
    CREATE ROLE reader LOGIN PASSWORD '{}';
    GRANT USAGE ON SCHEMA "Cancer figures" TO reader;
    GRANT SELECT ON ALL TABLES IN SCHEMA "Cancer figures" TO reader
"""
SCHEMA = "Cancer figures"
FIRST = {"year": 2020, "duration": "ever", "site": "all", "sex": "both", "area": "all"}
CHOICES = {
    "Year": "2024",
    "Diagnosed within": "5 years",
    "Site": "Lung",
    "Sex": "female",
    "Area": "east",
}
CHOSEN = {"year": 2024, "duration": "5 years", "site": "lung", "sex": "female", "area": "east"}


def expected(estimate, chosen):
    """Pick each chart's figures from the published rows, without the bundle's SQL."""

    def rows(*free):
        fixed = {
            key: value for key, value in (chosen | {"age_group": "all"}).items() if key not in free
        }
        return [row for row in estimate if fixed.items() <= row.items()]

    [one] = rows()
    limits = ("persons", "persons_lower", "persons_upper")
    ages = rows("age_group", "sex") if chosen["sex"] == "both" else rows("age_group")
    return {
        "headline": {("people",): one["persons"]},
        "rate": {("per_100k",): one["per_100k"]},
        "limits": {
            (one["year"], one["duration"], one["basis"], name): one[column]
            for name, column in zip(("people", "lower_limit", "upper_limit"), limits, strict=True)
        },
        "trend": {
            (row["year"], name): row[column]
            for row in rows("year")
            for name, column in zip(
                (
                    "projected" if row["basis"] == "projected" else "so_far",
                    "lower_limit",
                    "upper_limit",
                ),
                limits,
                strict=True,
            )
        },
        "sites": {
            (row["site"].capitalize(), "people"): row["persons"]
            for row in rows("site")
            if row["site"] not in ("all", "colorectum")
        },
        "ages": {
            (re.sub("^0-", "00-", row["age_group"]), row["sex"]): row["persons"]
            for row in ages
            if row["age_group"] != "all" and row["sex"] != "both"
        },
        "areas": {(row["area"], "per_100k"): row["per_100k"] for row in rows("area")},
    }


def figures(rows):
    keys = ("year", "duration", "basis", "site_name", "age_label", "area")
    return {
        (*(row[key] for key in keys if key in row), name): value
        for row in rows
        for name, value in row.items()
        if name not in keys and value is not None
    }


def compare(label, shown, wanted):
    """Print each chart's verdict, and return whether all agree."""
    verdicts = []
    for chart, cells in wanted.items():
        got, due = figures(shown[chart]), {k: v for k, v in cells.items() if v is not None}
        agrees = got.keys() == due.keys() and all(math.isclose(got[k], due[k]) for k in due)
        verdicts.append(agrees and bool(due))
        print(
            f"{label}, {chart}: {len(due)} figures", "agree" if agrees else f"DIFFER\n{got}\n{due}"
        )
    return all(verdicts)


def older(bundle):
    """Write the bundle as an earlier release might have, with other titles and wrong metrics."""
    path = bundle.with_name("older.zip")
    with zipfile.ZipFile(bundle) as new, zipfile.ZipFile(path, "w") as old:
        for name in new.namelist():
            content = json.loads(new.read(name))
            if "slice_name" in content:
                content["slice_name"] += " (older)"
            for metric in content.get("metrics", []):
                metric["expression"] = "COUNT(*)"
            old.writestr(name, json.dumps(content))
    return path


def check(session, label, bundle, connection, table, password=None, picture=None):
    def counts():
        return [
            session.get(f"{kind}/")["count"]
            for kind in ("database", "dataset", "chart", "dashboard")
        ]

    before = counts()
    passwords = json.dumps({"databases/publication.yaml": password} if password else {})
    session.upload("dashboard/import/", "formData", older(bundle), passwords=passwords)
    first = counts()
    session.upload("assets/import/", "bundle", bundle)
    added = [after - n for after, n in zip(first, before, strict=True)]
    is_updated = counts() == first and added == [1, 3, len(CHARTS), 1]
    print(
        f"{label}: the newer bundle",
        "added nothing" if is_updated else f"FAILED: {added}, {counts()}",
    )

    dashboard = max(each["id"] for each in session.get("dashboard/")["result"])
    names = {chart.title: chart.name for chart in CHARTS}
    listed = session.get(f"dashboard/{dashboard}/charts")["result"]
    titles = {each["id"]: names[each["slice_name"]] for each in listed}
    cursor = connection.execute(
        f"SELECT *, EXTRACT(YEAR FROM index_date)::INTEGER AS year FROM {table}"
    )
    columns = [column[0] for column in cursor.description]
    estimate = [dict(zip(columns, row, strict=True)) for row in cursor.fetchall()]

    session.open(dashboard)
    is_right = compare(label, session.charts(titles), expected(estimate, FIRST))
    session.page.locator(".chart-container canvas").nth(3).wait_for()
    if picture:
        session.page.wait_for_timeout(5000)  # the bars grow
        session.page.screenshot(path=picture)
    session.choose(CHOICES)
    is_filtered = compare(f"{label}, filtered", session.charts(titles), expected(estimate, CHOSEN))
    return is_updated and is_right and is_filtered


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "cache", type=Path, help="a folder that keeps Superset between runs, 700 MB"
    )
    parser.add_argument("--picture", type=Path, help="where to save a PNG of the dashboard")
    chosen = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the servers are stopped
    cache = chosen.cache.resolve()
    cache.mkdir(parents=True, exist_ok=True)
    servers.install(cache)
    with TemporaryDirectory() as scratch, servers.postgres() as (owner, port):
        project, file = prevdb.Project(Path(scratch, "demo")), Path(scratch, "demo.duckdb")
        write_demo(project.folder)
        project.refresh()
        project.publish(owner, schema=SCHEMA)
        url = f"postgresql://reader@{servers.HOST}:{port}/postgres"
        on_server = project.dashboard(url, Path(scratch, "server.zip"), schema=SCHEMA)
        settings = project.folder / "prevdb.toml"
        settings.write_text(
            settings.read_text().replace('protection = "round"', 'protection = "hide"')
        )
        project.publish(file)
        on_file, password = project.dashboard(file), secrets.token_hex(16)
        with (
            psycopg.connect(owner, autocommit=True) as server,
            duckdb.connect(file, read_only=True) as copy,
            servers.superset(cache) as (address, login),
            logged_in(address, login) as session,
        ):
            server.execute(READER.format(password))
            table = f'"{SCHEMA}".estimated_prevalence'
            verdicts = [
                check(session, "PostgreSQL", on_server, server, table, password, chosen.picture),
                check(session, "DuckDB", on_file, copy, "estimated_prevalence"),
            ]
            print("Hosts blocked:", ", ".join(sorted(session.blocked)) or "none was asked for")
    sys.exit(0 if all(verdicts) else 1)


if __name__ == "__main__":
    main()
