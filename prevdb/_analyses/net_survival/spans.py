"""The cohorts and the period for which survival is estimated."""

from datetime import date
from typing import Literal, NamedTuple

from prevdb._settings.model import NetSurvival, Registry

_COHORT_YEARS = 5


class Span(NamedTuple):
    approach: Literal["cohort", "period"]
    from_year: int
    to_year: int

    def bounds(self, registry: Registry) -> tuple[int, int, date, date]:
        """Return the years of diagnosis, and the days on which time at risk starts and ends."""
        opens = date(self.from_year, 1, 1)
        if self.approach == "period":
            return registry.first_year, self.to_year, opens, registry.last_day
        return self.from_year, self.to_year, opens, registry.last_day_seen


def spans_of(options: NetSurvival, registry: Registry) -> list[Span]:
    first, last = registry.first_year, registry.last_year
    cohorts = options.cohorts
    if cohorts is None:
        ends = reversed(range(last, first - 1, -_COHORT_YEARS))
        cohorts = [[max(end - _COHORT_YEARS + 1, first), end] for end in ends]
    period = Span("period", max(last - options.period_years + 1, first), last)
    return [*(Span("cohort", start, end) for start, end in cohorts), period]
