"""What other software does to a case file's values."""

from datetime import date, timedelta

import pytest

from prevdb import InputError
from tests.inputs.readers.reading import read
from tests.inputs.rows import case

DAYS = [date(2015, 1, 1) + timedelta(7 * week) for week in range(100)]


def test_dates_that_were_half_converted_are_refused(tmp_path):
    def saved(is_converted, form):
        texts = [day.strftime(form if is_converted(day) else "%d/%m/%Y") for day in DAYS]
        return read(tmp_path, table=[case(diagnosis_date=text) for text in texts])

    with pytest.raises(InputError, match="swapped day and month"):
        saved(lambda day: day.day <= 12, "%Y-%d-%m")
    joined = saved(lambda day: day.year == 2015, "%Y-%m-%d")
    assert sorted(joined.cases["diagnosis_date"]) == DAYS


def test_short_years_after_the_end_of_follow_up_are_not_a_century_ago(tmp_path):
    short = {
        "birth_date": "01/03/21",
        "diagnosis_date": "01/05/18",
        "last_contact_date": "01/02/22",
    }
    rows = [case(**short), case(**short, vital_status="dead")]
    cases = read(tmp_path, table=rows, date_format="%d/%m/%y").cases
    assert cases.select("birth_date", "last_contact_date", "vital_status").rows() == 2 * [
        (date(1921, 3, 1), date(2020, 12, 31), "alive")
    ]


def test_grouped_years_and_invisible_padding(tmp_path):
    pairs = [("2,016", "North"), ("2.000", "North\0"), ("1\xa0999", "\u200bNorth")]
    rows = [case(diagnosis_date=None, diagnosis_year=year, region=name) for year, name in pairs]
    cases = read(tmp_path, table=rows).cases
    assert cases["diagnosis_date"].dt.year().to_list() == [2016, 2000, 1999]
    assert set(cases["region"]) == {"North"}
