"""Draw the lives of the people who get a tumour. Times are decimal years until the last step."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from prevdb._stats.arrays import Floats, Integers
from prevdb._synthetic.country import Country
from prevdb._synthetic.demography import MAX_AGE, SEXES, draw_background_death
from prevdb._synthetic.registration import register

PEOPLE_PER_BATCH = 500_000


class _People(NamedTuple):
    sex: Integers
    birth: Floats
    death: Floats


class _Tumours(NamedTuple):
    person: Integers
    site: Integers
    time: Floats


def batches(country: Country) -> Iterator[tuple[pl.DataFrame, pl.DataFrame]]:
    """Yield all tumours and the registered cases, for one random part of the people at a time."""
    last_person = last_tumour = 0
    for rng, source, expected_people in _streams(country):
        n_people = int(rng.poisson(expected_people))
        tumours = _draw_lives(rng, source, n_people).select(
            pl.col("person_id") + last_person,
            (pl.int_range(1, pl.len() + 1) + last_tumour).alias("tumour_id"),
            pl.exclude("person_id"),
        )
        last_person += n_people
        last_tumour += tumours.height
        yield tumours, register(rng, country.scenario, tumours)


def _streams(country: Country) -> Iterator[tuple[np.random.Generator, Country, float]]:
    """Yield each batch's own random numbers. The added sites come last, so they change no other."""
    root = np.random.default_rng(country.scenario.seed)
    added = [country.of_added_sites()] if country.scenario.added_sites else []
    for source in (country, *added):
        expected_people = source.cumulative_tumours[-1]
        n_batches = math.ceil(expected_people / PEOPLE_PER_BATCH)
        for rng in root.spawn(n_batches):
            yield rng, source, expected_people / n_batches


def _draw_lives(rng: np.random.Generator, country: Country, n_people: int) -> pl.DataFrame:
    people, latest = _draw_first_tumours(rng, country, n_people)
    rounds = []
    while True:
        rounds.append(latest)
        _shorten_lives(rng, country, people, latest)
        if not (country.repeat_risk and len(latest.person)):
            return _as_rows(rng, country, people, rounds)
        latest = _draw_next_tumours(rng, country, people, latest)


def _draw_first_tumours(
    rng: np.random.Generator, country: Country, n_people: int
) -> tuple[_People, _Tumours]:
    cumulative = country.cumulative_tumours
    # Sorted draws make the search several times faster.
    cells = np.searchsorted(cumulative, np.sort(rng.random(n_people)) * cumulative[-1], "right")
    site, sex, year, age = np.unravel_index(cells, country.cell_shape)
    time = country.origin + year + rng.random(n_people)
    birth = time - age - rng.random(n_people)
    death = draw_background_death(rng, sex, birth, np.maximum(time, country.scenario.first_year))
    return _People(sex, birth, death), _Tumours(np.arange(n_people), site, time)


def _shorten_lives(
    rng: np.random.Generator, country: Country, people: _People, tumours: _Tumours
) -> None:
    """Bring each death forward to when the new tumour would kill, if that is sooner."""
    for index in np.flatnonzero(np.bincount(tumours.site)):
        here = np.flatnonzero(tumours.site == index)
        person, time = tumours.person[here], tumours.time[here]
        years = country.scenario.sites[index].survival.years_until(
            rng.random(len(here)), time - people.birth[person], time
        )
        people.death[person] = np.minimum(people.death[person], time + years)


def _draw_next_tumours(
    rng: np.random.Generator, country: Country, people: _People, latest: _Tumours
) -> _Tumours:
    """Return the next tumour of those who live to have one, by thinning (Lewis and Shedler)."""

    def age_at(person: Integers, time: Floats) -> Integers:
        return np.minimum(time - people.birth[person], MAX_AGE - 1).astype(np.int64)

    person = latest.person
    sex, time = people.sex[person], latest.time.copy()
    end = np.minimum(people.death[person], country.scenario.final_year + 1)
    highest_by_age = np.maximum.accumulate(country.total_rates.max(axis=1), axis=1)
    ceiling = highest_by_age[sex, age_at(person, end)]
    found = np.zeros(len(person), dtype=bool)
    waiting = np.flatnonzero(ceiling > 0)
    while len(waiting):
        time[waiting] += rng.exponential(1 / (country.repeat_risk * ceiling[waiting]))
        waiting = waiting[time[waiting] < end[waiting]]
        year = time[waiting].astype(np.int64) - country.origin
        rate = country.total_rates[sex[waiting], year, age_at(person[waiting], time[waiting])]
        found[waiting] = rng.random(len(waiting)) * ceiling[waiting] < rate
        waiting = waiting[~found[waiting]]

    person, sex, time = person[found], sex[found], time[found]
    rates = country.rates[:, time.astype(np.int64) - country.origin, age_at(person, time)]
    cumulative = np.cumsum(rates * country.sex_ratios[:, sex], axis=0)
    site = (cumulative <= rng.random(len(person)) * cumulative[-1]).sum(axis=0)
    return _Tumours(person, site, time)


def _as_rows(
    rng: np.random.Generator, country: Country, people: _People, rounds: list[_Tumours]
) -> pl.DataFrame:
    """Return, in order of diagnosis, the tumours of those who did not die before registration."""
    scenario = country.scenario
    person, site, time = (np.concatenate(column) for column in zip(*rounds, strict=True))
    sequence = np.repeat(np.arange(1, len(rounds) + 1), [len(each.person) for each in rounds])
    kept = np.flatnonzero(people.death[person] > scenario.first_year)
    kept = kept[np.argsort(time[kept])]
    person, site, time, sequence = person[kept], site[kept], time[kept], sequence[kept]

    n_people = len(people.sex)
    region = rng.choice(len(scenario.regions), n_people, p=country.region_odds)
    codes = [each.codes.split() for each in scenario.sites]
    n_codes = np.array([len(each) for each in codes])
    code = (np.cumsum(n_codes) - n_codes)[site] + rng.integers(n_codes[site])
    return pl.DataFrame(
        {
            "person_id": rng.permutation(n_people)[person] + 1,
            "sex": pl.Series(SEXES).gather(people.sex[person]),
            "birth_date": _dates(people.birth[person]),
            "diagnosis_date": _dates(time),
            "death_date": _dates(people.death[person]),
            "site": pl.Series([one for each in codes for one in each]).gather(code),
            "site_group": pl.Series([each.name for each in scenario.sites]).gather(site),
            "region": pl.Series([each.name for each in scenario.regions]).gather(region[person]),
            "sequence_number": sequence.astype(np.int32),
        }
    )


def _dates(times: Floats) -> pl.Series:
    years = times.astype(np.int64)
    new_years = (np.arange(years.max(initial=0) + 2) - 1970).astype("datetime64[Y]")
    first_days = new_years.astype("datetime64[D]").astype(np.int32)
    days = first_days[years] + ((times - years) * np.diff(first_days)[years]).astype(np.int32)
    return pl.Series(days).cast(pl.Date)
