"""What `protection = "round"` publishes of a registry with every analysis, and its secret."""

import logging
import re
import shutil
import stat
from concurrent.futures import ThreadPoolExecutor

import duckdb
import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chi2

import prevdb
from prevdb._database.session import Session
from prevdb._declarations.publishing import Publishing
from prevdb._declarations.rounding import Counted, Modelled, Rounding, Share, Weighted
from prevdb._outputs.disclosure.rounding import draws, prepare_rounding, rounded_query
from prevdb._outputs.disclosure.secret import secret_for
from prevdb._settings.model import Publish
from tests.publish.support import PUBLISHED

SECRET = "ab" * 32
ROUND = Publish(protection="round")
COUNTS = {"persons", "cases", "n", "n_checked", "observed_cases", "counted", "adjusted_cases"}
COUNTS |= {"n_alive", "n_lost", "n_lost_alive", "n_registered", "n_late", "n_uncovered"}
COUNTS |= {"n_before_registry", "n_future", "predicted", "fitted_cases"}
COUNTS |= {"new_cases", "persons_1y", "persons_5y", "persons_10y", "persons_ever"}


@pytest.fixture(scope="module")
def project(registry, tmp_path_factory):
    folder = shutil.copytree(registry.folder, tmp_path_factory.mktemp("rounded") / "project")
    with (folder / "prevdb.toml").open("a") as file:
        file.write('\n[publish]\nprotection = "round"\n')
    (folder / ".prevdb-secret").write_text(SECRET)
    return prevdb.Project(folder)


@pytest.fixture(scope="module")
def read(project):
    """Reads the publication, with the project's own views under `live.`."""
    path = project.folder.parent / "shown.duckdb"
    project.publish(path)
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{project.database}' AS live (READ_ONLY)")
        connection.execute(f"ATTACH '{path}' AS shown (READ_ONLY); USE shown")
        yield lambda query: connection.sql(query).pl()


@pytest.mark.parametrize("view", PUBLISHED)
def test_nothing_is_hidden_and_every_count_is_a_multiple(read, view):
    shown, live = read(f"FROM {view}"), read(f"FROM live.{view}")
    assert "is_hidden" not in shown or not shown["is_hidden"].any()
    if PUBLISHED[view].is_derived or not PUBLISHED[view].rounded[view].note:
        assert len(shown) == len(live)
    for column in COUNTS.intersection(shown.columns):
        assert (shown[column] % 5 == 0).all(), column
        assert (shown[column] >= 0).all(), column
    # A column that its rule forgot would be blank.
    blank = [c for c in live.columns if c in shown and live[c].count() and not shown[c].count()]
    assert set(blank) <= set(PUBLISHED[view].keys)


def test_a_count_is_within_five_and_its_errors_and_rates_follow_from_it(read):
    rows = read(
        "SELECT shown.*, live.persons AS truth FROM prevalence AS shown JOIN live.prevalence AS live "
        "USING (index_date, duration_years, site, sex, region, breakdown, category, age_group)"
    )
    n, truth = rows["persons"].to_numpy(), rows["truth"].to_numpy()
    assert (abs(n - truth) < 5).all()
    assert n.max() > 100
    assert (rows["n_alive"] + rows["n_lost_alive"] == rows["persons"]).all()
    assert (rows["n_lost_alive"] <= rows["n_lost"]).all()
    expected = {
        "": n,
        "_se": np.sqrt(n),
        "_lower": np.nan_to_num(chi2.ppf(0.025, 2 * n) / 2),
        "_upper": chi2.ppf(0.975, 2 * n + 2) / 2,
    }
    for end, values in expected.items():
        np.testing.assert_allclose(rows[f"persons{end}"], values, rtol=1e-8)
        rates = 1e5 * values / rows["population"].replace(0, None).to_numpy()
        np.testing.assert_allclose(rows[f"per_100k{end}"].to_numpy(), rates, rtol=1e-8)


def test_a_crude_rate_is_that_of_the_rounded_cases(read):
    rows = read("FROM incidence_rates WHERE standard = 'crude' AND person_years > 0")
    cases, one = rows["cases"].to_numpy(), 1e5 / rows["person_years"].to_numpy()
    np.testing.assert_allclose(rows["per_100k"], cases * one)
    np.testing.assert_allclose(rows["per_100k_upper"], chi2.ppf(0.975, 2 * cases + 2) / 2 * one)


