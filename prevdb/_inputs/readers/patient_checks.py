"""Checks a table of patients or deaths, and records what became of each of its rows."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from prevdb._errors import InputError, SettingNeededError
from prevdb._inputs.readers.keyed import Keyed
from prevdb._inputs.readers.reading import Reading
from prevdb._messages import Count, Message

_log = logging.getLogger("prevdb")


@dataclass(frozen=True)
class Side:
    """A table with a row per person, which is joined to the tumours."""

    name: str
    row: str

    @property
    def section(self) -> str:
        return f"cases.{self.name}"


PATIENTS, DEATHS = Side("patients", "patient"), Side("deaths", "death")


def refuse_repeats(reading: Reading, side: Side, copies: Sequence[Keyed], people: str) -> None:
    repeats = reading.sql.rows(
        f"WITH usable AS (SELECT part, row_id, id FROM {people} WHERE fault IS NULL AND NOT is_copy) "
        "SELECT part, row_id FROM usable WHERE id = "
        "(SELECT min(id) FROM (SELECT id FROM usable GROUP BY id HAVING count(*) > 1)) "
        "ORDER BY ALL LIMIT 2"
    )
    if repeats:
        places = [copies[part].places(reading, [row])[0] for part, row in repeats]
        raise SettingNeededError(
            f"{' and '.join(f'{file}, line {line}' for file, line in places)} have the same "
            f"{copies[0].table.headers[copies[0].key]!r}. List each {side.row} once, or name the "
            f"right column as person_id in [{side.section}.columns]."
        )


def account_patients(
    reading: Reading, side: Side, copies: Sequence[Keyed], people: str, tumours: Sequence[Keyed]
) -> None:
    ids = " UNION ".join(
        f"SELECT id FROM {copy.table.relation} WHERE id IS NOT NULL" for copy in tumours
    )
    outcomes = reading.sql.frame(
        f"SELECT '{side.name}' AS input, CASE WHEN fault IS NOT NULL THEN 'rejected' "
        "WHEN exclusion IS NULL THEN 'loaded' ELSE 'excluded' END AS outcome, "
        "coalesce(fault, exclusion) AS reason, count(*) AS n_rows "
        f"FROM (SELECT fault, CASE WHEN id NOT IN ({ids}) THEN 'no tumour' "
        f"WHEN is_copy THEN 'repeats another row' END AS exclusion FROM {people}) "
        "GROUP BY ALL ORDER BY ALL"
    )
    n_loaded, n_excluded, n_rejected = (
        int(outcomes.filter(outcome=outcome)["n_rows"].sum())
        for outcome in ("loaded", "excluded", "rejected")
    )
    file, n_read = copies[0].table.file, n_loaded + n_excluded + n_rejected
    if not n_loaded:
        raise SettingNeededError(
            f"No person id of {file} is in {tumours[0].table.file}. Check person_id in "
            f"[cases.columns] and [{side.section}.columns], and that neither file lost leading zeros."
        )
    reading.sql.store("row_accounting", outcomes)
    _log.info(
        f"{side.name}: {n_read:,} rows read = {n_loaded:,} loaded + {n_excluded:,} excluded "
        f"+ {n_rejected:,} rejected"
    )
    if not n_rejected:
        return
    faults = reading.sql.frame(
        f"SELECT part, row_id, fault AS reason FROM {people} WHERE fault IS NOT NULL ORDER BY ALL"
    )
    places = [
        place
        for part in faults.partition_by("part")
        for place in copies[part["part"][0]].places(reading, part["row_id"].to_list())
    ]
    rejected = pl.DataFrame(places, ["file", "line"], orient="row")
    reading.sql.store(
        "rejected_rows", rejected.with_columns(faults["reason"], input=pl.lit(side.name))
    )
    summary = Message(Count(n_rejected), " of the ", Count(n_read), f" rows of {file} are unusable")
    limit = reading.max_rejected
    if n_rejected / n_read > limit:
        raise InputError(
            f"{summary!s}, more than max_rejected = {limit:g} allows. The first is {places[0][0]}, line "
            f"{places[0][1]}: {faults['reason'][0]}. Correct the file, or raise [registry] max_rejected."
        )
    reading.warn("rejected_rows", Message(summary, " and are left out. See rejected_rows."))
