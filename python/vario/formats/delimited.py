"""CSV and its kin: cells separated by commas, semicolons, tabs, bars or blanks."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

from vario.base.errors import InputError, collecting_warnings, warn
from vario.formats.header import HEAD_ROWS, Heading, data_rows, filled, find_heading
from vario.formats.numerals import Cell, is_number
from vario.formats.read_options import ReadOptions
from vario.formats.source import Row
from vario.formats.text_source import BLANKS, TextSource

_DELIMITERS = ("\t", ";", "|", ",", BLANKS)
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
_WORD = re.compile(r'"((?:[^"]|""|(?<=\\)"(?!\s*$|\s+"|\s+[-\d]))*)"(?!\S)|([^ \t\n]+)')
"""A quote within quotes is doubled, or as R writes it, follows a backslash."""
_LONGEST_CELL = 2**31 - 1


class Delimited(TextSource):
    delimiter: str

    def __init__(self, path: Path, options: ReadOptions, head: list[str]) -> None:
        self.path, self.options, self.where = path, options, f"{path.name}, line"
        declared = _DECLARATION.fullmatch(head[0])
        if declared:
            head = ["\n", *head[1:]]
        given = options.delimiter or (declared[1] if declared and declared[1] not in '"\0' else None)
        usual = [*filter(None, [options.likely_delimiter]), *_DELIMITERS]
        self.delimiter, self._heading, warnings = self._detect(head, [given] if given else usual)
        for warning in warnings:
            warn(warning)
        self.names, self.title = self._heading.names, self._heading.title
        self.has_names = bool(self._heading.header)
        self.first_line = max(self._heading.first_line, 2 if declared else 1)
        rows = self._split(head[self.first_line - 1 :], self.first_line, self.delimiter)
        self.sample = [cells for _, cells in data_rows(rows, self._heading, self.where, last=False, strict=False)]

    def rows(self, lines: Sequence[str], first_line: int, *, last: bool) -> list[Row]:
        rows = self._split(lines, first_line, self.delimiter)
        if len(rows) < len(lines):
            self._refuse_open_quotes(rows)
        return data_rows(rows, self._heading, self.where, last=last)

    def _refuse_open_quotes(self, rows: Sequence[Row]) -> None:
        """A quoted cell may hold line breaks, but one that holds whole rows has lost its closing quote."""
        for line, cells in rows:
            for cell in map(str, cells):
                if any(map(self._is_row, cell.split("\n")[1:])):
                    raise InputError(f"{self.where} {line} opens a quote that runs over the next rows; close it")

    def _is_row(self, text: str) -> bool:
        cells = text.split(self.delimiter)
        if len(cells) < len(self.names):
            return False
        among_numbers = [cells[column] for column in self._heading.numeric if column < len(cells)]
        return 2 * sum(map(is_number, among_numbers)) >= len(among_numbers)

    def _detect(self, head: list[str], delimiters: Sequence[str]) -> tuple[str, Heading, list[str]]:
        """The first delimiter that gives names over rows of the same width; failing that, the most numbers."""
        lines = head[: (self.options.header_row or 0) + HEAD_ROWS]
        text = "".join(lines)
        ranked = []
        # An absent comma is tried too: it reads a single column whose cells hold spaces.
        for delimiter in [d for d in delimiters if d in text or d in (",", delimiters[-1])]:
            rows = [row for row in self._split(lines, 1, delimiter) if filled(row[1])]
            if not rows:
                continue
            rows = _with_whole_names(rows, lines) if delimiter == BLANKS else rows
            with collecting_warnings() as warnings:
                heading = find_heading(rows, self.options, self.where)
            body = [row for row in rows if row[0] >= heading.first_line]
            regular = 2 * len(data_rows(body, heading, self.where, last=False, strict=False)) >= len(body)
            several = len(heading.names) > 1
            named = regular and bool(heading.header)
            rank = (named and bool(heading.numeric), named and several, 0 if named else len(heading.numeric), regular)
            if rank[0] and several:
                return delimiter, heading, warnings
            ranked.append((rank, delimiter, heading, warnings))
        if not ranked:
            raise InputError(
                f"{self.path} has no table in its first {len(lines)} lines; set {self.options.section}.header_row"
            )
        return max(ranked, key=lambda entry: entry[0])[1:]

    def _split(self, lines: Sequence[str], first_line: int, delimiter: str) -> list[Row]:
        if delimiter == BLANKS:
            return [(line, _words(text)) for line, text in enumerate(lines, first_line)]
        rows: list[Row] = []
        csv.field_size_limit(_LONGEST_CELL)
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        line = first_line
        try:
            for cells in reader:
                rows.append((line, cells))
                line = first_line + reader.line_num
        except csv.Error as error:
            raise InputError(f"{self.where} {line} cannot be split into cells ({error}); check its quotes") from None
        return rows


def _with_whole_names(rows: list[Row], lines: Sequence[str]) -> list[Row]:
    """In aligned columns, a name may have single blanks within it, or a unit in brackets after it."""
    width = len(rows[len(rows) // 2][1])

    def whole(line: int, cells: Sequence[Cell]) -> Sequence[Cell]:
        if len(cells) <= width or any(map(is_number, cells)) or str(cells[0]).startswith("#"):
            return cells
        splits = (re.split(gap, lines[line - 1].strip()) for gap in (r"\s{2,}|\t", r"(?<!\s)\s+(?![\s(\[])"))
        return next((names for names in splits if len(names) == width), cells)

    return [(line, whole(line, cells)) for line, cells in rows]


def _words(line: str) -> list[str]:
    if line.startswith(("# ", "% ", "/ ")) and len(words := _words(line[2:].lstrip("#%/ "))) > 0:
        return [f"# {words[0]}", *words[1:]]  # the mark of a commented header is not a column
    if '"' not in line:
        return line.split()
    return [bare or quoted.replace('\\"', '""').replace('""', '"') for quoted, bare in _WORD.findall(line)]
