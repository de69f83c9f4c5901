"""How many rows of the estimate can be published."""

from prevdb._database.session import Session
from prevdb._sizes import MOST_CELLS_TO_PROTECT, Axis, require_within

_SOURCE = "[prevalence] index_dates and durations, [projection] until or the areas of [regions]"


def check_size(sql: Session, factor: float) -> None:
    rows = Axis(sql.value("SELECT count(*) FROM internal.estimated_persons"), "rows", _SOURCE)
    require_within(MOST_CELLS_TO_PROTECT, factor, "estimates to protect", [rows])
