"""Site groups: the built-in ones, a project's own, or the labels in the case file."""

import re
from dataclasses import dataclass, replace

from prevdb._errors import InputError
from prevdb._inputs.loading import Loading
from prevdb._inputs.staging.columns import open_input
from prevdb._inputs.staging.strict import read_whole
from prevdb._inputs.values.codes import coded
from prevdb._inputs.values.field import Field
from prevdb._inputs.values.icd import icd10
from prevdb._inputs.values.labels import ALL
from prevdb._inputs.values.text import label_key
from prevdb._resources import built_in

OTHER = "other"
LABEL_MARK = "label:"


@dataclass(frozen=True)
class SiteGroup:
    """`members` are four-character ICD-10 codes and marked labels."""

    name: str
    codes: str
    members: frozenset[str]
    sex: str | None = None
    is_total: bool = False
    is_kept_empty: bool = False


def members_of(code_or_label: str) -> frozenset[str]:
    return icd10(code_or_label) or frozenset([LABEL_MARK + label_key(code_or_label)])


def built_in_groups() -> list[SiteGroup]:
    return completed([_built_in_group(name) for name in built_in("data/sites")])


def own_groups(loading: Loading) -> list[SiteGroup]:
    source = loading.settings.sites
    sites = open_input(loading, "sites", source, ["site", "codes", "sex"])
    sites.require("site")
    sites.require("codes")
    sexes = {"male": ("male",), "female": ("female",), "total": (None,), "unknown": (None,)}
    fields = [Field(name, (name,), {name: "VARCHAR"}) for name in ("site", "codes")]
    fields.append(Field("sex", ("sex",), {"sex": "VARCHAR"}, coded(sexes, sites.codes("sex"))))
    rows, staged = read_whole(loading, sites, fields)
    groups: dict[str, SiteGroup] = {}
    for row, site, codes, sex in rows.select("row_id", "site", "codes", "sex").rows():
        try:
            if site is None or codes is None:
                raise ValueError("a site needs a name and codes")
            group = SiteGroup(str(site), str(codes), _parse(str(codes)), sex, is_kept_empty=True)
        except ValueError as error:
            raise InputError(
                f"{staged.place(row)}: {error}. Write codes like C18-C20, C21.8."
            ) from None
        key = label_key(group.name)
        if earlier := groups.get(key):
            if earlier.sex != sex:
                raise InputError(f"{staged.place(row)}: {site} has another sex above. Give it one.")
            members = earlier.members | group.members
            group = replace(earlier, codes=f"{earlier.codes}, {codes}", members=members)
        groups[key] = replace(group, name=ALL) if key == ALL else group
    if ALL not in groups:
        every = _built_in_group(ALL)
        labels = {m for group in groups.values() for m in group.members if m.startswith(LABEL_MARK)}
        groups[ALL] = replace(every, members=every.members | labels)
    return completed(list(groups.values()))


def completed(groups: list[SiteGroup]) -> list[SiteGroup]:
    """Put `all` first, mark the groups that overlap others, and add `other` for what is left.

    The groups that are not totals then share no code, so their rows add up.
    """
    every = next(group for group in groups if group.name == ALL)
    taken: set[str] = set()
    is_total = {}
    for group in sorted(groups, key=lambda group: len(group.members)):
        if group is not every:
            is_total[group.name] = not taken.isdisjoint(group.members)
            if not is_total[group.name]:
                taken |= group.members
    parts = [replace(g, is_total=is_total[g.name]) for g in groups if g is not every]
    if rest := every.members - taken:
        name = OTHER
        while name in is_total:
            name += "_unlisted"
        parts += [SiteGroup(name, "the rest of all", rest)] if parts else []
    return [replace(every, is_total=bool(parts), is_kept_empty=True), *parts]


def _built_in_group(name: str) -> SiteGroup:
    entry = built_in("data/sites")[name]
    return SiteGroup(name, entry["codes"], _parse(entry["codes"]), entry.get("sex"))


def _parse(codes: str) -> frozenset[str]:
    members: set[str] = set()
    for item in filter(None, map(str.strip, re.split(r"[,;|]", codes))):
        words = re.sub(r"\s*[-–]\s*", "-", item).split()
        if all(icd10(word) for word in words):
            members.update(*map(icd10, words))
        elif re.match(r"[CD]\d", item, re.IGNORECASE):
            raise ValueError(f"{item!r} is not an ICD-10 code or range")
        else:
            members |= members_of(item)
    if not members:
        raise ValueError("a site needs codes")
    return frozenset(members)
