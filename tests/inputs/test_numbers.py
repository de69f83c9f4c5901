from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prevdb import InputError
from prevdb._inputs.values.field import Column, UnusableError
from prevdb._inputs.values.numbers import number_parser


def read(values, name="population", **options):
    parse = number_parser(Column("population", name, name, "f.csv", Counter(values), **options))
    return [parse(value) for value in values]


@given(
    st.lists(st.integers(0, 10**10), min_size=1, max_size=5),
    st.sampled_from([",.", ".,", " ,", "\u202f,", "'.", "_.", "_,"]),
    st.sampled_from([0, 2]),
)
def test_grouping_and_marks_give_the_number_back(counts, marks, decimals):
    numbers = [count / 10**decimals for count in counts]
    table = str.maketrans({",": marks[0].strip("_"), ".": marks[1]})
    assert read([f"{n:,.{decimals}f}".translate(table) for n in numbers]) == numbers


def test_three_decimals_are_read_by_the_rest_of_the_column():
    assert read(["1.234", "12.5"]) == [1.234, 12.5]
    assert read(["1.234", "1.234.567"]) == [1234, 1234567]
    assert read(["61,234"], "age_at_diagnosis") == [61.234]
    assert read(["1.234"], decimal=".") == [1.234]
    assert read(["1e+05", "1,5E-03", "."]) == [100_000, 0.0015, None]


def test_thousands_without_proof_are_declared():
    warnings = []
    assert read(["1.234", "980"], warn=warnings.append) == [1234, 980]
    assert 'decimal = ","' in warnings[0]


@pytest.mark.parametrize("values", [["1.234", "1,234"], ["1.234", "5678"], ["1.234", "1,5", "1.5"]])
def test_an_ambiguous_number_names_the_setting(values):
    with pytest.raises(InputError, match=r"ambiguous.*decimal"):
        read(values)


@pytest.mark.parametrize("text", ["1_000", "inf", "1e999", "12 34", "1.2.3", "<5"])
def test_other_text_is_no_number(text):
    with pytest.raises(UnusableError):
        read([text])
