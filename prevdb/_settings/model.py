"""What prevdb.toml may hold, with the defaults."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from prevdb._settings.file import DEFAULT_DATABASE
from prevdb._settings.urls import without_password
from prevdb._settings.values import (
    IN_ORDER,
    ONE_OR_MORE,
    AgeCuts,
    Codes,
    DateFormat,
    Day,
    Names,
    Paths,
    Resamples,
    Spans,
    TimeZone,
    ValueByName,
    Year,
)

LONGEST_PROJECTION = 30

Rule = Literal["first_in_window", "first_per_site", "first_ever"]
Implausibility = Literal[
    "deaths_missing",
    "placeholder_id",
    "placeholder_date",
    "copied_cases",
    "population_units",
    "region_recoded",
]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)


class Source(Section):
    """Where an input is, and how its columns and codes map to ours."""

    path: Paths = []
    url: Annotated[str, AfterValidator(without_password)] | None = None
    query: str | None = None
    format: str = "auto"
    sheet: str | None = None
    encoding: str | None = None
    separator: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    decimal: Literal[".", ","] | None = None
    columns: dict[str, str] = {}
    codes: dict[str, dict[str, Codes]] = {}
    # For each column, its value by the name of a file or sheet.
    fixed: dict[str, ValueByName] = {}


class Registry(Section):
    first_year: Year
    last_year: Year
    follow_up_end: Day | None = None
    follow_up: Literal["active", "presumed_alive"] | None = None
    max_rejected: Annotated[float, Field(ge=0, le=1)] = 0.01
    unusual_years: Annotated[list[Year], IN_ORDER] = []
    overrule: Annotated[list[Implausibility], ONE_OR_MORE] = []
    # No result depends on these, so changing them rebuilds nothing.
    hold_suspect: Annotated[bool, Field(exclude=True)] = False
    max_change: Annotated[float | None, Field(gt=0, le=1, exclude=True)] = None

    @property
    def last_day(self) -> date:
        return date(self.last_year, 12, 31)

    @property
    def end_of_follow_up(self) -> date:
        return self.follow_up_end or self.last_day

    @property
    def last_day_seen(self) -> date:
        """The last year's tumours all count, even where follow-up ends within it."""
        return max(self.end_of_follow_up, self.last_day)

    @model_validator(mode="after")
    def _years_are_in_order(self) -> Self:
        if self.first_year > self.last_year:
            raise ValueError("first_year is after last_year")
        if self.end_of_follow_up.year < self.last_year:
            raise ValueError("follow_up_end is before last_year; lower last_year to match")
        return self

    @model_validator(mode="after")
    def _unusual_years_are_among_them(self) -> Self:
        years = range(self.first_year, self.last_year + 1)
        if outside := [str(year) for year in self.unusual_years if year not in years]:
            raise ValueError(
                f"unusual_years must lie from first_year to last_year ({self.first_year} to "
                f"{self.last_year}); take out {', '.join(outside)}"
            )
        if len(self.unusual_years) == len(years):
            raise ValueError("unusual_years lists every year; leave some to fit the trends to")
        return self


class Cases(Source):
    date_format: DateFormat | None = None
    time_zone: TimeZone | None = None
    patients: Source | None = None
    deaths: Source | None = None


class Statistics(Source):
    """A table of official figures. `keep` picks rows by the file's own headers and values."""

    keep: dict[str, Codes] = {}


class Population(Statistics):
    sum_over: Names = []
    reference: Literal["mid-year", "january-1", "december-31"] | None = None


class Sites(Source):
    grouping: Literal["icd10", "as_given"] | None = None

    @model_validator(mode="after")
    def _one_grouping(self) -> Self:
        if self.path and self.grouping == "as_given":
            raise ValueError('give either path or grouping = "as_given", not both')
        return self


class OwnStandard(Section):
    ages: AgeCuts
    weights: list[Annotated[float, Field(ge=0)]]

    @model_validator(mode="after")
    def _a_weight_per_class(self) -> Self:
        if len(self.ages) != len(self.weights):
            raise ValueError("give one weight for each of the ages")
        if not any(self.weights):
            raise ValueError("give at least one age a weight above 0")
        return self


class Results(Section):
    confidence: Annotated[float, Field(ge=0.5, le=0.9999)] = 0.95
    age_groups: AgeCuts = list(range(0, 90, 5))
    standards: Names = ["segi1960", "europe2013", "us2000"]
    own_standards: dict[str, OwnStandard] = {}
    rate_interval: Literal["fay_feuer", "tiwari"] = "fay_feuer"
    breakdowns: Names = []
    seed: Annotated[int, Field(ge=0)] = 1


