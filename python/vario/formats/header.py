"""Where the table is among the rows of a file or sheet: its names, and what to pass over above and below."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from statistics import median

from vario.base.errors import InputError, warn
from vario.formats.labels import label_of
from vario.formats.numerals import Cell, is_number, is_text, trimmed
from vario.formats.output import unguarded
from vario.formats.read_options import ReadOptions
from vario.formats.source import Row

HEAD_ROWS = 300
"""The names are looked for among this many rows."""
FOOT_ROWS = 10
_MOST_NOTES = 6

_UNIT = re.compile(
    r"[(\[].*[)\]]|[-=_+:]+|[ckm]?m|ft|feet|met(er|re)s?|pp[mb]|(wt)? ?%|pct|deg(rees)?|°|md|units?|\w{1,3}/\w{1,3}",
    re.IGNORECASE,
)
_COMMENT_MARK = re.compile(r"#+ *(?=[^\W\d])|[#%]+ +|//? *")
_COMMENT = re.compile(r"#|//|% |/(?:[ =-]|$)|>(?: +[^\d\s.]|$)")
"""Geosoft starts a comment with a slash, and GMT a segment with >."""
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average|count|min(imum)?|max(imum)?):?", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    names: tuple[str, ...]
    header: tuple[str, ...]
    """The row of names as written; empty if there is none."""
    first_line: int
    """Rows of data start on this line or after it."""
    title: str
    numeric: tuple[int, ...]
    """The columns that hold numbers."""
    section: str
    """Where the keys that overrule it are in the config."""


def filled(cells: Sequence[Cell]) -> int:
    return sum(not isinstance(cell, str) or bool(cell.strip()) for cell in cells)


def _extent(cells: Sequence[Cell]) -> int:
    return next((end for end in range(len(cells), 0, -1) if filled(cells[end - 1 : end])), 0)


def _is_comment(cells: Sequence[Cell]) -> bool:
    if len(cells) == 2 and cells[0] in ("Line", "Tie") and is_number(cells[1]):  # of an airborne survey
        return True
    return _COMMENT.match(start := str(cells[0]).lstrip()) is not None and (start == ">" or is_text(start))


def _is_units(cells: Sequence[Cell]) -> bool:
    units = sum(bool(_UNIT.fullmatch(str(cell).strip())) for cell in cells)
    return 2 * units > filled(cells) and not any(map(is_number, cells))


def find_heading(rows: Sequence[Row], options: ReadOptions, where: str) -> Heading:
    """`rows` are the first that are not blank; there is at least one."""
    header_row, section = options.header_row, options.section
    plain = [cells for _, cells in rows if not _is_comment(cells)] or [cells for _, cells in rows]
    body = plain[len(plain) // 3 :][-40:]
    width = max(Counter(map(len, body)).items(), key=lambda seen: (seen[1], seen[0]))[0]
    body = [cells for cells in body if len(cells) == width]
    numeric = [c for c, cells in enumerate(zip(*body, strict=True)) if _holds_numbers(cells)]
    if header_row is None:
        at = _header_index(rows, width, numeric, median(map(filled, body)))
    else:
        at = next((index for index, (line, _) in enumerate(rows) if line == header_row), None)
        if at is None and header_row:
            raise InputError(f"{where} {header_row} is empty; set {section}.header_row to the line of the column names")
    if at is None:
        return Heading(tuple(f"column {c + 1}" for c in range(width)), (), 1, "", tuple(numeric), section)
    header = tuple(trimmed(cell) if isinstance(cell, str) else label_of(cell) for cell in rows[at][1])
    names = [" ".join(unguarded(name).split()) for name in _names_in(header, width)]
    if len(names) == width - 1 > 1 and _has_row_names(body, f"{where} {rows[at][0]}"):
        names.insert(0, "")
    below = at + 1 + _notes_below(rows[at : at + 1 + _MOST_NOTES], numeric, where)
    # An unnamed column at the end is a stray delimiter, unless rows have a place for it too.
    count = max(_extent(names), min(len(names), width))
    return Heading(
        names=tuple(name or f"column {c + 1}" for c, name in enumerate(names[:count])),
        header=header,
        first_line=rows[below][0] if below < len(rows) else rows[-1][0] + 1 + "".join(header).count("\n"),
        title=" ".join(filter(None, map(label_of, rows[0][1]))) if at else "",
        numeric=tuple(numeric),
        section=section,
    )


def _notes_below(rows: Sequence[Row], numeric: Sequence[int], where: str) -> int:
    """How many rows under the names, which come first, hold units or a laboratory's methods and limits."""
    count = 0
    for number, (line, cells) in enumerate(rows[1:], 1):
        unmerged = [cell for cell, name in zip_longest(cells, rows[0][1]) if cell not in (name, None)]
        among_numbers = [cells[column] for column in numeric if column < len(cells)]
        if number == count + 1 and _is_units(unmerged):
            count = number
        elif not numeric or (filled(among_numbers) == len(numeric) and any(map(is_number, among_numbers))):
            break
        elif sum(map(is_text, among_numbers)) > 1 and not any(map(is_number, cells)) and not _is_comment(cells):
            warn(f"{where} {line} holds no numbers, so it and any rows between it and the names are passed over")
            count = number
    return count


