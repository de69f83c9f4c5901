"""Says which windows are left out, and which counts rest on too little."""

from prevdb._declarations.work import Work
from prevdb._messages import Count, Message, joined
from prevdb._wording import listed


def warn_of_weak_cells(work: Work) -> None:
    past_end = work.sql.rows("FROM lost_past_curve_end")
    if beyond := [
        Message(f"{site} ", Count(n)) for is_flexible, site, n in past_end if is_flexible
    ]:
        work.warn(
            "survival_extrapolated",
            Message(
                "Some lost cases outlast by over a year the follow-up behind their flexible model, "
                "which is extrapolated: ",
                joined(", ", beyond),
                ".",
            ),
        )
    if ended := [
        Message(f"{site} ", Count(n)) for is_flexible, site, n in past_end if not is_flexible
    ]:
        work.warn(
            "survival_curve_ended",
            Message(
                "Some lost cases outlast their survival curve, which is held flat: ",
                joined(", ", ended),
                ".",
            ),
        )
    if uncertain := [site for (site,) in work.sql.rows("FROM mostly_lost_sites")]:
        work.warn(
            "mostly_lost",
            f"Over half of some totals are lost cases expected to be alive, for: {listed(uncertain)}. "
            "Their Poisson limits are too narrow. Set [prevalence] bootstrap, and read "
            "prevalence_bootstrap.",
        )
    if empty := [name for (name,) in work.sql.rows("FROM subgroups_without_people")]:
        work.warn(
            "no_population",
            f"These have no population at some or all ages: {listed(empty)}. Their proportions "
            "and rates at those ages, and their age-standardised ones, are NULL.",
        )


def warn_of_late_dates(work: Work, late: list[str]) -> None:
    work.warn(
        "date_after_last_year",
        f"Left out, because cases after {work.settings.registry.last_year} are incomplete: {listed(late)}.",
    )


def warn_of_unfollowed_dates(work: Work, unfollowed: list[str]) -> None:
    work.warn(
        "date_after_follow_up",
        f"Follow-up ends before {listed(unfollowed)}, so everyone then living counts as lost.",
    )


def warn_of_early_windows(
    work: Work, region: str | None, first_year: int, left_out: list[str]
) -> None:
    work.warn(
        "region_window_not_covered" if region else "window_not_covered",
        f"Registration{f' in {region}' if region else ''} began in {first_year}, so "
        f"{'it is left out of' if region else 'these are left out'}: {'; '.join(left_out)}.",
    )


def warn_of_kaplan_meier_resamples(work: Work) -> None:
    work.warn(
        "bootstrap_uses_kaplan_meier",
        "In prevalence_bootstrap the counts use the flexible models, but the resamples behind "
        "their variances refit Kaplan-Meier curves.",
    )
