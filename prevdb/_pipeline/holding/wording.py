"""Says what fell, where and by how much, in a few sentences."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from prevdb._messages import Count, Message
from prevdb._pipeline.holding.judgement import Finding
from prevdb._wording import listed, year_ranges

_SUBJECTS = {
    "cases": "Cases",
    "deaths": "Deaths",
    "site": "Cases of site",
    "sex": "Cases of sex",
    "followed": "Cases followed until death or the end of follow-up",
    "population": "The population",
    "life_table": "The life table",
}
_MOST_MOVES = 3


@dataclass(frozen=True)
class Sentence:
    """A published warning takes `message` alone, since a share would give a hidden count away."""

    message: Message
    change: float | None = None

    def __str__(self) -> str:
        if self.change is None:
            return str(self.message)
        words, stop, rest = str(self.message).partition(". Also ")
        return f"{words.removesuffix('.')} ({self.change:+.1%}){stop or '.'}{rest}"


def describe_findings(findings: Sequence[Finding]) -> list[Sentence]:
    """Give the worst finding of each kind, and only name the others."""
    sentences = []
    for measure, subject in _SUBJECTS.items():
        own = [each for each in findings if each.figure.measure == measure]
        if measure in ("population", "life_table"):
            lost = [each for each in own if not each.after and each.figure.region is None]
            if years := {each.figure.year or 0 for each in lost}:
                sentences.append(
                    Sentence(Message(f"{subject} no longer has {year_ranges(years)}."))
                )
                own = [each for each in own if each.figure.year not in years]
        if measure in ("site", "sex", "followed") and any(
            each.figure == ("cases", None, None, None) for each in findings
        ):
            # These fall with the total, which says nothing new unless one has gone altogether.
            own = [each for each in own if not each.after]
        for kind in ((False, False), (True, False), (False, True), (True, True)):
            group = [each for each in own if _kind(each) == kind]
            is_told = any(_kind(each) in ((True, False), (False, True)) for each in own)
            if group and not (all(kind) and is_told):
                sentences.append(_describe(subject, group))
    return sentences


def describe_moves(moves: Sequence[tuple[Any, ...]], max_change: float) -> list[Sentence]:
    sentences = []
    for measure, day, years, site, region, column, before, after in moves[:_MOST_MOVES]:
        duration = f"within {years} years" if years else "ever"
        subject = f"{measure}.{column} for site {site}, region {region}, {duration}, on {day}"
        style = ",.0f" if column == "persons" else ",.1f"
        message = Message(
            f"Beyond max_change = {max_change}: {subject}", _move(before, after, style), "."
        )
        sentences.append(Sentence(message, after / before - 1 if before else None))
    return sentences


def _kind(finding: Finding) -> tuple[bool, bool]:
    return finding.figure.year is not None, finding.figure.region is not None


def _describe(subject: str, group: list[Finding]) -> Sentence:
    # The squared change over the count: a large share of few does not outrank a large loss.
    worst, *others = sorted(
        group, key=lambda each: (-((each.after - each.before) ** 2) / each.before, str(each.figure))
    )
    _, year, region, part = worst.figure
    where = "".join(
        f" {word}{value}"
        for word, value in (("", part), ("in ", year), ("in region ", region))
        if value is not None
    )
    pace = " over the recent refreshes" if worst.is_gradual else ""
    message = Message(subject, where, _move(worst.before, worst.after), pace, _also(others), ".")
    return Sentence(message, worst.after / worst.before - 1)


def _move(before: float, after: float, style: str = ",.0f") -> Message:
    verb = "fell" if after < before else "rose"
    return Message(f" {verb} from ", Count(before, style), " to ", Count(after, style))


def _also(others: Iterable[Finding]) -> str:
    figures = [each.figure for each in others]
    years = year_ranges({each.year for each in figures if each.year is not None})
    names = listed(sorted({name for each in figures if (name := each.region or each.part)}))
    return f". Also {', in '.join(filter(None, (years, names)))}" if figures else ""
