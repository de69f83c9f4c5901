import bz2
import gzip
import lzma
import pickle

import pytest

from prevdb import InputError
from prevdb._inputs.readers.kinds import kind_of

RDA = b"RDX3\nX\n\x00\x00\x00\x03\x00\x04\x03\x01"
FIXED_WIDTH = b"I1".ljust(16) + b"180".ljust(13) + b"000000154100000001".ljust(4019) + b"\n"


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize(
    ("content", "words"),
    [
        (RDA, "an R data file.*write.csv"),
        (RDA[5:], "an R data file"),
        (FIXED_WIDTH, "NAACCR fixed-width.*XML"),
        (pickle.dumps({"sex": ["f"]}), "pickle"),
        (b'[\n  {"sex": "f"}]', "JSON"),
        (b"\x03\x7c\x05\x11\x02\x00\x00\x00\x61\x00\x0b\x00" + bytes(20), "dBase"),
    ],
    ids=["rda", "rds", "naaccr", "pickle", "json", "dbf"],
)
def test_a_kind_that_is_not_read_is_named(tmp_path, content, words, pack):
    (tmp_path / "a").write_bytes(pack(content))
    with pytest.raises(InputError, match=words):
        kind_of(tmp_path / "a", "a")


@pytest.mark.parametrize(
    "text", ["X\n1\n", "ORC,sex\n", "A table of the  1500 cases\n" * 4, "0,1\n"]
)
def test_text_is_not_mistaken_for_them(tmp_path, text):
    (tmp_path / "a").write_text(text)
    assert kind_of(tmp_path / "a", "a") == "text"
