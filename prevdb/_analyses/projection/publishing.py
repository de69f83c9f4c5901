"""What is published of the projections."""

from prevdb._declarations.publishing import DENOMINATORS, Counts, CountTable, Publishing

_PROJECTIONS = CountTable(
    marks="projection_marks",
    apart=("year", "years", "site"),
    inner=("sex", "age_group", "area"),
    is_whole=False,
)

PUBLISHING = Publishing(
    published={
        "projected_incidence": "",
        "projected_prevalence": "",
        "prevalence_trend": "",
        "projection_backtest": "",
    },
    harmless=(*DENOMINATORS, "basis", "model", "years_ahead"),
    counts=(Counts(_PROJECTIONS, "projections_to_protect"),),
)
