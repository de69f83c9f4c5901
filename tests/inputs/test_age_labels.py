import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prevdb._age_range import NO_END, AgeRange
from prevdb._inputs.figures.classes import Given, settle
from prevdb._inputs.values.ages import age_class, ages_at_diagnosis
from prevdb._inputs.values.field import Column

seeded = settings(derandomize=True, deadline=None, database=None)
CLOSED = [
    *("{a}-{b}", "{a} \u2013 {b}", "{a:02}-{b:02} years", "{a} to {b}", "Y{a}-{b}", "Y{a}T{b}"),
    *("From {a} to {b} years", "{a}-{b} Jahre", "{a} bis {b} Jahre", "{a} bis unter {c} Jahre"),
    *("{a}-{b} ans", "De {a} à {b} ans", "{a} à moins de {c} ans", "a{a:02}b{b:02}", "{a}-<{c}"),
]
OPEN = [
    *("{a}+", "{a} +", "{a}+ years", ">={a}", "≥ {a}", "{a} and over", "{a} years or over"),
    *("Y_GE{a}", "a{a}plus", "{a} Jahre und mehr", "{a} Jahre und älter", "{a} ans ou plus"),
]
BELOW = [
    "<{a}",
    "Under {a}",
    "Less than {a} years",
    "Y_LT{a}",
    "unter {a} Jahre",
    "Moins de {a} ans",
]
SINGLE = ["Y{a}", "{a} years", "{a:03} years", "{a} Jahre", "{a} ans", "Age {a}"]
styles = st.sampled_from([str, str.upper, str.lower, lambda text: text.replace(" ", "\u00a0")])


@seeded
@given(st.integers(0, 110), st.integers(0, 20), styles)
def test_closed_classes(a, width, style):
    for form in CLOSED:
        label = style(form.format(a=a, b=a + width, c=a + width + 1))
        assert age_class(label) == (a, a + width + 1, "closed"), label


@seeded
@given(st.integers(1, 120), styles)
def test_classes_with_one_number(a, style):
    meanings = [
        (OPEN, (a, None, "open")),
        (BELOW, (0, a, "closed")),
        (SINGLE, (a, a + 1, "closed")),
    ]
    for forms, meaning in meanings:
        for form in forms:
            assert age_class(style(form.format(a=a))) == meaning, form


@seeded
@given(st.text() | st.text("0123456789-+<>= Yyab_.,²"))
def test_any_text_gives_a_sound_class_or_none(text):
    found = age_class(text)
    assert found is None or found.age is None or 0 <= found.age < (found.age_to or 121)


@pytest.mark.parametrize(
    "text", ["", "9-5", "05-Sep", "Oct-14", "2020-05-09", ">85", "over 85", "6 months", "-1", "2.5"]
)
def test_doubtful_labels_are_not_read(text):
    assert age_class(text) is None


def test_ages_at_diagnosis():
    meanings = {
        "067 years": (67, 68),
        "25-29 years": (25, 30),
        "90+ years": (90, 95),
        "<1": (0, 1),
        "040": (40, 41),
        "099": (99, 100),
        "999": (None, None),
        "": (None, None),
    }
    decode = ages_at_diagnosis(Column("cases", "age", "age", "f", dict.fromkeys(meanings, 1)))
    assert {text: decode(text) for text in meanings} == meanings


def bare(starts):
    return settle(tuple(Given(age, None, "start", True) for age in starts))


@pytest.mark.parametrize("step", [1, 5])
def test_any_inner_class_missing_from_bare_numbers_is_found(step):
    starts = range(0, 86, step)
    for missing in starts[:-2]:
        assert bare(age for age in starts if age != missing).gap == AgeRange(
            missing, missing + step
        )


@pytest.mark.parametrize(
    "starts",
    [
        [0, 1, *range(5, 90, 5)],
        [0, 15, 45, 55, 65, 75],
        [0, *range(15, 90, 5)],
        [*range(86), 90, 95],
    ],
)
def test_usual_uneven_classes_have_no_gap(starts):
    settled = bare(starts)
    assert settled.gap is None
    assert [span.end for span in settled.ranges] == [*starts[1:], NO_END]
