"""What the workbook reader does not tell of an OpenDocument sheet: which cells are errors, and which are merged."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

_MOST_COLUMNS = 16_384


class Span(NamedTuple):
    """Cells above one another, counted from 0."""

    top: int
    bottom: int
    column: int


@dataclass(frozen=True)
class Marks:
    errors: list[Span] = field(default_factory=list)
    """The file stores a 0 behind each."""
    merged: list[Span] = field(default_factory=list)


def marks_in(path: Path) -> dict[str, Marks]:
    """By sheet; none for a workbook of another kind."""
    import zipfile
    from xml.parsers import expat

    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    if b"error" not in content and b"rows-spanned" not in content:
        return {}
    walk, parser = _Walk(), expat.ParserCreate()
    parser.StartElementHandler = walk.enter
    parser.Parse(content, True)
    return walk.sheets


class _Walk:
    def __init__(self) -> None:
        self.sheets: dict[str, Marks] = {}
        self._marks = Marks()
        self._top, self._bottom, self._column = 0, -1, 0

    def enter(self, element: str, attributes: dict[str, str]) -> None:
        if element == "table:table":
            self._marks, self._bottom = self.sheets.setdefault(attributes.get("table:name", ""), Marks()), -1
        elif element == "table:table-row":
            self._top, self._column = self._bottom + 1, 0
            self._bottom += int(attributes.get("table:number-rows-repeated", 1))
        elif element in ("table:table-cell", "table:covered-table-cell"):
            first = self._column
            self._column = min(first + int(attributes.get("table:number-columns-repeated", 1)), _MOST_COLUMNS)
            if attributes.get("calcext:value-type") == "error":
                self._marks.errors.extend(Span(self._top, self._bottom, at) for at in range(first, self._column))
            if (rows := int(attributes.get("table:number-rows-spanned", 1))) > 1:
                self._marks.merged.append(Span(self._top, self._top + rows - 1, first))
