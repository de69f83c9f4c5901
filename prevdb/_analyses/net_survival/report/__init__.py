"""Survival in the report: observed and net, by age, in the latest period."""

from prevdb._declarations.reporting import Reporting, Section

REPORTING = Reporting(
    topic="Survival",
    site_tables=("net_survival",),
    sections=(Section(name="net_survival", title="Survival", place=67, shows="net_survival"),),
    blocks=("methods",),
    code=f"{__name__}.charts",
)
