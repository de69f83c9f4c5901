"""Reads completeness models that were fitted elsewhere, from [complete_prevalence] parameters."""

import re
from collections import Counter

import numpy as np
import polars as pl

from prevdb._database.models import Model
from prevdb._database.session import Session
from prevdb._errors import InputError
from prevdb._inputs.borrowed.covariances import Key, with_covariances
from prevdb._inputs.loading import Loading
from prevdb._inputs.staging import side_files as files
from prevdb._inputs.staging.stage import Staged
from prevdb._inputs.values.field import Field, UnusableError
from prevdb._inputs.values.text import label_key
from prevdb._settings.validation import suggestion
from prevdb._stats.cure.curve import NAMES as CURE_NAMES
from prevdb._stats.cure.curve import check_cure_names
from prevdb._stats.fitting import Fit, NameFault
from prevdb._stats.incidence.curve import (
    AGE_LIMITS,
    AGE_TERMS,
    LINE,
    age_limits,
    check_incidence_names,
    incidence_form,
)
from prevdb._stats.status import Status

_CHECKS = {"incidence": check_incidence_names, "cure": check_cure_names}
_OTHER_KINDS = (
    "flexible_survival",
    "period_survival",
    "incidence_trend",
    "delay",
    "excess_hazard",
    "past_incidence",
    "future_incidence",
)
_INCIDENCE = ("age_power", *AGE_TERMS, *AGE_LIMITS, *LINE)
_SEXES = {"male": "male", "female": "female"}
_LARGEST = 1e12
_MOST_SITES_SHOWN = 40


def load_borrowed(loading: Loading) -> None:
    """Check the files and keep their models in a temporary table."""
    section = loading.settings.complete_prevalence
    assert section is not None
    assert section.parameters is not None
    parameters, staged = _read(loading, "parameters", section.parameters, ["name"], "estimate")
    fits = _fits(staged, parameters)
    if section.covariances is None:
        loading.warn(
            "borrowed_without_covariances",
            f"The models of {staged.input.file} count as exact, so the intervals of complete "
            "prevalence are too narrow. Give their [complete_prevalence] covariances.",
        )
    else:
        names = ["row_name", "column_name"]
        entries, source = _read(loading, "covariances", section.covariances, names, "covariance")
        fits = with_covariances(source, entries, fits, parameters)
    loading.sql.share(
        "borrowed_fits",
        [
            {"kind": kind, "site": site, "sex": sex, "file": staged.input.file}
            | {"names": list(fit.names), "estimates": fit.estimates.tolist()}
            | {"covariance": fit.covariance.tolist()}
            for (site, sex, kind), fit in sorted(fits.items())
        ],
    )


def borrowed_models(sql: Session) -> list[Model]:
    """Return the incidence and cure models that the files give for the project's sites."""
    models = []
    for kind, site, sex, file, names, estimates, covariance in sql.rows("FROM borrowed_fits"):
        fit = Fit(tuple(names), np.array(estimates), np.array(covariance))
        form = incidence_form(names) if kind == "incidence" else "weibull_cure"
        models.append(Model(kind, site, sex, form, Status.borrowed(f"from {file}"), fit))
    return models


def _read(
    loading: Loading, key: str, setting: str, names: list[str], value: str
) -> tuple[pl.DataFrame, Staged]:
    """Return the rows for the project's sites. Each of `names` gains its model, as `name_kind`."""
    path = files.named_file(loading, key, setting)
    optional = ["site", "kind", *["se"] * (key == "parameters")]
    opened = files.open_table(loading, key, path, ["sex", *names, value], optional)
    sites = [site for (site,) in loading.sql.rows("SELECT site FROM site_groups")]
    se = files.numbers(0, _LARGEST, is_required=False)
    fields = [
        Field("kind", ("kind",), {"kind": "VARCHAR"}, lambda _: _kind),
        files.site_field({label_key(site): site for site in sites}),
        files.sex_field(_SEXES, "a model is of one sex; write male or female"),
        *(
            Field(name, (name,), {name: "VARCHAR", f"{name}_kind": "VARCHAR"}, lambda _: _name)
            for name in names
        ),
        Field(value, (value,), {value: "DOUBLE"}, files.numbers(-_LARGEST, _LARGEST)),
        Field("se", ("se",), {"se": "DOUBLE"}, se),
    ]
    rows, staged = files.read_rows(loading, opened, fields)

    wanted = rows.remove(pl.col("kind").is_in(_OTHER_KINDS).fill_null(False))
    excluded = Counter({"another kind of model": len(rows) - len(wanted)})
    rows = wanted.filter(pl.col("site").is_in(sites).fill_null(True))
    excluded["a site that the project lacks"] = len(wanted) - len(rows)
    files.refuse_faults(staged, rows)
    theirs = ", ".join(sorted(set(wanted["site"].drop_nulls()) - set(sites))[:_MOST_SITES_SHOWN])
    if rows.is_empty():
        ours = ", ".join(sorted(sites)[:_MOST_SITES_SHOWN])
        raise InputError(
            f"{opened.file} has no incidence or cure model for the project's sites "
            f"({ours}). Its sites are: {theirs or 'none'}. Use the same names in both."
        )
    if theirs and key == "parameters":
        loading.warn(
            "borrowed_sites_unmatched",
            f"{opened.file} has parameters of {theirs}, which the project lacks, so they are not "
            "used. If one is a site of yours under another name, rename it.",
        )
    files.account_for(staged, rows, excluded)
    return rows, staged


def _kind(text: str) -> tuple[str | None]:
    kind, known = text.lower(), [*_CHECKS, *_OTHER_KINDS]
    if kind and kind not in known:
        raise UnusableError(f"not a kind of model. {suggestion(kind, known)}")
    return (kind or None,)


def _name(text: str) -> tuple[str, str]:
    name = text.lower()
    if name in _INCIDENCE or re.fullmatch(r"cohort_\d{4}", name):
        return name, "incidence"
    if re.sub(r"_from_\d+$", "", name) in CURE_NAMES:
        return name, "cure"
    offer = suggestion(name, [*_INCIDENCE, "cohort_1930", *CURE_NAMES])
    raise UnusableError(f"not a parameter of incidence or survival. {offer}")


def _fits(staged: Staged, rows: pl.DataFrame) -> dict[Key, Fit]:
    for row in rows.filter(pl.col("kind") != pl.col("name_kind")).rows(named=True):
        message = f"{row['name']} belongs to the kind {row['name_kind']}. Correct either."
        raise files.error_at(staged, row["row_id"], "kind", message)
    if repeat := files.first_repeat(rows, ["site", "sex", "name"]):
        message = f"the same site, sex and name as {staged.place(repeat[1])}. Keep one row."
        raise files.error_at(staged, repeat[0], "name", message)
    fits = {}
    for (site, sex, kind), own in rows.group_by("site", "sex", "name_kind", maintain_order=True):
        row_of = dict(own["name", "row_id"].rows())
        fit = Fit(tuple(row_of), own["estimate"].to_numpy(), np.zeros((len(own),) * 2))
        if fault := _CHECKS[kind](fit.names) or _crossed_limits(fit):
            row = row_of.get(fault.name, own["row_id"][0])
            raise files.error_at(
                staged, row, "name", f"in the {kind} model of {site}, {sex}, {fault.reason}."
            )
        fits[site, sex, kind] = fit
    return fits


def _crossed_limits(fit: Fit) -> NameFault | None:
    youngest, oldest = age_limits(fit)
    if youngest < oldest:
        return None
    return NameFault("oldest_age is not above youngest_age; correct it", "oldest_age")
