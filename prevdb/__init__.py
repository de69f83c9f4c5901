"""Cancer prevalence from registry files, with intervals, in one DuckDB file.

Only the names in this module are public. Every other module may change between releases.
"""

from prevdb._custom_model import CustomModel
from prevdb._errors import BuildHeldError, InputError, PrevdbError, RefreshRunningError
from prevdb._project import Project

__all__ = [
    "BuildHeldError",
    "CustomModel",
    "InputError",
    "PrevdbError",
    "Project",
    "RefreshRunningError",
]
