"""Names the columns of a case file that are not read, but look as if the figures depend on them."""

import re
from collections.abc import Callable

from prevdb._inputs.cases.likeness import Sample, behaviour_in, samples_of
from prevdb._inputs.loading import Loading
from prevdb._inputs.staging.columns import Input
from prevdb._inputs.values.text import header_key
from prevdb._resources import built_in

_CONSEQUENCES = {
    "site": ("the site", "every tumour counts under all, whatever its code"),
    "morphology": (
        "the ICD-O morphology",
        "melanomas, lymphomas, leukaemias and tumours in situ may be misplaced",
    ),
    "behaviour": ("the behaviour", "benign tumours and those in situ count as cancers"),
    "person_id": ("the person's id", "someone with two tumours counts twice"),
    "death_date": ("the date of death", "deaths are dated by the last contact"),
    "last_contact_date": ("the date of last contact", "nobody is known to be lost"),
    "death_certificate_only": (
        "a mark of cases known only from a death certificate",
        "they shorten the survival that is estimated",
    ),
}
# Headers that mean too many other things to raise a warning by themselves.
_VAGUE = {
    "id",
    "person",
    "patient",
    "died",
    "death",
    "exit",
    "enddate",
    "diagnosis",
    "dx",
    "cancer",
}
# ICD-10 has these codes, and ICD-O's topography does not.
_ICD10_ONLY = re.compile(r"(?i)C ?(43|45|46|8[1-9]|9\d)|D")


def warn_of_unread_columns(loading: Loading, cases: Input) -> None:
    """A known format needs no such look, and `x = ""` under [cases.columns] says that x is absent."""
    table, read = cases.tables[0], cases.positions[0]
    unread = [place for place in range(len(table.headers)) if place not in read.values()]
    if cases.format != "table" or not unread:
        return
    samples = samples_of(loading, table)
    for column, looks_like in _tests(loading, cases, samples).items():
        if column in read or column in cases.source.columns:
            continue
        usual = {*map(header_key, built_in("data/headers")["cases"][column])} - _VAGUE
        for place in (place for place in unread if place < len(samples) and samples[place].counts):
            if looks_like(place, header_key(table.headers[place]) in usual):
                header, (what, harm) = table.headers[place], _CONSEQUENCES[column]
                loading.warn(
                    "unread_column",
                    f"{table.file}, column {header!r} is not read, but looks like {what}. Without "
                    f'it, {harm}. Under [cases.columns], set {column} = "{header}" to read it, or '
                    f'{column} = "" if it is something else.',
                )
                break


def _tests(
    loading: Loading, cases: Input, samples: list[Sample]
) -> dict[str, Callable[[int, bool], object]]:
    """Each takes a column's place, and whether its header is a usual one for that meaning."""

    def read(column: str) -> Sample:
        place = cases.positions[0].get(column, len(samples))
        return samples[place] if place < len(samples) else Sample([])

    def has_other_behaviours(place: int) -> bool:
        """A sorted file may have none in its first rows."""
        values = list(samples[place].counts)
        if {*map(behaviour_in, values)} == {"3"}:
            rows = cases.tables[0].peek(loading, f"DISTINCT trim(c{place}::VARCHAR)", "LIMIT 20")
            values = [value for (value,) in rows if value]
        return any(behaviour_in(value) != "3" for value in values)

    has_behaviours = bool(read("morphology").behaviours_in_morphology)
    may_be_topography = read("site").is_site and not read("site").share(_ICD10_ONLY.match)
    is_active = loading.settings.registry.follow_up != "presumed_alive"
    has_exit = cases.has("survival_days", "survival_months", "last_contact_year")
    return {
        "site": lambda place, is_usual: (
            not cases.has("topography") and (samples[place].is_site or is_usual)
        ),
        "morphology": lambda place, _: (
            samples[place].is_morphology
            and may_be_topography
            and (
                read("site").share(lambda code: code.upper().startswith(("C42", "C44", "C77")))
                or samples[place].behaviours_in_morphology - {"3"}
            )
        ),
        "behaviour": lambda place, is_usual: (
            not has_behaviours
            and (samples[place].is_behaviour or is_usual)
            and has_other_behaviours(place)
        ),
        "person_id": lambda place, is_usual: (
            (is_usual and samples[place].is_id)
            or (cases.has("birth_date") and samples[place].marks_people(read("birth_date")))
        ),
        "death_date": lambda place, is_usual: (
            is_usual and samples[place].years and not cases.has("death_year")
        ),
        "last_contact_date": lambda place, is_usual: (
            is_usual and is_active and not has_exit and samples[place].years
        ),
        "death_certificate_only": lambda place, is_usual: (
            is_usual and len(samples[place].counts) > 1
        ),
    }
