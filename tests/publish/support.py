"""What the tests of the targets share."""

import re

from prevdb._analyses import ANALYSES
from prevdb._outputs.disclosure.rules import all_rules, published_views
from prevdb._outputs.publish.publication import Publication

PUBLISHED = published_views(ANALYSES)
WITHHELD = [name for rules in all_rules(ANALYSES) for name in rules.withheld]
FORMULA = '=HYPERLINK("x"), Zürich'
BY_SEX_AND_REGION = "SELECT sex, region, persons, is_hidden FROM {} WHERE age_group = 'all'"
# The 3 men are hidden, and so are the other three cells, since every total is shown.
SMALL_PROJECT = {
    ("both", "all", 93, False),
    ("female", "all", 50, False),
    ("male", "all", 43, False),
    ("both", "north", 23, False),
    ("both", FORMULA, 70, False),
    *((sex, region, None, True) for sex in ("female", "male") for region in ("north", FORMULA)),
}


def set_min_count(project, min_count):
    path = project.folder / "prevdb.toml"
    text = re.sub(r"(?s)\[publish\].*", "", path.read_text(encoding="utf-8"))
    path.write_text(f"{text}\n[publish]\nmin_count = {min_count}\n", encoding="utf-8")


def change_tables(monkeypatch, change):
    """Pass each table through a function on its way to the target."""
    tables = Publication.tables
    monkeypatch.setattr(Publication, "tables", lambda self: [change(each) for each in tables(self)])


def break_last_table(monkeypatch):
    """Make the query of `warnings` fail, after all other tables have been written."""
    broken = "(SELECT error('broken') AS message FROM range(1))"
    change_tables(
        monkeypatch,
        lambda t: t._replace(source=broken, order="message") if t.name == "warnings" else t,
    )
