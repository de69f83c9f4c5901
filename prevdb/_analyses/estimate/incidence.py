"""Forecasts one site and sex's cases."""

import numpy as np

from prevdb._analyses.estimate.layout import NO_REGISTRY
from prevdb._analyses.estimate.patients import Patients
from prevdb._database.models import Model
from prevdb._stats.estimate.ahead import FutureCases
from prevdb._stats.estimate.figures import Figures, Part
from prevdb._stats.estimate.survivors import DELAY
from prevdb._stats.forecast.incidence import forecast_incidence

# Names of errors. The sexes share the last.
FORECAST, CHANGE = "forecast", "change"


def future_cases(patients: Patients, until: int) -> tuple[FutureCases, Model]:
    study, tumours = patients.study, patients.tumours
    sex = patients.site.population_sex(patients.sex)
    people = study.population.people(sex, np.arange(study.end, until + 1) + 0.5)
    ages = np.append(study.layout.classes.middles, np.nan)
    forecast = forecast_incidence(*patients.exposure, people, ages)
    cases, own, change = (
        np.moveaxis(each, 2, 0)
        for each in (forecast.cases, forecast.own_errors, forecast.change_errors)
    )
    if not patients.has_cases:
        # None are forecast even without a population, as for the men of a registry of women.
        is_registered = study.layout.starts != NO_REGISTRY
        for each in (cases, own, change):
            each[:, is_registered] = 0
    delay = forecast.year_weights @ tumours.delay[study.places]
    errors = {FORECAST: own, CHANGE: change, DELAY: cases[..., None] * delay[:, None, None]}
    figures = Figures.of({Part.FUTURE: cases}, cases, errors)
    form = "damped_trend" if forecast.fit else None
    model = Model(
        "future_incidence", patients.site.name, patients.sex, form, forecast.status, forecast.fit
    )
    return FutureCases(figures, patients.future_shares()), model
