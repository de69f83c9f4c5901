"""What a cancer site is, and 25 built-in ones.

Their numbers are invented, at about the levels seen in western Europe. They describe no registry.
"""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from prevdb._stats.arrays import Floats
from prevdb._synthetic.curves import (
    REFERENCE_YEAR,
    AgeCurve,
    Bump,
    Cure,
    Plateau,
    PowerLaw,
    Sum,
    WeibullCure,
)


@dataclass(frozen=True)
class Site:
    """A site group: its ICD-10 codes (space-separated, equally likely), incidence and survival.

    `age_curve` is any function from ages to first-ever tumours per 100,000 of the whole
    population. `male` and `female` multiply it; 0 makes a one-sex site. So do the trends:
    exp(cohort_slope · (birth − 1950) / 25), exp(period_slope · (year − 2010)) and
    1 + linear_trend · (year − 2010), which stops at 0.
    """

    name: str
    codes: str
    age_curve: AgeCurve
    survival: Cure
    _: KW_ONLY
    male: float = 1.0
    female: float = 1.0
    cohort_slope: float = 0.0
    period_slope: float = 0.0
    linear_trend: float = 0.0

    def __post_init__(self) -> None:
        if not self.codes.split():
            raise ValueError(f"site {self.name!r} needs at least one ICD-10 code")

    def incidence(self, age: Floats, year: Floats) -> Floats:
        """Return the rate per person-year at an exact age and decimal year, before sex."""
        since = year - REFERENCE_YEAR
        log_trend = self.cohort_slope * (year - age - 1950) / 25 + self.period_slope * since
        trend: Floats = np.exp(log_trend) * np.maximum(1 + self.linear_trend * since, 0)
        return self.age_curve(age) / 100_000 * trend


