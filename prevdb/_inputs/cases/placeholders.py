"""Finds ids and dates that stand for "not known", before they merge people or reject rows."""

import re
from datetime import date, timedelta

from prevdb._inputs.implausible import first_few, report
from prevdb._inputs.loading import Loading
from prevdb._inputs.staging.stage import Staged
from prevdb._messages import Count, Message, Text

# Only such an id is ever printed.
_FILLER = re.compile(
    r"0+|9{3,}8?|-9+|-1|x+|\W+|unk(nown)?|missing|none|null|n\.?a\.?|anon(ymous)?|dummy"
    r"|unbekannt|inconnu|onbekend|desconocido|ukjent|ukendt|okänd",
    re.I,
)
# One person's rows may disagree through a slip or two, but not more.
_FEWEST_PEOPLE, _FEWEST_PEOPLE_OF_FILLER = 4, 3
_FEWEST_ROWS_OF_FILLER = 5
# Day zero of spreadsheets, databases and statistics packages, and what clerks type.
_USUAL_DAYS = frozenset(
    [date(year, 1, 1) for year in (1800, 1850, 1900, 1901, 1904)]
    + [date(1899, 12, 30), date(1899, 12, 31), date(1909, 9, 9), date(1911, 11, 11)]
)
_FEWEST_ROWS, _FEWEST_OF_USUAL_DAY = 10, 3
_TIMES_NEIGHBOURS = 5
_TO_NEIGHBOURS = [timedelta(sign * n) for n in (1, 30, 31, 365, 366, 730, 731) for sign in (-1, 1)]
# Among fewer different dates, none can be said to stand out.
_FEWEST_DAYS = 20
_EVENTS = {"birth": "born", "diagnosis": "diagnosed", "death": "dead", "last_contact": "last seen"}


def check_ids(loading: Loading, staged: Staged) -> None:
    if not staged.input.has("person_id"):
        return
    found = []
    for person_id, row_id, n_rows, n_people in loading.sql.rows("FROM shared_ids"):
        # A format may have put its registry's number in front.
        bare = person_id.rpartition(":")[2] if staged.input.preset.registry else person_id
        filler = bare if _FILLER.fullmatch(re.sub(r"(?<=\w)[-. /](?=\w)", "", bare)) else None
        is_certain = n_people >= (_FEWEST_PEOPLE_OF_FILLER if filler else _FEWEST_PEOPLE)
        if is_certain or (filler and n_rows >= _FEWEST_ROWS_OF_FILLER):
            found.append((is_certain, filler, row_id, n_rows, n_people))
    if not found:
        return
    is_certain, filler, row_id, n_rows, n_people = max(found, key=lambda each: each[0])
    message = Message(
        f"{staged.place(row_id)}, column {staged.input.header('person_id')!r}: ",
        f"the person_id {filler!r}" if filler else "this row's person_id",
        " is on ",
        Count(n_rows),
        " rows",
        Message(" with ", Count(n_people), " different dates of birth") if is_certain else "",
        ", which would count as one person.",
        Message(" There are ", Count(len(found)), " such ids.") if found[1:] else "",
        " If it is a placeholder, make each row a person under [cases.codes]: person_id = "
        f'{{ unknown = ["{filler or "..."}"] }}.',
        "" if filler else " If ids start again in each region or file, make them unique.",
    )
    report(
        loading.warn, loading.settings.registry, "placeholder_id", message, is_certain=is_certain
    )


def check_dates(loading: Loading, staged: Staged) -> list[Message]:
    """Return the warnings given, since they may explain why rows are rejected."""
    births = loading.sql.rows("FROM birth_days")
    per_day = {day: n for day, n, *_ in births}
    # A file of round dates has days that are more crowded than any placeholder.
    certain = _USUAL_DAYS & {max(per_day, key=per_day.__getitem__, default=None)}
    found = [
        ("birth", day, n, row_id, n_impossible >= _FEWEST_ROWS and day in certain)
        for day, n, row_id, n_impossible in births
        if n_impossible >= _FEWEST_OF_USUAL_DAY or _stands_out(day, per_day)
    ]
    misplaced = loading.sql.rows("FROM misplaced_days")
    for event in ("diagnosis", "death", "last_contact"):
        own = [row for name, *row in misplaced if name == event]
        per_day = {day: n for day, n, _ in own}
        # Years before the registry's are ordinary in a file, so such a day must stand out.
        found += [
            (event, day, n, row_id, False)
            for day, n, row_id in own
            if (day in _USUAL_DAYS and n > 1)
            or (n >= _FEWEST_OF_USUAL_DAY if event != "diagnosis" else _stands_out(day, per_day))
        ]
    messages = []
    for event, participle in _EVENTS.items():
        own = sorted((row for name, *row in found if name == event), key=lambda row: -row[1])
        if not own:
            continue
        column = _column_of(staged, event)
        places: list[Text] = [Message(f"{day} (", Count(n), " rows)") for day, n, *_ in own]
        day, _, row_id, _ = own[0]
        message = Message(
            f"{staged.place(row_id)}, column {staged.input.header(column)!r}: too many cases are "
            f"{participle} on ",
            first_few(places),
            f". If that is a placeholder, declare it under [cases.codes]: {column} = "
            f'{{ unknown = ["{day.year if column.endswith("year") else day}"] }}.',
        )
        is_certain = any(each[-1] for each in own)
        registry = loading.settings.registry
        report(loading.warn, registry, "placeholder_date", message, is_certain=is_certain)
        messages.append(message)
    return messages


def _column_of(staged: Staged, event: str) -> str:
    events = [event, {"death": "last_contact", "last_contact": "death"}.get(event, event)]
    columns = [f"{each}_{part}" for each in events for part in ("date", "year")]
    return next(filter(staged.input.has, columns), columns[0])


def _stands_out(day: date, per_day: dict[date, int]) -> bool:
    """Registries put partial dates on one day of the month or year, so those are the neighbours."""
    n = per_day[day]
    if day in _USUAL_DAYS:
        if n < _FEWEST_OF_USUAL_DAY:
            return False
    elif n < _FEWEST_ROWS or len(per_day) < _FEWEST_DAYS:
        return False
    return all(n >= _TIMES_NEIGHBOURS * per_day.get(day + step, 0) for step in _TO_NEIGHBOURS)
