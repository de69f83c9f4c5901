"""Lays out the ranges of age that results need: the age groups, and the standards' own classes."""

from bisect import bisect_right
from collections import defaultdict

from prevdb._age_range import AgeRange, ranges_from
from prevdb._declarations.work import Work
from prevdb._errors import InputError
from prevdb._messages import Count, Message

UNKNOWN_AGE = -1
# Above any age that a case can have reached: 120 at diagnosis, and the longest duration.
_AGES = range(300)


def lay_out_ages(work: Work) -> None:
    query = "SELECT DISTINCT age FROM internal.population_points WHERE age >= 0 ORDER BY age"
    population_cuts = [age for (age,) in work.sql.rows(query)]
    n_unknown_age = work.sql.value("SELECT sum(n_unknown_age) FROM case_combinations")
    has_ageless_population = work.sql.value("SELECT count(*) FROM populations WHERE age IS NULL")
    _store_spans(work, population_cuts, bool(n_unknown_age or has_ageless_population))
    if n_unknown_age and population_cuts:
        work.warn(
            "unknown_age",
            Message(
                Count(n_unknown_age),
                " cases of unknown age are in the totals, but are left out of "
                "age-standardised figures.",
            ),
        )


def _store_spans(work: Work, population_cuts: list[int], has_unknown: bool) -> None:
    """`population_cuts` are the first ages of the population's classes; none without one."""
    group_cuts = work.settings.results.age_groups
    if population_cuts:
        _require_fine_enough(group_cuts, population_cuts)
    shares = _standard_shares(work, population_cuts)
    groups = ranges_from(group_cuts)
    spans = list(dict.fromkeys([*groups, *(span for _, span in shares)]))
    cuts = sorted({span.start for span in spans})

    rows = [
        {
            "age_group": str(span),
            **span.columns(),
            "is_total": False,
            "is_published": span in groups,
        }
        for span in spans
    ]
    classes = [[cut for cut in cuts if span.start <= cut < span.end] for span in spans]
    if has_unknown:
        rows.append({"age_group": "unknown", "is_total": False, "is_published": True})
        classes.append([UNKNOWN_AGE])
    rows.append({"age_group": "all", "is_total": True, "is_published": True})
    classes.append([UNKNOWN_AGE, *cuts])

    work.sql.store("internal.age_spans", [{"span_id": i, **row} for i, row in enumerate(rows)])
    work.sql.store(
        "internal.span_classes",
        [{"span_id": i, "age_class": cut} for i, own in enumerate(classes) for cut in own],
    )
    ages = {age: cuts[bisect_right(cuts, age) - 1] for age in _AGES} | {UNKNOWN_AGE: UNKNOWN_AGE}
    work.sql.store("internal.ages", [{"age": age, "age_class": cut} for age, cut in ages.items()])
    work.sql.store(
        "internal.standard_shares",
        [
            {"standard": standard, "span_id": spans.index(span), "share": share}
            for (standard, span), share in shares.items()
        ],
    )


def _require_fine_enough(group_cuts: list[int], population_cuts: list[int]) -> None:
    if inside := [cut for cut in group_cuts if cut not in population_cuts]:
        coarse = ranges_from(population_cuts)[bisect_right(population_cuts, inside[0]) - 1]
        possible = [cut for cut in group_cuts if cut in population_cuts]
        raise InputError(
            f"The population's age class {coarse} is too coarse for [results] age_groups, "
            f"which starts a group at {inside[0]}. Give a finer population for every year, or set "
            f"under [results]:\n  age_groups = {possible}"
        )


def _standard_shares(work: Work, population_cuts: list[int]) -> dict[tuple[str, AgeRange], float]:
    """Return each standard's share by span, with classes merged where the population is coarser."""
    shares: dict[tuple[str, AgeRange], float] = defaultdict(float)
    for standard in work.settings.results.standards if population_cuts else []:
        weights = dict(
            work.sql.rows(
                "SELECT age_from, weight FROM standard_populations WHERE standard = ? ORDER BY 1",
                [standard],
            )
        )
        cuts = [cut for cut in weights if cut in population_cuts]
        if len(cuts) == 1 < len(weights):
            work.warn(
                "standard_left_out",
                f"The population shares no age limit with {standard}, so it is not used.",
            )
            continue
        spans = ranges_from(cuts)
        merged = [spans[bisect_right(cuts, cut) - 1] for cut in weights]
        for span, weight in zip(merged, weights.values(), strict=True):
            shares[standard, span] += weight / sum(weights.values())
        if wide := [str(span) for span in spans if merged.count(span) > 1]:
            work.warn(
                "standard_classes_merged",
                f"The population is coarser than {standard}, whose classes are merged into "
                f"{', '.join(wide)}.",
            )
    # Ages without weight need no population, and take no part in the limits.
    return {key: share for key, share in shares.items() if share}
