"""Geo-EAS, the format of GSLIB: a title, the number of columns, one name per line, then the records."""

import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from vario.base.errors import InputError
from vario.formats.numerals import is_number, is_text, trimmed
from vario.formats.read_options import ReadOptions
from vario.formats.source import Row
from vario.formats.text_source import BLANKS, TextSource

_COUNT = re.compile(r"\s*([1-9]\d{0,3})(?:[,;\s]*|(?:\s*,)?\s+(\S.*)\s*)", re.ASCII)
_SEPARATORS = re.compile(r"\s*[,;]\s*|\s+")
_GRID = re.compile(r"([1-9]\d{0,8})[\s,]+([1-9]\d{0,8})[\s,]+([1-9]\d{0,8})(?![\d.])", re.ASCII)


def find_header(head: Sequence[str]) -> tuple[int, list[int]] | None:
    """The indices of the line that counts the columns and of the lines that name them, if this is Geo-EAS."""
    for at, line in enumerate(head[:12]):
        count = _COUNT.fullmatch(line)
        if not count:
            continue
        named = list(islice((i for i in range(at + 1, len(head)) if head[i].strip()), int(count[1])))
        names = [_SEPARATORS.split(head[i].strip()) for i in named]
        wordy = sum(is_text(head[i]) and is_text(words[0]) for i, words in zip(named, names, strict=True))
        if len(names) < int(count[1]) or 2 * wordy <= len(names):
            return None
        # A plain table may start its first row with a whole number too, but then all its rows look alike.
        alike = count[2] and all(len(words) == len(_SEPARATORS.split(line.strip())) for words in names)
        following = next((text for text in head[named[-1] + 1 :] if text.strip()), "0")
        has_record = not all(map(is_text, _SEPARATORS.split(following.strip())))
        is_table = alike and any(is_number(word) for words in names for word in words)
        return (at, named) if not is_table and (has_record or at == 1) else None
    return None


class GeoEas(TextSource):
    names_have_notes = True

    def __init__(self, path: Path, options: ReadOptions, head: list[str], header: tuple[int, list[int]]) -> None:
        at, named = header
        self.path, self.options, self.where = path, options, f"{path.name}, line"
        self.title = next((line.strip() for line in head[:at] if line.strip()), "")
        self.names = tuple(" ".join(trimmed(head[i]).rstrip(",;").strip('"').split()) for i in named)
        self.first_line = named[-1] + 2
        if grid := _GRID.match(head[at].strip().lstrip("0123456789").lstrip(", \t")):
            self.grid_shape = (int(grid[1]), int(grid[2]), int(grid[3]))
        body = [line for line in head[self.first_line - 1 :] if _is_record(line)]
        self.delimiter = self._delimiter(body[:50], options)
        self._wrapping = self._first_record(body)
        self.lines_per_row = len(self._wrapping)
        step = self.lines_per_row
        records = [self._cells(" ".join(body[start : start + step])) for start in range(0, len(body), step)]
        self.sample = [cells for cells in records if len(cells) == len(self.names)]

    def _delimiter(self, body: Sequence[str], options: ReadOptions) -> str:
        if any(";" in line for line in body):
            return ";"
        blanks_suffice = all(len(line.split()) == len(self.names) for line in body)
        decimal_commas = blanks_suffice and not any(re.search(r",(?!\d)", line) for line in body)
        return "," if any("," in line for line in body) and not decimal_commas and options.decimal != "," else BLANKS

    def _cells(self, line: str) -> list[str]:
        width = len(self.names)
        if self.delimiter == BLANKS:
            cells = line.split()
            if len(cells) != width and line.count("\t") == width - 1 > 0:
                cells = line.split("\t")  # a spreadsheet leaves missing values empty
        else:
            cells = re.split(rf"\s*{self.delimiter}\s*|\s+", line.strip())
            while len(cells) != width and cells and not cells[-1]:
                cells.pop()
        return [cell.strip('"') for cell in cells] if '"' in line else cells

    def _first_record(self, body: Sequence[str]) -> list[int]:
        """How many values each line of a record holds. Fortran wraps long records, and all of them alike."""
        counts: list[int] = []
        for line in body:
            counts.append(len(self._cells(line)))
            if sum(counts) >= len(self.names):
                break
        return counts if sum(counts) == len(self.names) else [len(self.names)]

    def rows(self, lines: Sequence[str], first_line: int, *, last: bool) -> list[Row]:
        rows: list[Row] = []
        record: list[str] = []
        part = start = 0
        for line, text in enumerate(lines, first_line):
            if not _is_record(text):
                continue
            cells = self._cells(text)
            if len(cells) != self._wrapping[part]:
                raise InputError(
                    f"{self.where} {line} has {len(cells)} values where {self._wrapping[part]} are expected; "
                    "complete or remove it, or correct the number of columns in the header"
                )
            if part == 0:
                start, record = line, []
            record += cells
            part = (part + 1) % self.lines_per_row
            if part == 0:
                rows.append((start, record))
        if part:
            raise InputError(f"{self.where} {start} starts a record that is cut short; complete or remove it")
        return rows


def _is_record(line: str) -> bool:
    text = line.strip(" \t\n,;")
    return bool(text.strip()) and not text.startswith("# ")
