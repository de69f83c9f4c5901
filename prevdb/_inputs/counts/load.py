"""Loads limited-duration prevalence that was counted elsewhere, in place of a case file."""

import re
from collections import Counter
from dataclasses import replace

import polars as pl

from prevdb._errors import InputError
from prevdb._inputs.counts.classes import drop_totals, settle_classes
from prevdb._inputs.counts.seerstat import FURTHER, is_export, open_export
from prevdb._inputs.figures.figures import AGE_KEYS
from prevdb._inputs.loading import Loading
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.sites.groups import SiteGroup, built_in_groups, completed, members_of
from prevdb._inputs.staging import side_files as files
from prevdb._inputs.staging.columns import Input
from prevdb._inputs.staging.stage import Staged
from prevdb._inputs.values.ages import age_classes
from prevdb._inputs.values.field import Column, Decode, Field, UnusableError
from prevdb._inputs.values.labels import ALL
from prevdb._inputs.values.numbers import is_missing
from prevdb._inputs.values.text import fold

_NAME = "counts"
_SEXES = {"male": "male", "female": "female", "unknown": "unknown", "total": ALL}
_MOST_PEOPLE = 2e10


def load_counts(loading: Loading) -> None:
    section = loading.settings.complete_prevalence
    if section is None or section.prevalence is None:
        return
    opened = _open(loading, section.prevalence)
    further = [column for column in opened.positions[0] if column.startswith(FURTHER)]
    known = {group.name: group for group in built_in_groups()}
    population = files.numbers(0, _MOST_PEOPLE, is_required=False)
    ages = dict(zip(AGE_KEYS, ("INTEGER", "INTEGER", "VARCHAR"), strict=True))
    fields = [
        files.site_field({name: name for name in known}),
        files.sex_field(_SEXES, "not a sex; write male, female, unknown or both"),
        Field("age", ("age",), ages, age_classes({})),
        Field("persons", ("persons",), {"persons": "DOUBLE"}, _persons),
        Field("population", ("population",), {"population": "DOUBLE"}, population),
        *(Field(column, (column,), {column: "BOOLEAN"}, _is_everyone) for column in further),
    ]
    fields += _window_fields(loading)
    rows, staged = files.read_rows(loading, opened, fields)

    is_kept = pl.all_horizontal(pl.lit(True), *(pl.col(c).fill_null(True) for c in further))
    rows = rows.filter(is_kept)
    excluded = Counter({"a part of another row": staged.n_rows - len(rows)})
    files.refuse_faults(staged, rows)
    _refuse_impossible(staged, rows)
    rows = settle_classes(staged, drop_totals(staged, rows, excluded), excluded)
    only_sex = pl.col("site").replace_strict(
        {name: group.sex for name, group in known.items() if group.sex}, default=pl.col("sex")
    )
    is_void = (pl.col("sex") != only_sex) & (pl.col("persons").sum().over("site", "sex") == 0)
    excluded["a sex that lacks the site"] += len(rows.filter(is_void))
    rows = rows.remove(is_void)
    files.account_for(staged, rows, excluded)

    _store_sites(loading, rows, known)
    rows = rows.select(
        "site", "sex", pl.col("age").alias("age_from"), "age_to", "persons", "population"
    )
    loading.sql.store("internal.given_counts", rows.sort(pl.all(), nulls_last=True))
    for name in ("population", "life_table", "sites", "regions"):
        if name in loading.settings.model_fields_set:
            loading.warn(
                "unused_with_counts",
                f"[{name}] has no effect on counts. Sites and populations come from {opened.file}.",
            )


def _open(loading: Loading, setting: str) -> Input:
    path = files.named_file(loading, "prevalence", setting)
    if is_export(path):
        return open_export(loading, _NAME, path)
    optional = [
        "age",
        "age_group",
        "site",
        "population",
        "index_date",
        "duration_years",
        "observed",
    ]
    opened = files.open_table(loading, _NAME, path, ["sex", "persons"], optional)
    if not opened.has("age", "age_group"):
        raise files.missing_column(opened, "age")
    if opened.has("observed"):
        raise InputError(
            f"{opened.file} has both observed and persons, so its persons may be complete already. "
            "Keep only the counted people, in a column called persons."
        )
    age = "age" if opened.has("age") else "age_group"
    return replace(opened, positions=[own | {"age": own[age]} for own in opened.positions])


