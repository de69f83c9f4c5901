"""Writes a bundle that Apache Superset imports as a dashboard on a publication."""

import json
import os
import zipfile
from pathlib import Path

from prevdb._analyses.bi.dashboard.bundle import bundle_files
from prevdb._analyses.bi.dashboard.contents import read_contents
from prevdb._analyses.bi.dashboard.source import source_at
from prevdb._drafts import draft_of
from prevdb._errors import InputError
from prevdb._outputs.project_files import refuse_project_file
from prevdb._outputs.results import Results


def write_dashboard(
    results: Results, target: str | os.PathLike[str], schema: str | None, output: Path | None
) -> Path:
    path = results.folder / "dashboard.zip" if output is None else output
    source = source_at(os.fspath(target), schema)
    if path.suffix.lower() != ".zip":
        raise InputError(f"Superset imports a ZIP file. End the name of {path} in .zip.")
    refuse_project_file(path, results.folder)
    files = bundle_files(source, read_contents(results, source.file))
    with draft_of(path, is_private=False) as draft, zipfile.ZipFile(draft, "w") as bundle:
        for name, content in files.items():
            # JSON is YAML. Superset skips the first folder, and an entry without a date repeats exactly.
            entry = zipfile.ZipInfo(f"prevdb/{name}.yaml")
            bundle.writestr(entry, json.dumps(content, indent=2, ensure_ascii=False))
    return path
