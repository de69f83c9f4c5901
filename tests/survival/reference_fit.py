"""Royston-Parmar survival on scipy's natural splines and optimiser, sharing nothing with the product."""

from collections import Counter

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize

FACTORS = {
    "sex": lambda tumour: tumour.label("sex"),
    "region": lambda tumour: tumour.label("region"),
    "age": lambda tumour: "known" if tumour.birth_date else "unknown",
}


def age(tumour):
    return (tumour.diagnosis_date - tumour.birth_date).days / 365.25


def log_years(tumour, day):
    return np.log(max(tumour.days_to(day), 0.5) / 365.25)


class ReferenceFit:
    """Fits the oracle's tumours. The spline's parameters are its heights at the knots."""

    def __init__(self, tumours, df):
        x = np.array([log_years(t, t.last_contact_date) for t in tumours])
        died = np.array([t.vital_status == "dead" for t in tumours])
        self.knots = np.quantile(x[died], np.linspace(0, 1, df + 1))
        self.spline = CubicSpline(self.knots, np.eye(df + 1), bc_type="natural")
        self.mean_age = np.mean([age(t) for t in tumours if t.birth_date])
        self.levels = []
        for factor, label in FACTORS.items():
            sizes = Counter(map(label, tumours))
            deaths = Counter(label(t) for t in tumours if t.vital_status == "dead")
            enough = [name for name in sorted(sizes) if deaths[name] >= 5]
            self.levels += [(factor, name) for name in enough if name != max(enough, key=sizes.get)]

        terms = np.array([self.terms(t, at) for t, at in zip(tumours, x, strict=True)])
        slopes = np.pad(self.spline(x[died], 1), [(0, 0), (0, 1 + len(self.levels))])

        def loss(p):
            if (slopes @ p).min() <= 0:
                return np.inf
            return np.exp(terms @ p).sum() - (terms[died] @ p + np.log(slopes @ p) - x[died]).sum()

        def gradient(p):
            return np.exp(terms @ p) @ terms - terms[died].sum(axis=0) - 1 / (slopes @ p) @ slopes

        def hessian(p):
            return (terms.T * np.exp(terms @ p)) @ terms + (slopes.T / (slopes @ p) ** 2) @ slopes

        start = np.append(self.knots / 2 - 1, np.zeros(1 + len(self.levels)))
        best = minimize(loss, start, method="trust-exact", jac=gradient, hess=hessian, tol=1e-7)
        self.parameters, self.log_likelihood = best.x, -best.fun
        self.covariance = np.linalg.inv(hessian(best.x))
        self.names = ["age", *(f"{factor}_{name}" for factor, name in self.levels)]

    def terms(self, tumour, x):
        inside = np.clip(x, self.knots[0], self.knots[-1])
        return [
            *(self.spline(inside) + (x - inside) * self.spline(inside, 1)),
            age(tumour) - self.mean_age if tumour.birth_date else 0,
            *(FACTORS[factor](tumour) == name for factor, name in self.levels),
        ]

    def survival(self, tumour, day):
        return np.exp(-np.exp(self.terms(tumour, log_years(tumour, day)) @ self.parameters))
