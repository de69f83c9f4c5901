"""Every setting that is accepted acts, is refused, or is named as having no effect."""

import csv
import re
import typing
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter
from pydantic import BaseModel

from prevdb import InputError
from prevdb._inputs.cases.fields import COLUMNS
from prevdb._settings.model import Settings, Source
from tests.inputs.reading import read_inputs
from tests.support import merged, write_project

# Each of these has a test that sets it and checks the result.
TESTED_IN = {
    "database": "outputs/test_protection.py",
    "registry.first_year": "inputs/test_cases.py",
    "registry.last_year": "inputs/test_cases.py",
    "registry.follow_up_end": "prevalence/test_against_oracle.py",
    "registry.follow_up": "inputs/readers/test_years_only.py",
    "registry.max_rejected": "quality/test_quality.py",
    "registry.unusual_years": "projection/test_unusual_years.py",
    "registry.hold_suspect": "pipeline/test_holding.py",
    "registry.max_change": "pipeline/test_holding.py",
    "registry.overrule": "quality/test_plausibility.py",
    "cases.date_format": "inputs/test_dates.py",
    "cases.time_zone": "inputs/readers/test_database_types.py",
    "population.keep": "inputs/test_population.py",
    "population.sum_over": "inputs/test_population.py",
    "population.reference": "prevalence/test_denominators.py",
    "life_table.keep": "inputs/test_every_setting.py",
    "sites.grouping": "inputs/test_sites.py",
    "results.confidence": "rates/test_against_oracle.py",
    "results.age_groups": "rates/test_against_oracle.py",
    "results.standards": "rates/test_reference.py",
    "results.own_standards": "rates/test_zero_weights.py",
    "results.rate_interval": "rates/test_reference.py",
    "results.breakdowns": "prevalence/test_against_oracle.py",
    "results.seed": "prevalence/test_bootstrap.py",
    "prevalence.index_dates": "prevalence/test_against_oracle.py",
    "prevalence.durations": "prevalence/test_against_oracle.py",
    "prevalence.multiple_primaries": "prevalence/test_against_oracle.py",
    "prevalence.all_sites_rule": "prevalence/test_against_oracle.py",
    "prevalence.lost_to_follow_up": "survival/test_weights.py",
    "prevalence.survival_strata": "prevalence/test_against_oracle.py",
    "prevalence.bootstrap": "prevalence/test_bootstrap.py",
    "survival.df": "survival/test_weights.py",
    "complete_prevalence.incidence": "complete/test_incidence_step.py",
    "complete_prevalence.survival_age_groups": "complete/test_hard_cases.py",
    "complete_prevalence.childhood_age": "childhood/test_childhood_by_hand.py",
    "complete_prevalence.bootstrap": "complete/test_accuracy.py",
    "complete_prevalence.resampling": "complete/test_accuracy.py",
    "complete_prevalence.parameters": "complete/test_borrowed.py",
    "complete_prevalence.covariances": "complete/test_borrowed.py",
    "complete_prevalence.prevalence": "complete/test_counts.py",
    "projection.until": "projection/test_projection_by_hand.py",
    "projection.diagnoses": "projection/test_projection_by_hand.py",
    "delay.triangle": "delay/test_inputs.py",
    "delay.factors": "delay/test_published.py",
    "delay.covariates": "delay/test_inputs.py",
    "net_survival.years": "net_survival/test_net_by_hand.py",
    "net_survival.cohorts": "net_survival/test_net_by_hand.py",
    "net_survival.period_years": "net_survival/test_net_by_hand.py",
    "net_survival.icss": "net_survival/test_net_by_hand.py",
    "publish.min_count": "publish/test_suppression.py",
    "publish.protection": "publish/test_rounding.py",
    "resources.limit_factor": "test_sizes.py",
    "resources.memory_limit": "inputs/test_every_setting.py",
    "resources.threads": "inputs/test_every_setting.py",
}
# This file tries these on every input.
SOURCE_KEYS = (
    *("path", "url", "query", "format", "sheet", "encoding", "separator", "decimal"),
    *("columns", "codes", "fixed"),
)

