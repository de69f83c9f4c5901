"""Loads the case file. The rules that check and settle each row are in sql/staging."""

import polars as pl

from prevdb._database.quoting import identifier
from prevdb._database.schema import add_text_column
from prevdb._database.session import Session
from prevdb._errors import InputError
from prevdb._inputs.cases.deaths import with_listed_deaths
from prevdb._inputs.cases.fields import COLUMNS, case_fields, require_columns
from prevdb._inputs.cases.placeholders import check_dates, check_ids
from prevdb._inputs.cases.repeats import mark_repeats
from prevdb._inputs.cases.unread import warn_of_unread_columns
from prevdb._inputs.loading import Loading
from prevdb._inputs.readers.idle_settings import warn_if_sourceless
from prevdb._inputs.sites.assignment import Sites
from prevdb._inputs.staging.accounting import account
from prevdb._inputs.staging.columns import Input, open_input
from prevdb._inputs.staging.stage import Staged, stage
from prevdb._inputs.values.labels import ALL
from prevdb._settings.model import Cases

_MOST_CATEGORIES = 500
# Names that results give to columns of their own, beside those of `cases`.
_RESERVED = ("all", "age", "age_to", "period", "year", "population", "weight", "site_code", "rate")


def load_cases(loading: Loading) -> None:
    """Fill `cases`, and leave the temporary view loaded_cases for the steps that follow."""
    source, breakdowns = loading.settings.cases, loading.settings.results.breakdowns
    assert source is not None
    _check_breakdown_names(loading.sql, breakdowns)
    cases = with_listed_deaths(open_input(loading, "cases", source, [*COLUMNS, *breakdowns]))
    require_columns(loading, cases)
    warn_of_unread_columns(loading, cases)
    warn_if_sourceless(loading, "sites", loading.settings.sites)
    sites = Sites(loading, cases)
    staged = stage(loading, cases, [*case_fields(loading, cases), sites.field()])
    loading.sql.run("SET VARIABLE has_person_id = ?", [cases.has("person_id")])
    loading.sql.run("SET VARIABLE has_death_date = ?", [cases.has("death_date", "death_year")])
    date_format = cases.source.date_format if isinstance(cases.source, Cases) else None
    has_short_years = "%y" in (date_format or "")
    loading.sql.run("SET VARIABLE has_short_years = ?", [has_short_years])
    if has_short_years and cases.has("birth_date"):
        loading.warn(
            "two_digit_birth_years",
            f"{cases.file} has two-digit years, so anyone diagnosed at 100 or over is read as a "
            "child. Export four digits before you report on childhood cancer.",
        )
    sites.sets.share()
    mark_repeats(loading.sql, "person_keys", staged.n_rows)
    with loading.sql.in_any_order():
        loading.sql.create("checked_cases")
        staged.release()
        loading.sql.create("repeat_cases")

    check_ids(loading, staged)
    causes = check_dates(loading, staged)
    try:
        _account(staged)
    except InputError as error:
        raise InputError("\n".join(map(str, [error, *causes]))) from None
    _check_follow_up(loading, cases)
    _check_labels(loading, cases)
    sites.sets.warn_of_swapped_sexes()
    sites.sets.store(
        {each for (each,) in loading.sql.rows("SELECT site_set FROM case_combinations")}
    )
    for name in breakdowns:
        add_text_column(loading.sql.connection, "cases", name)
    renamed = [f"category_{i} AS {identifier(name)}" for i, name in enumerate(breakdowns)]
    renaming = f"RENAME ({', '.join(renamed)})" if renamed else ""
    with loading.sql.in_any_order():
        loading.sql.fill("cases", f"(SELECT * {renaming} FROM case_records)")
    loading.sql.create("case_years")


def _check_breakdown_names(sql: Session, breakdowns: list[str]) -> None:
    taken = {*_RESERVED, *COLUMNS, *(column for column, *_ in sql.rows("DESCRIBE cases"))}
    taken.remove("found_at_autopsy")
    for name in breakdowns:
        if name.lower() in taken or not name.strip():
            raise InputError(
                f"prevdb.toml: [results] breakdowns cannot hold {name!r}, as that name is in use. "
                f'Choose another, and map it in [cases.columns]: my_name = "{name}"'
            )
        taken.add(name.lower())


def _account(staged: Staged) -> None:
    loading = staged.loading
    headers = {
        event: next((staged.input.header(c) for c in columns if staged.input.has(c)), None)
        for event, columns in {
            "person_id": ["person_id"],
            "birth": ["birth_date", "birth_year", "age_at_diagnosis"],
            "diagnosis": ["diagnosis_date", "diagnosis_year"],
            "death": [
                *("death_date", "death_year", "last_contact_date"),
                *("survival_days", "survival_months", "last_contact_year"),
            ],
        }.items()
    }
    rejected = loading.sql.frame("FROM rejected_cases").with_columns(
        column_name=pl.coalesce(
            "column_name",
            pl.col("event").replace_strict(headers, default=None, return_dtype=pl.String),
        )
    )
    n_loaded = loading.sql.value("SELECT coalesce(sum(n_cases), 0) FROM case_combinations")
    account(staged, n_loaded, dict(loading.sql.rows("FROM excluded_case_counts")), rejected)


def _check_follow_up(loading: Loading, cases: Input) -> None:
    if loading.settings.registry.follow_up is not None:
        return
    n_living, n_unseen = loading.sql.rows("FROM living_without_contact")[0]
    if n_unseen > n_living / 2:
        raise InputError(
            f"In {cases.file}, {n_unseen:,} of the {n_living:,} living cases have no contact after "
            "diagnosis. Taking them as lost would make prevalence far too low. If the registry "
            'only links deaths, set follow_up = "presumed_alive" under [registry]. If they are '
            'truly lost, set follow_up = "active".'
        )


def _check_labels(loading: Loading, cases: Input) -> None:
    regions = loading.spellings["region"]
    if ALL in regions and (len(regions) > 1 or regions[ALL] != ALL):
        raise InputError(
            f"{cases.file}, column {cases.header('region')!r}: the name all is kept for all regions "
            f'together. Rename it in [cases.codes]: region = {{ unknown = ["{regions[ALL]}"] }}'
        )
    most = round(_MOST_CATEGORIES * max(loading.settings.resources.limit_factor, 1))
    for name in loading.settings.results.breakdowns:
        if len(loading.spellings[name]) > most:
            raise InputError(
                f"{cases.file}, column {cases.header(name)!r} has {len(loading.spellings[name]):,} "
                f"values, and a breakdown may have {most:,}. Group them in [cases.codes], "
                "remove it from [results] breakdowns, or raise [resources] limit_factor."
            )
