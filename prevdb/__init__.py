"""Cancer prevalence from registry files, with intervals, in one DuckDB file."""

from prevdb._errors import InputError, PrevdbError, RefreshRunningError
from prevdb._project import Project

__all__ = ["InputError", "PrevdbError", "Project", "RefreshRunningError"]
