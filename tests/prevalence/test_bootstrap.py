"""Gail's variance where its limit can be worked by hand."""

import pytest
from polars.testing import assert_frame_equal
from scipy.stats import norm

from tests.prevalence.tiny import case, cell, registry, warnings_about

RESAMPLES = 2_000
# All are 68 at diagnosis. The dead die at 69, but belong to the cell of 70 and over.
DEAD = case(last_contact="2019-06-01", status="dead")
LOST = case(last_contact="2018-07-01")
CASES = {
    "no_loss": [case()] * 30 + [DEAD] * 70,
    "half_lost": [case()] * 100 + [DEAD] * 100 + [LOST] * 200,
    "large": [case()] * 400 + [DEAD] * 400 + [LOST] * 800,
}


def bootstrapped(folder, seed=1, order=1):
    return registry(
        folder,
        {
            "sites": {"grouping": "as_given"},
            "results": {"age_groups": [0, 70], "standards": [], "seed": seed},
            "prevalence": {"bootstrap": RESAMPLES},
        },
        cases=[{**row, "site": site} for site, rows in CASES.items() for row in rows][::order],
        population=[
            {"year": year, "sex": sex, "age": age, "population": 25_000}
            for year in (2020, 2021)
            for sex in ("male", "female")
            for age in (0, 70)
        ],
    )


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return bootstrapped(tmp_path_factory.mktemp("gail"))


def test_without_loss_it_is_the_poisson_variance(project):
    # M(σ² + ξ²) = 100 * (0.3 * 0.7 + 0.3²) = 30, among 50,000 people.
    row = cell(project, "prevalence_bootstrap", site="no_loss", age_group="70+")
    se, z = 30**0.5, norm.ppf(0.975)
    assert [row["persons_se"], row["per_100k_se"]] == pytest.approx([se, 2 * se])
    assert [row["persons_lower"], row["persons_upper"]] == pytest.approx([30 - z * se, 30 + z * se])
    assert [row["per_100k_lower"], row["per_100k_upper"]] == pytest.approx(
        [60 - 2 * z * se, 60 + 2 * z * se]
    )


@pytest.mark.parametrize("site", ["half_lost", "large"])
@pytest.mark.parametrize("age_group", ["70+", "all"])
def test_loss_adds_the_uncertainty_of_the_curve(project, site, age_group):
    # ξ = 1/2 rests on the followed half, so σ² = (1/4) / (1/2) and the variance is 0.75 M,
    # where Poisson gives 0.5 M. The bootstrap's own standard error is σ² √(2 / resamples).
    m = len(CASES[site])
    row = cell(project, "prevalence_bootstrap", site=site, age_group=age_group)
    assert row["persons_se"] ** 2 / m == pytest.approx(0.75, abs=4 * 0.5 * (2 / RESAMPLES) ** 0.5)


def test_a_cell_without_cases_has_no_variance(project):
    row = cell(project, "prevalence_bootstrap", site="half_lost", age_group="0-69")
    assert row["persons_se"] == 0


def test_only_the_seed_changes_the_numbers(project, tmp_path):
    query = "FROM prevalence_bootstrap ORDER BY ALL"
    reversed_rows = bootstrapped(tmp_path / "same", order=-1)
    assert_frame_equal(reversed_rows.sql(query), project.sql(query), rel_tol=1e-12)
    other_seed = bootstrapped(tmp_path / "other", seed=2)
    assert other_seed.sql(query)["persons_se"].sum() != pytest.approx(
        project.sql(query)["persons_se"].sum(), rel=1e-9
    )


def test_a_total_that_rests_mostly_on_the_lost_points_to_the_bootstrap(tmp_path):
    lost = {"last_contact": "2019-01-01", "status": "lost"}
    cases = [case(site="C18"), case(site="C18", **lost), case(site="C18", **lost)]
    cases += [case(site="C50"), case(site="C50"), case(site="C50", **lost)]
    (message,) = warnings_about(registry(tmp_path, cases=cases), "Poisson limits are too narrow")
    assert "for: colon, colorectum." in message
