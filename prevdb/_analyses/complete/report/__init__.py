"""Complete prevalence in the report. It leads where there are no cases to count."""

from prevdb._declarations.reporting import Lead, Reporting, Section

REPORTING = Reporting(
    topic="Complete prevalence",
    related_warnings=("borrowed_models",),
    site_tables=("complete", "ever", "complete_backtest", "incidence_fit", "cure_fit"),
    fits=("incidence_fit", "cure_fit"),
    lead=Lead(scope="complete_date", main="ever", by_age="complete"),
    sections=(Section(name="complete", title="Complete", place=80, shows="complete"),),
    blocks=("cards", "caveats", "fits", "counting", "methods"),
    code=f"{__name__}.charts",
)