def test_a_standardised_rate_moves_in_steps_of_at_least_five_people(read):
    rows = read("FROM incidence_rates WHERE standard <> 'crude' AND per_100k IS NOT NULL")
    steps = (rows["per_100k"] * rows["person_years"] / 1e5 / 5).to_numpy()
    assert steps.max() > 1
    np.testing.assert_allclose(steps, steps.round(), atol=1e-9)


def test_the_estimates_parts_add_up_and_its_large_figures_keep_their_errors(read):
    rows = read(
        """
        SELECT shown.*, live.persons AS truth, live.persons_se AS true_se, live.persons_upper AS true_upper
        FROM estimated_prevalence AS shown
        JOIN live.estimated_prevalence AS live USING (index_date, duration, site, sex, area, age_group)
        """
    ).drop_nulls("truth")
    parts = pl.sum_horizontal(
        "n_registered", "n_late", "n_uncovered", "n_before_registry", "n_future"
    )
    assert rows.select((parts == pl.col("persons")).all()).item()
    assert (rows.filter(truth=0)["persons"] == 0).all()
    large = rows.filter(pl.col("truth") > 500)
    assert len(large) > 10
    # Two steps of 10 are 4% of 500.
    for shown, true in (
        ("persons", "truth"),
        ("persons_se", "true_se"),
        ("persons_upper", "true_upper"),
    ):
        np.testing.assert_allclose(large[shown], large[true], rtol=0.04)


def test_counts_in_sentences_are_rounded(project):
    with project.connect() as connection:
        session = Session(connection)
        session.run("SET VARIABLE min_count = 5")
        session.share("rounding_draws", draws(b"any"))
        session.share("parts", [{"text": "as it was", "n": n} for n in (None, 0, 3, 1002)])
        shown = dict(session.rows("SELECT n, text FROM rounded_parts('parts')"))
    assert (shown[None], shown[0]) == ("as it was", "under 5")
    assert shown[3] in ("under 5", "5")
    assert shown[1002] in ("1,000", "1,005")


def test_the_report_shows_the_published_figures_and_not_the_secret(project, read):
    page = project.report().read_text(encoding="utf-8")
    total = read(
        "SELECT persons FROM estimated_prevalence WHERE index_date = '2018-12-31' AND duration_years = 5 "
        "AND site = 'all' AND sex = 'both' AND area = 'all' AND age_group = 'all'"
    ).item()
    assert re.search(rf">\s*{total:,.0f}\s*<", page)
    assert "multiple of 5" in page
    assert ">hidden<" not in page
    assert SECRET not in page
    assert SECRET.encode() not in (project.folder.parent / "shown.duckdb").read_bytes()


