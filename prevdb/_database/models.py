"""Writes fitted models to `models`, `model_parameters` and `model_covariances`, and reads them back."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from prevdb._database.messages import part_rows
from prevdb._database.session import Session
from prevdb._stats.fitting import Fit
from prevdb._stats.status import Status


@dataclass(frozen=True)
class Model:
    kind: str
    site: str
    sex: str | None
    form: str | None
    status: Status
    fit: Fit | None
    area: str | None = None
    index_date: date | None = None
    knots: Sequence[float] | None = None
    model_id: int | None = None
    is_from_other_sex: bool = False


class StoredModel(NamedTuple):
    """A model as its tables hold it. `status` is a finished sentence, only to be shown."""

    model_id: int
    site: str
    sex: str | None
    status: str
    fit: Fit | None
    knots: Sequence[float] | None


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
            | {"form": model.form, "status": str(model.status)}
            | {"n": fit and fit.n, "log_likelihood": fit and fit.log_likelihood}
            | {"knots": None if model.knots is None else [float(knot) for knot in model.knots]}
        )
        rows["internal.status_parts"] += part_rows(
            model.status.message, {"model_id": model.model_id, "kind": model.kind}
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


def read_models(sql: Session, kind: str) -> list[StoredModel]:
    def by_model(columns: str, table: str) -> defaultdict[int, list[Any]]:
        query = f"SELECT model_id, {columns} FROM {table} WHERE kind = ? ORDER BY rowid"
        grouped = defaultdict(list)
        for model_id, *values in sql.rows(query, [kind]):
            grouped[model_id].append(values)
        return grouped

    parameters = by_model("name, estimate", "model_parameters")
    covariances = by_model("row_name, column_name, covariance", "model_covariances")
    columns = "site, sex, status, knots, log_likelihood, n"
    models = []
    for model_id, [row] in by_model(columns, "models").items():
        site, sex, status, knots, log_likelihood, n = row
        fit = None
        if parameters[model_id]:
            names, estimates = zip(*parameters[model_id], strict=True)
            covariance = np.zeros((len(names), len(names)))
            for row_name, column_name, value in covariances[model_id]:
                covariance[names.index(row_name), names.index(column_name)] = value
            fit = Fit(names, np.array(estimates), covariance, log_likelihood, n)
        models.append(StoredModel(model_id, site, sex, status, fit, knots))
    return models
