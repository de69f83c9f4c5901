"""Agreement with the R packages popEpi, relsurv and survival on two public registries."""

import polars as pl
import pytest

from tests.reference_projects import colon_with_losses_project, sire_project

KEYS = ["method", "approach", "age_group", "years"]
OURS = """
    SELECT method, years, survival AS ours, survival_se AS our_se,
        if(approach = 'cohort', 'complete', concat_ws('_', approach, from_year, to_year)) AS approach,
        replace(age_group, 'standardised', 'icss1') AS age_group
    FROM net_survival WHERE site = 'all' AND sex = 'both' AND region = 'all'
"""


def sire(folder, reference):
    life_table = {
        "path": reference / "data" / "popEpi" / "popmort.csv",
        "columns": {"age": "agegroup", "rate": "haz"},
        "codes": {"sex": {"male": ["0"], "female": ["1"]}},
    }
    changes = {"life_table": life_table, "net_survival": {"cohorts": [[1993, 2012]]}}
    return sire_project(folder, reference, changes)


def colon_with_losses(folder, reference):
    life_table = {
        "path": reference / "data" / "biostat3" / "popmort.csv",
        "columns": {"year": "_year", "age": "_age", "rate": "rate"},
        "codes": {"sex": {"male": ["1"], "female": ["2"]}},
    }
    changes = {"life_table": life_table, "net_survival": {"cohorts": [[1975, 1994]]}}
    return colon_with_losses_project(folder, reference, changes)


@pytest.mark.parametrize("registry", [sire, colon_with_losses])
def test_it_agrees_with_the_r_packages(tmp_path, reference, registry):
    project = registry(tmp_path, reference)
    project.refresh()
    theirs = pl.read_csv(reference / "expected" / f"net_survival_{registry.__name__}.csv")
    theirs = theirs.with_columns(pl.col("method").replace("kaplan_meier", "observed"))
    both = theirs.join(project.sql(OURS).cast({"years": pl.Int64}), on=KEYS).with_columns(
        distance=(pl.col("ours") - pl.col("survival")).abs() / pl.col("se"),
        se_error=(pl.col("our_se") / pl.col("se") - 1).abs(),
    )
    assert len(both.drop_nulls()) == 189
    assert both["distance"].max() < 0.15
    assert both["se_error"].max() < 0.03
