"""Steps run in the order that their declarations give, and are held to them."""

import random
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prevdb._database.references import references
from prevdb._declarations.step import Step
from prevdb._pipeline.build import Build
from prevdb._pipeline.order import DeclarationError, in_order, needed_by
from prevdb._pipeline.steps import CHECKS, STEPS
from prevdb._pipeline.trial import trial_build
from prevdb._settings.validation import load_settings
from tests.support import write_project

BY_NAME = {step.name: step for step in STEPS}
# Of ten people, four are lost two years after diagnosis. Nobody dies, so all ten count.
TEN = [
    {"sex": "female", "birth_date": "1950-01-01", "diagnosis_date": "2017-01-01"}
    | {"last_contact_date": seen, "vital_status": "alive"}
    for seen in ["2020-12-31"] * 6 + ["2019-01-01"] * 4
]
PERSONS = """
    SELECT persons FROM prevalence
    WHERE index_date = '2020-12-31' AND duration_years = 5 AND sex = 'both' AND age_group = 'all'
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    settings = {"registry": {"first_year": 2011, "last_year": 2020}}
    settings["prevalence"] = {"index_dates": ["2020-12-31"]}
    return write_project(tmp_path_factory.mktemp("steps"), settings, cases=TEN).folder


@pytest.fixture
def build(folder):
    with trial_build(folder, load_settings(folder)) as build:
        yield build


def step(name, run=lambda _: None, **declared):
    return Step(name=name, title=name, run=run, **declared)


def run_alone(build, *steps):
    Build(build.sql.connection, build.settings, build.files, steps).run(steps)


@given(st.permutations(STEPS))
def test_however_they_are_listed_each_step_follows_those_it_needs(listed):
    ordered = in_order(listed)
    assert sorted(each.name for each in ordered) == sorted(BY_NAME)
    for place, each in enumerate(ordered):
        assert all(ordered.index(other) < place for other in needed_by(each, STEPS))


@pytest.mark.parametrize("seed", range(3))
def test_a_shuffled_list_gives_the_same_count(build, seed):
    build.run(in_order(random.Random(seed).sample(STEPS, len(STEPS))))
    assert build.sql.value(PERSONS) == 10


def test_counting_before_the_lost_have_their_curves_fails_by_name(build):
    build.run([*CHECKS, BY_NAME["episodes"]])
    with pytest.raises(
        DeclarationError, match=r"prevalence needs .*lost_to_follow_up has not made"
    ):
        build.run([BY_NAME["prevalence"]])


def test_a_need_that_is_left_out_is_found_through_the_macros(build):
    counting = BY_NAME["prevalence"]
    forgetful = replace(
        counting, needs=tuple(n for n in counting.needs if "lost_episodes" not in n)
    )
    steps = [forgetful if each is counting else each for each in STEPS]
    with pytest.raises(DeclarationError, match=r"prevalence reads internal\.lost_episodes"):
        run_alone(build, *steps)


def test_checks_need_only_checks():
    assert all(other.is_check for each in CHECKS for other in needed_by(each, STEPS))


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([step("a", needs=("x",))], "a needs x, which no step makes"),
        ([step("a", makes=("x",)), step("b", makes=("x",))], "a and b both make x"),
        (
            [step("a", needs=("x",), makes=("y",)), step("b", needs=("y",), makes=("x",))],
            "wait for each other: a, b",
        ),
    ],
)
def test_declarations_that_give_no_order_are_refused(steps, message):
    with pytest.raises(DeclarationError, match=message):
        in_order(steps)


def test_a_whole_table_waits_for_every_share_and_a_share_for_its_own():
    steps = [
        step("whole", needs=("models",)),
        step("share", needs=("models/a",)),
        step("a", makes=("models/a",)),
        step("b", makes=("models/b",)),
    ]
    assert [each.name for each in in_order(steps)] == ["a", "share", "b", "whole"]


def reads_then_makes(work):
    work.sql.rows("FROM regions")
    work.sql.store("regions", [{"region": "coast"}])


@pytest.mark.parametrize(
    ("run", "declared", "message"),
    [
        (lambda work: work.sql.rows("FROM incidence_rates"), {}, "reads internal.strata"),
        (lambda work: work.sql.store("regions", [{"region": "x"}]), {}, "writes regions"),
        (reads_then_makes, {"makes": ("regions",)}, "read regions before it had made it"),
        (lambda work: work.settings.registry, {}, "the setting registry"),
        (lambda work: work.settings.results.seed, {"settings": ("results.confidence",)}, "seed"),
        (lambda work: work.files(), {}, "reads a file"),
        (lambda work: work.sql.value("SELECT getvariable('n')"), {}, "the variable n"),
        (lambda work: work.sql.run("CREATE VIEW v AS SELECT 1"), {}, "a stored definition"),
    ],
)
def test_a_step_is_held_to_its_declaration(build, run, declared, message):
    with pytest.raises(DeclarationError, match=f"The step stray .*{message}"):
        run_alone(build, step("stray", run, **declared))


def test_a_temporary_table_whose_maker_is_off_cannot_be_read(build):
    maker = step("maker", makes=("handed",), is_on=lambda _: False)
    reader = step("reader", lambda work: work.sql.rows("FROM handed"), needs=("handed",))
    with pytest.raises(DeclarationError, match="reads handed, which nobody has made"):
        run_alone(build, maker, reader)


def test_a_variable_goes_only_with_an_unkept_table(build):
    def make(work):
        work.sql.run("SET VARIABLE n = 7")
        work.sql.share("large", [{"n": 1}])

    seen = []
    maker = step("maker", make, makes=("large",), unkept=("large",))
    reader = step(
        "reader", lambda w: seen.append(w.sql.value("SELECT getvariable('n')")), needs=("large",)
    )
    run_alone(build, maker, reader)
    assert seen == [7]
    with pytest.raises(DeclarationError, match="reader reads the variable n"):
        run_alone(build, replace(maker, unkept=()), reader)


def test_temporary_tables_last_only_while_a_step_needs_them(build):
    seen = []

    def make(work):
        work.sql.share("handed", [{"n": 1}])
        work.sql.share("private", [{"n": 2}])

    def look(work):
        seen.append(work.sql.rows("SELECT table_name FROM duckdb_tables() WHERE temporary"))

    maker = step("maker", make, makes=("handed",))
    run_alone(build, maker, step("reader", look, needs=("handed",)), step("later", look))
    assert seen == [[("handed",)], []]


@pytest.mark.parametrize(
    ("sql", "reads", "writes"),
    [
        ("SELECT year, cases FROM a, b JOIN c USING (cases, year) ORDER BY x, cases", "a b c", ""),
        ("INSERT INTO a BY NAME FROM f('b', 1), c -- FROM d", "f b c", "a"),
        ("WITH cases AS (FROM a) FROM cases WHERE x = 'FROM b' AND y IN (FROM c)", "a c", ""),
        ("FROM (SELECT 1) AS x, a WHERE p IS DISTINCT FROM cases", "a", ""),
        ("FROM a JOIN b ON internal.ymd(x) = 1, c", "a b c internal.ymd", ""),
    ],
)
def test_the_names_that_a_statement_uses(sql, reads, writes):
    found = references(sql)
    assert {name for name in found.reads if name.islower()} == set(reads.split())
    assert found.writes == set(writes.split())
