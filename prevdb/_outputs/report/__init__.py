"""The report: one HTML file with its styles, charts and tables, which needs no network."""

from collections.abc import Sequence
from pathlib import Path

from prevdb._declarations.analysis import Analysis
from prevdb._drafts import draft_of
from prevdb._errors import InputError
from prevdb._outputs.opening import opened
from prevdb._outputs.project_files import refuse_project_file
from prevdb._outputs.report.contents import read_report
from prevdb._outputs.report.page import render
from prevdb._outputs.results import Results

_FILE_NAME = "report.html"


def write_report(results: Results, output: Path | None, analyses: Sequence[Analysis]) -> Path:
    path = output or results.folder / _FILE_NAME
    refuse_project_file(path, results.folder)
    if path.resolve().suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"The report is a web page, so end the name {path} in .html. For a PDF, print it from "
            "a browser."
        )
    with draft_of(path, is_private=False) as draft, opened(results, analyses) as connection:
        report = read_report(connection, results, analyses)
        draft.write_text(render(report, analyses), encoding="utf-8")
    return path.absolute()
