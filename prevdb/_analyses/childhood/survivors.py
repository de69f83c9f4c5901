"""Adds the survivors from before the registry to those counted, one date and site at a time."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import polars as pl

from prevdb._analyses.childhood.children import Children
from prevdb._analyses.childhood.models import SiteModel, site_models
from prevdb._analyses.estimate.layout import Site
from prevdb._analyses.estimate.tables import Basis, Table
from prevdb._analyses.estimate.windows import EVER, counted_dates
from prevdb._database.ymd import decimal_year
from prevdb._declarations.work import Work
from prevdb._messages import Count, Message
from prevdb._stats.childhood import SHARED_ERRORS, Earlier
from prevdb._stats.estimate.figures import Figures, Part
from prevdb._stats.estimate.survivors import Tally, counted_survivors
from prevdb._wording import listed


def estimate_childhood_survivors(work: Work) -> None:
    settings = work.settings
    assert settings.complete_prevalence is not None
    age = settings.complete_prevalence.childhood_age
    if settings.cases is None:
        work.warn(
            "childhood_needs_cases",
            "childhood_survivors is empty, since counts do not show the age at diagnosis. It needs "
            "[cases].",
        )
        return
    if not (days := counted_dates(settings)):
        return
    children = Children(work, days, age)
    models = site_models(work, children)
    layout, frames = children.layout, []
    last_part = np.full((1, len(layout.areas)), Part.BEFORE_REGISTRY)
    for day in days:
        table = Table(work, layout, Basis(last_part, last_part == 0), SHARED_ERRORS)
        for site, tallies in children.survivors(day):
            table.add(site, _figures(children, site, models.get(site), tallies, day))
        frames.append(table.persons(day, np.array([EVER])))
    rows = pl.concat(frames).with_row_index("place")
    work.sql.run_with(
        "INSERT INTO internal.childhood_persons BY NAME FROM labelled_children('python_rows')", rows
    )
    _warn(work, children, models, rows, age)


def _figures(
    children: Children,
    site: Site,
    own: SiteModel | None,
    tallies: Mapping[str, Tally],
    day: date,
) -> dict[str, Figures]:
    layout, time = children.layout, decimal_year(day)
    lengths = layout.years_run(time, children.years[0])
    earlier = Earlier(own.model, layout.classes, time, lengths, own.doubt) if own else None
    by_sex = {}
    for sex, tally in tallies.items():
        n_years = tally.scale.shape[-1]
        figures = counted_survivors(
            tally, np.array([n_years]), np.zeros((n_years, 0)), np.ones(n_years)
        )
        if own and earlier and sex in own.levels:
            people = children.population.people(site.population_sex(sex), [time])[:, :-1, 0]
            figures += earlier.survivors(own.levels[sex], people, figures.value[0].sum(axis=-1))
        elif children.has_cases(site, sex):
            ends = np.array([*layout.classes.cuts[1:], np.inf, 0])
            figures += Figures.missing(Part.BEFORE_REGISTRY, (ends > lengths[:, None])[None])
        by_sex[sex] = figures
    return by_sex


def _warn(
    work: Work, children: Children, models: Mapping[Site, SiteModel], rows: pl.DataFrame, age: int
) -> None:
    sites = children.layout.sites
    if not any(children.has_cases(site, sex) for site in sites for sex in site.sexes):
        work.warn(
            "childhood_no_cases",
            f"No case was diagnosed before the age of {age}, so childhood_survivors is 0. That is "
            "no estimate if the registry leaves children out.",
        )
    if n_ageless := work.sql.value("FROM n_ageless_cases"):
        work.warn(
            "childhood_unknown_age",
            Message(
                "childhood_survivors leaves out the cases of unknown age: ", Count(n_ageless), "."
            ),
        )
    missing = set(rows.filter(pl.col("persons").is_nan())["site_id"])
    if names := [site.name for site in models if site.site_id in missing]:
        work.warn(
            "childhood_not_scaled",
            f"childhood_survivors is NULL for {listed(names)} where an area had no registry yet, "
            "or lacks its population or delay factors.",
        )
