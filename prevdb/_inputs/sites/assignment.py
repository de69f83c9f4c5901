"""Assigns each site in the case file to its set of site groups."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from prevdb._errors import InputError
from prevdb._inputs.loading import Loading
from prevdb._inputs.sites.groups import (
    LABEL_MARK,
    SiteGroup,
    built_in_groups,
    completed,
    own_groups,
)
from prevdb._inputs.staging.columns import Input
from prevdb._inputs.values.field import Column, Decode, Decoder, Field, UnusableError
from prevdb._inputs.values.icd import icd10
from prevdb._inputs.values.icdo import site_of, split_morphology, topography_parser
from prevdb._inputs.values.labels import ALL, labelled
from prevdb._inputs.values.parts import part_column, parts_of
from prevdb._inputs.values.text import label_key

COLUMNS = ("site", "topography", "morphology")
_OUTPUTS = {
    "site": "VARCHAR",
    "site_group": "VARCHAR",
    "site_set": "SMALLINT",
    "topography": "VARCHAR",
    "morphology": "VARCHAR",
}


@dataclass
class Sites:
    """A group's id is its position, so `all` is 0. A site in no group has no set."""

    loading: Loading
    cases: Input
    _groups: list[SiteGroup] = field(default_factory=list)
    _sets: dict[tuple[int, ...], int] = field(default_factory=dict)

    def field(self) -> Field:
        settings = self.loading.settings.sites
        has_own = bool(settings.path or settings.url or settings.query)
        if settings.grouping == "as_given":
            if has_own:
                raise InputError('prevdb.toml: [sites] takes a source or "as_given", not both.')
            self.cases.require("site")
        elif has_own or settings.grouping:
            self.cases.require("site", "topography")
        if not self.cases.has("site", "topography"):
            self._use([SiteGroup(ALL, "every case", frozenset(), is_kept_empty=True)])
            return Field("site", ("site",), _OUTPUTS, absent=(ALL, ALL, 0, None, None))
        if settings.grouping == "as_given":
            return Field("site", COLUMNS, _OUTPUTS, partial(self._given, self._labels))
        self._use(own_groups(self.loading) if has_own else built_in_groups())
        if self.cases.has("site"):
            return Field("site", COLUMNS, _OUTPUTS, partial(self._given, self._codes))
        return Field("site", COLUMNS, _OUTPUTS, self._from_icdo)

    def store(self, used_sets: set[int]) -> None:
        """Store the groups that have cases, and those the project named itself."""
        used = {site for sites, each in self._sets.items() if each in used_sets for site in sites}
        kept = {i: g for i, g in enumerate(self._groups) if i in used or g.is_kept_empty}
        rows = [
            {"site": group.name, "sex": group.sex, "is_total": group.is_total}
            for group in kept.values()
        ]
        pairs = list(zip(kept.items(), rows, strict=True))
        self.loading.sql.store("internal.sites", [{"site_id": i, **row} for (i, _), row in pairs])
        self.loading.sql.store("site_groups", [{"codes": g.codes, **row} for (_, g), row in pairs])
        self.loading.sql.store(
            "internal.site_sets",
            [
                {"site_set": each, "site_id": site}
                for sites, each in self._sets.items()
                for site in sites
                if all(site in kept for site in sites)
            ],
        )

    def _use(self, groups: list[SiteGroup]) -> None:
        self._groups = groups
        self._sets = {(site,): site for site in range(len(groups))}

    def _given(self, decoder: Decoder, column: Column) -> Decode:
        """The site decides. Topography and morphology are kept where they can be read."""
        assign = cache(decoder(self._part(column, "site")))
        parse = topography_parser(self._part(column, "topography"))

        def decode(value: str) -> tuple[Any, ...]:
            site, place, morphology = parts_of(value, 3)
            topography = None
            with suppress(UnusableError):
                topography = parse(place)
            return *assign(site), topography, split_morphology(morphology)[0]

        return decode

    def _from_icdo(self, column: Column) -> Decode:
        assign = cache(lambda site: self._assign(site, icd10(site)))
        parse = topography_parser(self._part(column, "topography"))

        def decode(value: str) -> tuple[Any, ...]:
            _, place, text = parts_of(value, 3)
            topography, morphology = parse(place), split_morphology(text)[0]
            return *assign(site_of(topography, morphology)), topography, morphology

        return decode

    def _part(self, column: Column, name: str) -> Column:
        return part_column(column, COLUMNS.index(name), name, self.cases.header(name))

    def _labels(self, column: Column) -> Decode:
        spell = labelled(self.loading.spellings["site"], self.cases.codes("site"))(column)
        labels = {value: spell(value)[0] for value in column.counts}
        for value, label in labels.items():
            if label_key(label) == ALL:
                raise column.error(
                    "the name all is kept for all sites together. Rename the label:\n"
                    f'  [cases.codes]\n  site = {{ another_name = ["{label}"] }}',
                    value,
                )
        names = sorted(set(labels.values()))
        if len(names) > 1000:
            raise column.error(f"{len(names):,} labels are more than the limit of 1,000 sites.")
        groups = [SiteGroup(name, name, frozenset([name])) for name in names]
        self._use(completed([SiteGroup(ALL, "every label", frozenset(names)), *groups]))
        return lambda value: self._assign(labels[value], frozenset([labels[value]]))

    def _codes(self, column: Column) -> Decode:
        known = {member for group in self._groups for member in group.members}
        renamed = {
            label_key(old): new for new, olds in self.cases.codes("site").items() for old in olds
        }

        def members(value: str) -> frozenset[str]:
            code = renamed.get(label_key(value), value)
            return icd10(code) or frozenset([LABEL_MARK + label_key(code)]) & known

        n_unknown = sum(n for value, n in column.counts.items() if value and not members(value))
        if n_unknown > sum(column.counts.values()) / 2:
            raise column.error(
                "most values are not ICD-10 codes such as C50.9. If they are labels, add to "
                'prevdb.toml:\n  [sites]\n  grouping = "as_given"'
            )

        def decode(value: str) -> tuple[Any, ...]:
            if not members(value):
                raise UnusableError("not an ICD-10 code such as C50.9; correct it")
            return self._assign(value, members(value))

        return decode

    def _assign(self, site: str, members: frozenset[str]) -> tuple[Any, ...]:
        holding = []
        for index, group in enumerate(self._groups):
            if members <= group.members:
                holding.append(index)
            elif group.is_kept_empty and not members.isdisjoint(group.members):
                self.loading.warn(
                    "coarse_site_code",
                    f"Cases coded {site} are left out of {group.name}, which holds only part of "
                    "that code.",
                    group.name,
                )
        if not holding:
            return site, None, None
        site_set = self._sets.setdefault(tuple(holding), len(self._sets))
        narrowest = min(
            (self._groups[index] for index in holding),
            key=lambda group: (group.is_total, len(group.members)),
        )
        return site, narrowest.name, site_set
