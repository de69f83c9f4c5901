"""The counting method in slow, obvious Python, sharing nothing with the product."""

from calendar import monthrange
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise, product

SITE_GROUPS = {
    "C18": ("colon", "colorectum", "all"),
    "C20": ("rectum", "colorectum", "all"),
    "C44": ("other_skin",),
    "C61": ("prostate", "all"),
    "C80": ("other", "all"),
}
ONLY_SEX = {"prostate": "male"}
TIME_IN_YEAR = {"january-1": 0, "mid-year": 0.5, "december-31": 1}


@dataclass(frozen=True)
class Tumour:
    """A row of the case file. None is a blank."""

    person_id: str
    tumour_id: str
    sex: str | None
    birth_date: date | None
    diagnosis_date: date
    last_contact_date: date | None
    vital_status: str
    site: str
    behaviour: str
    region: str | None
    sequence_number: int | None
    death_certificate_only: str
    race: str | None
    stage: str | None

    def label(self, column):
        return getattr(self, column) or "unknown"

    def age_on(self, day):
        return completed_years(self.birth_date, day) if self.birth_date else None

    def days_to(self, day):
        return (day - self.diagnosis_date).days


def completed_years(start, end):
    return end.year - start.year - ((end.month, end.day) < (start.month, start.day))


def grouped(items, key):
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def malignant_number(tumour, history):
    earlier = [other for other in history if other.sequence_number < tumour.sequence_number]
    return tumour.sequence_number - sum(other.behaviour != "malignant" for other in earlier)


def kaplan_meier(follow_ups):
    """Return S from (days, died) pairs. Someone censored on a day is at risk on that day."""
    factors = {}
    for day in {days for days, died in follow_ups if died}:
        at_risk = sum(days >= day for days, _ in follow_ups)
        factors[day] = 1 - follow_ups.count((day, True)) / at_risk

    def survival(days):
        surviving = 1.0
        for day, factor in factors.items():
            if day <= days:
                surviving *= factor
        return surviving

    return survival


