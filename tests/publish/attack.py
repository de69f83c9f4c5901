"""Recovers hidden cells from a publication alone, with no help from the code that hid them."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import lsmr


class Cell(NamedTuple):
    view: str
    when: object
    years: object
    site: str
    sex: str
    place: str
    breakdown: str
    category: str
    age: str


_CELLS = {
    "prevalence": "index_date, duration_years, site, sex, region, breakdown, category, age_group, persons",
    "prevalence_by_band": "index_date, years_to, site, sex, region, breakdown, category, age_group, persons",
    "complete_prevalence": "index_date, 0, site, sex, 'all', 'all', 'all', age_group, observed",
    "incidence_rates": "year, standard, site, sex, region, breakdown, category, 'all', cases",
    "prevalence_by_phase": (
        "index_date, (duration_years, phase)::VARCHAR, "
        "site, sex, region, breakdown, category, age_group, persons"
    ),
    "incidence_fit": "sex, 0, site, 'both', period, 'all', 'all', age_group, observed_cases",
    "projected_prevalence": "index_date, duration_years, site, sex, area, 'all', 'all', age_group, persons",
    "estimated_prevalence": "index_date, duration, site, sex, area, 'all', 'all', age_group, persons",
    "estimated_incidence": "year, 0, site, sex, area, 'all', 'all', age_group, cases",
    "projected_incidence": "year, 0, site, sex, area, 'all', 'all', age_group, cases",
}
_NATIONAL = "index_date, duration_years, site, sex, area, 'all', 'all', age_group, persons"
_TOTALS = {"sex": "both", "place": "all", "age": "all"}


def read_cells(connection, prefix="", is_hidden="is_hidden"):
    """Return each count, or None where it is hidden.

    A national estimate stands for the count that it scales. The attack asks only which cells are
    shown, so this takes the reader to know that count exactly.
    """
    sources = {
        view: f"{columns}, {is_hidden} FROM {prefix}{view}" for view, columns in _CELLS.items()
    }
    sources["area"] = (
        f"{_NATIONAL}, {is_hidden} FROM {prefix}national_prevalence WHERE area <> 'all'"
    )
    return {
        Cell(view, *keys): n
        for view, source in sources.items()
        for *keys, n, is_blank in connection.sql(f"SELECT {source}").fetchall()
        if n is not None or is_blank
    }


def inner_totals(cells):
    """Return each total over age, sex, region or a breakdown, and its parts."""
    parts = defaultdict(list)
    for cell in cells:
        for field, total in _TOTALS.items():
            if getattr(cell, field) != total:
                parts[cell._replace(**{field: total}), field].append(cell)
        if cell.breakdown != "all":
            parts[cell._replace(breakdown="all", category="all"), cell.breakdown].append(cell)
    return [(total, each) for (total, _), each in parts.items() if total in cells]


def linking_totals(cells, areas, groups):
    """Return the totals over bands, over the sites of `groups`, and over the regions of `areas`."""
    parts = defaultdict(list)
    durations = {cell.years for cell in cells if cell.view == "prevalence"}
    for cell in cells:
        if cell.view in (
            "prevalence",
            "prevalence_by_band",
            "complete_prevalence",
            "incidence_rates",
            "area",
        ):
            for group, sites in groups.items():
                if cell.site in sites and (group != "all" or cell.view == "incidence_rates"):
                    parts[cell._replace(site=group), "site"].append(cell)
        if cell.view == "prevalence" and cell.place != "all" and cell.breakdown == "all":
            parts[cell._replace(view="area", place=areas[cell.place]), "area"].append(cell)
        if cell.view == "prevalence_by_band" and cell.place != "all":
            for years in durations:
                if cell.years <= years:
                    parts[cell._replace(view="prevalence", years=years), "bands"].append(cell)
    return [(total, each) for (total, _), each in parts.items() if total in cells]


def recovered(cells, totals):
    """Return the hidden cells that have one value in every solution of the totals.

    No hidden cell is 0, so that counts cannot be negative rules out no solution near the true one.
    """
    unknown = {cell: i for i, cell in enumerate(cell for cell in cells if cells[cell] is None)}
    terms = [
        (row, unknown[cell], -1.0 if cell is total else 1.0)
        for row, (total, parts) in enumerate(totals)
        for cell in (total, *parts)
        if cell in unknown
    ]
    rows, columns, signs = zip(*terms, strict=True)
    system = coo_array((signs, (rows, columns)), (len(totals), len(unknown))).tocsc()
    # What is left of a random vector, once fitted by the equations, is a change that they all allow.
    start = np.random.default_rng(0).normal(size=len(unknown))
    fit = lsmr(system.T, start, atol=1e-14, btol=1e-14, maxiter=20_000)[0]
    change = start - system.T @ fit
    assert np.abs(system @ change).max() < 1e-9
    return {cell for cell, i in unknown.items() if abs(change[i]) < 1e-8}
