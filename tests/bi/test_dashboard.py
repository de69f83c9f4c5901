"""The bundle's form, and its queries as Superset puts them. benchmarks/dashboard.py uses a real one."""

import json
import zipfile

import duckdb
import pytest

from prevdb import InputError
from tests.bi.support import HOSTILE, rows
from tests.commands import run

SERVER = "postgresql://reader@bi-server/cancer"


class Bundle:
    def __init__(self, path):
        with zipfile.ZipFile(path) as archive:
            self.files = {
                name.removeprefix("prevdb/").removesuffix(".yaml"): json.loads(archive.read(name))
                for name in archive.namelist()
            }
        self.by_uuid = {each["uuid"]: each for each in self.files.values() if "uuid" in each}
        self.dashboard = self.files["dashboards/prevalence"]
        self.filters = self.dashboard["metadata"]["native_filter_configuration"]

    def ask(self, file, dataset, metrics, groups=(), where="true"):
        expressions = {each["metric_name"]: each["expression"] for each in dataset["metrics"]}
        source = f"({dataset['sql']})"
        selected = ", ".join([*groups, *(expressions[name] for name in metrics)])
        return rows(
            file, f"SELECT {selected} FROM {source} WHERE {where} GROUP BY ALL ORDER BY ALL"
        )

    def chart(self, file, name, **chosen):
        """Give the chart's rows under the filters' first values, or those chosen. None clears one."""
        chart = self.files[f"charts/{name}"]
        form, number = (
            chart["params"],
            self.dashboard["position"][f"CHART-{name}"]["meta"]["chartId"],
        )
        conditions = [each["sqlExpression"] for each in form["adhoc_filters"]]
        for each in self.filters:
            column = each["targets"][0]["column"]["name"]
            [first] = each["defaultDataMask"]["filterState"].get("value", [None])
            value = chosen.get(column, first)
            if value is not None and number not in each["scope"]["excluded"]:
                conditions.append(f"{column} = $${value}$$")
        groups = [*filter(None, [form.get("x_axis")]), *form.get("groupby", [])]
        metrics = form.get("metrics") or [form["metric"]]
        dataset = self.by_uuid[chart["dataset_uuid"]]
        return self.ask(file, dataset, metrics, groups, " AND ".join(conditions))


@pytest.fixture(scope="module")
def bundle(demo, publications, tmp_path_factory):
    return Bundle(demo.dashboard(publications["round"], tmp_path_factory.mktemp("zip") / "a.zip"))


def published(file, columns, *free, **chosen):
    keys = {"index_date": "2020-12-31", "duration": "ever", "site": "all", "sex": "both"}
    keys |= {"area": "all", "age_group": "all"} | chosen
    where = " AND ".join(f"{key} = '{value}'" for key, value in keys.items() if key not in free)
    return rows(file, f"SELECT {columns} FROM estimated_prevalence WHERE {where} ORDER BY ALL")


def test_every_reference_in_the_bundle_leads_to_a_file_or_a_column(bundle, publications):
    placed = [each["meta"] for each in bundle.dashboard["position"].values() if each != "v2"]
    charts = [bundle.by_uuid[meta["uuid"]] for meta in placed if "uuid" in meta]
    targets = [each["targets"][0] for each in bundle.filters]
    used = {each["dataset_uuid"] for each in charts} | {each["datasetUuid"] for each in targets}
    assert (len(charts), len(used), len(bundle.by_uuid)) == (7, 3, 12)
    with duckdb.connect(publications["round"], read_only=True) as connection:
        for dataset in map(bundle.by_uuid.get, used):
            assert dataset["database_uuid"] == bundle.files["databases/publication"]["uuid"]
            found = connection.sql(dataset["sql"]).columns
            assert [each["column_name"] for each in dataset["columns"]] == found
            assert dataset["schema"] == "round.main"
    assert bundle.files["metadata"] == {"version": "1.0.0"}
    assert "synthetic" in bundle.dashboard["dashboard_title"]


@pytest.mark.parametrize("protection", ["round", "hide"])
@pytest.mark.parametrize(
    "chosen", [{}, {"sex": "female"}, {"sex": "male", "area": "east"}], ids=str
)
def test_each_chart_shows_published_rows(bundle, publications, protection, chosen):
    file = publications[protection]

    def agree(chart, columns, *free, without=()):
        due = [row for row in published(file, columns, *free, **chosen) if not {*row} & {*without}]
        assert due
        assert bundle.chart(file, chart, **chosen) == [pytest.approx(row) for row in due]

    limits = "persons_lower, persons_upper"
    agree("headline", "persons")
    agree("rate", "per_100k")
    agree("limits", f"2020, 'ever', basis, persons, {limits}")
    parts = "if(year <= 2020, persons, NULL), if(year > 2020, persons, NULL)"
    agree("trend", f"year(index_date) AS year, {parts}, {limits}", "index_date")
    agree("sites", "upper(site[1]) || site[2:], persons", "site", without=("All", "Colorectum"))
    agree("areas", "area, per_100k", "area")
    free = ("age_group",) if chosen else ("age_group", "sex")
    agree(
        "ages", "replace(age_group, '0-14', '00-14'), sex, persons", *free, without=("all", "both")
    )


