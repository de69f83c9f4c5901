"""Puts the settings that SQL needs, and the standard populations, in the database."""

from statistics import NormalDist

from prevdb._declarations.work import Work
from prevdb._resources import built_in


def store_settings(work: Work) -> None:
    settings = work.settings
    registry, results, prevalence = settings.registry, settings.results, settings.prevalence
    row = {
        "first_year": registry.first_year,
        "last_year": registry.last_year,
        "follow_up_end": registry.end_of_follow_up,
        "is_presumed_alive": registry.follow_up == "presumed_alive",
        "confidence": results.confidence,
        "normal_quantile": NormalDist().inv_cdf((1 + results.confidence) / 2),
        "is_tiwari": results.rate_interval == "tiwari",
        "site_rule": prevalence.multiple_primaries,
        "all_sites_rule": prevalence.all_sites_rule or prevalence.multiple_primaries,
    }
    work.sql.store("internal.settings", [row])
    own = {name: standard.model_dump() for name, standard in results.own_standards.items()}
    work.sql.store(
        "standard_populations",
        [
            {"standard": name, "age_from": start, "age_to": end, "weight": float(weight)}
            for name, standard in (built_in("data/standards") | own).items()
            for start, end, weight in zip(
                standard["ages"], [*standard["ages"][1:], None], standard["weights"], strict=True
            )
        ],
    )