@pytest.fixture(scope="module")
def rounded(project):
    """Rounds one row under each of the 65,536 fingerprints."""
    with project.connect() as connection:
        session = Session(connection)
        session.run("SET VARIABLE min_count = 5")
        prepare_rounding(session, b"any")

        def each_way(*figures, **row):
            values = ", ".join(f"{value}::DOUBLE AS {name}" for name, value in row.items())
            rule = Rounding(figures, fingerprint="i")
            source = f"(SELECT i, {values} FROM range(65536) AS each(i))"
            return session.frame(
                rounded_query(source, dict.fromkeys(row, "DOUBLE"), rule, Publishing())
            )

        yield each_way


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.integers(0, 30), st.floats(1, 4))
def test_rounding_is_unbiased_and_spans_five_peoples_weight(rounded, n, weight):
    figure = Weighted("y", str(weight), count="n")
    rows = rounded(Counted("n"), figure, n=n, y=n * weight, undeclared=n)
    assert set(rows["n"]) == {5 * (n // 5), 5 * -(-n // 5)}
    # Four standard errors of the mean of roundings to 5 and to 15.
    assert rows["n"].mean() == pytest.approx(n, abs=0.04)
    assert rows["y"].mean() == pytest.approx(n * weight, abs=0.13)
    assert (rows["y"] % 5 == 0).all()
    assert rows["undeclared"].count() == 0


def test_a_weight_of_one_and_a_half_adds_the_variance_of_half_a_step(rounded):
    # 12 is 2 above a multiple of 5, its addition of 6 is 1 above, and 18 is 3 above. Rounded apart
    # the variance is 2 × 3 + 1 × 4, and together 3 × 2.
    shown = rounded(Weighted("y", "1.5", count="12"), y=18)["y"]
    assert set(shown) == {15, 20, 25}
    assert shown.var() == pytest.approx(10 / 4 + 6 * 3 / 4, abs=0.15)


def test_a_changing_factor_gives_no_count_away(rounded):
    """Whatever pair of figures 3 people get on two nights, other counts get it too."""

    def pairs(n):
        nights = [
            rounded(Weighted("y", str(factor), count=str(n)), y=n * factor)["y"]
            for factor in (1.3, 1.6)
        ]
        return set(zip(*nights, strict=True))

    assert pairs(3) <= pairs(2) & pairs(4)


def test_a_share_moves_in_steps_of_five_people_and_ends_where_they_are_few(rounded):
    rows = rounded(Share("p", "100"), p=0.83, p_se=0.0376, p_lower=0.74, p_upper=0.89)
    assert sorted(set(rows["p"].round(9))) == [0.8, 0.85]
    assert rows["p"].mean() == pytest.approx(0.83, abs=0.001)
    # 14.1 deaths' worth of variance becomes 10 or 15.
    assert sorted(set((rows["p_se"] ** 2 * 1e4).round(9))) == [10, 15]
    assert ((rows["p_lower"] < rows["p"]) & (rows["p"] < rows["p_upper"])).all()
    few = rounded(Share("p", "14"), p=0.5, p_se=0.1, p_lower=0.3, p_upper=0.7)
    assert few.drop("is_hidden").count().row(0) == (0, 0, 0, 0)


def test_a_modelled_figure_moves_by_what_five_of_its_people_could_do(rounded):
    # 5 × 2 / √400 is 0.5.
    rows = rounded(Modelled("x", "400"), x=-1.2, x_se=2.05, x_lower=-5.3, x_upper=2.9)
    assert sorted(set(rows.drop("is_hidden").rows())) == [(-1.5, 2, -5.5, 2.5), (-1, 2, -5, 3)]


def test_the_draws_are_the_same_in_every_version():
    # SHAKE-256 of "prevdb rounding" and 32 zero bytes, from `openssl dgst -shake256`.
    first = int.from_bytes(bytes.fromhex("337acc99"), "little")
    assert draws(bytes(32))["draw"][0] == (first + 0.5) / 2**32


def test_the_secret_is_made_once_however_many_ask_at_once(tmp_path, caplog):
    caplog.set_level(logging.DEBUG, "prevdb")
    with ThreadPoolExecutor(8) as pool:
        (secret,) = set(pool.map(lambda _: secret_for(tmp_path, ROUND), range(8)))
    assert len(secret) == 32
    assert stat.S_IMODE((tmp_path / ".prevdb-secret").stat().st_mode) == 0o600
    assert secret.hex() not in caplog.text
    assert caplog.text.count("Back it up") == 1


def test_the_secret_is_as_private_as_the_database(small):
    small.database.chmod(0o640)
    secret_for(small.folder, ROUND)
    assert stat.S_IMODE((small.folder / ".prevdb-secret").stat().st_mode) == 0o640


def test_no_secret_is_made_where_nothing_is_rounded(tmp_path):
    assert secret_for(tmp_path, Publish()) is None
    assert secret_for(tmp_path, Publish(protection="round", min_count=1)) is None
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("content", [b"", b"abc", b"\xff" * 64])
def test_a_damaged_secret_is_refused_and_kept(tmp_path, content):
    (tmp_path / ".prevdb-secret").write_bytes(content)
    with pytest.raises(prevdb.InputError, match="Restore it from a backup"):
        secret_for(tmp_path, ROUND)
    assert (tmp_path / ".prevdb-secret").read_bytes() == content


def test_no_output_replaces_the_secret(project):
    with pytest.raises(prevdb.InputError, match="is the secret"):
        project.report(project.folder / ".prevdb-secret")
