"""Small synthetic registries crowded with the cases that break counting."""

from dataclasses import asdict, replace
from datetime import date, timedelta
from itertools import product
from random import Random

from tests.prevalence.oracle import Oracle, Tumour
from tests.support import merged, refreshed

FIRST_YEAR, LAST_YEAR = 2003, 2012
INDEX_DATES = [date(2007, 12, 31), date(2012, 2, 29), date(2012, 12, 31)]
SAME_START = {"north": FIRST_YEAR, "south": FIRST_YEAR}
STAGGERED = {"north": FIRST_YEAR, "south": 2008, "west": None}
SETTINGS = {
    "registry": {
        "first_year": FIRST_YEAR,
        "last_year": LAST_YEAR,
        "follow_up_end": date(LAST_YEAR, 12, 31),
        "follow_up": "active",
        "max_rejected": 0.0,
    },
    "population": {"reference": "mid-year"},
    "results": {"age_groups": [0, 60, 85], "breakdowns": [], "standards": []},
    "prevalence": {
        "index_dates": INDEX_DATES,
        "durations": [1, 4, 10],
        "multiple_primaries": "first_in_window",
        "all_sites_rule": None,
        "survival_strata": ["sex", "age", "period"],
    },
}

# Index dates, the edges of their windows, leap days, and the days on either side.
EDGES = sorted(
    {
        day + timedelta(days=shift)
        for year in range(FIRST_YEAR - 1, LAST_YEAR + 2)
        for day in (date(year, 12, 31), date(year, 3, 1) - timedelta(days=1))
        for shift in (-1, 0, 0, 1)
    }
)


def _day_between(random, first, last):
    edges = [day for day in EDGES if first <= day <= last]
    kind = random.random()
    if kind < 0.4 and edges:
        return random.choice(edges + [day for day in INDEX_DATES if day in edges] * 3)
    longest = (last - first).days
    return first + timedelta(days=random.randint(0, min(longest, 2) if kind < 0.5 else longest))


def _birth_date(random):
    year = random.choice([1900, 1902, 1927, 1940, 1947, 1952, random.randint(1915, 2000)])
    return random.choice(
        [
            None,
            date(random.choice([1940, 1948, 1952]), 2, 29),
            date(year, 12, 31),
            date(year + 1, 1, 1),
            date(year, 3, 1),
            *[date(year, 1, 1) + timedelta(days=random.randrange(365))] * 4,
        ]
    )


def _person(random, person_id, regions):
    days = [_day_between(random, date(FIRST_YEAR, 1, 1), date(LAST_YEAR, 12, 31))]
    if random.random() < 0.05:
        days = [date(FIRST_YEAR - 1, 12, 31)]
    for _ in range(random.choice([0, 0, 1, 1, 2, 3])):
        later = _day_between(random, days[-1], EDGES[-1])
        days.append(random.choice([days[-1], later, later]))
    status = random.choice(["dead", "dead", "alive", "alive", "lost"])
    exit_day = _day_between(random, days[-1], EDGES[-1])
    if status == "alive":
        exit_day = random.choice([exit_day, exit_day, EDGES[-1], None, days[0] - timedelta(days=9)])

    sex, birth_date = random.choice(["male", "female"] * 4 + [None]), _birth_date(random)
    race, home = random.choice(["black", "white", "white", None]), random.choice(regions)
    first_number = random.choice([None, None, 1, 1, 1, 2])
    tumour_numbers = random.sample(range(10), len(days))
    rows = []
    for i, day in enumerate(days):
        sites = ["C18.7", "C18.2", "C20", "C44.3", "C80"] + ["C61"] * (sex != "female")
        is_dco = status == "dead" and day == exit_day and random.random() < 0.6
        rows.append(
            Tumour(
                person_id=person_id,
                tumour_id=f"{person_id}-{tumour_numbers[i]}",
                sex=sex,
                birth_date=birth_date,
                diagnosis_date=day,
                last_contact_date=exit_day,
                vital_status=status,
                site=random.choice(sites),
                behaviour="in situ" if random.random() < 0.07 else "malignant",
                region=random.choice(regions) if random.random() < 0.2 else home,
                sequence_number=first_number and first_number + i,
                death_certificate_only="yes" if is_dco else "no",
                race=race,
                stage=random.choice(["early", "late", None]),
            )
        )
    # Registries often leave an earlier tumour's follow-up as it stood at the time.
    for i, row in enumerate(rows[:-1]):
        if exit_day and row.diagnosis_date < exit_day and random.random() < 0.5:
            stale = random.choice([None, row.diagnosis_date])
            rows[i] = replace(row, vital_status="alive", last_contact_date=stale)
    return rows


class AwkwardRegistry:
    """A seeded registry with its oracle. `changes` are laid over SETTINGS."""

    def __init__(self, seed, changes, first_years=SAME_START, people=400):
        random = Random(seed)
        self.settings = merged(SETTINGS, changes)
        self.first_years = first_years
        regions = [name for name, year in first_years.items() if year] * 4 + [None]
        self.tumours = [row for i in range(people) for row in _person(random, f"p{i}", regions)]
        columns = {
            "year": range(FIRST_YEAR - 1, LAST_YEAR + 2),
            "sex": ["male", "female"],
            "region": first_years,
            "age": [0, 30, 60, 70, 85],
        }
        if "race" in self.settings["results"]["breakdowns"]:
            columns["race"] = ["black", "white"]
        self.population = [
            {**dict(zip(columns, key, strict=True)), "population": random.randint(1_000, 9_000)}
            for key in product(*columns.values())
        ]
        self.oracle = Oracle(self.tumours, self.population, first_years, self.settings)

    def refresh(self, folder, shuffle_seed=0):
        cases, population = [asdict(row) for row in self.tumours], list(self.population)
        for rows in (cases, population):
            Random(shuffle_seed).shuffle(rows)
        regions = [
            {"region": name, "area": "country", "first_year": year}
            for name, year in self.first_years.items()
        ]
        return refreshed(
            folder,
            self.settings,
            cases=cases,
            population=population,
            regions=None if self.first_years == SAME_START else regions,
        )
