import os
import time

import pytest

from prevdb._errors import PrevdbError
from prevdb._pipeline import checksums
from prevdb._pipeline.checksums import Stamp, settled
from prevdb._pipeline.fingerprint import Fingerprint
from prevdb._settings.validation import load_settings
from tests.inputs.rows import settings
from tests.support import merged, write_project


def test_the_data_that_a_dictionary_names_is_watched_under_any_name(tmp_path):
    write_project(tmp_path, merged(settings(), {"cases": {"path": "listing.dic"}}))
    (tmp_path / "listing.dic").write_text("[System]\nOutput filename=C:\\exports\\may.txt\n")
    hashes = []
    for rows in ("1\n", "2\n"):
        (tmp_path / "may.txt").write_text(rows)
        hashes.append(Fingerprint(tmp_path, load_settings(tmp_path)).hashes())
    assert [name for name in hashes[0] if hashes[0][name] != hashes[1][name]] == ["may.txt"]


@pytest.mark.parametrize(
    ("changed_ns", "has_change_time", "is_trusted"),
    [
        (99_900_000_001, True, True),
        (99_999_000_001, True, False),  # within a tick of the clock
        (100_500_000_001, True, False),  # a server's clock is ahead
        (50_000_000_000, True, False),  # whole seconds
        (50_000_000_001, False, False),  # Windows
    ],
)
def test_a_stamp_is_trusted_only_if_a_write_must_change_it(
    monkeypatch, changed_ns, has_change_time, is_trusted
):
    monkeypatch.setattr(checksums, "_HAS_CHANGE_TIME", has_change_time)
    assert Stamp(1, 1, changed_ns, 1, 1).will_show_change(now_ns=100 * 10**9) == is_trusted


def test_a_file_just_written_is_waited_for(monkeypatch):
    monkeypatch.setattr(checksums, "_HAS_CHANGE_TIME", True)
    stamp = Stamp(1, 1, time.time_ns() - 1 | 1, 1, 1)
    assert settled([stamp]) == {stamp}
    assert stamp.will_show_change(time.time_ns())


@pytest.mark.skipif(os.name == "nt", reason="Windows tells no time of change")
def test_a_file_rewritten_meanwhile_is_noticed_though_its_date_is_put_back(tmp_path):
    write_project(tmp_path, settings(), cases="a\n1")
    file, fingerprint = tmp_path / "cases.csv", Fingerprint(tmp_path, load_settings(tmp_path))
    before = file.stat()
    file.chmod(0o600)
    fingerprint.require_unchanged()
    file.write_text("a\n2\n")
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.raises(PrevdbError, match=r"cases\.csv changed while"):
        fingerprint.require_unchanged()
