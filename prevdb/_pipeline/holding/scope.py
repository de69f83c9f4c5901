"""Works out what two databases should agree on, given how their settings differ."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from prevdb._pipeline.holding.judgement import Figure, Leeway, Tally

_NEVER = 9999
_MEANING = ("columns", "codes", "keep", "sum_over", "date_format", "reference", "grouping")
_SITE_WORDS = ("site", "topography", "morphology", "behaviour")
_FOLLOW_UP_WORDS = ("vital", "death", "contact", "survival", "exit")


@dataclass(frozen=True)
class Side:
    """A database's settings, and what its [sites] and [regions] files said."""

    settings: Mapping[str, Any]
    site_groups: frozenset[tuple[Any, ...]]
    region_starts: Mapping[str, int | None]
    n_excluded: int

    def get(self, *keys: str) -> Any:
        value: Any = self.settings
        for key in keys:
            value = None if value is None else value.get(key)
        return value

    @property
    def follow_up_end(self) -> date:
        last_day = f"{self.get('registry', 'last_year')}-12-31"
        return date.fromisoformat(self.get("registry", "follow_up_end") or last_day)


class Scope:
    def __init__(self, old: Side, new: Side) -> None:
        self._old, self._new = old, new
        self.first_year: int = max(side.get("registry", "first_year") for side in (old, new))
        self.last_year: int = min(side.get("registry", "last_year") for side in (old, new))
        self.follow_up_end = min(old.follow_up_end, new.follow_up_end)
        self.are_sites_regrouped = self._differ("sites") or bool(
            (new.get("sites", "path") or new.get("sites", "url"))
            and old.site_groups != new.site_groups
        )
        self._lists = [side.region_starts for side in (old, new) if side.get("regions")]
        self.region_starts = {
            region: max(starts.get(region) or _NEVER for starts in self._lists)
            for listed in self._lists
            for region in listed
        }
        self._recoded = self._recoded_columns("cases") | self._recoded_columns("cases", "patients")
        self._measures = self._comparable_measures()

    def leeway(self) -> Leeway:
        is_recoded = self.are_sites_regrouped or self._is_recoded(*_SITE_WORDS, "sequence")
        excluded = self._new.n_excluded - self._old.n_excluded
        return Leeway(
            self.last_year,
            are_cases_recoded=is_recoded,
            # Under other site groups, only the sites that both have are counted.
            n_newly_excluded=max(excluded, 0) if self._is_recoded(*_SITE_WORDS, "sequence") else 0,
            are_regions_recoded=self._is_recoded("region"),
        )

    def can_match_sites(self) -> bool:
        return self.are_sites_regrouped and not self._is_recoded(*_SITE_WORDS)

    def within(self, tally: Tally) -> Tally:
        """Leave out the figures that the settings have changed."""
        horizon = self._horizon()

        def is_kept(figure: Figure) -> bool:
            if figure.measure not in self._measures:
                return False
            if figure.measure not in ("population", "life_table"):
                return True
            is_relisted = len({figure.region in listed for listed in self._lists}) > 1
            return self.first_year <= (figure.year or 0) <= horizon and not is_relisted

        return {figure: n for figure, n in tally.items() if is_kept(figure)}

    def explains_headlines(self) -> bool:
        """Whether a setting has changed that moves the figures of a given date and duration."""
        keys = [
            *(("registry", key) for key in ("first_year", "last_year", "unusual_years")),
            *(("prevalence", key) for key in ("multiple_primaries", "all_sites_rule")),
            *(("prevalence", key) for key in ("lost_to_follow_up", "survival_strata")),
            *(("complete_prevalence", key) for key in ("incidence", "survival_age_groups")),
            *(("survival",), ("delay",), ("projection", "diagnoses")),
        ]
        return (
            any(self._differ(*key) for key in keys)
            or any(map(self._is_read_otherwise, ("cases", "population", "life_table", "regions")))
            or self._is_followed_otherwise()
            or self.are_sites_regrouped
            or any(listed != self._lists[0] for listed in self._lists)
        )

    def _comparable_measures(self) -> set[str]:
        has_cases = bool(self._old.get("cases") and self._new.get("cases"))
        has_deaths = has_cases and not self._is_recoded(*_FOLLOW_UP_WORDS)
        is_comparable = {
            "cases": has_cases,
            "deaths": has_deaths,
            "followed": has_deaths and not self._is_followed_otherwise(),
            "site": has_cases and not (self.are_sites_regrouped or self._is_recoded(*_SITE_WORDS)),
            "sex": has_cases and not self._is_recoded("sex"),
            "population": not self._is_read_otherwise("population"),
            "life_table": not self._is_read_otherwise("life_table"),
        }
        return {measure for measure, holds in is_comparable.items() if holds}

    def _horizon(self) -> int:
        """Return the last year of population that must stay: any, unless the settings end sooner."""
        old, new = (
            side.get("projection", "until") or side.get("registry", "last_year")
            for side in (self._old, self._new)
        )
        return int(new) if new < old else _NEVER

    def _is_followed_otherwise(self) -> bool:
        rules = {side.get("registry", "follow_up") or "active" for side in (self._old, self._new)}
        return len(rules) > 1 or self._old.follow_up_end != self._new.follow_up_end

    def _is_read_otherwise(self, name: str) -> bool:
        """Another path or query explains nothing: that is how a wrong extract arrives."""
        return (self._old.get(name) is None) != (self._new.get(name) is None) or any(
            self._differ(name, key) for key in _MEANING
        )

    def _recoded_columns(self, *source: str) -> set[str]:
        return {
            column
            for key in ("columns", "codes")
            for side in (self._old, self._new)
            for column in side.get(*source, key) or {}
            if self._differ(*source, key, column)
        }

    def _is_recoded(self, *words: str) -> bool:
        return any(word in column for word in words for column in self._recoded)

    def _differ(self, *keys: str) -> bool:
        return bool(self._old.get(*keys) != self._new.get(*keys))
