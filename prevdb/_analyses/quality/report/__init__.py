"""The findings of the checks, in the report."""

from prevdb._declarations.reporting import Reporting

REPORTING = Reporting(
    tables=("findings",),
    blocks=("findings",),
    code=f"{__name__}.checks",
)
