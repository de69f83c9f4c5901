"""Sets the excess-hazard model beside the deaths that it was fitted to."""

import numpy as np
import polars as pl

from prevdb._age_range import ranges_from
from prevdb._analyses.estimate.models import Models
from prevdb._inputs.values.labels import ALL
from prevdb._stats.excess.follow_up import MIDDLES, STARTS, WIDTHS

_AGE_CUTS = [0, 55, 65, 75]


def fit_rows(models: Models) -> pl.DataFrame | None:
    """Return the rows of internal.hazard_fits."""
    patients = models.patients
    model, cells = models.hazard.model, patients.cells
    if not (model and cells):
        return None
    background = patients.background
    if background is None:
        background = model.background(cells.age + cells.time)
    fitted = cells.person_years * (background + model.rates(cells.time, cells.age, cells.year))
    places = (
        np.searchsorted(_AGE_CUTS, cells.age, "right") - 1,
        np.searchsorted(MIDDLES, cells.time),
    )
    sums = np.zeros((3, len(_AGE_CUTS) + 1, len(MIDDLES)))
    for each, values in zip(sums, (cells.person_years, cells.deaths, fitted), strict=True):
        np.add.at(each, places, values)
        each[-1] = each.sum(axis=0)
    group, interval = np.nonzero(sums[0])
    return pl.DataFrame(
        {
            "site": patients.site.name,
            "sex": patients.sex,
            "age_group": pl.Series([*map(str, ranges_from(_AGE_CUTS)), ALL]).gather(group),
            "age_from": pl.Series([*_AGE_CUTS, None]).gather(group),
            "years_from": STARTS[interval],
            "years_to": (STARTS + WIDTHS)[interval],
        }
        | dict(
            zip(("person_years", "deaths", "fitted_deaths"), sums[:, group, interval], strict=True)
        )
    )
