"""The publishing rules of the analyses, with those for the tables that belong to none."""

from collections.abc import Sequence

from prevdb._declarations.analysis import Analysis, by_rank
from prevdb._declarations.publishing import DATES, STRATA, Publishing
from prevdb._declarations.rounding import Rounding

_COMMON = Publishing(
    published={
        "models": "It is published without n and the knots.",
        "warnings": "Small counts in messages are masked.",
    },
    rounded={
        "models": Rounding(
            kept=("form", "status"),
            coarse=("log_likelihood",),
            left_out=("n", "knots"),
            note="It is published without n and the knots.",
            has_is_hidden=False,
        ),
        "warnings": Rounding(has_is_hidden=False),
    },
    withheld={
        "cases": "personal data",
        "rejected_rows": "personal data",
        "row_accounting": "small counts",
        "headline_changes": "differences between two refreshes are small counts",
        "refreshes": "settings and file names",
        "model_parameters": "the standard error of a level gives its count",
        "model_covariances": "the variance of a level gives its count",
        "populations": "an input",
        "life_tables": "an input",
        "regions": "an input",
        "site_groups": "an input",
        "standard_populations": "an input",
    },
    keys=("model_id", "analysis", "kind", *DATES, *STRATA, "message"),
)


def all_rules(analyses: Sequence[Analysis]) -> list[Publishing]:
    return [*(analysis.publishing for analysis in by_rank(analyses)), _COMMON]


def published_views(analyses: Sequence[Analysis]) -> dict[str, Publishing]:
    """Return each published view with the rules that it goes out under."""
    return {name: rules for rules in all_rules(analyses) for name in rules.published}
