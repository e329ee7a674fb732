"""The one place where files are read and written. The name "-" is standard input or output."""

from __future__ import annotations

import codecs
import contextlib
import errno
import os
import secrets
import stat
import sys
from pathlib import Path
from typing import BinaryIO

from catq.support.errors import CatqError, InputError, LimitError
from catq.support.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def source_name(path: PathLike) -> str:
    """What messages call the file."""
    return "<stdin>" if os.fspath(path) == "-" else os.fspath(path)


def read_bytes(path: PathLike) -> bytes:
    source = source_name(path)
    try:
        if os.fspath(path) == "-":
            return _drain(sys.stdin.buffer, source)
        with open(path, "rb") as file:
            _require_size(os.fstat(file.fileno()).st_size, source)
            return _drain(file, source)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}", source) from None


def _drain(stream: BinaryIO, source: str) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(2**22):
        size += len(chunk)
        _require_size(size, source)
        chunks.append(chunk)
    return b"".join(chunks)


def _require_size(size: int, source: str) -> None:
    if size > MAX_FILE_BYTES:
        raise LimitError(f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB", source)


def read_text(path: PathLike) -> str:
    """The text of a file; see `decode`."""
    return decode(read_bytes(path), source_name(path))


def decode(data: bytes, source: str | None = None) -> str:
    r"""UTF-8, UTF-16 or UTF-32, with "\n" for every line end. Bytes that are not UTF-8 are read as Windows-1252.

    No syntax that catq reads gives those bytes a meaning outside comments and names, so the guess is harmless.

    >>> decode(b"caf\xe9\r\n"), decode("π\r".encode("utf-16"))
    ('café\n', 'π\n')
    """
    encoding = _encoding(data)
    try:
        text = data.decode(encoding, "catq.legacy" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError as error:
        raise InputError(
            f"this is not text: it starts like {encoding} and breaks off at byte {error.start}", source
        ) from None
    if "\0" in text:
        raise InputError("this is not text: it has a zero byte", source, text.count("\n", 0, text.index("\0")) + 1)
    return tidy(text)


def tidy(text: str) -> str:
    """Without a byte-order mark or DOS's end-of-file mark, and with Unix line ends."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:512]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 > min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _legacy(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("catq.legacy", _legacy)


def write_atomic(path: PathLike, content: str | bytes) -> None:
    """Write all of `content` or leave the file as it was. Links are followed, and permissions are kept."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    if os.fspath(path) == "-":
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(data)  # A pipe or a device has no old content, and must not be replaced.
        else:
            _replace(Path(os.path.realpath(path)), data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise CatqError(f"{os.fspath(path)}: cannot write it: {error.strerror or error}") from None


def _replace(target: Path, data: bytes) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    scratch = target.with_name(f".catq-{secrets.token_hex(8)}.tmp")
    try:
        with open(scratch, "xb") as file:
            with contextlib.suppress(OSError):
                os.chmod(scratch, stat.S_IMODE(target.stat().st_mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(scratch, target)
    except BaseException:
        with contextlib.suppress(OSError):
            scratch.unlink()
        raise