@pytest.mark.parametrize("cleared", ["year", "duration", "site_name"])
def test_without_a_filter_that_it_needs_a_chart_is_empty_not_wrong(bundle, publications, cleared):
    for chart in ("headline", "rate"):
        assert bundle.chart(publications["round"], chart, **{cleared: None}) == [(None,)]


def test_the_tables_metrics_sum_only_what_may_be_summed(bundle, publications):
    dataset = bundle.files["datasets/publication/bi_by_site"]
    metrics = ["people_5y", "people_5y_per_100k", "cases", "cases_per_100k"]

    def given(where, protection="round"):
        [figures] = bundle.ask(publications[protection], dataset, metrics, where=where)
        return [figure is not None for figure in figures]

    assert given("year = 2020 AND site = 'lung'") == [True, True, True, True]
    assert given("site = 'lung'") == [False, False, True, True]
    assert given("year = 2020") == [False, False, True, False]
    assert given("year = 2020 AND site = 'testis'", "hide") == [False] * 4


def test_rates_are_sums_over_sums_and_a_users_names_stay_out_of_the_sql(awkward, tmp_path):
    awkward.publish(file := tmp_path / "it's 100% v1.2.duckdb")
    bundle = Bundle(awkward.dashboard(file, tmp_path / "a.zip"))
    dataset = bundle.files["datasets/publication/bi_by_site"]
    where = "year = 2020 AND site = 'prostate'"
    assert bundle.ask(file, dataset, ["people_3y_per_100k", "cases_per_100k"], where=where) == [
        (50, 50)
    ]
    assert bundle.chart(file, "headline") == [(6,)]
    assert bundle.chart(file, "rate") == [(100,)]
    assert bundle.chart(file, "headline", site_name=HOSTILE) == [(1,)]
    assert "Neil" not in json.dumps(bundle.files)
    assert "synthetic" not in bundle.dashboard["dashboard_title"]


def test_ids_follow_the_publication_and_not_the_results_or_the_user(demo, awkward, tmp_path):
    def ids(project, url=SERVER, **options):
        return Bundle(project.dashboard(url, tmp_path / "a.zip", **options)).by_uuid.keys()

    first = ids(awkward)
    assert first == ids(demo, "postgres://other@bi-server:5432/cancer")
    assert first.isdisjoint(ids(awkward, schema="second"))


def test_the_command_names_the_schema_and_no_password(awkward, tmp_path, monkeypatch):
    monkeypatch.setenv("PREVDB_PUBLISH_PASSWORD", "hunter2")
    options = ["--schema", "It's; ours", "--output", tmp_path / "a.zip"]
    done = run("dashboard", SERVER, *options, cwd=awkward.folder)
    assert done.returncode == 0, done.stderr
    files = Bundle(tmp_path / "a.zip").files
    assert "hunter2" not in json.dumps(files)
    uri = files["databases/publication"]["sqlalchemy_uri"]
    assert uri == "postgresql+psycopg2://reader:XXXXXXXXXX@bi-server/cancer"
    estimate = files["datasets/publication/estimate_at_year_ends"]
    assert estimate["schema"] == "It's; ours"
    assert '"It\'s; ours".estimated_prevalence' in estimate["sql"]


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        ("postgresql://reader:hunter2@bi-server/cancer", {}, "holds a password"),
        (f"{SERVER}?password=hunter2", {}, "holds a password"),
        ("postgresql://bi-server/cancer", {}, "Superset's user"),
        (SERVER, {"schema": "{{ 7*7 }}"}, "would misread"),
        (SERVER, {"output": "cases.csv"}, "End the name"),
        ("bi.xlsx", {}, "that kind of target"),
        ("missing.duckdb", {}, "no publication at"),
        ("missing.duckdb", {"schema": "a"}, "Only a PostgreSQL target"),
        (None, {}, "is not a publication"),
    ],
)
def test_what_superset_should_not_be_given_is_refused(awkward, target, options, message):
    with pytest.raises(InputError, match=message) as error:
        awkward.dashboard(target or awkward.database, **options)
    assert "hunter2" not in str(error.value)
    assert not list(awkward.folder.glob("*.zip"))
