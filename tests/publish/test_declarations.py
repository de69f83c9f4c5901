"""Each analysis declares its own outputs, and the shared code knows none of them by name."""

import ast
import re
from dataclasses import replace

import pytest

from prevdb._analyses import ANALYSES
from prevdb._database.definitions import definitions, stored_in_order
from prevdb._database.references import references
from prevdb._database.schema import tables
from prevdb._outputs.disclosure.count_tables import count_tables
from prevdb._outputs.disclosure.rules import all_rules
from prevdb._outputs.report.contents import read_report
from prevdb._outputs.results import live_results
from prevdb._resources import PACKAGE, ROOT
from prevdb._settings.model import Publish
from tests.publish.support import WITHHELD

NAMES = {analysis.name for analysis in ANALYSES}
PUBLIC = [d for d in [*tables(), *stored_in_order()] if d.is_public and d.kind != "MACRO"]


def owner(definition):
    folder = definition.file.relative_to(ROOT).parts
    name = folder[1] if folder[0] == "sql" else definition.file.stem
    return name if name in NAMES else None


OWNED = {each.name for each in [*tables(), *definitions().values()] if owner(each)}
OWNED |= {f"published_{name}" for name in OWNED}
OWNED |= {counts.table.marks for each in ANALYSES for counts in each.publishing.counts}


def names_in(file):
    """Yield what a file could mean as the name of a view, which leaves out its prose."""
    text = file.read_text(encoding="utf-8")
    if file.suffix == ".sql":
        yield from references(text).reads
    elif file.suffix == ".html":
        yield from (f"report_{name}" for name in re.findall(r"""(?:tables\W+|has\(")(\w+)""", text))
    elif file.suffix == ".py":
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                yield node.value
                yield from references(node.value).reads


def test_every_public_view_and_table_is_either_published_or_withheld():
    published = [name for rules in all_rules(ANALYSES) for name in rules.published]
    assert sorted([*published, *WITHHELD]) == sorted(each.name for each in PUBLIC)
    assert {"cases", "rejected_rows", "headline_changes", "refreshes"} <= set(WITHHELD)


@pytest.mark.parametrize("analysis", ANALYSES, ids=lambda analysis: analysis.name)
def test_an_analysis_rules_on_its_own_views_and_no_others(analysis):
    rules = analysis.publishing
    own = {each.name for each in PUBLIC if owner(each) == analysis.name}
    assert {*rules.published, *rules.withheld} == own


@pytest.mark.parametrize("rules", all_rules(ANALYSES), ids=lambda r: next(iter(r.published), ""))
def test_every_published_view_has_a_rule_for_rounding(rules):
    assert set(rules.rounded) == set(() if rules.is_derived else rules.published)


def test_every_published_view_has_a_rule_for_hiding_unless_it_is_known_to_hold_no_count():
    published = {name for rules in all_rules(ANALYSES) for name in rules.published}
    unmarked = {name for name in published if f"marked_{name}" not in definitions()}
    assert unmarked <= {"completeness_index", "completeness_index_covariances", "delay_factors"}


@pytest.mark.parametrize(
    "folder",
    [PACKAGE / "_outputs", ROOT / "sql" / "lib", ROOT / "sql" / "pipeline"],
    ids=lambda f: f.name,
)
def test_shared_code_names_nothing_that_belongs_to_an_analysis(folder):
    files = [file for file in folder.rglob("*") if file.suffix in (".py", ".sql", ".html")]
    assert files
    assert [(file.name, name) for file in files for name in names_in(file) if name in OWNED] == []


@pytest.mark.parametrize(
    ("file", "name"),
    [
        (PACKAGE / "_analyses/delay/publishing.py", "delay_factors"),
        (PACKAGE / "_analyses/delay/report/comparison.html", "report_delayed_prevalence"),
        (ROOT / "sql/national/report/report_national.sql", "published_national_prevalence"),
    ],
)
def test_that_search_finds_a_name_in_each_kind_of_file(file, name):
    assert name in OWNED.intersection(names_in(file))


def test_counts_are_protected_after_the_marks_that_they_read_however_they_are_listed():
    shares = [counts for each in ANALYSES for counts in each.publishing.counts]
    for listed in (shares, shares[::-1]):
        order = [table.marks for table, _ in count_tables(listed)]
        assert order.index("incidence_marks") < order.index("incidence_fit_marks")


def test_no_two_analyses_share_a_rank_or_the_name_of_a_section():
    sections = [section.name for each in ANALYSES for section in each.reporting.sections]
    assert len({each.rank for each in ANALYSES}) == len(ANALYSES)
    assert len(set(sections)) == len(sections)


def test_the_report_leads_with_the_analysis_that_ranks_first(registry):
    reordered = [replace(each, rank=-1) if each.name == "complete" else each for each in ANALYSES]
    with registry.connect() as connection:
        results = replace(live_results(registry.folder), publish=Publish(min_count=1))
        report = read_report(connection, results, reordered)
    total = "FROM complete_prevalence WHERE site = 'colon' AND sex = 'both' AND age_group = 'all'"
    expected = registry.sql(f"{total} ORDER BY index_date DESC")["persons"][0]
    (colon,) = (site for site in report.sites if site.name == "colon")
    assert expected > 0
    assert (report.main_duration, colon.main["persons"]) == (None, pytest.approx(expected))
