"""A synthetic cancer registry that follows people from birth, so true prevalence is known."""

from prevdb._synthetic.curves import Bump, LogLogisticCure, Plateau, PowerLaw, Sum, WeibullCure
from prevdb._synthetic.files import write_inputs
from prevdb._synthetic.registry import Registry, simulate
from prevdb._synthetic.scenario import FULLY_COVERED, PARTLY_COVERED, Region, Scenario
from prevdb._synthetic.sites import CHILDHOOD_LEUKAEMIA, SITES, Site, built_in_sites

__all__ = [
    "CHILDHOOD_LEUKAEMIA",
    "FULLY_COVERED",
    "PARTLY_COVERED",
    "SITES",
    "Bump",
    "LogLogisticCure",
    "Plateau",
    "PowerLaw",
    "Region",
    "Registry",
    "Scenario",
    "Site",
    "Sum",
    "WeibullCure",
    "built_in_sites",
    "simulate",
    "write_inputs",
]
