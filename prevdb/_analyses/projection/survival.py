"""Fits each caseload's period survival, reading the follow-up of one caseload at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np
import polars as pl

from prevdb._analyses.projection.caseload import Caseload
from prevdb._database.records import Columns
from prevdb._database.session import Session
from prevdb._declarations.work import Work
from prevdb._stats.flexible.fit import FollowUp, SurvivalModel, fit_survival
from prevdb._stats.remembering import remembered
from prevdb._stats.units import DAYS_PER_YEAR

_PERIOD_YEARS = 3
# With fewer deaths or diagnoses than this, the few at risk soon after diagnosis decide the curve.
_FEWEST_IN_PERIOD = 20
_BATCH_RECORDS = 1 << 18
# The record, and what the likelihood keeps of its entry and exit.
_BYTES_PER_RECORD = 40


def period_years(work: Work, last_year: int) -> list[int]:
    """Return the last three usual years: deaths in an unusual one are no guide to the future."""
    unusual = work.settings.registry.unusual_years
    years = range(last_year + 1 - _PERIOD_YEARS - len(unusual), last_year + 1)
    return [year for year in years if year not in unusual][-_PERIOD_YEARS:]


def fit_curves(
    work: Work, last_year: int, caseloads: Mapping[int, Caseload]
) -> dict[int, SurvivalModel]:
    """Return a model for each caseload, by id."""
    period = period_years(work, last_year)
    sparse = [
        caseload_id
        for caseload_id, caseload in caseloads.items()
        if min(caseload.n_recent_deaths, caseload.cases[:, np.isin(caseload.years, period)].sum())
        < _FEWEST_IN_PERIOD
    ]
    df = work.settings.survival.df

    def fit(own: tuple[int, list[pl.DataFrame]]) -> tuple[int, SurvivalModel]:
        caseload_id, parts = own
        columns: list[Columns] = [
            {column.name: column.to_numpy() for column in part} for part in parts
        ]
        return caseload_id, _fit(columns, caseloads[caseload_id].is_ageless, df)

    pieces = groupby(_records(work.sql, last_year, period, sparse), lambda piece: piece[0])
    whole = ((caseload_id, [part for _, part in own]) for caseload_id, own in pieces)
    curves = {}
    for caseload_id, curve in work.workers.map(
        fit, whole, lambda own: _BYTES_PER_RECORD * sum(map(len, own[1]))
    ):
        if caseload_id in sparse:
            reason = "few recent cases or deaths, so the follow-up of all years"
            curve = replace(curve, status=curve.status.after(reason))
        curves[caseload_id] = curve
    return curves


def _records(
    sql: Session, last_year: int, period: list[int], sparse: list[int]
) -> Iterator[tuple[int, pl.DataFrame]]:
    query = sql.relation("FROM period_records(?, ?, ?)", [last_year, period, sparse])
    for batch in query.to_arrow_reader(_BATCH_RECORDS):
        for records in pl.DataFrame(batch).partition_by("caseload_id"):
            yield records["caseload_id"][0], records


@remembered
def _fit(parts: list[Columns], is_ageless: bool, df: int) -> SurvivalModel:
    return fit_survival((_follow_up(part, is_ageless) for part in parts), df)


def _follow_up(records: Columns, is_ageless: bool) -> FollowUp:
    exits, entries, ages = (
        records[column] / DAYS_PER_YEAR for column in ("exit_days", "entry_days", "age_days")
    )
    covariates = {} if is_ageless else {"age": ages}
    return FollowUp(exits, records["is_dead"], covariates, entries)
