import re

import duckdb
import numpy as np
import polars as pl
import pytest

from prevdb._analyses import ANALYSES
from prevdb._database.session import Session
from prevdb._declarations.publishing import AGES
from prevdb._outputs.disclosure import protect
from prevdb._outputs.disclosure.views import source_of
from tests.publish.attack import inner_totals, linking_totals, read_cells, recovered
from tests.publish.sentences import masked
from tests.publish.support import PUBLISHED, set_min_count
from tests.support import refreshed

GROUPS = {"colorectum": {"colon", "rectum"}, "all": {"colon", "rectum", "testis"}}
ROUNDED = {
    *("prevalence_standardised", "national_prevalence", "prevalence_trend", "projection_backtest"),
    *("complete_prevalence", "complete_prevalence_backtest"),
    *("delay_adjusted_prevalence", "delay_adjusted_rates", "incidence_rates"),
    *("prevalence_by_phase", "trends"),
}
COARSE = {
    "childhood_survivors",
    "cure_indicators",
    "estimated_prevalence",
    "estimated_incidence",
    "estimate_backtest",
}
CELL = "index_date, duration_years, site, sex, region, breakdown, category"
COUNT_COLUMNS = (
    r"^(persons|n|n_registered|n_late|n_uncovered|n_before_registry|n_future|"
    r"n_alive|n_lost|n_at_risk|deaths|cases|observed_cases|counted|predicted|"
    r"new_cases|persons_\d+y|persons_ever)$"
)


@pytest.fixture(scope="module")
def cells(both):
    return read_cells(both)


@pytest.fixture(scope="module")
def truth(both):
    return read_cells(both, "live.", is_hidden="false")


def count(connection, rows):
    return connection.sql(f"SELECT count(*) FROM {rows}").fetchall()[0][0]


def given_back(cells, truth):
    """estimated_incidence also hides zeros, which are no secret. The reader is told them all."""
    zeros = {
        cell: 0 for cell in cells if cell.view == "estimated_incidence" and truth.get(cell) == 0
    }
    return recovered(cells | zeros, inner_totals(cells))


def test_only_views_without_counts_go_out_as_they_are():
    as_they_are = {name for name in PUBLISHED if source_of(name) == name}
    assert as_they_are == {"completeness_index", "completeness_index_covariances", "delay_factors"}


def test_no_total_over_age_sex_region_or_category_gives_a_hidden_cell_back(cells, truth):
    hidden_views = {cell.view for cell, n in cells.items() if n is None}
    assert hidden_views == {cell.view for cell in cells}
    assert given_back(cells, truth) == set()


def test_linked_views_give_back_no_small_cell(both, cells, truth):
    areas = dict(both.sql("SELECT region, area FROM live.regions").fetchall())
    totals = inner_totals(cells) + linking_totals(cells, areas, GROUPS)
    assert {cell for cell in recovered(cells, totals) if 0 < truth[cell] < 5} == set()


def test_nor_does_any_in_random_registries_with_repeat_tumours_and_unknowns(tmp_path):
    """Each site is a random table, from nearly empty to well filled."""
    draw = np.random.default_rng(1)
    sizes = np.geomspace(3, 400, 16).astype(int)
    person = draw.integers(0, 4 * sizes.sum(), sizes.sum())

    def by_person(values):
        chances = draw.dirichlet(np.ones(len(values)))
        return draw.choice(values, person.max() + 1, p=chances)[person]

    cases = pl.DataFrame(
        {
            "person_id": person,
            "site": np.repeat([f"site {size}" for size in sizes], sizes),
            "sex": by_person(["male", "female", ""]),
            "region": by_person(["a", "b", "c", ""]),
            "birth_date": by_person(["1930-03-01", "1950-03-01", "1990-03-01", ""]),
            "diagnosis_date": [f"{year}-05-01" for year in draw.integers(2016, 2021, len(person))],
        }
    ).with_columns(last_contact_date=pl.lit("2020-12-31"), vital_status=pl.lit("alive"))
    settings = {
        "registry": {"first_year": 2016, "last_year": 2020},
        "sites": {"grouping": "as_given"},
        "results": {"age_groups": [0, 50, 80]},
        "prevalence": {"index_dates": ["2020-12-31"], "durations": [2, 5]},
    }
    with refreshed(tmp_path, settings, cases=cases).connect() as connection:
        truth = read_cells(connection, is_hidden="false")
        for min_count in (3, 10):
            protect(Session(connection), min_count, ANALYSES)
            cells = read_cells(connection, "published_")
            assert min(n for n in cells.values() if n) >= min_count
            assert given_back(cells, truth) == set()