BASE = {
    "registry": {"first_year": 2011, "last_year": 2020, "follow_up": "active"},
    "results": {"age_groups": [0], "breakdowns": ["stage"]},
}
# A row per input, in which every value shows in what is loaded. Some columns make others needless,
# so there are several projects.
TUMOUR = {"person_id": "7", "sex": "female", "stage": "II", "region": "Malmö"}
FIGURE = {"year": "2018", "sex": "female", "age": "0+", "region": "Malmö"}
PROJECTS = {
    "whole dates": {
        "cases": {
            **TUMOUR,
            **{"tumour_id": "3", "birth_date": "1950-03-01", "diagnosis_date": "2018-05-02"},
            **{"death_date": "2019-06-03", "last_contact_date": "2019-06-03", "site": "C50.9"},
            **{"vital_status": "dead", "behaviour": "malignant", "sequence_number": "2"},
            **{"death_certificate_only": "yes", "report_year": "2019"},
        },
        "population": {**FIGURE, "population": "1500", "stage": "II"},
        "life_table": {**FIGURE, "rate": "0.02"},
        "regions": {"region": "Malmö", "area": "south", "first_year": "2005"},
        "sites": {"site": "bröst", "codes": "C50", "sex": "female"},
    },
    "parts of dates": {
        "cases": {
            **TUMOUR,
            **{
                f"{event}_{part}": value
                for event, year in {
                    "birth": "1950",
                    "diagnosis": "2018",
                    "last_contact": "2019",
                    "death": "2019",
                }.items()
                for part, value in {
                    "year": year,
                    "month": "4",
                    "day": "3",
                    "precision": "day" if event == "birth" else "month",
                }.items()
            },
            **{"topography": "C18.7", "morphology": "8140", "found_at_autopsy": "yes"},
        },
        "life_table": {**FIGURE, "death_probability": "0.02"},
    },
    "days": {
        "cases": {
            **TUMOUR,
            **{"age_at_diagnosis": "68", "diagnosis_date": "2018-05-02"},
            **{"survival_days": "100", "vital_status": "dead"},
        },
        "life_table": {**FIGURE, "survival_probability": "0.98"},
    },
    "months": {
        "cases": {
            **TUMOUR,
            **{"age_at_diagnosis": "68", "diagnosis_date": "2018-05-02"},
            **{"survival_months": "10", "vital_status": "dead"},
        },
    },
}
# cases.site keeps the file's own spelling; site_group shows how it was understood.
LOADED = (
    "(SELECT * EXCLUDE (site) FROM cases)",
    *("populations", "life_tables", "regions", "site_groups", "rejected_rows"),
)


def settings_of(model=Settings, prefix=""):
    """Give each setting's name, and whether it is one that every input has."""
    for name, about in model.model_fields.items():
        options = [about.annotation, *typing.get_args(about.annotation)]
        sections = [o for o in options if isinstance(o, type) and issubclass(o, BaseModel)]
        if sections and typing.get_origin(about.annotation) is not dict:
            yield from settings_of(sections[0], f"{prefix}{name}.")
        else:
            yield prefix + name, issubclass(model, Source) and name in SOURCE_KEYS


INPUTS = sorted({name.rpartition(".")[0] for name, is_shared in settings_of() if is_shared})


def load(folder, settings, *queries, **rows):
    """Return what is loaded, and the settings that are said to have no effect."""
    write_project(folder, merged(BASE, settings), **{name: [row] for name, row in rows.items()})
    with read_inputs(folder) as work:
        queries = queries or [f"FROM {table} ORDER BY ALL" for table in LOADED]
        idle = [
            str(w.message).split(" has no")[0] for w in work.warnings if w.kind == "idle_setting"
        ]
        return [work.sql.rows(query) for query in queries], sorted(idle)


def nested(by_input):
    settings = {}
    for name, own in by_input.items():
        for part in reversed(name.split(".")):
            own = {part: own}
        settings = merged(settings, own)
    return settings


