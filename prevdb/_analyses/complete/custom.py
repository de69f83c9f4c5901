"""Complete prevalence from a refreshed database's counts, with a user's own models."""

from collections.abc import Callable
from dataclasses import replace

import polars as pl
from duckdb import DuckDBPyConnection

from prevdb._analyses.complete.cells import SiteCounts
from prevdb._analyses.complete.counts import read_counts
from prevdb._analyses.complete.custom_curve import custom_curve
from prevdb._analyses.complete.tables import estimate_site, index_rows, prevalence_rows
from prevdb._analyses.complete.weaknesses import weaknesses
from prevdb._custom_model import CustomModel
from prevdb._database.models import read_models
from prevdb._database.session import Session
from prevdb._errors import InputError
from prevdb._results import CompletePrevalenceResult
from prevdb._settings.validation import suggestion
from prevdb._stats.completeness.index import Curve
from prevdb._stats.cure.curve import cure_curve
from prevdb._stats.fitting import Fit
from prevdb._stats.incidence.curve import incidence_curve

_STORED: dict[str, tuple[str, Callable[[Fit], Curve]]] = {
    "incidence": ("incidence", incidence_curve),
    "survival": ("cure", cure_curve),
}


def estimate_with(
    connection: DuckDBPyConnection,
    site: str,
    sex: str,
    incidence: CustomModel | None,
    survival: CustomModel | None,
) -> CompletePrevalenceResult:
    counts = _counts_of(connection, site, sex)

    def curve(role: str, model: CustomModel | None) -> Curve:
        return _stored(connection, role, site, sex) if model is None else custom_curve(role, model)

    curves = curve("incidence", incidence), curve("survival", survival)
    estimate = estimate_site(counts, {sex: curves})
    [(confidence,)] = connection.execute("SELECT confidence FROM internal.settings").fetchall()
    prevalence = prevalence_rows(estimate, confidence).filter(sex=sex)
    return CompletePrevalenceResult(
        prevalence.drop("persons_se_bootstrap"),
        pl.concat(index_rows(estimate)).drop("loadings", "ratio_se_numeric"),
        tuple(message for _, message, *_ in weaknesses(estimate)),
    )


def _counts_of(connection: DuckDBPyConnection, site: str, sex: str) -> SiteCounts:
    counts = read_counts(connection, site)
    if counts is None:
        rows = connection.execute("SELECT DISTINCT site FROM complete_prevalence ORDER BY site")
        sites = [name for (name,) in rows.fetchall()]
        remedy = "Add [complete_prevalence] to prevdb.toml, and refresh."
        raise InputError(
            f"The database has no complete prevalence of the site {site!r}. "
            + (suggestion(str(site), sites) if sites else remedy)
        )
    if sex not in counts.modelled_sexes:
        raise InputError(
            f"{site} has no model for the sex {sex!r}. Give {' or '.join(counts.modelled_sexes)}."
        )
    own = [i for i, cell in enumerate(counts.cells) if cell.sex == sex]
    return replace(counts, cells=[counts.cells[i] for i in own], observed=counts.observed[:, own])


def _stored(connection: DuckDBPyConnection, role: str, site: str, sex: str) -> Curve:
    kind, as_curve = _STORED[role]
    reason = "no cases"
    for model in read_models(Session(connection), kind):
        if (model.site, model.sex) == (site, sex):
            if model.fit:
                return as_curve(model.fit)
            reason = model.status
    raise InputError(
        f"The database has no {kind} model of {site}, {sex} ({reason}). Give your own as {role}."
    )
