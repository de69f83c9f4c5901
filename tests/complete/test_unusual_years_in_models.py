"""The cases of an unusual year are counted, and change neither model of complete prevalence."""

from datetime import date

import polars as pl
import pytest

from prevdb._synthetic import Scenario, built_in_sites, simulate
from tests.support import refreshed


def test_the_models_are_the_same_whatever_an_unusual_year_holds(tmp_path):
    registry = simulate(
        Scenario(cases=4000, sites=built_in_sites("prostate"), repeat_primaries=False)
    )
    years = {"first_year": registry.scenario.first_year, "last_year": 2020, "unusual_years": [2018]}
    settings = {
        "registry": years,
        "prevalence": {"index_dates": [date(2020, 12, 31)], "durations": [5]},
        "results": {"standards": []},
        "complete_prevalence": {},
    }
    whole = registry.cases.drop("region", "site")
    is_spared = (pl.col("diagnosis_date").dt.year() != 2018) | (pl.col("vital_status") == "dead")
    population = registry.population.group_by("year", "sex", "age").agg(pl.sum("population"))
    parameters, counts = [], []
    for name, cases in {"whole": whole, "thinned": whole.filter(is_spared)}.items():
        project = refreshed(
            tmp_path / name,
            settings,
            cases=cases,
            population=population,
            life_table=registry.life_table,
        )
        parameters.append(project.sql("FROM model_parameters ORDER BY ALL")["estimate"].to_list())
        counts.append(project.sql("SELECT max(observed) FROM complete_prevalence").item())
    assert len(parameters[0]) > 5
    assert parameters[1] == pytest.approx(parameters[0], rel=1e-6)
    assert counts[1] < counts[0] - 50
