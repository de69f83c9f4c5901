"""Tries to pin small counts from rounded publications, by linear and integer programmes.

The registry is synthetic, and as kind to the reader as can be. Nobody dies or has two tumours, so
every figure is a known weighted sum of the same atoms. The reader knows the weights, and is told
exactly who was added on the second night.
"""

from collections import Counter
from itertools import product

import duckdb
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from tests.support import refreshed

BASE = 5
SITES = {"colon": "C18", "rectum": "C20", "lung": "C34"}
AREAS = {"north": "upland", "south": "upland", "west": "coast"}
SCALES = {"upland": 1.25, "coast": 1}  # a fifth of the upland, the east, has no registry
BIRTHS = {"0-49": 1990, "50-74": 1960, "75+": 1935}
# The year of diagnosis of each band's people.
YEARS = {1: 2020, 2: 2019, 5: 2017}
ATOMS = list(product(SITES, ("female", "male"), AREAS, BIRTHS, YEARS))
_SETTINGS = {
    "registry": {"first_year": 2016, "last_year": 2020, "follow_up": "presumed_alive"},
    "results": {"age_groups": [0, 50, 75], "standards": []},
    "prevalence": {"index_dates": ["2020-12-31"], "durations": list(YEARS)},
    "delay": {"factors": "factors.csv"},
    "publish": {"protection": "round", "min_count": BASE},
}
# Each gives site, sex, place, age, the first and last band, the figure and what it weighs by.
_FIGURES = """
    SELECT site, sex, region, age_group, 0, duration_years, persons, '' FROM prevalence
    UNION ALL SELECT site, sex, region, age_group, years_from, years_to, persons, '' FROM prevalence_by_band
    UNION ALL SELECT site, sex, region, 'all', 2020 - year, 2021 - year, cases, '' FROM incidence_rates
        WHERE year >= 2019
    UNION ALL SELECT site, sex, area, age_group, 2020 - year, 2021 - year, n_registered, ''
        FROM estimated_incidence WHERE year >= 2019
    UNION ALL SELECT site, sex, area, age_group, 0, duration_years, n_registered, '' FROM estimated_prevalence
    UNION ALL SELECT site, sex, area, age_group, 0, duration_years, persons - n_registered, 'scale factor'
        FROM estimated_prevalence
    UNION ALL SELECT site, sex, area, age_group, 0, duration_years, n_late, 'factor' FROM estimated_prevalence
    UNION ALL SELECT site, sex, area, age_group, 0, duration_years, scaled.persons - n_registered, 'scale'
        FROM national_prevalence AS scaled
        JOIN estimated_prevalence USING (site, sex, area, age_group, duration_years)
    UNION ALL SELECT site, sex, region, age_group, 0, duration_years, late.persons - plain.persons, 'factor'
        FROM delay_adjusted_prevalence AS late
        JOIN prevalence AS plain USING (site, sex, region, age_group, duration_years)
"""


def sparse_counts(seed):
    """Return the people in each atom. The west has no men, and nobody had rectal cancer in the south."""
    counts = np.random.default_rng(seed).negative_binomial(1, 0.3, len(ATOMS))
    is_empty = [
        (s, r) == ("male", "west") or (c, r) == ("rectum", "south") for c, s, r, *_ in ATOMS
    ]
    return np.where(is_empty, 0, counts)


