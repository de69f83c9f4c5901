"""Everything that can be chosen about a synthetic registry."""

from dataclasses import dataclass

from prevdb._synthetic.sites import SITES, Site

MAX_LOST_SHARE = 0.8


@dataclass(frozen=True)
class Region:
    """A part of the country. Shares of the population are relative, and need not add up to 1.

    Its registry starts in `first_year` or the scenario's, whichever is later; None: it has none.
    """

    name: str
    area: str
    share: float
    first_year: int | None = 0
    relative_risk: float = 1.0

    def __post_init__(self) -> None:
        if not (self.share > 0 and self.relative_risk > 0):
            raise ValueError(f"region {self.name!r} needs a positive share and relative risk")


FULLY_COVERED = (
    Region("capital", "east", 0.45, relative_risk=1.05),
    Region("coast", "west", 0.35),
    Region("highlands", "west", 0.20, relative_risk=0.9),
)

# Risk differs between areas but not within them, as national estimates assume.
PARTLY_COVERED = (
    Region("capital", "east", 0.30, relative_risk=1.05),
    Region("lakes", "east", 0.12, first_year=2011, relative_risk=1.05),
    Region("plains", "east", 0.15, first_year=None, relative_risk=1.05),
    Region("coast", "west", 0.20, relative_risk=0.92),
    Region("highlands", "west", 0.13, relative_risk=0.92),
    Region("islands", "west", 0.10, first_year=None, relative_risk=0.92),
)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A country and its registry. `cases` is about how many rows the case file will have.

    The population is proportional to `cases` and does not depend on `seed`, so the truth of
    `replace(scenario, cases=k * scenario.cases)`, divided by k, approaches the expected truth.
    `lost_share` changes only what is seen: the same seed gives the same lives. So do
    `added_sites`, which bring further people, each with one tumour, on top of `cases`.
    """

    cases: int = 20_000
    seed: int = 1
    first_year: int = 2001
    last_year: int = 2020
    future_years: int = 6
    sites: tuple[Site, ...] = SITES
    added_sites: tuple[Site, ...] = ()
    regions: tuple[Region, ...] = FULLY_COVERED
    lost_share: float = 0.08
    repeat_primaries: bool = True
    late_reports: bool = False

    def __post_init__(self) -> None:
        starts = [start for start in self.registry_starts if start is not None]
        requirements = {
            "at least one case": self.cases >= 1,
            "first_year no later than last_year": self.first_year <= self.last_year,
            "future_years of 0 or more": self.future_years >= 0,
            f"lost_share from 0 to {MAX_LOST_SHARE}": 0 <= self.lost_share <= MAX_LOST_SHARE,
            "sites with distinct names": _distinct(self.site_names),
            "regions with distinct names": _distinct([region.name for region in self.regions]),
            "a region registered from first_year": self.first_year in starts,
            "every registry to start by last_year": all(s <= self.last_year for s in starts),
        }
        if unmet := [requirement for requirement, met in requirements.items() if not met]:
            raise ValueError(f"a scenario needs {'; '.join(unmet)}")

    @property
    def site_names(self) -> list[str]:
        return [site.name for site in (*self.sites, *self.added_sites)]

    @property
    def final_year(self) -> int:
        """The last year in which tumours arise."""
        return self.last_year + self.future_years

    @property
    def registry_starts(self) -> list[int | None]:
        """Each region's first registered year."""
        return [
            None if region.first_year is None else max(region.first_year, self.first_year)
            for region in self.regions
        ]


def _distinct(names: list[str]) -> bool:
    return 0 < len(names) == len(set(names))
