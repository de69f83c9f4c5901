"""The sets of site groups that tumours fall into, by their codes and then by sex."""

from collections import Counter
from functools import cached_property

import polars as pl

from prevdb._inputs.loading import Loading
from prevdb._inputs.sites.groups import SiteGroup, built_in_members
from prevdb._inputs.sites.lists import parse
from prevdb._inputs.values.icd import covered
from prevdb._inputs.values.labels import ALL
from prevdb._messages import Count, Message
from prevdb._resources import built_in

_SEXES = ("male", "female", "unknown")
_FEWEST_AS_SWAPPED = 5


class SiteSets:
    """A group's id is its position, so `all` is 0. A site in no group has no set."""

    def __init__(self, loading: Loading, groups: list[SiteGroup]) -> None:
        self._loading, self.groups = loading, groups
        self._sets: dict[tuple[int, ...], int] = {(site,): site for site in range(len(groups))}
        self._set_of_site: dict[str, int | None] = {}
        self._usual_sexes: dict[str, str] = {}
        self._outside_all: set[str] = set()
        self._seen: set[str] = set()

    @cached_property
    def lists_non_malignant(self) -> bool:
        codes = covered("D00-D48") - built_in_members(ALL)
        return any(group.members & codes for group in self.groups)

    @cached_property
    def are_by_organ(self) -> bool:
        """Say whether a group names C42, which only a list of topographies would."""
        return any(
            group.members & covered("C42") and not group.members & covered("C41 C43 C81-C96")
            for group in self.groups
            if group.is_kept_empty
        )

    def of(self, site: str, members: frozenset[str]) -> int | None:
        if site not in self._set_of_site:
            self._seen |= members
            self._set_of_site[site] = self._number(self._holding(site, members))
        return self._set_of_site[site]

    def note_non_malignant(self, site: str, members: frozenset[str]) -> None:
        if not members <= self.groups[0].members | built_in_members(ALL):
            self._outside_all.add(site)

    def share(self) -> None:
        """Set the variables by which sql/staging finds a row's set and narrowest group."""
        sql, coded = self._loading.sql, list(self._sets)
        for sex in _SEXES:
            sets = [self._number(self._for_sex(sites, sex)) for sites in coded]
            sql.run(f"SET VARIABLE {sex}_sets = ?::SMALLINT[]", [sets])
        names = [
            min((self.groups[site] for site in sites), key=lambda g: (g.is_total, g.size)).name
            for sites in self._sets
        ]
        sql.share("narrowest_groups", pl.DataFrame({"name": names}).with_row_index("site_set"))
        sql.run(
            "CREATE OR REPLACE TEMP TYPE group_names AS ENUM "
            "(SELECT DISTINCT name FROM narrowest_groups ORDER BY ALL)"
        )
        sql.run(
            "SET VARIABLE group_of_set = "
            "(SELECT list(name::group_names ORDER BY site_set) FROM narrowest_groups)"
        )
        sql.run("SET VARIABLE non_malignant_sites = ?::VARCHAR[]", [sorted(self._outside_all)])

    def store(self, used_sets: set[int]) -> None:
        """Store the groups that have cases, and those the project named itself."""
        sql = self._loading.sql
        used = {site for sites, each in self._sets.items() if each in used_sets for site in sites}
        kept = {i: g for i, g in enumerate(self.groups) if i in used or g.is_kept_empty}
        rows = [
            {"site": group.name, "sex": group.sex, "is_total": group.is_total}
            for group in kept.values()
        ]
        pairs = list(zip(kept.items(), rows, strict=True))
        sql.store("internal.sites", [{"site_id": i, **row} for (i, _), row in pairs])
        sql.store("site_groups", [{"codes": self._codes(g), **row} for (_, g), row in pairs])
        sql.store(
            "internal.site_sets",
            [
                {"site_set": each, "site_id": site}
                for sites, each in self._sets.items()
                for site in sites
                if all(site in kept for site in sites)
            ],
        )

    def warn_of_swapped_sexes(self) -> None:
        if not self._usual_sexes:
            return
        is_usual: Counter[bool] = Counter()
        for site, sex, n in self._loading.sql.rows("FROM site_sex_counts"):
            if site in self._usual_sexes and sex in ("male", "female"):
                is_usual[sex == self._usual_sexes[site]] += n
        if is_usual[False] >= max(_FEWEST_AS_SWAPPED, is_usual[True] / 4):
            self._loading.warn(
                "swapped_sexes",
                Message(
                    Count(is_usual[False]),
                    " cases are left out of sites that belong to the other sex. So many suggest "
                    "that the codes for sex are swapped. Check sex in [cases.codes].",
                ),
            )

    def _codes(self, group: SiteGroup) -> str:
        entry = built_in("data/sites").get(group.name, {})
        if entry.get("codes") != group.codes or "short" not in entry:
            return group.codes
        further = built_in_members(group.name) - parse(entry["short"]).members
        return str(entry["short"]) if further.isdisjoint(self._seen) else group.codes

    def _number(self, sites: tuple[int, ...]) -> int | None:
        return self._sets.setdefault(sites, len(self._sets)) if sites else None

    def _holding(self, site: str, members: frozenset[str]) -> tuple[int, ...]:
        holding = []
        for index, group in enumerate(self.groups):
            if members <= group.members:
                holding.append(index)
                if group.sex and members <= covered(built_in("data/icd10")["usual_sex"][group.sex]):
                    self._usual_sexes[site] = group.sex
            elif group.is_kept_empty and not members.isdisjoint(group.members):
                self._loading.warn(
                    "coarse_site_code",
                    f"Cases coded {site} are left out of {group.name}, which holds only part of "
                    "that code.",
                    group.name,
                )
        return tuple(holding)

    def _for_sex(self, sites: tuple[int, ...], sex: str) -> tuple[int, ...]:
        """Unknown sex stays in a group of one sex, unless the other sex has a group too."""
        sexes = {self.groups[site].sex for site in sites} - {None}
        allowed = {None, *sexes} if sex == "unknown" and len(sexes) == 1 else {None, sex}
        kept = [site for site in sites if self.groups[site].sex in allowed]
        parts = {site for site in sites if site and not self.groups[site].is_total}
        if 0 in kept and parts and parts.isdisjoint(kept):
            kept += [site for site, group in enumerate(self.groups) if group.is_rest]
        return tuple(kept)