def refreshed_with(folder, counts, factor, order=0):
    """`factor` is the delay factor of 2020. `order` shuffles the rows."""
    cases = [
        {"person_id": f"P{number}-{i}", "site": SITES[site], "sex": sex, "region": region,
         "birth_date": f"{BIRTHS[age]}-03-01", "diagnosis_date": f"{YEARS[band]}-05-01",
         "last_contact_date": "2020-12-31", "vital_status": "alive"}
        for number, (site, sex, region, age, band) in enumerate(ATOMS)
        for i in range(counts[number])
    ]  # fmt: skip
    np.random.default_rng(order).shuffle(cases)
    sizes = {"north": 20_000, "south": 20_000, "west": 20_000, "east": 10_000}
    population = [
        {"year": year, "sex": sex, "age": age, "region": region, "population": sizes[region]}
        for year, sex, age, region in product(
            range(2016, 2022), ("female", "male"), (0, 50, 75), sizes
        )
    ]
    regions = [{"region": name, "area": area, "first_year": 2016} for name, area in AREAS.items()]
    regions.append({"region": "east", "area": "upland", "first_year": ""})
    folder.mkdir(exist_ok=True)
    rows = [f"{year},all,{factor if year == 2020 else 1}" for year in range(2016, 2021)]
    (folder / "factors.csv").write_text("\n".join(["year,site,factor", *rows]))
    return refreshed(folder, _SETTINGS, cases=cases, population=population, regions=regions)


def ranges(publication, factor, added=0):
    """Return the weights, and the least and most, of each sum of atoms that a publication bounds."""
    with duckdb.connect(publication, read_only=True) as connection:
        figures = Counter(connection.execute(_FIGURES).fetchall())
    sites, sexes, regions, ages, bands = map(np.array, zip(*ATOMS, strict=True))
    areas = np.array([AREAS[region] for region in regions])
    scales, factors = np.array([SCALES[area] for area in areas]), np.where(bands == 1, factor, 1)
    extra = {
        "": 1,
        "scale": scales - 1,
        "factor": factors - 1,
        "scale factor": scales * factors - 1,
    }
    rows, least, most = [], [], []
    for site, sex, place, age, after, until, figure, kind in figures:
        row = extra[kind] * (
            ((sites == site) | (site == "all") | (site == "colorectum") & (sites != "lung"))
            & ((sexes == sex) | (sex == "both"))
            & ((regions == place) | (areas == place) | (place == "all"))
            & ((ages == age) | (age == "all"))
            & (bands > after) & (bands <= until)
        )  # fmt: skip
        # A count is a whole number, and so at least 1 inside the open range.
        reach, known = BASE - (1e-4 if kind else 1), (row * added).sum()
        rows.append(row)
        least.append(figure - known - reach)
        most.append(figure - known + reach)
    return np.array(rows, float), np.array(least), np.array(most)


def together(*nights):
    """Return each sum once, with the narrowest of its ranges."""
    rows, least, most = (np.concatenate(each) for each in zip(*nights, strict=True))
    rows, places = np.unique(rows, axis=0, return_inverse=True)
    highest, lowest = np.full(len(rows), -np.inf), np.full(len(rows), np.inf)
    np.maximum.at(highest, places, least)
    np.minimum.at(lowest, places, most)
    return rows, highest, lowest


def of_site(site, rows, least, most):
    is_own = rows @ [atom[0] != site for atom in ATOMS] == 0
    return rows[is_own], least[is_own], most[is_own]


def pinned(truth, rows, least, most, *, is_whole):
    """Return how many small counts there are, and how many cannot be a whole person more or fewer."""
    values = rows @ truth
    assert ((least <= values) & (values <= most)).all(), "The reader's ranges miss the truth."
    small = rows[np.isin(rows, (0, 1)).all(axis=1) & (values > 0) & (values < BASE)]
    published = LinearConstraint(csr_array(rows), least - values, most - values)
    is_free = np.zeros(len(small), bool)
    for number, cell in enumerate(small):
        for low, high in ((1, np.inf), (-np.inf, -1)):
            if is_free[number]:
                break
            found = milp(
                0 * cell,
                constraints=[published, LinearConstraint(cell, low, high)],
                integrality=is_whole,
                bounds=Bounds(-truth),
            )
            assert found.status in (0, 2)
            if found.success:
                # Another registry that fits frees every count in which it differs.
                is_free |= abs(small @ found.x) > 1 - 1e-6
    return len(small), (~is_free).sum()
