"""The analyses. The order of their steps follows from what each needs, not from this list."""

from prevdb._analyses import (
    bi,
    childhood,
    complete,
    cure,
    delay,
    estimate,
    national,
    net_survival,
    phase,
    prevalence,
    projection,
    quality,
    rates,
    survival,
    trends,
)

ANALYSES = (
    quality.ANALYSIS,
    rates.ANALYSIS,
    prevalence.ANALYSIS,
    survival.ANALYSIS,
    delay.ANALYSIS,
    national.ANALYSIS,
    complete.ANALYSIS,
    cure.ANALYSIS,
    childhood.ANALYSIS,
    projection.ANALYSIS,
    estimate.ANALYSIS,
    bi.ANALYSIS,
    net_survival.ANALYSIS,
    phase.ANALYSIS,
    trends.ANALYSIS,
)
