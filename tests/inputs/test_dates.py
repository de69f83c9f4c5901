from collections import Counter
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prevdb import InputError
from prevdb._inputs.values.dates import dates
from prevdb._inputs.values.field import PART_SEPARATOR, Column, UnusableError

DAYS = st.dates(date(1901, 1, 1), date(2035, 12, 31))
# Its day is over 12, so it settles the order of any column that holds it.
TELLING = date(2015, 3, 17)
FORMS = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y%m%d",
    "%Y%m%d.0",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d-%m-%Y",
    "%d%m%Y",
    "%d%b%Y",
    "%d%b%Y:00:00:00",
    "%d-%b-%Y",
    "%B %d, %Y",
    "%Y-%m-%dT23:59:59.5+02:00",
    "%m/%d/%Y 1:05 PM",
    "%d.%m.%Y 00:00",
]


def read(values, date_format=None, others=(), warnings=None, **options):
    warn = (warnings if warnings is not None else []).append
    column = Column("cases", "d", "D", "f.csv", Counter(values), other_dates=others, warn=warn)
    decode = dates(date_format, **options)(column)
    return [decode(value) for value in values]


@given(st.lists(DAYS, max_size=6), st.sampled_from(FORMS))
def test_every_form_gives_the_day_back(days, form):
    days = [*days, TELLING]
    assert read([day.strftime(form) for day in days]) == [(day, day) for day in days]


@given(st.lists(DAYS, max_size=3))
def test_excel_serials_give_the_day_back(days):
    days = [*days, *[TELLING] * 4]  # Excel shows 17 March 2015 as 42080
    serials = [str(42080 + (day - TELLING).days) for day in days]
    warnings = []
    assert read(serials, warnings=warnings) == [(day, day) for day in days]
    assert "Excel" in str(warnings[0])


@given(st.text("0123456789-/.: Tmar", max_size=14))
def test_any_text_is_a_range_or_a_clear_refusal(text):
    try:
        first, last = read([text])[0]
    except (UnusableError, InputError):
        return
    assert first is last is None or timedelta(0) <= last - first < timedelta(366)


def test_nines_and_shorter_dates():
    warnings = []
    assert read(
        ["99999999", "2015", "201503", "20150317", "20159999", "20150200"], warnings=warnings
    ) == [
        (None, None),
        (date(2015, 1, 1), date(2015, 12, 31)),
        (date(2015, 3, 1), date(2015, 3, 31)),
        (TELLING, TELLING),
        (date(2015, 1, 1), date(2015, 12, 31)),
        (date(2015, 2, 1), date(2015, 2, 28)),
    ]
    assert "1 dates are placeholders" in str(warnings[0])


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (["01/02/2015", "03/04/2015"], "no day is over 12"),
        (["13/02/2015", "02/13/2015"], "some dates have the day first"),
        (["17/03/15", "18/03/15"], "two digits"),
        (["17MAR15"], "two digits"),
        (["150317", "991231"], "two digits"),
    ],
)
def test_an_ambiguous_column_names_the_setting(values, cause):
    with pytest.raises(InputError, match=f"{cause}.*date_format"):
        read(values)


def test_the_order_comes_from_another_column_or_the_setting():
    february = [(date(2015, 2, 1),) * 2]
    assert read(["01/02/2015"], others=["17/03/1950"]) == february
    assert read(["02/01/2015"], others=["03/17/1950"]) == february
    assert read(["1.2.2015 10:00"], "%d/%m/%Y") == february
    assert read(["01/02/15"], "%d/%m/%y") == february
    assert read(["01/02/55"], "%d/%m/%y")[0][0] == date(1955, 2, 1)
    assert read(["20120"], "stata") == february  # 55 years with 14 leap days, and 31 days


@pytest.mark.parametrize("stray", ["31/02/2015", "12345", "soon", "17/03/15", "1492-10-12"])
def test_a_stray_value_is_rejected_not_guessed(stray):
    with pytest.raises(UnusableError):
        read(["17/03/2015", "18/03/2015", stray])


def test_ages_in_a_date_column_are_not_serials():
    with pytest.raises((UnusableError, InputError)):
        read(["61", "75", "80"])


def test_parts_and_precision():
    def parts(*values):
        return PART_SEPARATOR.join(values)

    march = (date(2015, 3, 1), date(2015, 3, 31))
    year = (date(2015, 1, 1), date(2015, 12, 31))
    values = [
        parts("", "2015", "March"),
        parts("", "2015", "99", "17"),
        parts("", "9999", "3", "17"),
        parts("2015-03-15", "", "", "", "T"),
        parts("2015-07-01", "", "", "", "M"),
    ]
    precisions = {"month": ["T"], "year": ["M"]}
    assert read(values, precisions=precisions) == [march, year, (None, None), march, year]