# fmt: off
SITES = (
    Site("oral_cavity_pharynx", "C02.1 C04.9 C09.9 C13.9", Plateau(55, 57, 7),
         WeibullCure(0.62, 0.35, 0.95, 0.02, -0.008), female=0.35),
    Site("oesophagus", "C15.3 C15.4 C15.5 C15.9", PowerLaw(6, 4.2),
         WeibullCure(0.88, 0.9, 1.05, 0.015, -0.01), female=0.3),
    Site("stomach", "C16.0 C16.2 C16.3 C16.9", PowerLaw(11, 4.4),
         WeibullCure(0.76, 0.9, 0.9, 0.015, -0.008), female=0.5, cohort_slope=-0.35),
    Site("colon", "C18.0 C18.2 C18.7 C18.9", PowerLaw(27, 4.5),
         WeibullCure(0.43, 0.42, 0.85, 0.015, -0.015), female=0.8, cohort_slope=0.05),
    Site("rectum", "C19.9 C20.9", PowerLaw(19, 3.6),
         WeibullCure(0.45, 0.33, 1.0, 0.02, -0.015), female=0.6),
    Site("liver", "C22.0 C22.1 C22.9", PowerLaw(7, 3.8),
         WeibullCure(0.9, 1.1, 0.8, 0.015, -0.012), female=0.35, period_slope=0.015),
    Site("gallbladder", "C23.9 C24.0 C24.1", PowerLaw(1.6, 4.8),
         WeibullCure(0.84, 1.0, 0.9, 0.02, -0.005), male=0.8),
    Site("pancreas", "C25.0 C25.1 C25.2 C25.9", PowerLaw(9, 4.4),
         WeibullCure(0.95, 1.5, 0.95, 0.02, -0.008), female=0.8, period_slope=0.005),
    Site("larynx", "C32.0 C32.1 C32.9", Plateau(26, 60, 8),
         WeibullCure(0.5, 0.22, 1.0, 0.02, -0.003), female=0.15, cohort_slope=-0.15),
    Site("lung", "C33.9 C34.1 C34.3 C34.9", Plateau(400, 68, 8),
         WeibullCure(0.87, 1.1, 0.9, 0.015, -0.012), female=0.55, cohort_slope=-0.1),
    Site("melanoma", "C43.3 C43.5 C43.6 C43.7", PowerLaw(24, 2.4),
         WeibullCure(0.17, 0.25, 1.2, 0.02, -0.02), period_slope=0.02),
    Site("other_skin", "C44.2 C44.3 C44.4 C44.6", PowerLaw(20, 5.0),
         WeibullCure(0.02, 0.3, 1.0, 0.02, 0.0), female=0.65, period_slope=0.01),
    Site("breast", "C50.2 C50.4 C50.8 C50.9", Plateau(350, 49, 7),
         WeibullCure(0.3, 0.11, 1.15, 0.012, -0.02), male=0.007, cohort_slope=0.08),
    Site("cervix", "C53.0 C53.1 C53.9", Plateau(16, 30, 8),
         WeibullCure(0.48, 0.4, 1.0, 0.03, -0.005), male=0, cohort_slope=-0.15),
    Site("corpus_uteri", "C54.1 C54.9 C55.9", Plateau(80, 57, 10),
         WeibullCure(0.21, 0.35, 1.0, 0.04, -0.005), male=0),
    Site("ovary", "C56.9", Plateau(55, 57, 5),
         WeibullCure(0.72, 0.36, 1.0, 0.03, -0.008), male=0, period_slope=-0.008),
    Site("prostate", "C61.9", Plateau(750, 66, 13),
         WeibullCure(0.25, 0.1, 1.1, 0.04, -0.025), female=0, cohort_slope=0.1),
    Site("testis", "C62.0 C62.1 C62.9", Sum(Bump(19, 32, 8.5), Plateau(1.5, 30, 6)),
         WeibullCure(0.12, 0.7, 0.9, 0.03, -0.02), female=0, cohort_slope=0.15),
    Site("kidney", "C64.9", Sum(Bump(1.8, 2, 2.5), Plateau(85, 63, 6)),
         WeibullCure(0.42, 0.28, 0.75, 0.025, -0.015), female=0.5, period_slope=0.01),
    Site("bladder", "C67.2 C67.8 C67.9", PowerLaw(16, 5.0),
         WeibullCure(0.38, 0.35, 0.85, 0.03, -0.003), female=0.25),
    Site("brain_cns", "C70.0 C71.1 C71.2 C71.9 C72.0", Sum(Bump(3, 5, 12), Plateau(28, 57, 4)),
         WeibullCure(0.92, 0.95, 1.0, 0.03, -0.005), female=0.7),
    Site("thyroid", "C73.9", Plateau(19, 30, 5),
         WeibullCure(0.13, 0.4, 0.7, 0.06, -0.015), male=0.35, period_slope=0.02),
    Site("hodgkin", "C81.0 C81.1 C81.2 C81.9", Sum(Bump(4, 24, 7), Plateau(3, 42, 4)),
         WeibullCure(0.34, 0.35, 0.8, 0.04, -0.02), female=0.8),
    Site("non_hodgkin", "C82.9 C83.3 C84.4 C85.9", PowerLaw(18, 3.3),
         WeibullCure(0.5, 0.22, 0.7, 0.025, -0.02), female=0.7, linear_trend=0.005),
    Site("leukaemia", "C91.0 C91.1 C92.0 C92.1 C95.9", Sum(Bump(7, 3, 4), PowerLaw(11, 3.8)),
         WeibullCure(0.62, 0.3, 0.7, 0.02, -0.018), female=0.65),
)
# Acute lymphoblastic leukaemia. Four in five are cured today, and two in five were in 1970.
CHILDHOOD_LEUKAEMIA = Site("leukaemia", "C91.0", Sum(Bump(12, 3.5, 4.5), Plateau(1.5, 8, 3)),
                           WeibullCure(0.2, 0.45, 1.1, 0.0, -0.035), female=0.85)
# fmt: on


def built_in_sites(*names: str) -> tuple[Site, ...]:
    """Return the built-in sites of these names."""
    by_name = {site.name: site for site in SITES}
    if unknown := [name for name in names if name not in by_name]:
        raise ValueError(f"no built-in site {unknown[0]!r}: choose from {', '.join(by_name)}")
    return tuple(by_name[name] for name in names)
