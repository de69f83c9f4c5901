"""The files of a bundle, in the form that Superset exports."""

from typing import Any

from prevdb._analyses.bi.dashboard.charts import CHARTS, COLOURS, ROWS
from prevdb._analyses.bi.dashboard.contents import Contents
from prevdb._analyses.bi.dashboard.datasets import ESTIMATE, datasets
from prevdb._analyses.bi.dashboard.source import Source

_NUMBERS = {chart.name: number for number, chart in enumerate(CHARTS, 1)}


def bundle_files(source: Source, contents: Contents) -> dict[str, dict[str, Any]]:
    files: dict[str, dict[str, Any]] = {
        # Without a type, it suits both the import of dashboards and that of assets, which updates.
        "metadata": {},
        "databases/publication": {
            "database_name": f"prevdb {source.short_name[:200]} {source.uuid('database')[:8]}",
            "sqlalchemy_uri": source.uri,
            "uuid": source.uuid("database"),
            "expose_in_sqllab": True,
            "allow_dml": False,
            "allow_csv_upload": False,
            # Superset would otherwise show the figures of an earlier publication.
            "cache_timeout": -1,
            "extra": source.extra,
        },
        "dashboards/prevalence": _dashboard(source, contents),
    }
    for name, dataset in datasets(source, contents):
        files[f"datasets/publication/{name}"] = dataset
    for chart in CHARTS:
        files[f"charts/{chart.name}"] = {
            "slice_name": chart.title,
            "viz_type": chart.form["viz_type"],
            "params": chart.params,
            "uuid": source.uuid(f"chart {chart.name}"),
            "dataset_uuid": source.uuid(ESTIMATE),
        }
    return {name: content | {"version": "1.0.0"} for name, content in files.items()}


def _dashboard(source: Source, contents: Contents) -> dict[str, Any]:
    synthetic = ", synthetic data" if contents.is_synthetic else ""
    by_duration = {"sortMetric": "shortest_first"}
    filters = [
        _filter(source, "Year", "year", ESTIMATE, contents.year),
        _filter(source, "Diagnosed within", "duration", ESTIMATE, contents.duration) | by_duration,
        _filter(source, "Site", "site_name", ESTIMATE, contents.site_name),
        # These tables have no totals to choose. They also come with an import only if they are named.
        _filter(source, "Sex", "sex", "bi_all_cancers"),
        _filter(source, "Area", "area", "bi_by_site"),
    ]
    return {
        "dashboard_title": f"Prevalence: {source.short_name}{synthetic}",
        "uuid": source.uuid("dashboard"),
        "published": True,
        "position": _position(source),
        "metadata": {
            "native_filter_configuration": filters,
            "label_colors": COLOURS,
            # A click on a bar would add a second choice to that of a filter.
            "cross_filters_enabled": False,
        },
    }


def _filter(
    source: Source, title: str, column: str, dataset: str, first: str | int | None = None
) -> dict[str, Any]:
    chosen = {
        "extraFormData": {"filters": [{"col": column, "op": "IN", "val": [first]}]},
        "filterState": {"value": [first], "label": str(first)},
    }
    return {
        "id": f"NATIVE_FILTER-{column}",
        "type": "NATIVE_FILTER",
        "filterType": "filter_select",
        "name": title,
        "targets": [{"datasetUuid": source.uuid(dataset), "column": {"name": column}}],
        "controlValues": {
            "multiSelect": False,
            "enableEmptyFilter": first is not None,
            "sortAscending": True,
            "creatable": False,
        },
        "defaultDataMask": {"extraFormData": {}, "filterState": {}} if first is None else chosen,
        "cascadeParentIds": [],
        "scope": {
            "rootPath": ["ROOT_ID"],
            "excluded": [_NUMBERS[chart.name] for chart in CHARTS if column in chart.spans],
        },
    }


def _position(source: Source) -> dict[str, Any]:
    position: dict[str, Any] = {"DASHBOARD_VERSION_KEY": "v2"}

    def place(kind: str, path: list[str], meta: dict[str, Any]) -> None:
        *parents, name = path
        position[name] = {
            "type": kind,
            "id": name,
            "parents": parents,
            "children": [],
            "meta": meta,
        }
        if parents:
            position[parents[-1]]["children"].append(name)

    grid = ["ROOT_ID", "GRID_ID"]
    place("ROOT", grid[:1], {})
    place("GRID", grid, {})
    for number, row in enumerate(ROWS):
        path = [*grid, f"ROW-{number}"]
        place("ROW", path, {"background": "BACKGROUND_TRANSPARENT"})
        for chart in row:
            meta = {
                "chartId": _NUMBERS[chart.name],
                "uuid": source.uuid(f"chart {chart.name}"),
                "sliceName": chart.title,
                "width": chart.width,
                "height": chart.height,
            }
            place("CHART", [*path, f"CHART-{chart.name}"], meta)
    return position