def test_every_setting_has_a_test():
    own = {name for name, is_shared in settings_of() if not is_shared}
    assert own == set(TESTED_IN), (
        "Write a test that sets each new setting and checks its effect, then add the line "
        f'"table.key": "folder/test_file.py" to TESTED_IN in {Path(__file__).name}.'
    )
    for name, file in TESTED_IN.items():
        text = (Path(__file__).parents[1] / file).read_text(encoding="utf-8")
        key = name.rpartition(".")[2]
        assert re.search(rf"[\"']{key}[\"']|\b{key} ?=", text), f"{file} does not set {name}"


def test_every_column_and_input_is_tried():
    tried = {column for project in PROJECTS.values() for column in project["cases"]}
    assert set(COLUMNS) <= tried, "Give each new column a value in one of PROJECTS."
    assert set(INPUTS) == set(SPLIT), "Give each new input a row in SPLIT."


@pytest.mark.parametrize("project", PROJECTS)
def test_columns_codes_and_fixed_act_on_every_column(tmp_path, project):
    """Each hides all the values from a reader that ignores it."""
    rows = PROJECTS[project]
    plain = load(tmp_path, {}, **rows)
    assert len(plain[0][0]) == 1
    assert plain[1] == []

    settings = {
        name: {
            "columns": {column: f"v{i}" for i, column in enumerate(row)},
            "codes": {column: {value: ["?!"]} for column, value in row.items()},
        }
        for name, row in rows.items()
    }
    hidden = {name: {f"v{i}": "?!" for i in range(len(row))} for name, row in rows.items()}
    assert load(tmp_path, settings, **hidden) == plain

    settings = {name: {"fixed": row} for name, row in rows.items()}
    assert load(tmp_path, settings, **{name: {"a": "x", "b": "y"} for name in rows}) == plain


WHOLE = PROJECTS["whole dates"]
SPLIT = {
    **WHOLE,
    "cases": {"person_id": "7", "diagnosis_date": "2018-05-02", "site": "C50", "region": "Malmö"},
    "cases.patients": {"person_id": "7", "sex": "f", "age_at_diagnosis": "68.125", "stage": "é"},
    "cases.deaths": {"person_id": "7", "death_date": "2019-06-03"},
    "population": {**FIGURE, "population": "1.500"},
}


def save_text(path, row, separator=",", encoding="utf-8"):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator).writerows([row, row.values()])


def load_split(folder, save, suffix, **keys):
    for name, row in SPLIT.items():
        save(folder / f"{name}.{suffix}", row)
    own = {name: {"path": f"{name}.{suffix}", "decimal": ".", **keys} for name in SPLIT}
    return load(folder, nested(own))


@pytest.fixture(scope="module")
def split(tmp_path_factory):
    tables, idle = load_split(tmp_path_factory.mktemp("split"), save_text, "csv")
    assert tables[1][0][-1] == 1.5
    assert idle == []
    return tables


def idle_everywhere(*keys):
    return sorted(f"[{name}] {key}" for name in SPLIT for key in keys)


def test_the_keys_of_text_act_on_every_input(tmp_path, split):
    def save(path, row):
        commas = {k: v.replace(".", ",") if v[0].isdigit() else v for k, v in row.items()}
        save_text(path, commas, "^", "cp850")

    keys = {"separator": "^", "encoding": "cp850", "decimal": ",", "format": "table"}
    assert load_split(tmp_path, save, "txt", **keys, sheet="A") == (split, idle_everywhere("sheet"))


def test_sheet_acts_on_every_input(tmp_path, split):
    def save(path, row):
        with xlsxwriter.Workbook(path) as book:
            for name, values in (("A", ["wrong"] * len(row)), ("B", row.values())):
                sheet = book.add_worksheet(name)
                sheet.write_row(0, 0, row)
                sheet.write_row(1, 0, values)

    loaded = load_split(tmp_path, save, "xlsx", sheet="B", separator=";", encoding="cp850")
    assert loaded == (split, idle_everywhere("separator", "encoding"))


