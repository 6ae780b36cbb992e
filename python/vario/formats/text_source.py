"""Streaming a text table in chunks: through NumPy's parser where a chunk is regular, else cell by cell."""

from abc import abstractmethod
from collections.abc import Generator, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from vario.base.runtime import runner
from vario.formats.decoding import END_OF_FILE, open_text
from vario.formats.header import FOOT_ROWS
from vario.formats.read_options import ReadOptions
from vario.formats.source import Block, Row, Source

CHUNK_CHARACTERS = 1 << 18
BLANKS = " "
"""As a delimiter: any run of spaces and tabs."""

_SWAP_MARKS = str.maketrans(".,", ",.")
_BLANK_AS_NAN, _NA_AS_NAN = "nAn", "nAN"
"""Spellings of NaN that nobody writes, so that they can be undone in labels."""


def head_lines(path: Path, options: ReadOptions, count: int) -> list[str]:
    with open_text(path, options.encoding, options.section) as file:
        return [line.strip(END_OF_FILE + "\ufeff") for line in islice(file, count)]


class TextSource(Source):
    path: Path
    options: ReadOptions
    first_line: int
    unfinished: Row | None = None
    """A record that goes on in the next chunk."""

    @abstractmethod
    def rows(self, lines: Sequence[str], first_line: int, *, last: bool) -> list[Row]:
        """The rows of data in a chunk, each with one cell per name."""

    def blocks(self, numbers: Mapping[int, str | None], labels: Sequence[int]) -> Generator[Block]:
        with open_text(self.path, self.options.encoding, self.options.section) as file:
            for _ in islice(file, self.first_line - 1):
                pass
            self.unfinished = None
            line, size, report = self.first_line, self.path.stat().st_size, runner("Reading")[1]
            for lines, last in self._chunks(file):
                # The last chunk may end in a footer, which only the plain path knows.
                block = None if last or self.unfinished else self.fast_block(lines, line, numbers, labels)
                yield block or Block.of(self.rows(lines, line, last=last), numbers, labels)
                line += len(lines)
                report(file.buffer.tell() / size)

    def _chunks(self, file: TextIO) -> Iterator[tuple[list[str], bool]]:
        lines = self._whole_rows(file)
        while len(following := self._whole_rows(file)) > 0:
            if len(following) <= FOOT_ROWS and sum(map(len, following)) < CHUNK_CHARACTERS:
                lines += following
            else:
                yield lines, False
                lines = following
        yield [line.strip(END_OF_FILE) for line in lines], True

    def _whole_rows(self, file: TextIO) -> list[str]:
        """About a chunk of lines, not ending inside quotes."""
        lines = file.readlines(CHUNK_CHARACTERS)
        if "".join(lines).count('"') % 2:
            for line in islice(file, 1000):
                lines.append(line)
                if line.count('"') % 2:
                    break
        return lines

    def fast_block(
        self, lines: list[str], first_line: int, numbers: Mapping[int, str | None], labels: Sequence[int]
    ) -> Block | None:
        """What `rows` would give, or None unless every line is one full row of plain numbers and labels."""
        text = "".join(lines)
        marks = set(numbers.values())
        swap = marks == {","} and self.delimiter not in (",", ".")
        parsed = [column for column in numbers if column not in labels]
        undecided = None in marks and "." in text
        padded_quotes = self.delimiter != BLANKS and ' "' in text
        if not parsed or undecided or padded_quotes or ("," in marks and not swap) or text.isspace():
            return None
        # Unwanted columns are parsed too, as one character, so that a ragged row is noticed.
        kinds = ["O" if c in labels else "f8" if c in numbers else "U1" for c in range(len(self.names))]
        table = self._loaded(text.translate(_SWAP_MARKS).split("\n") if swap else lines, kinds)
        respell = table is None and _BLANK_AS_NAN not in text and _NA_AS_NAN not in text
        if respell:
            table = self._loaded(self._with_nans(text.translate(_SWAP_MARKS) if swap else text).split("\n"), kinds)
        if table is None or len(table) != len(lines):
            return None
        if np.all([np.isnan(table[str(column)]) for column in parsed], axis=0).any():
            return None  # a row with no number may be a blank one or a comment

        def as_written(cells: list[str]) -> list[str]:
            if not swap and not respell:
                return cells
            written = {cell: cell.translate(_SWAP_MARKS) if swap else cell for cell in set(cells)}
            if respell:
                written = {c: w.replace(_BLANK_AS_NAN, "").replace(_NA_AS_NAN, "NA") for c, w in written.items()}
            return list(map(written.__getitem__, cells))

        texts = {column: as_written(table[str(column)].tolist()) for column in labels}
        values = {column: table[str(column)] if column in parsed else texts[column] for column in numbers}
        return Block(range(first_line, first_line + len(lines)), values, texts)

    def _loaded(self, lines: list[str], kinds: list[str]) -> NDArray[np.void] | None:
        dtype = np.dtype([(str(column), kind) for column, kind in enumerate(kinds)])
        delimiter = None if self.delimiter == BLANKS else self.delimiter
        try:
            return np.loadtxt(lines, dtype, delimiter=delimiter, comments=None, quotechar='"', ndmin=1)
        except ValueError:
            return None

    def _with_nans(self, text: str) -> str:
        """Blank and NA cells as NaN, the only spelling of missing that NumPy reads."""
        mark = str(self.delimiter)
        for before, after in ((mark, mark), (mark, mark), (mark, "\n")):  # twice: neighbours share a delimiter
            text = text.replace(before + "NA" + after, before + _NA_AS_NAN + after)
            if mark != BLANKS:
                text = text.replace(before + after, before + _BLANK_AS_NAN + after)
        return text