class Oracle:
    """Answers for one registry. `settings` is prevdb.toml as a dict, with no key left to default.

    `first_years` maps each region to the start of its registry, or to None if it has none.
    """

    def __init__(self, tumours, population, first_years, settings):
        self.registry = settings["registry"]
        self.method = settings["prevalence"]
        self.breakdowns = settings["results"]["breakdowns"]
        cuts = settings["results"]["age_groups"]
        self.age_groups = {f"{a}-{b - 1}": range(a, b) for a, b in pairwise(cuts)}
        self.age_groups[f"{cuts[-1]}+"] = range(cuts[-1], 200)
        self.first_years = {**first_years, "unknown": self.registry["first_year"]}
        self.population_by_year = grouped(population, lambda row: row["year"])
        self.time_in_year = TIME_IN_YEAR[settings["population"]["reference"]]

        self.tumours_of = defaultdict(list)
        for rows in grouped(tumours, lambda row: row.person_id).values():
            status, contact = self.follow_up(rows)
            for row in filter(self.is_eligible, rows):
                for site in SITE_GROUPS[row.site[:3]]:
                    settled = replace(row, vital_status=status, last_contact_date=contact)
                    if row.sequence_number:
                        settled = replace(settled, sequence_number=malignant_number(row, rows))
                    self.tumours_of[site].append(settled)
        self.first_ever = {
            person: min(rows, key=self.order)
            for person, rows in grouped(self.tumours_of["all"], lambda t: t.person_id).items()
        }
        self.curves = {
            (site, stratum): kaplan_meier(
                [(t.days_to(t.last_contact_date), t.vital_status == "dead") for t in members]
            )
            for site, rows in self.tumours_of.items()
            for stratum, members in grouped(rows, self.survival_stratum).items()
        }

    def follow_up(self, rows):
        """Return one person's status, dead or alive, and the day it was last known."""
        end = self.registry["follow_up_end"]
        deaths = [row.last_contact_date for row in rows if row.vital_status == "dead"]
        if deaths:
            return ("dead", max(deaths)) if max(deaths) <= end else ("alive", end)
        is_coded_lost = any(row.vital_status == "lost" for row in rows)
        if self.registry["follow_up"] == "presumed_alive" and not is_coded_lost:
            return "alive", end
        contact = max(row.last_contact_date or date.min for row in rows)
        latest_diagnosis = max(row.diagnosis_date for row in rows)
        if contact < latest_diagnosis:
            contact = latest_diagnosis + timedelta(days=1)
        return "alive", min(contact, end)

    def is_eligible(self, row):
        first_year = self.first_years[row.label("region")]
        return (
            row.behaviour == "malignant"
            and row.death_certificate_only == "no"
            and first_year is not None
            and first_year <= row.diagnosis_date.year <= self.registry["last_year"]
        )

    @staticmethod
    def order(tumour):
        return tumour.diagnosis_date, tumour.sequence_number or 0, tumour.tumour_id, tumour.site

    def survival_stratum(self, tumour):
        age = tumour.age_on(tumour.diagnosis_date)
        derived = {
            "age": None if age is None else (age >= 60) + (age >= 70),
            "period": tumour.diagnosis_date.year // 5,
        }
        strata = self.method["survival_strata"]
        return tuple(derived[name] if name in derived else tumour.label(name) for name in strata)

    def covering_regions(self, day, years):
        latest_start = day.year - years + ((day.month, day.day) == (12, 31))
        return [name for name, year in self.first_years.items() if year and year <= latest_start]

    def covered_durations(self, day):
        return [years for years in self.method["durations"] if self.covering_regions(day, years)]

    def tumour_that_counts(self, site, history, day, years):
        """Pick from one person's tumours of a site group; None if the person does not count."""
        rule = self.method["multiple_primaries"]
        if site == "all":
            rule = self.method["all_sites_rule"] or rule
        history = sorted(history, key=self.order)
        if rule == "first_per_site":
            history = history[:1]
        elif rule == "first_ever":
            first = self.first_ever.get(history[0].person_id)
            history = [t for t in history if t == first and (t.sequence_number or 0) <= 1]
        for tumour in history:
            if tumour.diagnosis_date <= day and completed_years(tumour.diagnosis_date, day) < years:
                return tumour
        return None

    def prevalent_cases(self, day, years):
        """Yield (site, tumour, is_lost, weight) for everyone counted and not known to be dead."""
        regions = self.covering_regions(day, years)
        for site, tumours in self.tumours_of.items():
            for history in grouped(tumours, lambda t: t.person_id).values():
                tumour = self.tumour_that_counts(site, history, day, years)
                if tumour is None or tumour.label("region") not in regions:
                    continue
                contact = tumour.last_contact_date
                if tumour.vital_status == "dead":
                    if contact > day:
                        yield site, tumour, False, 1.0
                elif contact >= day:
                    yield site, tumour, False, 1.0
                elif (tumour.age_on(day) or 0) >= 110:
                    yield site, tumour, True, 0.0
                else:
                    survival = self.curves[site, self.survival_stratum(tumour)]
                    weight = survival(tumour.days_to(day)) / survival(tumour.days_to(contact))
                    yield site, tumour, True, weight

    def age_group(self, age):
        return next((name for name, ages in self.age_groups.items() if age in ages), "unknown")

    def counts(self, day, years, band=None):
        """Return [A, L, B] by (site, sex, region, breakdown, category, age group), with totals."""
        cells = defaultdict(lambda: [0, 0, 0.0])
        for site, tumour, is_lost, weight in self.prevalent_cases(day, years):
            if band and completed_years(tumour.diagnosis_date, day) not in range(*band):
                continue
            for sex, region, category, age_group in product(
                [tumour.label("sex"), "both"],
                [tumour.label("region"), "all"],
                [("all", "all"), *((name, tumour.label(name)) for name in self.breakdowns)],
                [self.age_group(tumour.age_on(day)), "all"],
            ):
                cell = cells[site, sex, region, *category, age_group]
                cell[0] += not is_lost
                cell[1] += is_lost
                cell[2] += weight * is_lost
        return dict(cells)

    def populations(self, day, regions):
        """Return the population by (sex, region, race, age group), with totals over `regions`."""
        time = day.year + (day.month - 1 + day.day / monthrange(day.year, day.month)[1]) / 12
        cells = defaultdict(float)
        for year, rows in self.population_by_year.items():
            share = max(0, 1 - abs(year + self.time_in_year - time))
            for row in rows if share else []:
                if row["region"] in regions:
                    for key in product(
                        [row["sex"], "both"],
                        [row["region"], "all"],
                        {row.get("race", "all"), "all"},
                        [self.age_group(row["age"]), "all"],
                    ):
                        cells[key] += share * row["population"]
        return dict(cells)
