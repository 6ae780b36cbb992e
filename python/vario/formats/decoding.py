"""The one place where the bytes of a user's file become text."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from vario.base.errors import InputError, warn

END_OF_FILE = "\x1a"
"""Ctrl-Z, which DOS programs put after the last line."""

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "vario-western"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


# A handler, not a second attempt: the first byte that is not UTF-8 may come a gigabyte into the file.
codecs.register_error(_WESTERN, _as_western)


def first_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; give a file")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a plain file; save its content to one")
        with path.open("rb") as file:
            return file.read(1 << 16)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist; check the name and the folder") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot read {path}: {getattr(error, 'strerror', error)}; check the path and access"
        ) from None


def is_guessed(head: bytes) -> bool:
    """Whether a file that starts so is in some legacy code page, which is then taken to be Windows-1252."""
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _evident_encoding(head) is None
    return False


def may_be_in(head: bytes, encoding: str) -> bool:
    """Whether a file that starts so may well be in an encoding that was given for another file."""
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(head)
    except (UnicodeError, LookupError):
        return False
    return text == head.decode() if head.isascii() else is_guessed(head) and "\n" in text.replace("\r", "\n")


def _evident_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if b"\0" in head:
        for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
            text = head.decode(encoding, "replace")
            if sum(" " <= char <= "~" or char in "\t\r\n" for char in text) > 0.7 * len(text):
                return encoding
    return None


@contextmanager
def open_text(path: Path, encoding: str | None = None, section: str = "data") -> Iterator[TextIO]:
    """The file as a stream of text whose lines end in a line feed. A byte-order mark overrules `encoding`."""
    head = first_bytes(path)
    encoding = _evident_encoding(head) or encoding
    if head.startswith((b"\x1f\x8b", b"PK\x03\x04")):
        raise InputError(f"{path} is compressed; unpack it")
    if encoding is None and b"\0" in head:
        line = head.count(b"\n", 0, head.index(b"\0")) + 1
        raise InputError(f"{path}, line {line} holds a NUL byte, so it is damaged or not text; export it again as text")
    try:
        "".encode(encoding or "utf-8")
    except (LookupError, ValueError):
        raise InputError(
            f"{section}.encoding {encoding!r} is unknown; give a name such as 'utf-8' or 'cp1251'"
        ) from None
    try:
        with path.open(encoding=encoding or "utf-8", errors="strict" if encoding else _WESTERN) as file:
            yield file
    except UnicodeError:
        raise InputError(f"{path} is not valid {encoding}; save it as UTF-8, or correct {section}.encoding") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path and access") from None


def read_text(path: Path, encoding: str | None = None) -> str:
    """The whole text of a file, without byte-order mark, carriage returns or a closing Ctrl-Z."""
    with open_text(path, encoding) as file:
        text = file.read().lstrip("\ufeff")
    if encoding is None and is_guessed(first_bytes(path)):
        warn(f"{path} is not UTF-8 and was read as Windows-1252; if letters look wrong, save it as UTF-8")
    body, mark, rest = text.partition(END_OF_FILE)
    return body if mark and not rest.strip(END_OF_FILE + " \n") else text
