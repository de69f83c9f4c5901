from tests.complete.lending import write_lent


def test_a_projection_says_that_it_ignores_reporting_delay(demo):
    assert "projection_not_delay_adjusted" in demo.sql("FROM warnings")["kind"]


def test_a_message_names_its_site_and_sex(demo, tmp_path):
    """The command line prints nothing but the messages."""
    lent = write_lent(tmp_path, {})
    lent.refresh()
    rows = [row for each in (demo, lent) for row in each.sql("FROM warnings").rows(named=True)]
    assert any(row["site"] for row in rows)
    for row in rows:
        assert all(row[key] in row["message"] for key in ("site", "sex") if row[key]), row
