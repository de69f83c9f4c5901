"""The populations that the estimate scales to and fits on."""

from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property

import numpy as np
import polars as pl

from prevdb._analyses.estimate.layout import Layout
from prevdb._database.session import Session
from prevdb._database.ymd import decimal_year
from prevdb._inputs.values.labels import ALL, UNKNOWN
from prevdb._stats.arrays import Floats, Integers
from prevdb._stats.estimate.ages import N_AGES, AgeClasses

# With fewer classes of age, a population cannot show how incidence rises with age.
FEWEST_CLASSES = 4


class Population:
    """`days` and the middles of `years` are all the times that will be asked for."""

    def __init__(self, sql: Session, layout: Layout, days: Iterable[date], years: range) -> None:
        self._sql, self._layout = sql, layout
        starts = layout.registry_starts
        moments = [(decimal_year(day), start) for day in days for start in starts.tolist()]
        moments += [(year + 0.5, int(starts[self._start_places(year)])) for year in years]
        sql.share(
            "estimate_moments", pl.DataFrame(moments, ["index_time", "start_year"], orient="row")
        )
        self._times = sorted({time for time, _ in moments})
        self._sexes = ["both", "female", "male"]
        self._areas = [*layout.areas, ALL]

    def scale_on(self, day: date, sex: str, years: Integers) -> Floats:
        """Return, by area, class and year of diagnosis, the scale to the population on a day.

        A year before an area's registry holds only corrections, and takes the scale of its first.
        """
        layout, time = self._layout, self._times.index(decimal_year(day))
        starts = np.where(layout.starts <= day.year, layout.starts, 0)
        places = self._start_places(np.maximum(years, starts[:, None]))
        scales = self._scales[self._sexes.index(sex), time]
        return np.take_along_axis(scales, places[:, None], axis=2)

    def yearly_scale(self, sex: str, years: Integers) -> Floats:
        """Return the same to each year's own population."""
        times = np.searchsorted(self._times, years + 0.5)
        return np.moveaxis(
            self._scales[self._sexes.index(sex), times, :, :, self._start_places(years)], 0, -1
        )

    @property
    def has_ages(self) -> bool:
        return self._people[1] >= FEWEST_CLASSES

    def people(
        self, sex: str, times: Sequence[float] | Floats, *, is_covered: bool = False
    ) -> Floats:
        """Return people by area, class and time. The class of unknown age has those of all ages.

        An area without figures of its own has the country's: the models need only their shape.
        """
        people = self._people[0][int(is_covered), self._sexes.index(sex)]
        found: Floats = people[..., np.searchsorted(self._times, times)]
        return found

    def _start_places(self, years: Integers | int) -> Integers:
        return np.searchsorted(self._layout.registry_starts, years, side="right") - 1

    @cached_property
    def _scales(self) -> Floats:
        """By sex, time, area, class and start. Unknown age and area take their totals' scale."""
        layout = self._layout
        rows = self._sql.frame(
            "SELECT * EXCLUDE (population) FROM estimate_scales WHERE sex <> 'unknown'"
        )
        shape = len(self._sexes), len(self._times), len(self._areas)
        scales = np.full(
            (*shape, rows["span_id"].to_numpy().max() + 1, len(layout.registry_starts)), np.nan
        )
        places = (
            *self._places(rows),
            rows["span_id"],
            self._start_places(rows["start_year"].to_numpy()),
        )
        scales[tuple(map(np.asarray, places))] = rows["scale"].to_numpy()
        spans = np.append(layout.span_ids[:-2], layout.span_ids[-1])[layout.group_of_class]
        areas = [self._areas.index(ALL if area == UNKNOWN else area) for area in layout.areas]
        return scales[:, :, areas][:, :, :, spans]

    @cached_property
    def _people(self) -> tuple[Floats, int]:
        """By whether covered, sex, area, class and time; and the number of the population's classes."""
        layout, rows = self._layout, self._sql.frame("FROM estimate_people")
        ages = np.minimum(rows["age"].to_numpy(), N_AGES - 1)
        given = AgeClasses(tuple(np.unique([0, *ages]).tolist()))
        people = np.zeros((2, len(self._sexes), len(self._times), len(self._areas), given.size))
        sexes, times, areas = self._places(rows)
        for each, column in zip(people, ("whole", "covered"), strict=True):
            np.add.at(each, (sexes, times, areas, given.of_age[ages]), rows[column].to_numpy())
        own = [
            place if place in areas else self._areas.index(ALL)
            for place in range(len(layout.areas))
        ]
        by_age = people[:, :, :, own][..., given.of_age] * given.shares()
        by_class = layout.classes.sums(by_age, axis=-1)
        by_class[..., -1] = by_class.sum(axis=-1)
        return np.moveaxis(by_class, 2, -1), given.size - 1

    def _places(self, rows: pl.DataFrame) -> tuple[Integers, Integers, Integers]:
        # SQL and Python may round a time differently in its last digit.
        times = np.searchsorted(self._times, rows["index_time"].to_numpy() - 1e-9)
        return places_in(self._sexes, rows["sex"]), times, places_in(self._areas, rows["area"])


def places_in(names: Sequence[str], column: pl.Series) -> Integers:
    places = {name: names.index(name) for name in names}
    return column.replace_strict(places, return_dtype=pl.Int64).to_numpy()