def _window_fields(loading: Loading) -> list[Field]:
    """An export of the view `prevalence` states its date and duration, which must be ours."""
    registry = loading.settings.registry
    day, n_years = registry.last_day, registry.last_year + 1 - registry.first_year

    def field(name: str, expected: str, numbers: list[int]) -> Field:
        def decode(text: str) -> tuple[bool]:
            # Spreadsheets reorder a date's parts, and add zeros for its time.
            if sorted(filter(None, map(int, re.findall("[0-9]{1,8}", text)))) != numbers:
                raise UnusableError(
                    f"not {expected}, which [registry] first_year and last_year imply; correct "
                    "them, or keep only the rows with that value"
                )
            return (True,)

        return Field(name, (name,), {name: "BOOLEAN"}, lambda _: decode)

    return [
        field("index_date", str(day), [day.month, day.day, day.year]),
        field("duration_years", str(n_years), [n_years]),
    ]


def _persons(column: Column) -> Decode:
    decode = files.numbers(0, _MOST_PEOPLE)(column)

    def count(text: str) -> tuple[float | None, ...]:
        if is_missing(text):
            raise UnusableError("blank or hidden, which need not mean 0; give the count")
        return decode(text)

    return count


def _is_everyone(column: Column) -> Decode:
    """Of a further variable, such as race, only the total is read. Its groups may overlap."""
    labels = [text for text in column.counts if text]
    totals = [text for text in labels if fold(text).partition(" ")[0] in ("all", "total")]
    kept = labels if len(labels) == 1 else totals
    if len(kept) != 1:
        raise column.error(
            "this variable splits the counts and has no single total. Export them by site, sex "
            "and age at the prevalence date alone, as one duration."
        )
    if len(labels) > 1:
        column.warn(f"{column.file}, column {column.header!r}: only {kept[0]!r} is read.")

    def decode(text: str) -> tuple[bool]:
        if not text:
            raise UnusableError("blank; export it again")
        return (text == kept[0],)

    return decode


def _refuse_impossible(staged: Staged, rows: pl.DataFrame) -> None:
    if repeat := files.first_repeat(rows, ["site", "sex", *AGE_KEYS]):
        raise files.error_at(
            staged,
            repeat[0],
            "age",
            f"the same site, sex and age as {staged.place(repeat[1])}. Keep one row, for one date, "
            "one duration and the whole region.",
        )
    for row in rows.filter(pl.col("persons") > pl.col("population"), pl.col("age").is_not_null())[
        "row_id"
    ]:
        raise files.error_at(
            staged, row, "persons", "more persons than the population. Give both as whole counts."
        )
    codes = sorted(set(rows["age"].drop_nulls()))
    is_bare = set(rows["age_kind"]) <= {"start", "total", "unknown"}
    if is_bare and 10 <= len(codes) <= 22 and codes[-1] <= 22:
        raise InputError(
            f"{staged.input.file}, column {staged.input.header('age')!r}: the numbers {codes[0]} to "
            f"{codes[-1]} look like codes for age groups, not ages. Write them like 5-9 and 85+."
        )


def _store_sites(reading: Reading, rows: pl.DataFrame, known: dict[str, SiteGroup]) -> None:
    """A built-in name brings its codes, which show whether it holds other sites."""
    sexes = dict(rows.group_by("site").agg(pl.col("sex").unique()).rows())
    groups = [
        known.get(name) or SiteGroup(name, name, members_of(name)) for name in sorted({ALL, *sexes})
    ]
    stored = []
    for site_id, group in enumerate(completed(groups)):
        if group.name not in sexes:
            continue
        given = set(sexes[group.name])
        sex = group.sex if given == {group.sex} else None
        if not sex and (lacking := {"male", "female"} - given):
            reading.warn(
                "counts_lack_sex",
                f"The counts of {group.name} have no {' or '.join(sorted(lacking))} rows, so its "
                "totals leave that sex out.",
                group.name,
            )
        row = {"site": group.name, "sex": sex, "is_total": group.is_total}
        stored.append((site_id, group.codes, row))
    reading.sql.store("internal.sites", [{"site_id": i, **row} for i, _, row in stored])
    reading.sql.store("site_groups", [{"codes": codes, **row} for _, codes, row in stored])
