"""Splits each cell of prevalence by who dies within a year: as counted, or else as modelled."""

from prevdb._analyses.phase.chances import model_deaths
from prevdb._database.date_spans import date_spans
from prevdb._declarations.work import Work


def split_by_phase(work: Work) -> None:
    work.sql.fill("internal.phase_dates", "dates_with_basis")
    dates = work.sql.rows("SELECT index_date, is_counted, longest FROM phase_windows ORDER BY ALL")
    if any(is_counted for _, is_counted, _ in dates):
        work.sql.fill("outlooks", "counted_outlooks")
    modelled = {day: longest for day, is_counted, longest in dates if not is_counted}
    n_years = model_deaths(work, modelled) if modelled else 0
    for span in date_spans(work.sql.connection, "internal.prevalence_cells"):
        work.sql.run(
            f"CREATE OR REPLACE TEMP TABLE some_dates AS FROM internal.phase_dates WHERE {span}"
        )
        work.sql.fill("internal.phase_cells", f"phases_with_limits({max(n_years, 1)})")
