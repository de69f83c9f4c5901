from prevdb._wording import listed, year_ranges


def test_years_are_written_in_runs_whatever_their_order():
    assert year_ranges([2001, 1990, 1991, 1992, 1995, 2000, 1991]) == "1990-1992, 1995, 2000-2001"


def test_a_long_list_says_how_many_are_not_named():
    assert listed(list("abcdef")) == "a, b, c, d, e, f"
    assert listed(list("abcdefgh")) == "a, b, c, d, e, f and 2 more"
