"""What the models of all sites share."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from prevdb._analyses.estimate.background import Background
from prevdb._analyses.estimate.layout import Layout
from prevdb._analyses.estimate.population import Population
from prevdb._database.models import Model
from prevdb._settings.model import Settings
from prevdb._stats.arrays import Flags


@dataclass(frozen=True)
class Study:
    """`years` are those that the models may be fitted on."""

    settings: Settings
    layout: Layout
    population: Population
    background: Background
    borrowed: Mapping[tuple[str, str, str | None], Model]
    years: range

    @cached_property
    def is_usual(self) -> Flags:
        """By year of the study."""
        return ~np.isin(self.years, self.settings.registry.unusual_years)

    @property
    def end(self) -> float:
        return self.years[-1] + 1.0

    @property
    def places(self) -> slice:
        """Of its years among the registry's."""
        first = self.settings.registry.first_year
        return slice(self.years[0] - first, self.years[-1] + 1 - first)