def test_the_attack_succeeds_where_only_the_small_cells_are_hidden(truth):
    cells = {cell: None if 0 < n < 5 else n for cell, n in truth.items()}
    assert len(recovered(cells, inner_totals(cells))) > 1000


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_view_shows_no_small_count_and_otherwise_what_the_database_holds(both, name):
    shown, live = (both.sql(f"FROM {each}").pl() for each in (name, f"live.{name}"))
    counts = shown.select(pl.col(COUNT_COLUMNS)).cast(pl.Float64).to_numpy()
    assert not ((counts > 0) & (counts < 5)).any()
    if name in ("data_quality", "warnings", "models"):
        return
    if name == "complete_prevalence_backtest":
        live = live.filter(age_group="all")
    if name == "prevalence_by_phase":
        live = live.filter(region="all")
    keys = [key for key in PUBLISHED[name].keys if key in shown.columns]
    shown, live = shown.sort(keys), live.sort(keys)
    assert shown.select(keys).equals(live.select(keys))
    if "is_hidden" not in shown.columns:
        assert shown.equals(live)
        return
    if PUBLISHED[name].is_derived:
        # A row has several figures, each hidden on its own. tests/bi holds them to their source.
        figures = pl.col(COUNT_COLUMNS)
        lacking = (
            shown.select(figures.is_null()).to_numpy()
            & live.select(figures.is_not_null()).to_numpy()
        )
        assert lacking.any()
        assert shown["is_hidden"].filter(lacking.any(axis=1)).all()
        assert shown.drop(figures, "is_hidden").equals(live.drop(figures))
        return
    values = [c for c in shown.columns if c not in (*keys, *PUBLISHED[name].harmless, "is_hidden")]
    assert shown.filter("is_hidden").select(values).count().sum_horizontal().item() == 0
    assert shown["is_hidden"].null_count() == 0
    if name == "net_survival":
        one_mean = [key for key in keys if key not in AGES]
        is_coarse = (pl.col("age_group") == "standardised") & pl.col("is_hidden").any().over(
            one_mean
        )
        live = live.with_columns(shown.select(is_coarse=is_coarse))
    shown, live = shown.filter(~shown["is_hidden"]), live.filter(~shown["is_hidden"])
    for column in set(values) - {"n_alive", "n_lost", "n_lost_alive"}:
        assert shown[column].is_null().equals(live[column].is_null())
        if name in COARSE:  # test_estimate.py bounds their rounding
            continue
        allowed = allowed_move(live, column) if name in ROUNDED else 0
        if name == "net_survival":  # a mean over a hidden age group keeps two decimals
            allowed = 0.005 * live["is_coarse"]
            assert ((200 * shown[column].filter(live["is_coarse"]) + 1e-9) % 1 < 1e-6).all(), column
        assert ((shown[column] - live[column]).abs() <= allowed + 1e-6).all(), column


def allowed_move(live, column):
    """Half of what 5 people add, or half a standard error; and as much in proportion for a spread."""
    if "percent_per_year_se" in live.columns:
        return live["percent_per_year_se"] / 2 + 5e-4
    figure = re.sub(r"_(se|lower|upper).*", "", column)
    if figure in ("cases", "observed"):
        return 0
    if figure != "per_100k":
        move, digit = 2.5 * weight_of(live) + 0.5, 0.5
    elif "population" in live.columns:
        digit = 50_000 / live["population"]
        move = digit * (5 * weight_of(live) + 1)
    else:
        digit = live["per_100k_se"] / 2
        move = digit
        if "adjusted_cases" in live.columns:
            move = np.maximum(digit, 3 * live["per_100k"] / live["adjusted_cases"]).fill_nan(0)
    if column == figure:
        return move
    return (move * live[column] / live[figure]).fill_nan(0) + digit


def weight_of(live):
    """The most that a person counts for, as the error of a scaled count shows it."""
    figure = next((name for name in ("persons", "predicted") if name in live.columns), None)
    if figure is None:
        return 1
    return (live[f"{figure}_se"] ** 2 / live[figure]).fill_nan(1).fill_null(1).clip(1)


@pytest.mark.parametrize(
    ("copy", "source", "keys"),
    [
        ("prevalence_bootstrap", "prevalence", f"{CELL}, age_group"),
        ("delay_adjusted_prevalence", "prevalence", f"{CELL}, age_group"),
        ("prevalence_standardised", "(FROM prevalence WHERE age_group = 'all')", CELL),
        ("delay_adjusted_rates", "incidence_rates", "year, site, sex, region, category, standard"),
        (
            "prevalence_trend",
            "national_prevalence",
            "index_date, duration_years, site, sex, area, age_group",
        ),
        (
            "(FROM national_prevalence WHERE area = 'all')",
            "(FROM prevalence WHERE region = 'all' AND breakdown = 'all')",
            "index_date, duration_years, site, sex, age_group",
        ),
    ],
)
def test_views_of_the_same_count_hide_it_together(both, copy, source, keys):
    pairs = f"SELECT DISTINCT a.is_hidden, b.is_hidden FROM {copy} a JOIN {source} b USING ({keys})"
    assert set(both.sql(pairs).fetchall()) == {(True, True), (False, False)}


