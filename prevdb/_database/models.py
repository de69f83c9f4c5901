"""Writes fitted models to `models`, `model_parameters` and `model_covariances`, and reads them back."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from prevdb._database.session import Session
from prevdb._stats.fitting import Fit


@dataclass(frozen=True)
class Model:
    """`status` is fitted; or simplified, borrowed or failed, then a colon and the reason."""

    kind: str
    site: str
    sex: str | None
    form: str | None
    status: str
    fit: Fit | None
    area: str | None = None
    index_date: date | None = None
    knots: Sequence[float] | None = None
    model_id: int | None = None


def store_models(sql: Session, models: Sequence[Model]) -> list[Model]:
    """Return the models with their ids. One call for many is much faster than one each."""
    first_id = sql.value("SELECT count(*) + 1 FROM models")
    numbered = [replace(model, model_id=first_id + i) for i, model in enumerate(models)]
    rows: defaultdict[str, list[dict[str, Any]]] = defaultdict(list)
    for model in numbered:
        keys = {
            "model_id": model.model_id,
            "kind": model.kind,
            "site": model.site,
            "sex": model.sex,
        }
        fit = model.fit
        rows["models"].append(
            keys
            | {"area": model.area, "index_date": model.index_date}
            | {"form": model.form, "status": model.status}
            | {"n": fit and fit.n, "log_likelihood": fit and fit.log_likelihood}
            | {"knots": None if model.knots is None else [float(knot) for knot in model.knots]}
        )
        if fit:
            rows["model_parameters"] += [
                keys | {"name": name, "estimate": estimate, "se": se}
                for name, estimate, se in zip(
                    fit.names, fit.estimates.tolist(), fit.se.tolist(), strict=True
                )
            ]
            free = np.flatnonzero(fit.se)
            rows["model_covariances"] += [
                keys
                | {"row_name": fit.names[i], "column_name": fit.names[j]}
                | {"covariance": float(fit.covariance[i, j])}
                for i in free
                for j in free
            ]
    for table, own in rows.items():
        sql.store(table, own)
    return numbered


def read_models(sql: Session, kind: str) -> list[Model]:
    def by_model(columns: str, table: str) -> defaultdict[int, list[Any]]:
        query = f"SELECT model_id, {columns} FROM {table} WHERE kind = ? ORDER BY rowid"
        grouped = defaultdict(list)
        for model_id, *values in sql.rows(query, [kind]):
            grouped[model_id].append(values)
        return grouped

    parameters = by_model("name, estimate", "model_parameters")
    covariances = by_model("row_name, column_name, covariance", "model_covariances")
    columns = "site, sex, form, status, area, index_date, knots, log_likelihood, n"
    models = []
    for model_id, [row] in by_model(columns, "models").items():
        site, sex, form, status, area, index_date, knots, log_likelihood, n = row
        fit = None
        if parameters[model_id]:
            names, estimates = zip(*parameters[model_id], strict=True)
            covariance = np.zeros((len(names), len(names)))
            for row_name, column_name, value in covariances[model_id]:
                covariance[names.index(row_name), names.index(column_name)] = value
            fit = Fit(names, np.array(estimates), covariance, log_likelihood, n)
        models.append(Model(kind, site, sex, form, status, fit, area, index_date, knots, model_id))
    return models
