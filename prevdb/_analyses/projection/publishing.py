"""What is published of the projections."""

from prevdb._analyses.national.publishing import SCALED
from prevdb._declarations.publishing import DENOMINATORS, Counts, CountTable, Publishing
from prevdb._declarations.rounding import Rounding, Weighted

_PROJECTIONS = CountTable(
    marks="projection_marks",
    apart=("year", "years", "site"),
    inner=("sex", "age_group", "area"),
    is_whole=False,
    reported="years = (SELECT main_duration FROM report_scope)",
)


PUBLISHING = Publishing(
    published={
        "projected_incidence": "",
        "projected_prevalence": "",
        "prevalence_trend": "",
        "projection_backtest": "",
    },
    rounded={
        "projected_incidence": Rounding(
            (Weighted("cases", "weight"),), fingerprint="fingerprint", labels=("site", "age_group")
        ),
        "projected_prevalence": Rounding(
            (Weighted("persons", "weight", per="population", limits="log"),),
            fingerprint="fingerprint",
            labels=("site", "age_group"),
        ),
        "prevalence_trend": SCALED,
        "projection_backtest": Rounding(
            (
                Weighted("predicted", "weight", limits="log"),
                Weighted("counted", "weight", count="n_counted"),
            ),
            fingerprint="fingerprint",
            labels=("site", "age_group"),
        ),
    },
    harmless=(*DENOMINATORS, "basis", "model", "years_ahead"),
    counts=(Counts(_PROJECTIONS, "projections_to_protect"),),
)
