"""Site groups: the built-in ones, a project's own, or the labels in the case file."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

from prevdb._errors import InputError
from prevdb._inputs.loading import Loading
from prevdb._inputs.sites.lists import LABEL_MARK, CodeList, ListError, parse
from prevdb._inputs.staging.columns import open_input
from prevdb._inputs.staging.stage import Staged
from prevdb._inputs.staging.strict import read_whole
from prevdb._inputs.values.codes import coded
from prevdb._inputs.values.field import Field
from prevdb._inputs.values.icd import icd10, lettered
from prevdb._inputs.values.labels import ALL
from prevdb._inputs.values.text import label_key
from prevdb._resources import built_in

OTHER = "other"


@dataclass(frozen=True)
class SiteGroup:
    """`members` are four-character ICD-10 codes and marked labels."""

    name: str
    codes: str
    members: frozenset[str]
    sex: str | None = None
    is_total: bool = False
    is_kept_empty: bool = False
    is_rest: bool = False

    @property
    def size(self) -> int:
        return len(self.members) - len(self.members & lettered().keys())


def members_of(code_or_label: str) -> frozenset[str]:
    return icd10(code_or_label) or frozenset([LABEL_MARK + label_key(code_or_label)])


def built_in_groups() -> list[SiteGroup]:
    return completed([_built_in_group(name) for name in built_in("data/sites")])


@cache
def built_in_members(name: str) -> frozenset[str]:
    return frozenset(parse(built_in("data/sites")[name]["codes"]).members)


@dataclass
class OwnGroups:
    """A project's list of sites. What its words mean depends on the labels in the case file."""

    loading: Loading
    rows: list[tuple[int, str | None, str | None, str | None]]
    staged: Staged

    @classmethod
    def read(cls, loading: Loading) -> Self:
        source = loading.settings.sites
        sites = open_input(loading, "sites", source, ["site", "codes", "sex"])
        sites.require("site")
        sites.require("codes")
        sexes = {"male": ("male",), "female": ("female",), "total": (None,), "unknown": (None,)}
        fields = [Field(name, (name,), {name: "VARCHAR"}) for name in ("site", "codes")]
        fields.append(Field("sex", ("sex",), {"sex": "VARCHAR"}, coded(sexes, sites.codes("sex"))))
        rows, staged = read_whole(loading, sites, fields)
        return cls(loading, rows.select("row_id", "site", "codes", "sex").rows(), staged)

    def groups(self, labels: Collection[str]) -> list[SiteGroup]:
        groups: dict[str, SiteGroup] = {}
        lists: dict[int, CodeList] = {}
        for row, site, codes, sex in self.rows:
            if site is None or codes is None:
                raise self._error(row, "a site needs a name and codes, like C18-C20, C21.8")
            try:
                lists[row] = parse(codes, labels)
            except ListError as error:
                raise self._error(row, str(error)) from None
            group = SiteGroup(site, codes, frozenset(lists[row].members), sex, is_kept_empty=True)
            key = label_key(group.name)
            if earlier := groups.get(key):
                if earlier.sex != sex:
                    raise self._error(row, f"{site} has another sex above. Give it one")
                members = earlier.members | group.members
                group = replace(earlier, codes=f"{earlier.codes}, {codes}", members=members)
            groups[key] = replace(group, name=ALL) if key == ALL else group
        listed = {m for group in groups.values() for m in group.members if m.startswith(LABEL_MARK)}
        self._check(lists, any(LABEL_MARK + label in listed for label in labels))
        if ALL not in groups:
            every = _built_in_group(ALL)
            groups[ALL] = replace(every, members=every.members | listed)
        return completed(list(groups.values()))

    def _check(self, lists: dict[int, CodeList], uses_labels: bool) -> None:
        """Where cases go by labels, one that no case has may only be rare."""
        for row, found in lists.items():
            for label in found.unseen_labels:
                fault = f"{label!r} is neither an ICD-10 code nor the label of any case"
                if not uses_labels:
                    raise self._error(row, f"{fault}. Write codes like C18-C20, C21.8")
                self._warn(row, f"{fault}. Check its spelling")
            for code in found.cut:
                self._warn(row, f"groups go by four characters, so {code} takes all of {code[:4]}")

    def _warn(self, row: int, text: str) -> None:
        self.loading.warn("reading", f"{self.staged.place(row)}: {text}.")

    def _error(self, row: int, text: str) -> InputError:
        return InputError(f"{self.staged.place(row)}: {text}.")


def completed(groups: list[SiteGroup]) -> list[SiteGroup]:
    """Put `all` first, mark the groups that overlap others, and add `other` for what is left.

    The groups that are not totals then share no code within a sex, so their rows add up.
    """
    every = next(group for group in groups if group.name == ALL)
    taken: dict[str, set[str]] = {"male": set(), "female": set()}
    is_total = {}
    for group in sorted(groups, key=lambda group: group.size):
        if group is not every:
            own = [codes for sex, codes in taken.items() if group.sex in (None, sex)]
            is_total[group.name] = any(not codes.isdisjoint(group.members) for codes in own)
            if not is_total[group.name]:
                for codes in own:
                    codes |= group.members
    parts = [replace(g, is_total=is_total[g.name]) for g in groups if g is not every]
    rest = every.members - taken["male"] - taken["female"]
    if parts and (rest or any(part.sex for part in parts)):
        name = OTHER
        while name in is_total:
            name += "_unlisted"
        parts.append(SiteGroup(name, "the rest of all", rest, is_rest=True))
    return [replace(every, is_total=bool(parts), is_kept_empty=True), *parts]


def _built_in_group(name: str) -> SiteGroup:
    entry = built_in("data/sites")[name]
    return SiteGroup(name, entry["codes"], built_in_members(name), entry.get("sex"))
