"""Reads and validates the inputs without changing the project."""

from collections.abc import Iterator
from pathlib import Path

from prevdb._errors import InputError
from prevdb._inputs.accounting import first_faults
from prevdb._results import CheckResult
from prevdb._settings.validation import load_settings
from prevdb._steps import READING, run_steps
from prevdb._storage.trial import trial_workspace
from prevdb._storage.workspace import Workspace

# The steps that can go on after a failure, unless it was in one of those listed.
_NEEDS = {"cases": [], "population": [], "life_table": [], "quality": ["regions", "cases"]}


def check(folder: Path) -> CheckResult:
    settings = load_settings(folder)
    # The limit is applied afterwards, so that the usable rows are checked as well.
    registry = settings.registry.model_copy(update={"max_rejected": 1.0})
    with trial_workspace(folder, settings.model_copy(update={"registry": registry})) as workspace:
        errors: dict[str, str] = {}
        for step in READING:
            if errors.keys().isdisjoint(_NEEDS.get(step.name, errors)):
                try:
                    run_steps(workspace, [step])
                except InputError as error:
                    errors[step.name] = str(error)
        return CheckResult(
            workspace.frame("FROM row_accounting"),
            first_faults(workspace.frame("FROM rejected_rows")),
            workspace.frame("FROM data_quality"),
            tuple(notice.message for notice in workspace.warnings),
            (*_too_many_rejected(workspace, settings.registry.max_rejected), *errors.values()),
        )


def _too_many_rejected(workspace: Workspace, limit: float) -> Iterator[str]:
    for name, n_rejected, n_read in workspace.rows("FROM rejected_shares"):
        if n_rejected / n_read > limit:
            yield (
                f"{n_rejected:,} of the {n_read:,} rows of [{name}] are unusable, more than "
                f"max_rejected = {limit:g} allows. Correct the file or its mapping, or raise "
                "[registry] max_rejected."
            )
