"""How often a refresh holds an ordinary night, and misses a broken one, in simulated years.

Each night's extract is counted as a refresh counts it, and given to the same judgement.
"""

import argparse
from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from prevdb._pipeline.holding.judgement import Figure, Leeway, judge

FIRST_YEAR, LAST_YEAR = 2001, 2020
N_YEARS = LAST_YEAR - FIRST_YEAR + 2  # with the year that is added on NEW_YEAR
NEW_YEAR = 180
REGIONS = np.array([0.4, 0.25, 0.2, 0.1, 0.05])
SIZES = (300, 3_000, 30_000, 300_000, 5_000_000)


class Extract:
    """Cases by year of diagnosis, region and year of death, of which the last stands for alive."""

    def __init__(self, cases, population, last_year):
        self.cases, self.population, self.last_year = cases, population, last_year

    def but(self, cases=None, population=None):
        return Extract(
            self.cases if cases is None else cases,
            self.population if population is None else population,
            self.last_year,
        )

    def tally(self, last_year):
        n = last_year - FIRST_YEAR + 1
        counts = {
            "cases": self.cases[:n].sum(2),
            "deaths": self.cases[:n, :, :n].sum(0).T,
            "population": self.population,
        }
        return {
            Figure(measure, FIRST_YEAR + year, str(region)): value
            for measure, table in counts.items()
            for year, row in enumerate(table.tolist())
            for region, value in enumerate(row)
            if value
        }


def judged(live, build, shortfalls):
    last_year = min(live.last_year, build.last_year)
    return judge(live.tally(last_year), build.tally(last_year), shortfalls, Leeway(last_year))


def some(rng, cases, n):
    """Draw n of the cases."""
    n = min(int(n), int(cases.sum()))
    return rng.multivariate_hypergeometric(cases.ravel(), n).reshape(cases.shape)


def ordinary_nights(rng, size) -> Iterator[Extract]:
    """Yield the first extract, and then those of 365 nights."""
    per_year = size / (N_YEARS - 1)
    rates = np.zeros((N_YEARS, len(REGIONS), N_YEARS + 1))
    for year in range(N_YEARS):
        dying = 0.2 * 0.6 ** np.arange(N_YEARS - 1 - year)
        rates[year, :, year:-2] = np.outer(REGIONS, dying) * per_year
        rates[year, :, -1] = REGIONS * (1 - dying.sum()) * per_year
    cases, last = rng.poisson(rates), N_YEARS - 2
    population = np.outer(1.005 ** np.arange(N_YEARS), REGIONS) * per_year * 200
    yield Extract(cases, population, LAST_YEAR)
    for night in range(365):
        if night == NEW_YEAR:
            last += 1
            population = np.vstack([population, population[-1] * 1.005])
            population = population * rng.normal(1, 0.005, len(REGIONS))  # a revision
        # Over the year, the last year gains a fifth, the one before it a twentieth, and so on.
        late = 0.2 * 0.25 ** np.maximum(last - np.arange(N_YEARS), 0) / 365
        cases = cases + rng.poisson(rates * late[:, None, None])
        # Removals of 0.5% a year, and one every ten nights; each quarter, duplicates are merged.
        n_removed = rng.poisson(0.005 * size / 365 + 0.1)
        if night % 91 == 45:
            n_removed += rng.poisson(0.002 * size + 2)
        cases = cases - some(rng, cases, n_removed)
        # Corrections of the region, of the year of diagnosis, and of a wrong death.
        n_corrected = 0.01 * size / 365 + 0.3
        moved = some(rng, cases, rng.poisson(n_corrected))
        cases = cases - moved + rng.multinomial(moved.sum(1), REGIONS).transpose(0, 2, 1)
        moved = some(rng, cases[1:], rng.poisson(n_corrected / 2))
        cases[1:] -= moved
        cases[:-1] += moved
        revived = some(rng, cases[:, :, :-1], rng.poisson(n_corrected / 10))
        cases[:, :, :-1] -= revived
        cases[:, :, -1] += revived.sum(2)
        if night % 91 == 80:  # a death linkage
            dead = rng.binomial(cases[: last + 1, :, -1], 0.015)
            cases[: last + 1, :, -1] -= dead
            cases[: last + 1, :, last] += dead
        yield Extract(cases, population, FIRST_YEAR + last)


