"""No other view counts by age at diagnosis, so these two must not give such a count away."""

CELL = "index_date, site, sex, area, age_group"


def test_a_small_count_of_childhood_survivors_is_hidden_and_no_other_is_exact(both):
    rows = both.sql(
        "SELECT is_hidden, shown.n_registered, shown.persons, truth.n_registered, truth.persons "
        f"FROM childhood_survivors AS shown JOIN live.childhood_survivors AS truth USING ({CELL})"
    ).fetchall()
    assert {is_hidden for is_hidden, *_, n, _ in rows if 0 < n < 5} == {True}
    shown = [row[1:] for row in rows if not row[0] and row[-1]]
    assert shown
    for n, persons, true_n, true_persons in shown:
        assert n % 5 == persons % 5 == 0
        assert max(abs(n - true_n), abs(persons - true_persons)) <= 2.5


def test_the_cure_indicators_lose_the_digits_that_would_give_their_weights(both):
    rows = both.sql(
        "SELECT shown.cure_fraction, truth.cure_fraction, shown.years_to_cure, truth.years_to_cure "
        "FROM cure_indicators AS shown JOIN live.cure_indicators AS truth USING (site, sex, age_group) "
        "WHERE truth.cure_fraction IS NOT NULL"
    ).fetchall()
    assert rows
    for fraction, true_fraction, years, true_years in rows:
        assert (fraction, years) == (round(true_fraction, 2), round(true_years, 1))
