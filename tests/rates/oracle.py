"""Incidence rates and their ratios, one stratum at a time, straight from the input rows."""

from typing import NamedTuple

import numpy as np
from scipy import stats

ESTIMATES = ["per_100k", "per_100k_se", "per_100k_lower", "per_100k_upper"]
RATIOS = ["ratio", "ratio_se", "ratio_lower", "ratio_upper"]


class Rate(NamedTuple):
    """The rate y with variance v, and the m and z by which an upper limit moves them."""

    y: float
    v: float
    m: float
    z: float


def rate(weights, counts, person_years, interval="fay_feuer"):
    w = 100_000 * np.divide(weights, sum(weights)) / person_years
    m, z = (w.max(), w.max() ** 2) if interval == "fay_feuer" else (w.mean(), np.mean(w**2))
    return Rate(w @ counts, w**2 @ counts, m, z)


def estimates(rate, confidence=0.95):
    if rate is None:
        return [None] * 4
    y, v, m, z = rate
    tail = (1 - confidence) / 2
    lower = v / (2 * y) * stats.chi2.ppf(tail, 2 * y**2 / v) if y else 0
    upper = (v + z) / (2 * (y + m)) * stats.chi2.isf(tail, 2 * (y + m) ** 2 / (v + z))
    return [y, np.sqrt(v), lower, upper]


def ratios(one, other, confidence=0.95):
    if one is None or other is None:
        return [None] * 4

    def moments(rate, is_moved):
        mean, variance = rate.y + is_moved * rate.m, rate.v + is_moved * rate.z
        return mean, 2 * mean**2 / variance

    def limit(p, is_upper):
        (top, top_df), (bottom, bottom_df) = moments(one, is_upper), moments(other, not is_upper)
        return top / bottom * stats.f.ppf(p, top_df, bottom_df)

    tail = (1 - confidence) / 2
    lower = limit(tail, is_upper=False) if one.y else 0
    if not other.y:
        return [None, None, lower, None]
    se = np.sqrt(one.v / other.y**2 + one.y**2 * other.v / other.y**4)
    return [one.y / other.y, se, lower, limit(1 - tail, is_upper=True)]


class Stratum(NamedTuple):
    site: str
    sex: str
    region: str
    breakdown: str
    category: str


SITES = {
    "colon": {"C18"},
    "rectum": {"C20"},
    "colorectum": {"C18", "C20"},
    "other_skin": {"C44"},
    "prostate": {"C61"},
    "all": {"C18", "C20", "C61"},
}


class Registry(NamedTuple):
    """Input rows. The population is that of 1 January, and is split by race but not by stage."""

    cases: list
    population: list
    starts: dict
    standards: dict
    interval: str
    confidence: float

    def regions(self, stratum, start):
        registered = {region for region, year in self.starts.items() if year and year <= start}
        return registered if stratum.region == "all" else registered & {stratum.region}

    def tumours(self, stratum, years, start):
        regions = self.regions(stratum, start)
        return [
            case
            for case in self.cases
            if int(case["diagnosis_date"][:4]) in years
            and case["site"] in SITES[stratum.site]
            and stratum.sex in (case["sex"], "both")
            and case["region"] in regions
            and (stratum.breakdown == "all" or case[stratum.breakdown] == stratum.category)
        ]

    def person_years(self, stratum, years, regions):
        """Return them by the first age of each class."""
        sex = "male" if stratum.site == "prostate" else stratum.sex
        by_age = {}
        for row in self.population:
            if (
                row["region"] in regions
                and sex in (row["sex"], "both")
                and (stratum.breakdown != "race" or row["race"] == stratum.category)
            ):
                halves = (row["year"] in years) + (row["year"] - 1 in years)
                by_age[row["age"]] = by_age.get(row["age"], 0) + row["population"] * halves / 2
        return by_age

    def cell(self, stratum, standard, years, start):
        """Return the cases, person-years, coverage and Rate, in the regions registered by start."""
        ages = [case["age_at_diagnosis"] for case in self.tumours(stratum, years, start)]
        people = self.person_years(stratum, years, self.regions(stratum, start))
        if not people:
            return len(ages), None, None, None
        total = sum(people.values())
        whole = self.person_years(
            stratum, years, self.starts if stratum.region == "all" else {stratum.region}
        )
        if standard == "crude":
            result = rate([1], [len(ages)], [total])
        else:
            cuts, weights = self.standards[standard]["ages"], self.standards[standard]["weights"]
            bins = [*cuts, 200]
            counts = np.histogram([age for age in ages if age is not None], bins)[0]
            exposure = np.histogram(list(people), bins, weights=list(people.values()))[0]
            result = rate(weights, counts, exposure, self.interval)
        return len(ages), total, total / sum(whole.values()), result
