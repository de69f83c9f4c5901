"""Runs the projection and its back-test."""

from prevdb._analyses.projection.forecast import Forecast
from prevdb._analyses.projection.warnings import (
    warn_of_delay,
    warn_of_early_deaths,
    warn_of_nulls,
    warn_of_simpler_models,
)
from prevdb._database.models import store_models
from prevdb._declarations.work import Work
from prevdb._stats.projection.trend import FEWEST_TREND_YEARS, years_to_withhold


def project(work: Work) -> None:
    settings = work.settings
    assert settings.projection is not None
    last_year, until = settings.registry.last_year, settings.projection.until
    forecast = Forecast(work, last_year, until)
    forecast.run()
    store_models(work.sql, forecast.models)
    warn_of_nulls(forecast)
    warn_of_simpler_models(forecast)
    warn_of_early_deaths(forecast)
    if settings.delay:
        warn_of_delay(work)
    _backtest(forecast)


def _backtest(forecast: Forecast) -> None:
    work, last_year = forecast.work, forecast.last_year
    # The country's figure needs every area, so the one registered for the shortest time decides.
    length = min(forecast.lengths.values())
    unusual = work.settings.registry.unusual_years
    usual = [year for year in range(last_year + 1 - length, last_year + 1) if year not in unusual]
    spare = last_year - usual[FEWEST_TREND_YEARS - 1] if len(usual) >= FEWEST_TREND_YEARS else 0
    dropped = min(years_to_withhold(length, forecast.until - last_year), spare)
    if dropped < 1:
        years = "usual years" if unusual else "years"
        reason = f"that needs over {FEWEST_TREND_YEARS} {years} of cases in every area"
    elif not work.sql.value(
        "SELECT count(*) FROM internal.windows "
        "WHERE year(index_date) > ? AND is_year_end(index_date)",
        [last_year - dropped],
    ):
        reason = f"there is no count to compare. Add {last_year}-12-31 to [prevalence] index_dates"
    else:
        backtest = Forecast(work, last_year - dropped, last_year, True)
        backtest.run()
        warn_of_nulls(backtest)
        return
    work.warn("no_backtest", f"The projection has no back-test, because {reason}.")
