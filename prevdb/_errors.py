"""The errors that prevdb raises on purpose."""

from pathlib import Path


class PrevdbError(Exception):
    """Base of all of prevdb's errors. The message names the cause and the remedy."""

    exit_status = 1


class InputError(PrevdbError):
    """The settings, an input file or a query cannot be used as they are."""

    exit_status = 2


class SettingNeededError(InputError):
    """An input cannot be opened until a setting says how."""


class InUseError(PrevdbError):
    """Another program has the database open in a way that keeps us out."""


class BuildHeldError(PrevdbError):
    """The build looks like a broken extract, so the live database has been kept.

    `build` is the held file, and `findings` says what fell, a sentence each.
    """

    exit_status = 3

    def __init__(
        self, message: str, build: Path | None = None, findings: tuple[str, ...] = ()
    ) -> None:
        super().__init__(message)
        self.build, self.findings = build, findings


class RefreshRunningError(PrevdbError):
    """Another process is changing this project's database."""

    exit_status = 75


class LineTooLongError(InputError):
    """No setting makes such a file readable, so nothing tries to read it another way."""

    LIMIT = 2_000_000  # characters

    @classmethod
    def at(cls, label: object, line: int) -> "LineTooLongError":
        return cls(
            f"{label}, line {line} is longer than the limit of {cls.LIMIT:,} characters. Check "
            "that it is the right file."
        )
