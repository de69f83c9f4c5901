"""How numbers, dates and names are written for a lay reader."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from prevdb._resources import built_in

NO_ESTIMATE = "n/a"
SEXES = {"female": "Female", "male": "Male", "both": "Total"}
PEOPLE = {"female": "females", "male": "males", "both": "people"}

# Not strftime, which follows the locale of the program that calls us.
_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_SITES = {
    "all": "All cancers except non-melanoma skin",
    "oral_cavity_pharynx": "Mouth and pharynx",
    "colorectum": "Colon and rectum",
    "other_skin": "Non-melanoma skin",
    "kaposi": "Kaposi sarcoma",
    "brain_cns": "Brain and nervous system",
    "hodgkin": "Hodgkin lymphoma",
    "non_hodgkin": "Non-Hodgkin lymphoma",
    "other": "Other cancers",
}
_STANDARDS = {
    "segi1960": "Segi’s world standard",
    "who2000": "the WHO world standard",
    "europe1976": "the European standard of 1976",
    "europe2013": "the European standard of 2013",
    "us2000": "the US standard of 2000",
    "us2000_20": "the US standard of 2000",
    "nordic2000": "the Nordic standard of 2000",
    "canada2011": "the Canadian standard of 2011",
}


def number(value: float | None, decimals: int = 0) -> str:
    """Round, but never to a zero that would say "nobody"."""
    if value is None:
        return NO_ESTIMATE
    if value > 0 and round(value, decimals) == 0:
        return f"<{10**-decimals:.{decimals}f}"
    return f"{value:,.{decimals}f}"


def interval(row: Mapping[str, Any], column: str, decimals: int = 0) -> str:
    limits = [row[f"{column}_{side}"] for side in ("lower", "upper")]
    if None in limits:
        return ""
    return (" to " if limits[0] < 0 else "–").join(f"{limit:,.{decimals}f}" for limit in limits)


def one_in(per_100k: float) -> str:
    return number(float(f"{100_000 / per_100k:.2g}"))


def percent(share: float | None, decimals: int = 0) -> str:
    """Round, but never to a 100% that would say "everybody"."""
    if share is None:
        return NO_ESTIMATE
    if share < 1 - 1e-9 and round(100 * share, decimals) == 100:
        return f">{100 - 10**-decimals:.{decimals}f}%"
    return f"{number(100 * share, decimals)}%"


def difference(value: float | None, reference: float | None) -> str:
    if value is None or not reference:
        return NO_ESTIMATE
    return f"{value / reference - 1:+z.1%}".replace("-", "−")


def day(when: date) -> str:
    return f"{when.day} {_MONTHS[when.month - 1]} {when.year}"


def year_or_day(when: date) -> str:
    return str(when.year) if (when.month, when.day) == (12, 31) else when.isoformat()


def years(n: int) -> str:
    return "1 year" if n == 1 else f"{n} years"


def duration(n: int | None) -> str:
    return "Ever" if n is None else years(n)


def within(n: int | None) -> str:
    return "Ever diagnosed" if n is None else f"Within {years(n)}"


def ages(group: str) -> str:
    return {"all": "All ages", "unknown": "Unknown"}.get(group, group.replace("-", "–"))


def joined(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def standard(name: str) -> str:
    return _STANDARDS.get(name, f"the standard “{name}”")


def is_built_in(site: str, codes: str | None) -> bool:
    entry = built_in("data/sites").get(site, {})
    return codes is not None and codes in (entry.get("codes"), entry.get("short"))


def site_title(site: str, codes: str | None, is_cancer: bool) -> str:
    """A registry's own names stay as it wrote them: they may not even be cancers."""
    if is_built_in(site, codes) or (is_cancer and site == "other"):
        return _SITES.get(site, site.replace("_", " ").capitalize())
    return "All diagnoses" if site == "all" else site
