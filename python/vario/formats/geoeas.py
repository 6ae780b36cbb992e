"""Geo-EAS, the format of GSLIB: a title, the number of columns, one name per line, then the records."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from vario.base.errors import InputError, warn
from vario.formats.list_directed import list_directed
from vario.formats.numerals import is_number, is_text, reading, trimmed
from vario.formats.read_options import ReadOptions
from vario.formats.source import GridHint, Row
from vario.formats.text_source import BLANKS, TextSource

_COUNT = re.compile(r"\s*([1-9]\d{0,3})(?:[,;\s]*|(?:\s*,)?\s+(\S.*)\s*)", re.ASCII)
_SEPARATORS = re.compile(r"\s*[,;]\s*|\s+")
_GRID = re.compile(r"([1-9]\d{0,8})[\s,]+([1-9]\d{0,8})[\s,]+([1-9]\d{0,8})(?![\d.])", re.ASCII)


def find_header(head: Sequence[str]) -> tuple[int, list[int]] | None:
    """The indices of the line that counts the columns and of the lines that name them, if this is Geo-EAS."""
    for at, line in enumerate(head[:12]):
        count = _COUNT.fullmatch(line)
        if not count or (at == 0 and count[2] and "".join(head[1:2]).strip().isdecimal()):
            continue
        named = list(islice((i for i in range(at + 1, len(head)) if head[i].strip()), int(count[1])))
        names = [_SEPARATORS.split(head[i].strip()) for i in named]
        wordy = sum(is_text(head[i]) and is_text(words[0]) for i, words in zip(named, names, strict=True))
        if len(names) < int(count[1]) or 2 * wordy <= len(names):
            if at == 0:  # a title that starts with a number
                continue
            return None
        # A plain table may start its first row with a whole number too, but then all its rows look alike.
        alike = count[2] and all(len(words) == len(_SEPARATORS.split(line.strip())) for words in names)
        following = next((text for text in head[named[-1] + 1 :] if text.strip()), "0")
        has_record = not all(map(is_text, _SEPARATORS.split(following.strip())))
        is_table = alike and any(is_number(word) for words in names for word in words)
        return (at, named) if not is_table and (has_record or at == 1) else None
    return None


class GeoEas(TextSource):
    """Records are read as Fortran's list-directed input, which is how GSLIB reads them."""

    names_have_notes = True

    def __init__(self, path: Path, options: ReadOptions, head: list[str], header: tuple[int, list[int]]) -> None:
        at, named = header
        self.path, self.options, self.where = path, options, f"{path.name}, line"
        self.title = next((line.strip() for line in head[:at] if line.strip()), "")
        self.names = tuple(" ".join(trimmed(head[i]).rstrip(",;").strip('"').split()) for i in named)
        self.first_line = named[-1] + 2
        self.grid = _grid_after_count(head[at])
        body = [line for line in head[self.first_line - 1 :] if _is_record(line)]
        self.delimiter = self._delimiter(body[:50], options)
        self._noted: set[str] = set()
        self._is_wrapped = self._wraps(body)
        self.sample = [cells for _, cells in self._records(body, 1, strict=False)]

    def _delimiter(self, body: Sequence[str], options: ReadOptions) -> str:
        if any(";" in line for line in body):
            return ";"
        blanks_suffice = all(len(line.split()) == len(self.names) for line in body)
        decimal_commas = blanks_suffice and not any(re.search(r",(?!\d)", line) for line in body)
        return "," if any("," in line for line in body) and not decimal_commas and options.decimal != "," else BLANKS

    def _cells(self, line: str) -> list[str]:
        width = len(self.names)
        if self.delimiter == BLANKS and line.count("\t") == width - 1 > 0 and len(line.split()) != width:
            return [cell.strip().strip('"') for cell in line.split("\t")]  # a spreadsheet leaves missing values empty
        cells, is_ended = list_directed(line, str(self.delimiter), most=width + 1)
        if is_ended:
            return [*cells, *[""] * width][:width]
        if len(cells) == width - 1 and line.rstrip().endswith(str(self.delimiter)):
            return [*cells, ""]
        while len(cells) > width and not cells[-1]:
            cells.pop()
        return cells

    def _wraps(self, body: Sequence[str]) -> bool:
        """Fortran wraps long records, and then all of them."""
        return all(len(self._cells(line)) < len(self.names) for line in body[:3])

    def rows(self, lines: Sequence[str], first_line: int, *, last: bool) -> list[Row]:
        rows = list(self._records(lines, first_line, strict=True))
        if last and self.unfinished:
            raise self._cut_short(self.unfinished)
        return rows

    def _records(self, lines: Sequence[str], first_line: int, *, strict: bool) -> Iterator[Row]:
        """A record that makes no sense is refused, or passed over if not `strict`."""
        width = len(self.names)
        for line, text in enumerate(lines, first_line):
            if not _is_record(text):
                continue
            cells = self._cells(text)
            start, earlier = self.unfinished or (line, ())
            self.unfinished = None
            if earlier and len(earlier) + len(cells) > width:
                if strict:
                    raise self._cut_short((start, earlier))
                start, earlier = line, ()
            if len(cells) > width and strict:
                self._allow_surplus(line, text, cells)
            if earlier and not self._is_wrapped and strict:
                self._note(start, "goes on in the next line, unlike the first records; check that it lacks no values")
            record = [*earlier, *cells][:width]
            if len(record) == width:
                yield start, record
            else:
                self.unfinished = (start, record)

    def _allow_surplus(self, line: int, text: str, cells: Sequence[str]) -> None:
        """Unless a name with a blank, or a number with a comma, has pushed the values to the right."""
        has_comma_in_number = re.search(r"\d,\d", text) and re.search(r"\d\s+[-\d]", text)
        if has_comma_in_number or any(map(is_text, cells[: len(self.names)])):
            raise InputError(
                f"{self.where} {line} has more values than the {len(self.names)} columns; put quotes around names with "
                "blanks, write numbers without commas, or correct the number of columns in the header"
            )
        self._note(line, f"has more values than the {len(self.names)} columns; as in GSLIB, the rest are passed over")

    def _note(self, line: int, finding: str) -> None:
        """Of the first line that has the finding."""
        if finding not in self._noted:
            self._noted.add(finding)
            warn(f"{self.where} {line} {finding}")

    def _cut_short(self, record: Row) -> InputError:
        return InputError(
            f"{self.where} {record[0]} starts a record that is cut short, with {len(record[1])} of {len(self.names)} "
            "values; complete or remove it, or correct the number of columns in the header"
        )


def _grid_after_count(line: str) -> GridHint | None:
    """Newer programs follow the number of columns with nx, ny and nz, and then the origin and the cell size."""
    rest = line.strip().lstrip("0123456789").lstrip(", \t")
    if not (sizes := _GRID.match(rest)):
        return None
    more = [reading(word, ".") or 0.0 for word in _SEPARATORS.split(rest)[3:9]]
    spacing = tuple(more[3:]) if len(more) == 6 and all(0 < size < math.inf for size in more[3:]) else None
    return GridHint(tuple(map(int, sizes.groups())), spacing)


def _is_record(line: str) -> bool:
    text = line.strip(" \t\n,;")
    return bool(text.strip()) and not text.startswith("# ")
