"""Writing results: whole or not at all, never over an input, and with users' text kept as text."""

import csv
import io
import math
import os
import re
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from unicodedata import normalize

from vario.base.errors import InputError

PathLike = str | os.PathLike[str]

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]", re.IGNORECASE)


class Stage:
    """Files written under temporary names beside their places."""

    def __init__(self, inputs: Iterable[Path]) -> None:
        self._inputs = [path for path in inputs if path.exists()]
        self._temporaries: dict[Path, Path] = {}

    @property
    def paths(self) -> list[Path]:
        return list(self._temporaries)

    def add(self, contents: Mapping[Path, str | bytes]) -> None:
        for path in contents:
            with _writing(path):
                if path.exists() and any(path.samefile(source) for source in self._inputs):
                    raise InputError(f"{path} is an input and would be overwritten; send the results elsewhere")
                if path.exists() and not path.is_file():
                    raise InputError(f"{path} is not a plain file; send the results elsewhere")
        for path, content in contents.items():
            with _writing(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                temporary = self._temporaries[path] = _hidden_beside(path, "partial")
                temporary.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)

    def move_in(self) -> None:
        """Windows refuses to move a file that Excel has open. So the earlier files are first set aside, all or none."""
        set_aside: dict[Path, Path] = {}
        try:
            # A single file is replaced in one step, and is never absent.
            for path in self.paths if len(self.paths) > 1 else ():
                with _writing(path), suppress(FileNotFoundError):
                    set_aside[path] = path.replace(_hidden_beside(path, "earlier"))
            for path, temporary in self._temporaries.items():
                with _writing(path):
                    temporary.replace(path)
        except BaseException:
            for path, earlier in set_aside.items():
                with suppress(OSError):
                    earlier.replace(path)
            raise
        for earlier in set_aside.values():
            with suppress(OSError):
                earlier.unlink()

    def discard(self) -> None:
        for temporary in self._temporaries.values():
            with suppress(OSError):
                temporary.unlink()


def _hidden_beside(path: Path, suffix: str) -> Path:
    return path.with_name(f".{uuid.uuid4().hex[:12]}.{suffix}")


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cure = "close it if it is open in another program," if isinstance(error, PermissionError) else "free some space"
        raise InputError(f"cannot write {path}: {error.strerror}; {cure} or choose another folder") from None


@contextmanager
def staging(inputs: Iterable[Path] = ()) -> Iterator[Stage]:
    """The files added inside are moved into place only when all are on disk. None of the `inputs` is replaced."""
    stage = Stage(inputs)
    try:
        yield stage
        stage.move_in()
    finally:
        stage.discard()


def write_files(contents: Mapping[Path, str | bytes], inputs: Iterable[Path] = ()) -> None:
    with staging(inputs) as stage:
        stage.add(contents)


def write_file(path: PathLike, content: str | bytes) -> None:
    write_files({Path(path): content})


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """A table with floats at full precision, NaN and None blank, and no text that a spreadsheet would run."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value))
    return value


def unguarded(cell: str) -> str:
    """The text that `csv_text` was given for this cell."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def file_names(labels: Iterable[str]) -> list[str]:
    """A harmless file name for each label, distinct even where letter case or the coding of accents is ignored."""
    names: list[str] = []
    taken: set[str] = set()
    for label in labels:
        stem = re.sub(r"[^\w-]+", "_", normalize("NFC", label)).strip("_-")[:50] or "unnamed"
        name = stem = f"{stem}_" if _WINDOWS_DEVICE.fullmatch(stem) else stem
        copy = 1
        while name.casefold() in taken:
            copy += 1
            name = f"{stem}_{copy}"
        taken.add(name.casefold())
        names.append(name)
    return names
