"""Stores the tumours eligible for prevalence in the narrow form that counting scans."""

from prevdb._declarations.work import Work


def build_episodes(work: Work) -> None:
    prevalence = work.settings.prevalence
    # As a constant, it lets DuckDB skip the people with one tumour when it looks for the others.
    rules = (prevalence.multiple_primaries, prevalence.all_sites_rule)
    work.sql.run("SET VARIABLE uses_first_ever = ?", ["first_ever" in rules])
    work.sql.fill("internal.episodes", "simple_episodes")
    work.sql.fill("internal.episodes", "repeat_episodes")