class Prevalence(Section):
    index_dates: Annotated[list[Day], Field(min_length=1), IN_ORDER] | None = None
    durations: Annotated[
        list[Annotated[int, Field(ge=1, le=150)]], Field(min_length=1), IN_ORDER
    ] = [1, 2, 5, 10]
    multiple_primaries: Rule = "first_in_window"
    all_sites_rule: Rule | None = None
    lost_to_follow_up: Literal["kaplan_meier", "flexible"] = "kaplan_meier"
    survival_strata: Names = ["sex", "age", "period"]
    bootstrap: Resamples = 0


class Survival(Section):
    df: Annotated[int, Field(ge=1, le=10)] = 5


class CompletePrevalence(Section):
    incidence: Literal["auto", "polynomial", "power"] = "auto"
    survival_age_groups: dict[str, AgeCuts] = {}
    bootstrap: Resamples = 0
    resampling: Literal["poisson", "fixed_size"] = "poisson"
    parameters: str | None = None
    covariances: str | None = None
    prevalence: str | None = None
    childhood_age: Annotated[int, Field(ge=1, le=40)] = 15


class Projection(Section):
    until: Year
    diagnoses: Literal["mid-year", "spread"] = "mid-year"


class PhaseOfCare(Section):
    """It has no keys: the table turns the analysis on."""


class Delay(Section):
    triangle: str | None = None
    factors: str | None = None
    covariates: Names | None = None

    @model_validator(mode="after")
    def _fitted_or_published(self) -> Self:
        if self.factors is not None and (self.triangle is not None or self.covariates):
            raise ValueError(
                "factors are used as they are. Remove them, or triangle and covariates"
            )
        return self


class NetSurvival(Section):
    years: Annotated[list[Annotated[int, Field(ge=1, le=30)]], Field(min_length=1), IN_ORDER] = [
        1,
        5,
        10,
    ]
    cohorts: Spans | None = None
    period_years: Annotated[int, Field(ge=1, le=150)] = 5
    icss: dict[str, Annotated[int, Field(ge=1, le=3)]] = {}


class Publish(Section):
    min_count: Annotated[int, Field(ge=1, le=1000)] = 5
    protection: Literal["hide", "round"] = "hide"


class Resources(Section):
    memory_limit: Annotated[str, Field(pattern=r"(?i)^\d+(\.\d+)? ?[KMGT]i?B$")] | None = None
    threads: Annotated[int, Field(ge=1, le=1024)] | None = None
    # No result depends on it, so raising it for a publication needs no refresh.
    limit_factor: Annotated[float, Field(gt=0, le=1e9, exclude=True)] = 1.0


class Settings(Section):
    database: str = DEFAULT_DATABASE
    registry: Registry
    cases: Cases | None = None
    population: Population | None = None
    life_table: Statistics | None = None
    sites: Sites = Sites()
    regions: Source | None = None
    results: Results = Results()
    prevalence: Prevalence = Prevalence()
    survival: Survival = Survival()
    complete_prevalence: CompletePrevalence | None = None
    projection: Projection | None = None
    delay: Delay | None = None
    net_survival: NetSurvival | None = None
    phase_of_care: PhaseOfCare | None = None
    # No result depends on it, so it is left out of the settings that a refresh compares and stores.
    publish: Annotated[Publish, Field(exclude=True)] = Publish()
    resources: Resources = Resources()

    @model_validator(mode="after")
    def _projection_is_possible(self) -> Self:
        if self.projection:
            if not 0 < self.projection.until - self.registry.last_year <= LONGEST_PROJECTION:
                raise ValueError(
                    f"[projection] until: give a year 1 to {LONGEST_PROJECTION} years after last_year"
                )
            if not (self.cases and self.population):
                raise ValueError("[projection] needs [cases] and [population]. Add them")
        return self

    @model_validator(mode="after")
    def _phases_have_cases(self) -> Self:
        if self.phase_of_care and not self.cases:
            raise ValueError("[phase_of_care] needs [cases]. Add them")
        return self

    @property
    def index_dates(self) -> list[date]:
        first, last = self.registry.first_year, self.registry.last_year
        last_ten = [date(year, 12, 31) for year in range(max(first, last - 9), last + 1)]
        return self.prevalence.index_dates or last_ten