def _names_in(header: Sequence[str], width: int) -> list[str]:
    """NumPy's `savetxt` makes a comment of the names, and leaves it to its caller to separate them like the cells."""
    names = list(header)
    if not (mark := _COMMENT_MARK.match(names[0])):
        return names
    names[0] = names[0][mark.end() :]
    text = " ".join(names)
    for parts in (re.split(r"[,;\t]", text), names, text.split()):
        if len(parts) == width:
            return list(parts)
    return names


def _has_row_names(body: Sequence[Sequence[Cell]], where: str) -> bool:
    """R's `write.table` starts each row with a name of its own, usually its number, and gives that column none."""
    first = [label_of(cells[0]) for cells in body]
    is_stray_delimiter = not any(filled(cells[-1:]) for cells in body)
    if is_stray_delimiter or len(set(first)) < len(first) or not all(n.isdecimal() or is_text(n) for n in first):
        return False
    if not (all(map(str.isdecimal, first)) and all(float(b) - float(a) == 1 for a, b in pairwise(first))):
        warn(f"{where} has one name fewer than the rows have cells, so the first column is taken as row names, as in R")
    return True


def _holds_numbers(cells: Sequence[Cell]) -> bool:
    return sum(map(is_number, cells)) >= max(1, sum(map(is_text, cells)))


def _header_index(rows: Sequence[Row], width: int, numeric: list[int], usual_fill: float) -> int | None:
    """Of the rows above the first full row of data, the one that names most columns; the lowest, if several do."""
    ranks: list[tuple[bool, bool, int, int]] = []
    for index, (_, cells) in enumerate(rows):
        fits = _extent(cells) <= width <= len(cells)
        if _is_comment(cells) and len(names := _names_in(list(map(str, cells)), width)) == width:
            cells, fits = names, True
        among_numbers = [cells[c] for c in numeric if c < len(cells)]
        if str(cells[0]) == ">":
            continue
        if not numeric or any(map(is_text, among_numbers)):
            named = len({cell for cell in cells if is_text(cell)})
            fits = fits or (bool(numeric) and named == len(cells) == width - 1 > 1)  # R names no column of row names
            if not numeric and fits and not _is_comment(cells) and filled(cells) >= usual_fill:
                return index
            ranks.append((not (ranks and _is_units(cells)), fits, min(named, width), index))
        elif fits and filled(cells) >= 0.75 * usual_fill and any(map(is_number, among_numbers)):
            break
    return max(ranks)[-1] if ranks else None


def data_rows(rows: Sequence[Row], heading: Heading, where: str, *, last: bool, strict: bool = True) -> list[Row]:
    """The rows that hold data, each with a cell per name. A ragged one is refused, or dropped if not `strict`."""
    width = len(heading.names)
    # Rows may leave out the cells of unnamed columns at the end.
    least = _extent(heading.header) if len(heading.header) >= width and not _is_comment(heading.header) else width
    least = min(least, width) or width
    first_name = heading.header[0] if heading.header else None
    kept: list[Row] = []
    for line, cells in _without_footer(rows, heading, where) if last else rows:
        start = str(cells[0]).strip(" \t\ufeff") if cells else ""
        if not start and not filled(cells):
            continue
        if start == first_name and tuple(trimmed(str(cell)) for cell in cells) == heading.header:
            continue  # files joined end to end
        may_be_row = len(cells) == width and start != ">" and any(map(is_number, cells))
        if start[:1] in "#/%>LT" and not may_be_row and _is_comment(cells):
            continue
        if len(cells) == width:
            kept.append((line, cells))
        elif len(cells) >= least and _extent(cells) <= width:
            kept.append((line, [*cells, *[""] * width][:width]))
        elif strict:
            raise InputError(
                f"{where} {line} has {len(cells)} cells where the table has {width} columns; complete or remove the "
                f"row, put quotes around cells that hold the delimiter, or set {heading.section}.delimiter and "
                f"{heading.section}.header_row"
            )
    return kept


def _without_footer(rows: Sequence[Row], heading: Heading, where: str) -> Sequence[Row]:
    """Drops the totals and notes that close a table of numbers."""
    end = len(rows)
    while end > max(1, len(rows) - FOOT_ROWS) and heading.numeric:
        line, cells = rows[end - 1]
        if present := [cell for cell in cells if filled([cell])]:
            is_note = len(present) == 1 < len(heading.names) and is_text(cells[0])
            if not is_note and not _SUMMARY.fullmatch(str(present[0]).strip()):
                break
            if not _is_comment(cells):
                warn(f"{where} {line}: {str(present[0]).strip()[:60]!r} was taken for a footer and left out")
        end -= 1
    return rows[:end]
