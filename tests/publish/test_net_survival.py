"""A survival figure and its standard error tell how many died, so are protected as that count is."""

import shutil

import duckdb

import prevdb
from tests.support import fix_secret

SAME_ROW = "approach, from_year, method, years, site, sex, region, breakdown, category, age_group"
PAIRS = f"""
    SELECT own.*, ours.is_hidden, ours.survival AS shown, ours.survival_se AS shown_se
    FROM live.net_survival AS own JOIN shown.net_survival AS ours USING ({SAME_ROW})
"""


def count(connection, where):
    return connection.execute(f"SELECT count(*) FROM ({PAIRS}) WHERE {where}").fetchone()[0]


def test_a_figure_of_few_deaths_is_hidden_and_the_counts_never_go_out(both):
    assert not {"n", "deaths"} & set(both.table("shown.net_survival").columns)
    assert (
        count(both, "true") == both.execute("SELECT count(*) FROM live.net_survival").fetchone()[0]
    )
    assert count(both, "deaths BETWEEN 1 AND 4 AND survival IS NOT NULL") > 100
    assert count(both, "deaths BETWEEN 1 AND 4 AND coalesce(shown, shown_se) IS NOT NULL") == 0
    assert count(both, "shown = survival") > 100


def test_a_total_does_not_give_back_the_deaths_of_one_hidden_age_group(both):
    n_small, n_exposed = both.execute(
        f"""
        SELECT count(*), count(*) FILTER (n_hidden = 1) FROM (
            SELECT count(*) FILTER (is_hidden) AS n_hidden FROM ({PAIRS})
            WHERE age_group <> 'standardised'
            GROUP BY {SAME_ROW.removesuffix(", age_group")}
            HAVING bool_or(deaths BETWEEN 1 AND 4 AND age_group <> 'all')
                AND bool_or(age_group = 'all' AND breakdown = 'all' AND region <> 'all')
        )
        """
    ).fetchone()
    assert (n_small > 20, n_exposed) == (True, 0)


def test_rounding_moves_a_figure_a_little_and_the_same_people_alike(registry, tmp_path):
    folder = shutil.copytree(registry.folder, tmp_path / "project")
    with (folder / "prevdb.toml").open("a", encoding="utf-8") as file:
        file.write('\n[publish]\nprotection = "round"\n')
    fix_secret(folder)
    prevdb.Project(folder).publish(tmp_path / "rounded.duckdb")
    with duckdb.connect() as both:
        both.execute(f"ATTACH '{registry.database}' AS live (READ_ONLY)")
        both.execute(f"ATTACH '{tmp_path / 'rounded.duckdb'}' AS shown (READ_ONLY)")
        assert not {"n", "deaths"} & set(both.table("shown.net_survival").columns)
        assert count(both, "shown IS NOT NULL") > 100
        assert count(both, "deaths > 0 AND (shown = survival OR shown_se = survival_se)") == 0
        assert count(both, "n < 15 AND shown IS NOT NULL") == 0
        assert count(both, "deaths > 100 AND abs(shown - survival) > 2 * survival_se") == 0
        copies = f"SELECT count(DISTINCT shown) AS n FROM ({PAIRS}) GROUP BY n, deaths, survival"
        assert both.execute(f"SELECT max(n) FROM ({copies})").fetchone()[0] == 1
