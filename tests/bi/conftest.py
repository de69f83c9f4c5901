import shutil
from dataclasses import replace

import pytest

import prevdb
from prevdb._analyses import ANALYSES
from prevdb._outputs.disclosure import rules
from tests.bi.support import HOSTILE
from tests.support import refreshed


@pytest.fixture(scope="package")
def awkward(tmp_path_factory):
    """Nine tumours, counted as they stand, in groups that overlap. There are no areas."""
    tumours = [
        ("a", "female", "1950-03-01", "2020-05-01", "C18.0"),
        ("a", "female", "1950-03-01", "2019-05-01", "C20"),
        ("b", "male", "1950-03-01", "2020-05-01", "C61"),
        ("c", "", "1950-03-01", "2020-05-01", "C18.0"),
        ("d", "male", "", "2020-05-01", "C18.0"),
        ("e", "female", "2013-03-01", "2019-05-01", "C21.0"),
        ("f", "male", "1915-03-01", "2020-05-01", "C44.0"),
        ("g", "male", "1950-03-01", "2012-05-01", "C34.0"),
        ("h", "female", "1950-03-01", "2020-05-01", "C22.0"),
    ]
    names = ("person_id", "sex", "birth_date", "diagnosis_date", "site")
    alive = {"last_contact_date": "2020-12-31", "vital_status": "alive"}
    groups = [
        ("colon", "C18", ""),
        (HOSTILE, "C19-C20", ""),
        ("colorectum", "C18-C20", ""),
        ("rectum and anus", "C19-C21", ""),
        ("prostate", "C61", "male"),
        ("other_skin", "C44", ""),
        ("Non-melanoma skin", "C22", ""),
    ]
    settings = {
        "registry": {"first_year": 2011, "last_year": 2020},
        "population": {"reference": "mid-year"},
        "results": {"age_groups": [0, 5, 10, 100], "standards": []},
        "prevalence": {"index_dates": ["2020-06-30", "2020-12-31"], "durations": [1, 3, 25]},
        "publish": {"min_count": 1},
    }
    return refreshed(
        tmp_path_factory.mktemp("awkward"),
        settings,
        cases=[dict(zip(names, row, strict=True)) | alive for row in tumours],
        sites=[dict(zip(("site", "codes", "sex"), row, strict=True)) for row in groups],
        population=[
            {"year": year, "sex": sex, "age": age, "population": people}
            for year in range(2011, 2022)
            for sex, people in (("female", 1000), ("male", 500))
            for age in (0, 5, 10, 100)
        ],
    )


@pytest.fixture(scope="package")
def publications(demo, tmp_path_factory):
    """The demo's DuckDB publication under each protection, with only the tables that matter here."""
    kept = ("estimated_prevalence", "estimated_incidence", "bi_by_site", "bi_all_cancers")
    fewer = [
        replace(
            each, published={name: each.published[name] for name in each.published if name in kept}
        )
        for each in rules.all_rules(ANALYSES)
    ]
    project = prevdb.Project(shutil.copytree(demo.folder, tmp_path_factory.mktemp("bi") / "demo"))
    settings, files = project.folder / "prevdb.toml", {}
    text = settings.read_text(encoding="utf-8")
    for protection in ("round", "hide"):
        settings.write_text(text.replace('"round"', f'"{protection}"'), encoding="utf-8")
        files[protection] = project.folder / f"{protection}.duckdb"
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(rules, "all_rules", lambda _: fewer)
            project.publish(files[protection])
    return files
