"""Fits the cure model of one site and sex, and fills `cure_fit`."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
import polars as pl

from prevdb._stats.arrays import Flags, Floats, Integers
from prevdb._stats.cure import CureFitter
from prevdb._stats.cure_curve import group_values
from prevdb._stats.cure_likelihood import DAYS_A_YEAR, FollowUp
from prevdb._stats.cure_observed import Tally
from prevdb._stats.fitting import Attempt, Fit
from prevdb._steps.complete.cure_background import Background
from prevdb._storage.workspace import Workspace

# Children, and the classes of the International Cancer Survival Standards.
_SHOWN_AGES = (0, 15, 45, 55, 65, 75)
_CHUNK = 1 << 18


class CureData:
    """One site and sex. `tumours` is its `first_tumours`; `first_year` leaves earlier years out."""

    def __init__(
        self,
        workspace: Workspace,
        site_id: int,
        sex: str,
        tumours: pl.DataFrame,
        first_year: int | None = None,
    ) -> None:
        self._background = Background(workspace, sex, tumours)
        self.cases = FollowUp(
            tumours["days"].to_numpy(),
            tumours["died"].to_numpy(),
            np.zeros(len(tumours)),
            tumours["age_days"].to_numpy() / DAYS_A_YEAR,
            1970 + (tumours["diagnosis_date"].to_physical().to_numpy() + 1) / DAYS_A_YEAR,
        )
        self._is_used = ~np.isnan(self.cases.age) & self._background.has_table
        if first_year:
            self._is_used &= tumours["diagnosis_ymd"].to_numpy() >= first_year * 10000
        else:
            self._warn(workspace, site_id, sex)
        for rows in _in_chunks(self._is_used & self.cases.died):
            self.cases.background[rows] = self._background.rates(rows, self.cases.days[rows])
        self._fitter = CureFitter(self.cases, self._is_used)

    def fit(self, age_groups: Sequence[int] | None = None) -> Attempt:
        rows = np.flatnonzero(np.isnan(self.cases.background))
        if len(rows):
            return Attempt(
                None, None, f"failed: {self._background.gap(rows, self.cases.days[rows])}"
            )
        attempt = self._fitter.fit(age_groups)
        self._fitter.release()
        return attempt

    def refit(self, like: Attempt, weights: Floats) -> Attempt:
        """Fit `like`'s model again, with a weight for each row of `tumours`."""
        return self._fitter.refit(like, weights)

    def compared(self, fit: Fit | None) -> pl.DataFrame:
        """Return observed and fitted relative survival, by age at diagnosis and year since."""
        models = group_values(fit) if fit else {}
        n_years = int((self.cases.days.max(initial=0) + 1) / DAYS_A_YEAR)
        whole, model = Tally(n_years), None
        tallies: list[tuple[float | None, float | None, Tally]] = [(None, None, whole)]
        for first, end in pairwise([*sorted({*_SHOWN_AGES, *models}), np.inf]):
            tally, model = Tally(n_years), models.get(int(first), model)
            is_own = self._is_used & (self.cases.age >= first) & (self.cases.age < end)
            for rows in _in_chunks(is_own):
                tally.count(self.cases, rows, self._background.rates, model)
            whole.add(tally)
            tallies.append((first, end if end < np.inf else None, tally))
        frames = []
        for age_from, age_to, tally in tallies:
            columns = tally.compared()._asdict()
            n = len(columns["deaths"])
            ages = {"age_from": age_from, "age_to": age_to}
            columns |= {name: np.full(n, age, float) for name, age in ages.items()}
            frames.append(pl.DataFrame(columns | {"years": np.arange(n) + 1}))
        return pl.concat(frames)

    def _warn(self, workspace: Workspace, site_id: int, sex: str) -> None:
        if regions := self._background.regions_on_national:
            workspace.warn(
                "life_table_lacks_region",
                f"The life table has no rates for region {regions[0]!r}. The cure models use "
                "those of all regions together for each region without its own.",
            )
        if n_left_out := np.count_nonzero(~self._is_used):
            why = "age" if self._background.has_table.all() else "age or region"
            workspace.warn(
                "cure_cases_left_out",
                f"The cure model leaves out {n_left_out:,} of {len(self._is_used):,} cases. Their "
                f"{why} is unknown, so the life table has no rate for them.",
                workspace.value("SELECT site FROM internal.sites WHERE site_id = ?", [site_id]),
                sex,
            )


def store_cure_fit(
    workspace: Workspace, fits: Iterable[tuple[str, str, CureData, Fit | None]]
) -> None:
    """Fill `cure_fit` from each site's name, sex, data and the model fitted on those data."""
    frames = [
        data.compared(fit).with_columns(site=pl.lit(site), sex=pl.lit(sex))
        for site, sex, data, fit in fits
    ]
    if frames:
        workspace.store("internal.cure_cells", pl.concat(frames))


def _in_chunks(is_wanted: Flags) -> Iterator[Integers]:
    rows = np.flatnonzero(is_wanted)
    return (rows[start : start + _CHUNK] for start in range(0, len(rows), _CHUNK))
