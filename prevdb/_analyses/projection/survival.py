"""Fits each caseload's period survival, reading the follow-up of one caseload at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from prevdb._analyses.projection.caseload import Caseload
from prevdb._database.records import Columns, Records, batches, packed
from prevdb._database.session import Session
from prevdb._declarations.work import Work
from prevdb._stats.flexible.fit import FollowUp, SurvivalModel, fit_survival
from prevdb._stats.remembering import remembered
from prevdb._stats.units import DAYS_PER_YEAR

_PERIOD_YEARS = 3
# With fewer deaths or diagnoses than this, the few at risk soon after diagnosis decide the curve.
_FEWEST_IN_PERIOD = 20
_COLUMNS = ("exit_days", "entry_days", "age_days", "is_dead")
_BLOCK_ROWS = 1 << 17
# The record, and what the likelihood keeps of its entry and exit.
_BYTES_PER_RECORD = 32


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

    fitted = work.workers.map(
        lambda own: (own[0], _fit(own[1], caseloads[own[0]].is_ageless, df)),
        _records(work.sql, last_year, period, sparse),
        lambda own: _BYTES_PER_RECORD * len(own[1]),
    )
    curves = {}
    for caseload_id, curve in fitted:
        if caseload_id in sparse:
            reason = "few recent cases or deaths, so the follow-up of all years"
            curve = replace(curve, status=curve.status.after(reason))
        curves[caseload_id] = curve
    return curves


def _records(
    sql: Session, last_year: int, period: list[int], sparse: list[int]
) -> Iterator[tuple[int, Records]]:
    stream = batches(sql, "FROM period_records(?, ?, ?)", [last_year, period, sparse])
    pieces = (piece for batch in stream for piece in _by_caseload(batch))
    for caseload_id, own in groupby(pieces, lambda piece: piece[0]):
        yield caseload_id, packed(columns for _, columns in own)


def _by_caseload(batch: Columns) -> Iterator[tuple[int, Columns]]:
    ids = batch["caseload_id"]
    for start, end in pairwise([*np.flatnonzero(np.diff(ids, prepend=-1)), len(ids)]):
        yield int(ids[start]), {name: batch[name][start:end] for name in _COLUMNS}


@remembered
def _fit(records: Records, is_ageless: bool, df: int) -> SurvivalModel:
    blocks = records.blocks(_BLOCK_ROWS)
    return fit_survival((_follow_up(block, is_ageless) for _, block in blocks), df)


def _follow_up(records: Columns, is_ageless: bool) -> FollowUp:
    exits, entries, ages = (
        records[column] / DAYS_PER_YEAR for column in ("exit_days", "entry_days", "age_days")
    )
    covariates = {} if is_ageless else {"age": ages}
    return FollowUp(exits, records["is_dead"] > 0, covariates, entries)
