"""A person's fingerprint decides how counts are rounded, so it may never change between releases."""

import hashlib

import duckdb
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from prevdb._database.session import Session

MODULUS = 65521


@pytest.fixture(scope="module")
def fingerprint():
    with duckdb.connect() as connection:
        sql = Session(connection)
        yield lambda id_: sql.value("SELECT fingerprint_of_id(id) FROM (SELECT ? AS id)", [id_])


@given(st.from_regex(r"[A-Zé][-A-Za-z0-9é]{0,24}", fullmatch=True))
@example("P" * 16)
@example("P" * 17)
def test_a_short_text_id_is_read_as_a_number_and_a_long_one_is_hashed(fingerprint, text):
    content = text.encode()
    if len(content) <= 16:
        number = int.from_bytes(content, "big")
    else:
        number = int.from_bytes(hashlib.md5(content).digest()[8:], "little")
    assert fingerprint(text) == number % MODULUS


@given(st.integers(0, 2**62))
def test_a_number_has_one_fingerprint_whether_or_not_it_is_typed(fingerprint, number):
    assert fingerprint(number) == fingerprint(f"00{number}") == number % MODULUS


def test_a_stand_in_for_a_missing_id_has_none(fingerprint):
    assert fingerprint("unknown, row 7") is None
