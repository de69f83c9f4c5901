import os
import stat

import pytest

from prevdb._drafts import draft_of

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows has no file modes")


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def write(path, is_private=False):
    with draft_of(path, is_private=is_private) as draft:
        assert mode(draft.parent) & 0o077 == 0
        draft.write_text("new")


@pytest.mark.parametrize(("is_private", "expected"), [(True, 0o600), (False, 0o644)])
def test_a_new_file_is_private_if_asked_and_a_replaced_one_keeps_its_mode(
    tmp_path, is_private, expected
):
    path, usual = tmp_path / "out.csv", os.umask(0o022)
    try:
        write(path, is_private)
    finally:
        os.umask(usual)
    assert mode(path) == expected
    path.chmod(0o640)
    write(path, is_private)
    assert mode(path) == 0o640


def test_a_file_that_cannot_keep_its_group_is_not_opened_to_another(tmp_path, monkeypatch, caplog):
    path = tmp_path / "out.csv"
    path.write_text("old")
    path.chmod(0o640)
    real_stat = type(path).stat

    def of_another_group(self, **options):
        found = real_stat(self, **options)
        return os.stat_result((*found[:5], found.st_gid + (self == path), *found[6:]))

    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(type(path), "stat", of_another_group)
    monkeypatch.setattr(os, "chown", refuse)
    write(path)
    assert (mode(path), path.read_text()) == (0o600, "new")
    assert "could not keep its group" in caplog.text