def test_parquet_takes_no_key_of_another_kind(tmp_path, split):
    keys = {"sheet": "A", "separator": ";", "encoding": "cp850"}
    loaded = load_split(
        tmp_path, lambda path, row: pl.DataFrame([row]).write_parquet(path), "parquet", **keys
    )
    assert loaded == (split, idle_everywhere(*keys))


def test_url_and_query_act_on_every_input(tmp_path, split):
    (tmp_path / "empty.db").touch()
    keys = {"sheet": "A", "separator": ";", "encoding": "cp850"}
    own = {
        name: {
            "url": "sqlite:///empty.db",
            "query": "SELECT " + ", ".join(f"'{value}' AS {key}" for key, value in row.items()),
            "decimal": ".",
            **keys,
        }
        for name, row in SPLIT.items()
    }
    assert load(tmp_path, nested(own)) == (split, idle_everywhere(*keys))


def test_settings_for_what_is_not_read_are_named(tmp_path):
    settings = {
        "cases": {"columns": {"diagnosis_year": "yr"}},
        "population": {"codes": {"region": {"north": ["1"]}}},
        "sites": {"sheet": "A"},
    }
    population = {"year": "2018", "sex": "female", "age": "0+", "population": "1500"}
    cases = {**WHOLE["cases"], "yr": "2018"}
    assert load(tmp_path, settings, cases=cases, population=population)[1] == [
        "[cases.columns] diagnosis_year",
        "[population.codes] region",
        "[sites] sheet",
    ]


@pytest.mark.parametrize(
    ("own", "words"),
    [
        ({"codes": {"sequence_number": {"unkown": [9]}}}, "unkown is unknown. Write unknown"),
        ({"codes": {"report_year": {"unknown": [9], "2019": ["09"]}}}, "two meanings"),
        ({"fixed": {"sexe": "male"}}, "Did you mean sex?"),
        ({"fixed": {"sex": "male"}}, "has its own sex"),
        ({"format": "hmd"}, "format 'hmd' is unknown"),
        ({"time_zone": "CEST+1"}, "name of a time zone"),
    ],
)
def test_what_cannot_act_is_refused(tmp_path, own, words):
    with pytest.raises(InputError, match=re.escape(words)):
        load(tmp_path, {"cases": own}, cases=WHOLE["cases"])


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_a_code_for_unknown_holds_in_any_spelling_and_type(tmp_path, kind):
    frame = pl.DataFrame({"age_at_diagnosis": [99.0, 9.0, 990.0, 68.0]})
    frame = frame.with_columns(
        diagnosis_date=pl.date(2018, 5, 2), death_date=pl.datetime(1900, 1, 1)
    )
    getattr(frame, f"write_{kind}")(tmp_path / "cases")
    codes = {"age_at_diagnosis": {"unknown": ["099", 990]}, "death_date": {"blank": "1900-01-01"}}
    cases = {"path": "cases", "codes": codes, "fixed": {"sex": "f", "stage": "I"}}
    query = "SELECT age_at_diagnosis, vital_status = 'dead' FROM cases ORDER BY case_id"
    (rows,), _ = load(tmp_path, {"cases": cases}, query)
    assert rows == [(None, False), (9, False), (None, False), (68, False)]


def test_keep_and_resources_act(tmp_path):
    (tmp_path / "life.csv").write_text(
        "geo,year,sex,age,rate\nA,2018,f,0+,0.01\nB,2018,f,0+,0.02\n"
    )
    settings = {
        "life_table": {"path": "life.csv", "keep": {"geo": "B"}},
        "resources": {"memory_limit": "300MiB", "threads": 3},
    }
    query = (
        "SELECT rate, current_setting('memory_limit'), current_setting('threads') FROM life_tables"
    )
    assert load(tmp_path, settings, query, cases=WHOLE["cases"])[0] == [[(0.02, "300.0 MiB", 3)]]
