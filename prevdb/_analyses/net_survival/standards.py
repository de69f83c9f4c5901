"""Chooses each site's International Cancer Survival Standard."""

from prevdb._declarations.work import Work
from prevdb._inputs.sites.groups import built_in_members
from prevdb._inputs.sites.lists import ListError, parse
from prevdb._inputs.values.icd import covered
from prevdb._inputs.values.text import label_key
from prevdb._resources import built_in

# Every other site takes the first.
_CODES = {2: "C11 C40-C41 C43 C47 C49 C53 C70-C73", 3: "C62 C81 C91.0"}


def standards_by_site(work: Work, chosen: dict[str, int]) -> dict[str, int]:
    sites = work.sql.rows("SELECT site, codes FROM site_groups")
    found = {site: standard_for(site, codes) for site, codes in sites}
    for site in chosen:
        if site not in found:
            work.warn(
                "unknown_site",
                f"[net_survival] icss names {site}, which is not a site of the results, so it has "
                "no effect.",
            )
    return found | chosen


def standard_for(site: str, codes: str) -> int:
    """Go by the group's ICD-10 codes, or without any by a name that a built-in group has."""
    try:
        members = frozenset(parse(codes).members) & covered("C00-C97 D00-D48")
    except ListError:
        members = frozenset()
    names = {label_key(name): name for name in built_in("data/sites")}
    if not members and label_key(site) in names:
        members = built_in_members(names[label_key(site)])
    # Benign tumours, as of the brain, do not change a group's standard.
    members &= covered("C00-C97")
    return next((icss for icss, own in _CODES.items() if members and members <= covered(own)), 1)
