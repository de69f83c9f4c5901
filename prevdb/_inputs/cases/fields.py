"""The columns of a case file, and how each is decoded."""

from collections.abc import Collection

from prevdb._errors import InputError
from prevdb._inputs.cases.deaths import AFTER_DEATH, found_after_death
from prevdb._inputs.loading import Loading
from prevdb._inputs.sites import assignment
from prevdb._inputs.staging.columns import Input
from prevdb._inputs.values import tumours
from prevdb._inputs.values.ages import ages_at_diagnosis
from prevdb._inputs.values.codes import coded
from prevdb._inputs.values.dates import dates, iso_days
from prevdb._inputs.values.field import Decoder, Field
from prevdb._inputs.values.labels import ALL, labelled
from prevdb._inputs.values.numbers import year
from prevdb._settings.model import Settings

_DATES = ("birth", "diagnosis", "last_contact", "death")
_DATE_PARTS = ("date", "year", "month", "day", "precision")
COLUMNS = (
    "person_id",
    "tumour_id",
    "sex",
    *(f"{event}_{part}" for event in _DATES for part in _DATE_PARTS),
    "age_at_diagnosis",
    "survival_days",
    "survival_months",
    "vital_status",
    *assignment.COLUMNS,
    "region",
    "sequence_number",
    *AFTER_DEATH,
    "report_year",
)
SEXES = {sex: (sex,) for sex in ("male", "female", "unknown")}
_STATUSES = {"alive": (False, False), "dead": (True, False), "lost": (False, True)}
YEARS_ONLY = (
    "Only the year of diagnosis is known, so people followed to the end seem lost some months "
    "before it. Prevalence in the last year of follow-up is then too low, by about a tenth for a "
    'lethal cancer. If all deaths are known, set follow_up = "presumed_alive" under [registry].'
)


def has_years_only(columns: Collection[str]) -> bool:
    """Say whether the last contact can be placed only to within a year, as in SEER's listings."""
    finer = {"diagnosis_date", "diagnosis_month", "last_contact_date", "last_contact_month"}
    rough = {"survival_days", "survival_months", "last_contact_year"}
    return finer.isdisjoint(columns) and not rough.isdisjoint(columns)


def require_columns(loading: Loading, cases: Input) -> None:
    needed: list[tuple[str, ...]] = [
        ("sex",),
        ("birth_date", "age_at_diagnosis", "birth_year"),
        ("diagnosis_date", "diagnosis_year"),
        ("vital_status", "death_date", "death_year"),
    ]
    if not cases.has("death_date", "death_year"):
        needed.append(
            ("last_contact_date", "survival_days", "survival_months", "last_contact_year")
        )
    if cases.has("topography"):
        needed.append(("morphology", "site"))
    needed += [(breakdown,) for breakdown in loading.settings.results.breakdowns]
    if loading.settings.regions:
        needed.append(("region",))
    cases.require_all(needed)
    for column in cases.source.codes:
        if not cases.has(column):
            raise InputError(
                f"prevdb.toml: [cases.codes] maps {column}, but {cases.file} has no such column. "
                "Name it in [cases.columns], or remove the codes."
            )


def case_fields(loading: Loading, cases: Input) -> list[Field]:
    """Return every field but the site, which holds the behaviour too."""
    settings = loading.settings
    regions = {region for (region,) in loading.sql.rows("SELECT region FROM regions")} or None

    def one(column: str, decoder: Decoder, *absent: object, **outputs: str) -> Field:
        return Field(column, (column,), outputs, decoder, absent)

    def labels(column: str, allowed: set[str] | None = None) -> Decoder:
        return labelled(loading.spellings[column], cases.codes(column), allowed=allowed)

    _warn_of_years_only(loading, cases)
    survival = "survival_days" if cases.has("survival_days") else "survival_months"
    return [
        *(Field(name, (name,), {name: "VARCHAR"}) for name in ("person_id", "tumour_id")),
        one("sex", coded(SEXES, cases.codes("sex")), sex="VARCHAR"),
        *(_date_field(event, cases, settings) for event in _DATES),
        one("age_at_diagnosis", ages_at_diagnosis, least_age="DOUBLE", greatest_age="DOUBLE"),
        one(survival, tumours.survival_times, survival_days="INTEGER", is_rough="BOOLEAN"),
        one(
            "vital_status",
            coded(_STATUSES, cases.codes("vital_status")),
            is_coded_dead="BOOLEAN",
            is_coded_lost="BOOLEAN",
        ),
        one("region", labels("region", regions), ALL, region="VARCHAR"),
        one(
            "sequence_number",
            tumours.sequence_numbers,
            sequence_number="SMALLINT",
            is_in_malignant_sequence="BOOLEAN",
        ),
        found_after_death(cases, settings.results.breakdowns),
        one("report_year", year(is_required=False), report_year="SMALLINT"),
        *(
            Field(f"category_{i}", (name,), {f"category_{i}": "VARCHAR"}, labels(name))
            for i, name in enumerate(settings.results.breakdowns)
        ),
    ]


def _warn_of_years_only(loading: Loading, cases: Input) -> None:
    registry = loading.settings.registry
    is_settled = registry.follow_up == "presumed_alive" or (
        cases.has("last_contact_year") and registry.end_of_follow_up.year > registry.last_year
    )
    if has_years_only(cases.positions[0]) and not is_settled:
        loading.warn("years_only", YEARS_ONLY)


def _date_field(event: str, cases: Input, settings: Settings) -> Field:
    """A whole date makes its parts needless, and reading it alone is much faster."""
    is_whole = cases.has(f"{event}_date") and not cases.has(f"{event}_precision")
    parts = _DATE_PARTS[:1] if is_whole else _DATE_PARTS
    precisions = cases.codes(f"{event}_precision")
    assert settings.cases is not None
    latest_year = settings.registry.end_of_follow_up.year
    if event != "birth":
        # A file may run on past the end of follow-up, and its 22 must not then be 1922.
        latest_year = max(latest_year, min(latest_year + 20, settings.registry.first_year + 99))
    unknown = [*cases.unknown_codes(f"{event}_date"), *cases.unknown_codes(f"{event}_year")]
    decoder = dates(settings.cases.date_format, precisions, latest_year, unknown)
    columns = tuple(f"{event}_{part}" for part in parts)
    outputs = {f"{event}_from": "DATE", f"{event}_to": "DATE"}
    return Field(event, columns, outputs, decoder, kind="date", unknown_days=iso_days(unknown))