def test_zeros_and_the_grand_totals_of_a_common_site_stay_visible(both):
    rows = f"prevalence JOIN live.prevalence AS truth USING ({CELL}, age_group) WHERE"
    is_grand = (
        "site = 'colorectum' AND sex = 'both' AND 'all' = ALL([region, breakdown, age_group])"
    )
    for kept in ("truth.persons = 0", f"{is_grand} AND duration_years > 1"):
        assert count(both, f"{rows} {kept}") > 0
        assert count(both, f"{rows} {kept} AND is_hidden") == 0


def test_a_few_men_hide_the_total_of_both_sexes_and_the_report_shows_the_women(tmp_path):
    cases = [
        {"sex": sex, "site": "C50", "birth_date": "1950-03-01", "diagnosis_date": "2020-05-01",
         "last_contact_date": "2020-12-31", "vital_status": "alive"}
        for sex in ["female"] * 61 + ["male"] * 3
    ]  # fmt: skip
    settings = {
        "registry": {"first_year": 2016, "last_year": 2020},
        "prevalence": {"index_dates": ["2020-12-31"], "durations": [5]},
    }
    project = refreshed(tmp_path, settings, cases=cases)
    with project.connect() as connection:
        protect(Session(connection), 5, ANALYSES)
        cells = read_cells(connection, "published_")
    for view in ("prevalence", "incidence_rates", "estimated_prevalence"):
        totals = {
            (c.sex, n) for c, n in cells.items() if (c.view, c.age) == (view, "all") and n != 0
        }
        assert totals == {("female", 61), ("male", None), ("both", None)}
    page = project.report(tmp_path / "report.html").read_text(encoding="utf-8")
    assert "(females only)" in page
    assert "<strong>61 people</strong>" in page


def test_a_weighted_total_of_hidden_cells_is_rounded_and_any_other_is_exact(both):
    holding = """
        SELECT total.persons, bool_or(part.is_hidden)
        FROM national_prevalence total JOIN national_prevalence part USING (index_date, duration_years, site)
        WHERE total.area = 'all' AND total.persons > 0 AND (
            total.sex = part.sex AND total.age_group = part.age_group
            OR total.age_group = 'all' AND total.sex = 'both'
        )
        GROUP BY duration_years, site, total.sex, total.age_group, total.persons
    """
    rows = both.sql(holding).fetchall()
    assert {persons % 5 for persons, holds_hidden in rows if holds_hidden} == {0}
    exact = "national_prevalence WHERE NOT is_total AND persons % 1 > 0"
    assert count(both, exact) > 0


def test_data_quality_has_one_row_per_check(both):
    [(n_lost,)] = both.sql("SELECT count(*) FROM live.cases WHERE vital_status = 'lost'").fetchall()
    rows = both.sql("SELECT site, region, year, n FROM data_quality WHERE check_name = 'lost'")
    assert rows.fetchall() == [("all", "all", None, n_lost)]


def test_min_count_is_read_when_publishing_and_needs_no_refresh(small, tmp_path):
    set_min_count(small, 3)
    assert not small.refresh().is_rebuilt
    small.publish(tmp_path / "out.duckdb")
    with duckdb.connect(tmp_path / "out.duckdb", read_only=True) as connection:
        assert count(connection, "prevalence WHERE is_hidden") == 0


def test_a_second_tumour_and_a_small_band_between_grand_totals_are_no_way_in(tmp_path):
    def tumours(sex, years, people):
        return [
            {"person_id": person, "sex": sex, "birth_date": "1950-03-01", "last_contact_date": "2020-12-31",
             "diagnosis_date": f"{year}-05-01", "vital_status": "alive"}
            for person in people for year in years
        ]  # fmt: skip

    # The men are all of the first band, and the difference of the grand totals. In the 2-year count
    # they are joined by a man whose first tumour puts him in the last band.
    cases = [
        *tumours("male", [2020], "ab"),
        *tumours("female", [2019], "cdefghij"),
        *tumours("male", [2016, 2019], "k"),
    ]
    settings = {
        "registry": {"first_year": 2011, "last_year": 2020},
        "prevalence": {"index_dates": ["2020-12-31"], "durations": [1, 2, 5]},
    }
    with refreshed(tmp_path, settings, cases=cases).connect() as connection:
        protect(Session(connection), 5, ANALYSES)
        cells = read_cells(connection, "published_")
    two_years = {
        c.sex: n for c, n in cells.items() if (c.view, c.years, c.age) == ("prevalence", 2, "all")
    }
    assert two_years == {"both": 11, "female": None, "male": None}
    assert recovered(cells, inner_totals(cells)) == set()


def without_other_numbers(text):
    """Remove the numbers that count no people, but that a pattern cannot tell from counts."""
    return re.sub(r"\d+ more|fixed at 1|taken as 1", "", text)


def test_published_messages_keep_their_words_and_show_no_small_count(both):
    for table, column in (("warnings", "message"), ("models", "status")):
        live, shown = (
            both.sql(f"SELECT {column} FROM {t}").fetchall() for t in (f"live.{table}", table)
        )
        expected = sorted(masked(without_other_numbers(text), 5) for (text,) in live)
        assert expected == sorted(without_other_numbers(text) for (text,) in shown)
