"""Users' files as bytes or as text, whatever saved them."""

import codecs
import contextlib
import os
import re
from pathlib import Path
from typing import NamedTuple

from forestroadcore.errors import InputError

MEGABYTE = 2**20

# UTF-32's marks begin like UTF-16's, so they come first.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WINDOWS_LETTERS = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}


class Text(NamedTuple):
    content: str  # Every line ends in \n
    is_guessed: bool  # Neither Unicode nor declared, so letters beyond ASCII may be wrong

    def notices(self, name: str) -> list[str]:
        guess = (
            f"{name} is not UTF-8; read it as Windows-1252. If names look wrong, save it as UTF-8."
        )
        return [guess] if self.is_guessed else []


def read_bytes(path: str | os.PathLike[str], max_bytes: int) -> bytes:
    try:
        if Path(path).is_dir():
            raise InputError(f"{path} is a folder; name a file")
        with Path(path).open("rb") as stream:
            check_size(Path(path).name, os.fstat(stream.fileno()).st_size, max_bytes)
            data = stream.read(max_bytes + 1)  # A pipe states no size
    except FileNotFoundError:
        raise InputError(f"there is no file {path}; check the path") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check its permissions") from None
    check_size(Path(path).name, len(data), max_bytes)
    return data


def check_size(name: str, size: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise InputError(
            f"{name} is larger than the limit of {max_bytes / MEGABYTE:g} MB; "
            "save only what the job needs"
        )


def read_text(path: str | os.PathLike[str], max_bytes: int) -> Text:
    return decode(read_bytes(path, max_bytes), Path(path).name)


def decode(data: bytes, name: str, declared: str | None = None) -> Text:
    """Decode by the byte-order mark, else as UTF-8, else as declared, else as Windows-1252."""
    marked = _marked_encoding(data)
    content = _decoded(data, [marked] if marked else ["utf-8", declared])
    is_guessed = content is None and marked in (None, "utf-8")
    content = _guessed(data) if is_guessed else content
    if content is None or "\0" in content.rstrip("\0"):
        raise InputError(f"{name} is not a text file, or is damaged; save it again as UTF-8 text")
    return Text(
        re.sub(r"\r\r\n|\r\n?", "\n", content.lstrip("\ufeff").rstrip("\0\x1a")), is_guessed
    )


def _decoded(data: bytes, encodings: list[str | None]) -> str | None:
    for encoding in filter(None, encodings):
        with contextlib.suppress(UnicodeError, LookupError):
            return data.decode(encoding)
    return None


def _guessed(data: bytes) -> str:
    """Bytes that are not UTF-8 as Windows-1252, since an edited file may have some of each."""
    return data.decode("utf-8", "surrogateescape").translate(_WINDOWS_LETTERS)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero half of each ASCII letter.
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None