def _loaded(extract):
    cases = extract.cases.copy()
    cases[extract.last_year - FIRST_YEAR + 1 :] = 0
    return cases


def _cut_in_order(axis: int, share: float) -> Callable:
    def cut(rng, extract):
        cases = _loaded(extract)
        blocks, n_lost = np.moveaxis(cases, axis, 0), round(share * cases.sum())
        for block in blocks[::-1]:
            lost = some(rng, block, n_lost)
            block -= lost
            n_lost -= lost.sum()
        return extract.but(cases)

    return cut


def _cut_shuffled(share: float) -> Callable:
    def cut(rng, extract):
        cases = _loaded(extract)
        return extract.but(cases - some(rng, cases, share * cases.sum()))

    return cut


def _without_a_year(rng, extract):
    cases = extract.cases.copy()
    cases[rng.integers(N_YEARS - 1)] = 0
    return extract.but(cases)


def _without_a_regions_deaths(rng, extract):
    cases, region = extract.cases.copy(), rng.integers(len(REGIONS))
    cases[:, region, -1] = cases[:, region].sum(1)
    cases[:, region, :-1] = 0
    return extract.but(cases)


FAULTS = {
    "Last 5% cut, sorted by year": _cut_in_order(0, 0.05),
    "Last 5% cut, sorted by region": _cut_in_order(1, 0.05),
    "Last 5% cut, shuffled": _cut_shuffled(0.05),
    "Last 2% cut, shuffled": _cut_shuffled(0.02),
    "A year missing": _without_a_year,
    "One region's deaths missing": _without_a_regions_deaths,
    "Last year's population file": lambda _, extract: extract.but(None, extract.population[:-1]),
    "Every row twice": lambda _, extract: extract.but(2 * extract.cases),
}


def simulate_year(rng, size, fault_every=30) -> Counter:
    """Count the nights that are held. A false hold is accepted, and a broken night is mended."""
    nights = ordinary_nights(rng, size)
    live, shortfalls, held = next(nights), {}, Counter()
    for night, build in enumerate(nights):
        if night % fault_every == 5:
            held["tried"] += 1
            for name, fault in FAULTS.items():
                held[name] += bool(judged(live, fault(rng, build), shortfalls).findings)
        findings, shortfalls = judged(live, build, shortfalls)
        held["ordinary"] += bool(findings)
        live = build
    return held


def lost_to_a_slow_bleed(rng, size, share=0.003) -> float:
    """Return the share of the cases that has gone live as lost when the first build is held."""
    live, shortfalls = next(ordinary_nights(rng, size)), {}
    live = live.but(_loaded(live))
    at_first = live.cases.sum()
    while True:
        build = live.but(live.cases - some(rng, live.cases, rng.poisson(share * at_first)))
        findings, shortfalls = judged(live, build, shortfalls)
        if findings or not build.cases.any():
            break
        live = build
    return float(1 - live.cases.sum() / at_first)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=4, help="years to simulate at each size")
    years, rng = parser.parse_args().years, np.random.default_rng(1)
    held = [sum((simulate_year(rng, size) for _ in range(years)), Counter()) for size in SIZES]
    bled = [max(lost_to_a_slow_bleed(rng, size) for _ in range(years)) for size in SIZES]
    rows = {
        "Cases in the registry": [f"{size:,}" for size in SIZES],
        "---": ["---"] * len(SIZES),
        f"Ordinary nights held, of {365 * years:,}": [str(each["ordinary"]) for each in held],
        **{name: [f"{each[name] / each['tried']:.0%}" for each in held] for name in FAULTS},
        "Most lost before a loss of 0.3% a night is held": [f"{share:.1%}" for share in bled],
    }
    for name, cells in rows.items():
        print(f"| {' | '.join([name, *cells])} |")


if __name__ == "__main__":
    main()
