"""The dashboard's charts, row by row. A row is twelve wide."""

from dataclasses import dataclass
from typing import Any

_ALL_AGES = "age_label = 'all'"
_BARS = {"viz_type": "echarts_timeseries_bar", "y_axis_format": ",.0f", "rich_tooltip": True}
_RANKED = {"orientation": "horizontal", "show_value": True, "show_legend": False}


@dataclass(frozen=True)
class Chart:
    """`name` gives its id, so never changes. The filters on the columns in `spans` pass it by."""

    name: str
    title: str
    width: int
    height: int
    where: str
    form: dict[str, Any]
    spans: tuple[str, ...] = ()

    @property
    def params(self) -> dict[str, Any]:
        where = {"expressionType": "SQL", "clause": "WHERE", "sqlExpression": self.where}
        return {"adhoc_filters": [where], "row_limit": 10_000, **self.form}


def _number(metric: str, subtitle: str) -> dict[str, Any]:
    return {
        "viz_type": "big_number_total",
        "metric": metric,
        "subtitle": subtitle,
        "y_axis_format": ",.0f",
        "header_font_size": 0.5,
        "subtitle_font_size": 0.15,
    }


def _ranking(column: str, metric: str) -> dict[str, Any]:
    order = {"x_axis_sort": metric, "x_axis_sort_asc": True}
    return _BARS | _RANKED | order | {"x_axis": column, "metrics": [metric], "groupby": []}


_LIMITS = {
    "viz_type": "table",
    "query_mode": "aggregate",
    "groupby": ["year", "duration", "basis"],
    "metrics": ["people", "lower_limit", "upper_limit"],
    "show_cell_bars": False,
    "allow_render_html": False,
    "column_config": {"year": {"d3NumberFormat": "d"}},
}
_TREND = {
    "viz_type": "echarts_timeseries_line",
    "x_axis": "year",
    "metrics": ["so_far", "projected", "lower_limit", "upper_limit"],
    "groupby": [],
    "markerEnabled": True,
    "markerSize": 5,
    "truncateXAxis": True,
    "truncateYAxis": True,
    "x_axis_number_format": "d",
    "y_axis_format": ",.0f",
    "show_legend": True,
    "rich_tooltip": True,
    "showTooltipTotal": False,
    "showTooltipPercentage": False,
}
_AGES = _BARS | {
    "x_axis": "age_label",
    "metrics": ["people"],
    "groupby": ["sex"],
    "x_axis_sort": "name",
    "x_axis_sort_asc": True,
    "truncate_metric": True,
    "show_legend": True,
}

ROWS = (
    (
        Chart("headline", "People", 3, 20, _ALL_AGES, _number("people", "alive on 31 December")),
        Chart("rate", "Per 100,000", 3, 20, _ALL_AGES, _number("per_100k", "not age-standardised")),
        Chart("limits", "Confidence limits", 6, 20, _ALL_AGES, _LIMITS),
    ),
    (
        Chart("trend", "Trend and projection", 7, 44, _ALL_AGES, _TREND, spans=("year",)),
        Chart(
            "sites",
            "People by site (some have two)",
            5,
            44,
            f"{_ALL_AGES} AND is_narrow_site",
            _ranking("site_name", "people"),
            spans=("site_name",),
        ),
    ),
    (
        Chart(
            "ages", "People by age and sex", 7, 40, "age_label <> 'all' AND sex <> 'both'", _AGES
        ),
        Chart(
            "areas",
            "Crude rate per 100,000 by area",
            5,
            40,
            _ALL_AGES,
            _ranking("area", "per_100k"),
            spans=("area",),
        ),
    ),
)
CHARTS = [chart for row in ROWS for chart in row]
COLOURS = {
    "so_far": "#1f5f99",
    "projected": "#d9822b",
    "lower_limit": "#b8c2cc",
    "upper_limit": "#b8c2cc",
    "people": "#1f5f99",
    "per_100k": "#1f5f99",
    "female": "#1f5f99",
    "male": "#7fb8a4",
}
