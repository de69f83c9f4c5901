"""Gives each tumour in the case file its ICD-10 code or label, and so its set of site groups."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from prevdb._errors import InputError
from prevdb._inputs.loading import Loading
from prevdb._inputs.sites.conversion import converted
from prevdb._inputs.sites.evidence import as_topography, holds_topographies
from prevdb._inputs.sites.groups import OwnGroups, SiteGroup, built_in_groups, completed
from prevdb._inputs.sites.lists import LABEL_MARK
from prevdb._inputs.sites.sets import SiteSets
from prevdb._inputs.staging.columns import Input
from prevdb._inputs.values.field import Column, Decode, Field, UnusableError, UnusablePartError
from prevdb._inputs.values.icd import covered, icd10, in_who_edition
from prevdb._inputs.values.icdo import split_morphology, topography_parser
from prevdb._inputs.values.labels import ALL, labelled
from prevdb._inputs.values.parts import part_column, parts_of
from prevdb._inputs.values.text import label_key
from prevdb._inputs.values.tumours import NON_MALIGNANT, Behaviour, behaviour_parser

_MOST_SITES = 1_000
_LAST_SITE_ID = 30_000  # within a SMALLINT
COLUMNS = ("site", "topography", "morphology", "behaviour")
_OUTPUTS = {
    "site": "VARCHAR",
    "coded_set": "SMALLINT",
    # For a tumour that is not malignant, whether a group lists its code. NULL for the others.
    "is_listed": "BOOLEAN",
    "topography": "VARCHAR",
    "morphology": "VARCHAR",
}
# From the site or topography as written, the morphology and the behaviour, to the site and its codes.
Coder = Callable[[str, str | None, Behaviour], tuple[str, frozenset[str]]]


@dataclass
class Sites:
    loading: Loading
    cases: Input
    sets: SiteSets = field(init=False)
    _own: OwnGroups | None = None

    def field(self) -> Field:
        settings = self.loading.settings.sites
        has_own = bool(settings.path or settings.url or settings.query)
        if settings.grouping == "as_given":
            if has_own:
                raise InputError('prevdb.toml: [sites] takes a source or "as_given", not both.')
            self.cases.require("site")
        elif has_own or settings.grouping:
            self.cases.require("site", "topography")
        self._own = OwnGroups.read(self.loading) if has_own else None
        self._use([SiteGroup(ALL, "every case", frozenset([ALL]), is_kept_empty=True)])
        return Field("site", COLUMNS, _OUTPUTS, self._decoder, absent=(ALL, 0, None, None, None))

    def _use(self, groups: list[SiteGroup]) -> None:
        self.sets = SiteSets(self.loading, groups)

    def _use_codes(self, labels: set[str]) -> None:
        self._use(self._own.groups(labels) if self._own else built_in_groups())

    def _decoder(self, column: Column) -> Decode:
        own = self._part(column, "behaviour") if self.cases.has("behaviour") else None
        behaviour_of = behaviour_parser(own, self.cases.codes("behaviour"))
        topography_of = topography_parser(self._part(column, "topography"))
        coder = cache(self._coder(column, topography_of))
        has_site = self.cases.has("site")

        def decode(value: str) -> tuple[Any, ...]:
            written, place, text, code = parts_of(value, len(COLUMNS))
            morphology, topography = split_morphology(text)[0], None
            with suppress(UnusableError):
                topography = topography_of(place)
            with self._blaming(behaviour=code, morphology=text):
                behaviour = behaviour_of(code, text)
            is_malignant = behaviour not in NON_MALIGNANT
            blamed = {"site": written} if has_site else {"topography": place, "morphology": text}
            try:
                with self._blaming(**blamed):
                    site, members = coder(written if has_site else place, morphology, behaviour)
            except UnusableError:
                if is_malignant or self.sets.lists_non_malignant:
                    raise
                return None, None, False, None, None
            has_d_code = self._has_codes and all(member.startswith("D") for member in members)
            site_set = self.sets.of(site, members) if is_malignant or has_d_code else None
            if has_d_code:
                self.sets.note_non_malignant(site, members)
            is_listed = None if is_malignant else False
            if has_d_code and site_set is not None:
                is_listed = True
            return site, site_set, is_listed, topography, morphology

        return decode

    @property
    def _has_codes(self) -> bool:
        is_given = self.loading.settings.sites.grouping == "as_given"
        return self.cases.has("site", "topography") and not is_given

    def _coder(self, column: Column, topography_of: Callable[[str], str | None]) -> Coder:
        if self.loading.settings.sites.grouping == "as_given":
            return self._labels(self._part(column, "site"))
        if self.cases.has("site"):
            return self._codes(column)
        if not self.cases.has("topography"):
            return lambda *_: (ALL, frozenset([ALL]))
        self._use_codes(set())
        if self.sets.are_by_organ:
            self.loading.warn(
                "reading",
                "A group in [sites] lists C42, and will be empty: groups go by ICD-10, in which "
                "blood cancers are C81-C96 and D45-D47. List those codes.",
            )

        def code(place: str, morphology: str | None, kind: Behaviour) -> tuple[str, frozenset[str]]:
            topography = topography_of(place)
            if morphology is None:
                raise UnusableError(
                    "no ICD-O-3 morphology such as 8500/3; correct it, or give 8000 if it is unknown"
                )
            site = converted(topography, morphology, kind)
            return site, covered(site)

        return code

    def _part(self, column: Column, name: str) -> Column:
        return part_column(column, COLUMNS.index(name), name, self.cases.header(name))

    @contextmanager
    def _blaming(self, **parts: str) -> Iterator[None]:
        try:
            yield
        except UnusableError as error:
            present = {self.cases.header(c): text for c, text in parts.items() if self.cases.has(c)}
            raise UnusablePartError(str(error), present) from None

    def _labels(self, column: Column) -> Coder:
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
        factor = max(self.loading.settings.resources.limit_factor, 1)
        if len(names) > (most := min(round(_MOST_SITES * factor), _LAST_SITE_ID)):
            raise column.error(
                f"{len(names):,} labels are more than the limit of {most:,} sites. Group them, or "
                "raise [resources] limit_factor."
            )
        groups = [SiteGroup(name, name, frozenset([name])) for name in names]
        self._use(completed([SiteGroup(ALL, "every label", frozenset(names)), *groups]))
        return lambda value, *_: (labels[value], frozenset([labels[value]]))

    def _codes(self, whole: Column) -> Coder:
        column = self._part(whole, "site")
        members = self._members(column)
        rows = (
            (members[parts[0]], split_morphology(parts[2])[0], n)
            for value, n in whole.counts.items()
            if (parts := parts_of(value, 3))
        )
        is_topography = not self.sets.are_by_organ and holds_topographies(
            column, rows, self.cases.has("topography")
        )

        def code(value: str, morphology: str | None, kind: Behaviour) -> tuple[str, frozenset[str]]:
            if not members[value]:
                raise UnusableError("not an ICD-10 code such as C50.9; correct it")
            own = in_who_edition(members[value])
            place = as_topography(own)
            if kind in NON_MALIGNANT:
                place = place or as_topography(own, "C43")
            if place is None or (kind == "malignant" and not is_topography):
                return value, members[value]
            if place.startswith("C42") and morphology is None and kind == "malignant":
                raise UnusableError("the topography C42 needs a morphology; fill it in")
            site = converted(place, morphology, kind)
            return (value, members[value]) if site == place else (site, covered(site))

        return code

    def _members(self, column: Column) -> dict[str, frozenset[str]]:
        """Return each value's codes, or its label if a group lists that. Empty if it is neither."""
        renamed = {
            label_key(old): new for new, olds in self.cases.codes("site").items() for old in olds
        }
        codes = {value: renamed.get(label_key(value), value) for value in column.counts}
        # A list may repeat a value such as 'Breast (C50)' whole.
        words = [code for code in codes.values() if not all(map(icd10, code.split()))]
        self._use_codes(set(map(label_key, words)))
        known = {member for group in self.sets.groups for member in group.members}
        members = {
            value: frozenset([LABEL_MARK + label_key(code)]) & known or icd10(code)
            for value, code in codes.items()
        }
        n_unknown = sum(n for value, n in column.counts.items() if value and not members[value])
        if n_unknown > sum(column.counts.values()) / 2:
            raise column.error(
                "most values are not ICD-10 codes such as C50.9. If they are ICD-O codes such as "
                "509, name the column as topography in [cases.columns]. If they are labels, add to "
                'prevdb.toml:\n  [sites]\n  grouping = "as_given"'
            )
        return members
