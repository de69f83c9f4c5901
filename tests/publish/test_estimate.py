"""The estimate gives away no count that the other views hide, and none that they lack."""

import polars as pl
import pytest

ROW = "index_date, duration_years, site, sex, area, age_group"
BY_REGION = "(SELECT * RENAME (region AS area) FROM {} WHERE breakdown = 'all')"
# Not those of an area that has all the country's cases, whose total is known.
REGIONS_OF_AREAS = """(
    FROM incidence_rates JOIN live.regions USING (region)
    SEMI JOIN (
        FROM live.estimated_incidence
        QUALIFY n_registered < max(n_registered) OVER (PARTITION BY year, site) AND age_group = 'all'
    ) USING (year, site, sex, area)
    WHERE breakdown = 'all'
)"""
SPREADS = ("se", "lower", "upper")


def answers(connection, query):
    return {row[0] for row in connection.sql(query).fetchall()}


@pytest.mark.parametrize(
    ("view", "source", "keys"),
    [
        ("estimated_prevalence", BY_REGION.format("prevalence"), ROW),
        ("estimated_prevalence", "national_prevalence", ROW),
        (
            "(FROM estimated_prevalence WHERE duration = 'ever' AND area = 'all')",
            "complete_prevalence",
            "index_date, site, sex, age_group",
        ),
        (
            "(FROM estimated_incidence WHERE age_group = 'all')",
            BY_REGION.format("incidence_rates"),
            "year, site, sex, area",
        ),
        (
            "(FROM estimated_incidence WHERE age_group = 'all')",
            REGIONS_OF_AREAS,
            "year, site, sex, area",
        ),
    ],
)
def test_a_row_is_hidden_with_the_count_that_it_corrects(both, view, source, keys):
    pairs = f"SELECT a.is_hidden FROM {view} a JOIN {source} b USING ({keys}) WHERE b.is_hidden"
    assert answers(both, pairs) == {True}


@pytest.mark.parametrize(
    ("view", "keys"),
    [
        ("estimated_prevalence", ROW.replace("duration_years", "duration")),
        ("estimated_incidence", "year, site, sex, area, age_group"),
    ],
)
def test_a_row_that_scales_up_a_small_count_is_hidden(both, view, keys):
    small = f"FROM live.{view} WHERE basis <> 'projected' AND n_registered BETWEEN 0.01 AND 4.99"
    assert answers(both, f"SELECT is_hidden FROM {view} SEMI JOIN ({small}) USING ({keys})") == {
        True
    }


def test_the_count_of_a_registry_that_began_inside_the_window_is_never_exact(both):
    """The lakes joined in 2011. No other view counts them within 10 years of 2018, or cases by age."""
    staggered = f"""
        SELECT shown.n_registered % 5 = 0 AND (shown.persons % 5 = 0 OR area = 'all' AND age_group = 'all')
        FROM estimated_prevalence AS shown JOIN live.estimated_prevalence AS truth USING ({ROW})
        JOIN live.prevalence AS lakes USING (index_date, site, sex, age_group)
        WHERE shown.duration_years = 10 AND area IN ('east', 'all') AND NOT is_hidden
            AND lakes.duration_years = 5 AND region = 'lakes' AND breakdown = 'all' AND lakes.persons > 0
    """
    assert answers(both, staggered) == {True}
    by_age = "FROM estimated_incidence WHERE age_group <> 'all' AND NOT is_hidden"
    assert answers(both, f"SELECT n_registered % 5 + cases % 5 {by_age}") == {0}


@pytest.mark.parametrize(
    ("view", "keys", "figure", "denominator"),
    [
        (
            "estimated_prevalence",
            ROW.replace("duration_years", "duration"),
            "persons",
            "population",
        ),
        ("estimated_incidence", "year, site, sex, area, age_group", "cases", "person_years"),
        ("estimate_backtest", "direction, index_date, duration_years, site, sex", "predicted", ""),
    ],
)
def test_figures_move_by_half_of_what_min_count_people_add_at_most_and_the_rest_with_them(
    both, view, keys, figure, denominator
):
    rows = (
        both.sql(f"FROM {view} WHERE NOT is_hidden")
        .pl()
        .join(both.sql(f"FROM live.{view}").pl(), on=keys.split(", "), suffix="_true")
    )

    def worst(difference):
        return rows.select(difference.abs().max()).item()

    weight = pl.lit(1)
    if denominator:
        registered = pl.col("n_registered_true")
        weight = (
            pl.when(registered > 0)
            .then(pl.col(f"{figure}_true") / registered)
            .otherwise(1)
            .floor()
            .clip(1)
        )
    for column in rows.select(pl.col(f"^({figure}|counted|n_.*)_true$")).columns:
        assert worst((pl.col(column.removesuffix("_true")) - pl.col(column)) / weight) <= 2.5, (
            column
        )
    moved = (pl.col(figure) / pl.col(f"{figure}_true")).fill_nan(1)
    for column in (f"{figure}_{spread}" for spread in SPREADS):
        assert worst(pl.col(column) - moved * pl.col(f"{column}_true")) <= 0.5 + 1e-9, column
    for ending in ("", *(f"_{spread}" for spread in SPREADS)) if denominator else ():
        people = pl.col(f"per_100k{ending}") * pl.col(denominator) / 100_000
        assert worst(people - pl.col(f"{figure}{ending}")) < 1e-6


def test_the_countrys_totals_are_shown_to_the_person(both):
    totals = """
        SELECT shown.persons = round(truth.persons)
        FROM estimated_prevalence AS shown
        JOIN live.estimated_prevalence AS truth USING (index_date, duration, site, sex, area, age_group)
        WHERE sex = 'both' AND area = 'all' AND age_group = 'all' AND site = 'colon' AND truth.persons > 0
            AND (truth.basis = 'projected' OR truth.persons < 2 * truth.n_registered)
    """
    assert answers(both, totals) == {True}


def test_the_models_and_their_fit_go_out_without_their_counts(both):
    assert {"excess_hazard", "past_incidence", "future_incidence"} <= answers(
        both, "SELECT kind FROM models"
    )
    assert not {"n", "knots"} & set(both.sql("FROM models").columns)
    assert not {"model_parameters", "model_covariances"} & answers(both, "SHOW TABLES")
    assert not {"person_years", "deaths", "fitted_deaths"} & set(
        both.sql("FROM estimate_fit").columns
    )
    few = "FROM live.estimate_fit WHERE person_years < 5 * (years_to - years_from)"
    keys = "site, sex, age_group, years_to"
    assert answers(
        both, f"SELECT is_hidden FROM estimate_fit SEMI JOIN ({few}) USING ({keys})"
    ) == {True}
