"""Projects incidence and prevalence, and tests the method on the registry's own last years."""

from prevdb._inputs.values.labels import ALL, UNKNOWN
from prevdb._stats.trend import FITTED_YEARS
from prevdb._steps.denominators import listed, warn_of_gaps
from prevdb._steps.projection.forecast import Forecast
from prevdb._steps.projection.population import check_population_years
from prevdb._storage.models import store_models
from prevdb._storage.workspace import Workspace

__all__ = ["check_population_years", "project"]

_FEWEST_YEARS_KEPT = 5


def project(workspace: Workspace) -> None:
    settings = workspace.settings
    assert settings.projection is not None
    last_year, until = settings.registry.last_year, settings.projection.until
    forecast = Forecast(workspace, last_year, until)
    forecast.run()
    store_models(workspace, forecast.models)
    _warn_of_nulls(forecast)
    _warn_of_simpler_models(forecast)
    warn_of_gaps(workspace, {f"{until}-12-31": until + 1.0})
    _backtest(workspace, until - last_year)


def _backtest(workspace: Workspace, horizon: int) -> None:
    registry = workspace.settings.registry
    length = registry.last_year + 1 - registry.first_year
    dropped = min(horizon, length - (FITTED_YEARS if length > FITTED_YEARS else _FEWEST_YEARS_KEPT))
    if dropped < 1:
        workspace.warn(
            "no_backtest",
            f"The projection is untested: a back-test needs over {_FEWEST_YEARS_KEPT} years of cases.",
        )
        return
    forecast = Forecast(workspace, registry.last_year - dropped, registry.last_year, True)
    forecast.run()
    if not workspace.value("SELECT count(*) FROM projection_backtest"):
        workspace.warn(
            "no_backtest",
            "The projection is untested, because there is no count to compare it with. Add "
            f"{registry.last_day} to [prevalence] index_dates.",
        )
    else:
        _warn_of_nulls(forecast)


def _warn_of_nulls(forecast: Forecast) -> None:
    workspace = forecast.workspace
    kind, subject = "projection", "The projection"
    if forecast.is_backtest:
        kind, subject = "backtest", f"The back-test, on the data up to {forecast.last_year},"
    for area, length in forecast.lengths.items():
        durations = [str(n) for n in workspace.settings.prevalence.durations if n > length]
        where = "" if area == ALL else f" in the area {area}, and so in the country,"
        if length < 1:
            workspace.warn(
                f"{kind}_area_not_covered",
                f"{subject} is NULL{where} for want of a registry there.",
            )
        elif durations and area != UNKNOWN:
            workspace.warn(
                f"{kind}_duration_too_long",
                f"{subject} is NULL{where} for {listed(durations)} years, because survival has "
                f"been seen for only {length}.",
            )
    for model in forecast.models:
        if model.status.startswith("failed"):
            workspace.warn(
                f"{kind}_failed",
                f"{subject} is NULL for {model.site}, {model.sex}, in the area {model.area}, and "
                f"for the totals that hold it: {model.status.removeprefix('failed: ')}.",
                model.site,
                model.sex,
            )


def _warn_of_simpler_models(forecast: Forecast) -> None:
    for kind, name in {"incidence_trend": "trend", "period_survival": "survival model"}.items():
        sites = [
            model.site
            for model in forecast.models
            if model.kind == kind and model.status.startswith("simplified")
        ]
        if sites:
            forecast.workspace.warn(
                f"{kind}_simplified",
                f"These sites are projected with a simpler {name} for some sex or area: "
                f"{listed(list(dict.fromkeys(sites)))}. The status in `models` says how and why.",
            )
