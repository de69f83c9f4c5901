"""Reads and validates the inputs without changing the project."""

from collections.abc import Iterator
from pathlib import Path

from prevdb._database.session import Session
from prevdb._errors import InputError
from prevdb._inputs.staging.accounting import first_faults
from prevdb._pipeline.order import needed_by
from prevdb._pipeline.project_sql import project_sql_files
from prevdb._pipeline.steps import CHECKS, STEPS
from prevdb._pipeline.trial import trial_build
from prevdb._results import CheckResult
from prevdb._settings.file import read_text
from prevdb._settings.validation import load_settings
from prevdb._sizes import TooLargeError


def check(folder: Path) -> CheckResult:
    settings = load_settings(folder)
    # The limit is applied afterwards, so that the usable rows are checked as well.
    registry = settings.registry.model_copy(update={"max_rejected": 1.0})
    layouts: list[str] = []
    with trial_build(folder, settings.model_copy(update={"registry": registry}), layouts) as build:
        errors, unfinished = [], set[str]()
        for step in (each for each in CHECKS if each.is_on(settings)):
            if not step.is_checked_alone and unfinished & {
                each.name for each in needed_by(step, STEPS)
            }:
                unfinished.add(step.name)
                continue
            try:
                build.run([step])
            except InputError as error:
                errors.append(str(error))
                unfinished.add(step.name)
                if isinstance(error, TooLargeError):
                    break
        for file in project_sql_files(folder):
            try:
                read_text(file)
            except InputError as error:
                errors.append(str(error))
        return CheckResult(
            build.sql.frame("FROM row_accounting"),
            first_faults(build.sql.frame("FROM rejected_rows")),
            build.sql.frame("FROM data_quality"),
            tuple(str(warning.message) for warning in build.warnings),
            (*_too_many_rejected(build.sql, settings.registry.max_rejected), *errors),
            tuple(layouts),
            build.sql.frame(
                "SELECT year, sex, internal.exact_sum(population) AS population FROM populations "
                "GROUP BY ALL ORDER BY ALL"
            ),
        )


def _too_many_rejected(sql: Session, limit: float) -> Iterator[str]:
    for name, n_rejected, n_read in sql.rows("FROM rejected_shares"):
        if n_rejected / n_read > limit:
            yield (
                f"{n_rejected:,} of the {n_read:,} rows of [{name}] are unusable, more than "
                f"max_rejected = {limit:g} allows. Correct the file or its mapping, or raise "
                "[registry] max_rejected."
            )
