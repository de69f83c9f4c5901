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
