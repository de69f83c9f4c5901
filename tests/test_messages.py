"""A count in a warning or in a model's status must stay a Count, or publishing cannot protect it."""

import ast
import re
from pathlib import Path

import pytest

import prevdb
from prevdb._messages import Count, Message, joined
from prevdb._stats.status import Status

PACKAGE = Path(prevdb.__file__).parent
# Errors and the log stay in the registry. The reason of a FitError goes into a status.
PRIVATE = re.compile(r"(?<!Fit)Error$|(^|[._])error(_at)?$|_log\.\w+$")
PUBLISHED = re.compile(r"(^|\.)(warn\w*|Message|FitError|failed|simplified|borrowed|after)$")
WORDS_OF_RESULTS = ("_analyses", "_stats", "_strata")


def ends_in_error(branch):
    """What such a branch puts together is for the error."""
    last = branch[-1]
    return isinstance(last, ast.Raise) and PRIVATE.search(ast.unparse(last).partition("(")[0])


def bare_numbers(node, is_published, is_private=False):
    """Yield each line whose f-string writes what looks like a count into text that is published."""
    if isinstance(node, ast.Call):
        name = ast.unparse(node.func)
        is_private |= bool(PRIVATE.search(name))
        is_published |= bool(PUBLISHED.search(name))
    if isinstance(node, ast.If) and ends_in_error(node.body):
        for other in node.orelse:
            yield from bare_numbers(other, is_published, is_private)
        return
    if isinstance(node, ast.FormattedValue) and is_published and not is_private:
        style = ast.unparse(node.format_spec)[2:-1] if node.format_spec else ""
        if re.fullmatch(r",.*|\.0f|g|d", style):
            yield node.lineno
    for child in ast.iter_child_nodes(node):
        yield from bare_numbers(child, is_published, is_private)


def test_no_warning_or_status_writes_a_count_as_words():
    """In the analyses that holds for all text, since it may be put together far from its use."""
    found = [
        f"{file.relative_to(PACKAGE)}:{line}"
        for file in PACKAGE.rglob("*.py")
        for line in bare_numbers(
            ast.parse(file.read_text(encoding="utf-8")),
            file.relative_to(PACKAGE).parts[0] in WORDS_OF_RESULTS,
        )
    ]
    assert found == [], "Use Count, or of_things for a number that tells nothing of people."


@pytest.mark.parametrize(
    ("source", "is_found"),
    [
        ('loading.warn("kind", f"{n:,} cases")', True),
        ('Message(f"{persons:,.1f}", Count(1))', True),
        ('FitError(f"too few deaths: {deaths:.0f}")', True),
        ('Status.failed(f"{n:g} cases")', True),
        ('work.warn("kind", Message(Count(n), f" cases, {share:.0%}, in {year}"))', False),
        ('InputError(f"{n:,} cases")', False),
    ],
)
def test_a_forgotten_count_is_found(source, is_found):
    assert bool(list(bare_numbers(ast.parse(source), False))) == is_found


@pytest.mark.parametrize("value", [Count(3), Message(Count(3)), Status.failed("no cases")])
def test_an_f_string_cannot_swallow_a_count(value):
    with pytest.raises(TypeError, match="f-string"):
        _ = f"{value}"


def test_messages_that_read_alike_are_equal_however_they_were_put_together():
    whole = joined(", ", [Message("a ", Count(1200)), "{b}", "%s"])
    assert whole == Message("a", " ", Count(1200), "", ", {b}, %s")
    assert str(whole) == "a 1,200, {b}, %s"
