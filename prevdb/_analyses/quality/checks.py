"""Runs the checks that registries make before any analysis, and warns of what bears on results."""

from prevdb._analyses.quality.warnings import warn_of_finding, warn_of_thin_years
from prevdb._declarations.work import Work
from prevdb._inputs.cases.repeats import mark_repeats
from prevdb._resources import built_in


def check_quality(work: Work) -> None:
    work.sql.run("SET VARIABLE are_tumour_ids_file_wide = (FROM are_tumour_ids_file_wide)")
    mark_repeats(work.sql, "tumour_keys", work.sql.value("SELECT count(*) FROM checked_cases"))
    work.sql.run("SET VARIABLE are_sites_labels = ?", [work.settings.sites.grouping == "as_given"])
    work.sql.fill("data_quality", "quality_findings")
    n_checked = work.sql.value(
        "SELECT sum(n_rows) FROM row_accounting WHERE input = 'cases' AND outcome <> 'excluded'"
    )
    found = dict(work.sql.rows("SELECT check_name, sum(n) FROM data_quality GROUP BY ALL"))
    for name, check in built_in("data/checks").items():
        n = found.get(name, 0)
        if "effect" in check and n / n_checked > check.get("tolerated", 0):
            warn_of_finding(work, name, check, n, n_checked)
    warn_of_thin_years(work)
