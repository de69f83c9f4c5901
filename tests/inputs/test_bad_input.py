"""Each mistake gives status 2, and a message with its cause and its remedy."""

import sys

import pytest

from prevdb._cli import main
from tests.inputs.rows import case, settings
from tests.support import write_project

MISTAKES = {
    "missing file": (
        {"cases": {"path": "case.csv"}},
        [case()],
        ["No file matches", "case.csv", "Correct [cases] path"],
    ),
    "missing column": (
        {},
        [case(diagnosis_date=None, dx="2018-05-01")],
        ["cases.csv has no column for diagnosis_date", "'dx'", "[cases.columns]"],
    ),
    "missing mapped column": (
        {"cases": {"columns": {"sex": "gender"}}},
        [case()],
        ["cases.csv has no column 'gender'", "Correct prevdb.toml"],
    ),
    "unknown key": (
        {"registry": {"max_rejectd": 0.5}},
        [case()],
        ["[registry] max_rejectd: unknown key", "Did you mean max_rejected?"],
    ),
    "unknown column name": (
        {"cases": {"columns": {"birthdate": "birth_date"}}},
        [case()],
        ["birthdate is unknown", "Did you mean birth_date?"],
    ),
    "numeric sex": (
        {},
        [case(), case(), case(sex=1)],
        ["cases.csv, line 4, column 'sex'", "no mapping", "'1'", "[cases.codes]"],
    ),
    "numeric status": (
        {},
        [case(vital_status=0), case(vital_status=1)],
        ["column 'vital_status'", "no mapping", "'0'", "'1'", "[cases.codes]"],
    ),
    "too many unusable rows": (
        {},
        [case()] * 98 + [case(diagnosis_date="2018-02-30")] * 2,
        ["2 of the 100 rows", "line 100, column 'diagnosis_date'", "raise [registry] max_rejected"],
    ),
    "no row in the registry's years": (
        {},
        [case(diagnosis_date="2005-01-01")],
        ["No row of cases.csv is left", "outside the registry's years", "Check [cases]"],
    ),
    "no rows": ({}, ",".join(case()), ["cases.csv has a header but no rows", "Export it again"]),
    "labels for ICD-10 codes": (
        {},
        [case(site="Breast")],
        ["column 'site'", "not ICD-10 codes", 'grouping = "as_given"'],
    ),
    "passive follow-up not stated": (
        {},
        [case(last_contact_date="")],
        ["no contact after diagnosis", 'follow_up = "presumed_alive"'],
    ),
}


@pytest.mark.parametrize(("changes", "cases", "phrases"), MISTAKES.values(), ids=MISTAKES)
def test_mistake(tmp_path, monkeypatch, capsys, changes, cases, phrases):
    rows = cases if isinstance(cases, str) else [row | {"person_id": "P-7391"} for row in cases]
    project = write_project(tmp_path, settings(**changes), cases=rows)
    monkeypatch.setattr(sys, "argv", ["prevdb", "refresh", "-p", str(tmp_path)])
    monkeypatch.setattr("signal.signal", lambda *_: None)
    with pytest.raises(SystemExit) as stop:
        main()
    output, errors = capsys.readouterr()
    message = " ".join(errors.split())
    assert (stop.value.code, output) == (2, "")
    assert [phrase for phrase in phrases if phrase not in message] == [], message
    assert "P-7391" not in message
    assert not project.database.exists()
