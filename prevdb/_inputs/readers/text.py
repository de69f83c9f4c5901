"""Opens a file as bytes or as lines, whatever its packing and encoding, within the limits."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

from prevdb._errors import InputError, LineTooLongError, SettingNeededError
from prevdb._inputs.readers import limits
from prevdb._inputs.readers.encodings import WESTERN, code_page, wide_encoding

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_BUFFER_BYTES = 1 << 18
_DAMAGED = (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile)
# How the error handler below leaves a byte that it cannot decode.
_UNDECODED = re.compile("[\udc80-\udcff]")
_KEEP_BYTES = "surrogateescape"


class _Unpacked(io.RawIOBase):
    def __init__(self, stream: IO[bytes] | gzip.GzipFile, packed: IO[bytes], label: str) -> None:
        self._stream, self._packed, self._label, self._size = stream, packed, label, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = self._stream.read(len(buffer))
        except _DAMAGED:
            raise InputError(f"{self._label} is cut short or damaged. Copy it again.") from None
        self._size += len(data)
        if limits.is_too_large(self._size, self._packed.tell()):
            raise InputError(
                f"{self._label} unpacks to more than the limit of {limits.MAX_PACKING_RATIO} times "
                f"its size or {limits.MAX_UNPACKED_BYTES // 10**9:,} GB. If it is sound, unpack it."
            )
        buffer[: len(data)] = data
        return len(data)


@contextmanager
def open_bytes(path: Path, label: str) -> Iterator[io.BufferedReader]:
    """Give the file's content, unpacked if it is gzip or a zip of one file. It can `peek`."""
    with ExitStack() as stack:
        try:
            file = stack.enter_context(path.open("rb"))
        except OSError as error:
            raise InputError(f"Cannot read {label}: {error.strerror}.") from None
        opening = file.peek(len(_ZIP))
        if not opening.startswith((_GZIP, _ZIP)):
            yield file
            return
        stream = gzip.GzipFile(fileobj=file) if opening.startswith(_GZIP) else _member(file, label)
        stack.callback(stream.close)
        yield io.BufferedReader(_Unpacked(stream, file, label), _BUFFER_BYTES)


@contextmanager
def open_text(
    path: Path, label: str, encoding: str | None = None, warn: Callable[[str], None] | None = None
) -> Iterator[Iterator[str]]:
    """Give every line, with its ending. `warn` is told if the code page had to be guessed."""
    with open_bytes(path, label) as stream:
        known = _known_encoding(stream.peek(), label, encoding)
        with io.TextIOWrapper(stream, known or "utf-8", _KEEP_BYTES, newline="") as text:
            guess = None if known else partial(_guess, path, label, warn)
            yield _lines(text, label, guess)


def is_plain_utf8(path: Path, label: str, encoding: str | None) -> bool:
    """Tell from its opening whether the file needs neither unpacking nor decoding."""
    with path.open("rb") as file:
        opening = file.read(_BUFFER_BYTES)
    if opening.startswith((_GZIP, _ZIP)):
        return False
    try:
        codecs.getincrementaldecoder("utf-8")().decode(opening)
    except UnicodeDecodeError:
        return False
    return _known_encoding(opening, label, encoding) in (None, "utf-8", "utf-8-sig")


def _member(file: IO[bytes], label: str) -> IO[bytes]:
    try:
        archive = zipfile.ZipFile(file)
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not member.filename.startswith("__MACOSX/")
        ]
        if len(members) != 1:
            raise InputError(
                f"{label} is a zip of {len(members):,} files. Unpack it, and name the one to read."
            )
        if members[0].compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            return archive.open(members[0])
    except (*_DAMAGED, RuntimeError, OSError):
        pass
    raise InputError(f"{label} is a damaged, encrypted or unusual zip. Unpack it first.")


def _known_encoding(opening: bytes, label: str, stated: str | None) -> str | None:
    """What the file marks wins over the setting, which may serve several files."""
    try:
        "".encode(stated or "utf-8")
    except (LookupError, ValueError):
        raise SettingNeededError(
            f'prevdb.toml: encoding = {stated!r}, for {label}, is unknown. Try "utf-8" or "cp1252".'
        ) from None
    if wide := wide_encoding(opening):
        return wide
    if opening.startswith(codecs.BOM_UTF8):
        return "utf-8" if stated else None
    return codecs.lookup(stated).name if stated else None


def _lines(text: io.TextIOWrapper, label: str, guess: Callable[[], str] | None) -> Iterator[str]:
    page, number = None, 0
    try:
        for number, line in enumerate(
            iter(partial(text.readline, limits.MAX_LINE_LENGTH + 1), ""), 1
        ):
            if len(line) > limits.MAX_LINE_LENGTH:
                raise LineTooLongError.at(label, number)
            if line.isascii():
                yield line
            elif _UNDECODED.search(line) or page not in (None, WESTERN):
                if guess is None:
                    raise _undecodable(label, f"line {number}", text.encoding)
                page = page or guess()
                try:
                    yield _decode_again(line.removeprefix("\ufeff"), page)
                except UnicodeError:
                    raise _undecodable(label, f"line {number}", f"UTF-8 or {page}") from None
            else:
                yield line.lstrip("\ufeff")
    except UnicodeError:
        raise _undecodable(label, f"after line {number}", text.encoding) from None


def _decode_again(line: str, page: str) -> str:
    def decode(text: str) -> str:
        return text.encode("utf-8", _KEEP_BYTES).decode(page)

    # Western text is hardly ever valid UTF-8 by chance, so a file may mix the two.
    return _UNDECODED.sub(lambda byte: decode(byte[0]), line) if page == WESTERN else decode(line)


def _undecodable(label: str, place: str, encoding: str) -> InputError:
    return InputError(
        f"{label}, {place}: the text is not {encoding}. Save the file as UTF-8, or set its "
        "`encoding` in prevdb.toml."
    )


def _guess(path: Path, label: str, warn: Callable[[str], None] | None) -> str:
    sample, n_sound, n_stray = bytearray(), 0, 0
    with open_bytes(path, label) as stream:
        while len(sample) < _BUFFER_BYTES and (block := stream.read(_BUFFER_BYTES)):
            block += stream.readline(_BUFFER_BYTES)
            if not block.isascii():
                for line in block.splitlines(keepends=True):
                    rest, n = _UNDECODED.subn("", line.decode("utf-8", _KEEP_BYTES))
                    n_sound += len(rest) - len(rest.encode("ascii", "ignore"))
                    n_stray += n
                    sample += line if n else b""
    if n_sound > 2 * n_stray:
        if warn:
            warn(
                f"{label} is UTF-8 but for some bytes, which were read as {WESTERN}. Check its "
                "accented labels, and save it in one encoding."
            )
        return WESTERN
    page, is_doubtful = code_page(bytes(sample))
    if is_doubtful and warn:
        warn(
            f"{label} is not UTF-8 and does not say what it is, so it was read as {page}. If its "
            f'letters look right, set encoding = "{page}" beside its path; if not, name the right one.'
        )
    return page
