"""`[resources]` holds every connection of a refresh, and leaves room for the fits."""

import duckdb
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prevdb._database.connections import in_memory
from prevdb._database.limits import bytes_of, duckdb_share, limited, side_by_side, workers_beside
from prevdb._pipeline import refresh
from prevdb._settings.model import Resources
from tests.support import refreshed


def setting(connection, name):
    return connection.execute("SELECT current_setting(?)", [name]).fetchall()[0][0]


def memory(connection):
    """DuckDB shows one decimal, so this is right to within 5%."""
    return pytest.approx(bytes_of(setting(connection, "memory_limit")), rel=0.05)


@pytest.mark.parametrize("size", ["4GB", "1.5 gib", "300MiB", "900000kb", "0.01TB"])
def test_sizes_are_read_as_duckdb_reads_them(size):
    shown = set()
    for limit in (size, f"{int(bytes_of(size))}B"):
        with duckdb.connect(config={"memory_limit": limit}) as connection:
            shown.add(setting(connection, "memory_limit"))
    assert len(shown) == 1


@settings(deadline=None, derandomize=True)
@given(st.floats(1e6, 1e12), st.floats(1, 2))
def test_a_higher_limit_never_gives_duckdb_less(limit, factor):
    assert min(limit, 400e6) <= duckdb_share(limit) <= limit
    assert duckdb_share(limit) <= duckdb_share(limit * factor)


def test_duckdb_and_the_fits_share_the_limit():
    with limited(Resources(memory_limit="4GB", threads=3)), in_memory() as one, in_memory() as two:
        workers = workers_beside(one)
        assert (workers.threads, workers.memory, memory(one)) == (3, 1.6e9, 3.1e9)
        with side_by_side(one, two):
            assert (memory(one), memory(two)) == (1.55e9, 1.55e9)
        assert memory(one) == 3.1e9
    with in_memory() as later, duckdb.connect() as plain:
        assert setting(later, "memory_limit") == setting(plain, "memory_limit")


@pytest.mark.parametrize(("threads", "expected"), [(None, 2), (5, 5)])
def test_no_more_threads_start_than_the_memory_serves_unless_asked_for(threads, expected):
    resources = Resources(memory_limit="500MB", threads=threads)
    with limited(resources), in_memory({"threads": "16"}) as connection:
        assert setting(connection, "threads") == expected


def test_the_comparison_with_the_live_database_keeps_to_the_limit(tmp_path, monkeypatch):
    seen, compare = [], refresh.compare

    def watched(live, build, *more, **options):
        seen.extend(memory(each.connection) for each in (live, build))
        return compare(live, build, *more, **options)

    monkeypatch.setattr(refresh, "compare", watched)
    chosen = {
        "registry": {"first_year": 2020, "last_year": 2020, "follow_up": "presumed_alive"},
        "resources": {"memory_limit": "1GB"},
    }
    cases = """
        sex,birth_date,diagnosis_date,last_contact_date,vital_status
        female,1950-01-01,2020-03-01,2020-12-31,alive
    """
    refreshed(tmp_path, chosen, cases=cases).refresh(force=True)
    assert seen == [350e6, 350e6]
