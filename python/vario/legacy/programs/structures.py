"""The advanced options that varfit and globfit share."""

import math
from collections.abc import Iterator

from vario.fitting.options import MAX_STRUCTURES
from vario.formats.fortran import Lines
from vario.legacy.parameters import ConfigKeys

RANGES = ("Hmax", "Hmin", "Vert")


def read_count(lines: Lines) -> list[ConfigKeys]:
    return [{} for _ in range(lines.whole("the number of nested structures", 1, MAX_STRUCTURES))]


def weights_of(by_distance: bool, by_pairs: bool) -> list[str]:
    return ["pairs"] * by_pairs + ["inverse_distance"] * by_distance


def read_added(lines: Lines, *, level: bool = False) -> list[ConfigKeys]:
    """The structure that a zonal anisotropy or cyclicity adds. `level` says that no variogram dips."""
    zonal, zonal_line = lines.wholes(3, "the zonal anisotropy flags", 0, 1), lines.last
    cyclic = lines.wholes(3, "the cyclicity flags", 0, 1)
    if sum(cyclic) > 1:
        lines.note("cyclicity can be in one direction only, so it is left out")
    elif any(cyclic):
        if any(zonal):
            lines.note("cyclicity overrules the zonal anisotropy", zonal_line)
        return [{"type": "hole_effect", "ranges": ["free" if flag else math.inf for flag in cyclic]}]
    if not any(zonal):
        return []
    if zonal[2] and any(zonal[:2]):
        lines.note("the vertical zonal anisotropy overrules the horizontal one", zonal_line)
    if zonal[2]:
        zonal = [0, 0, 1]
    elif not level:  # In 2D, a structure that is infinite along both level axes would be nothing.
        zonal = [1, 1, 0]
    return [{"ranges": [math.inf if flag else "free" for flag in zonal]}]


def listed(lines: Lines, what: str, fields: str, width: int) -> Iterator[list[float]]:
    """A count, and as many records."""
    count = lines.whole(f"the number of {what}", 0, 100_000)
    for number in range(1, count + 1):
        yield lines.numbers(width, f"{fields}, line {number} of the {count} {what}")
    if lines.peek().says(r"^\W*(structure number|ivar)") and len(lines.peek().values) >= width:
        raise lines.peek().unexpected(f"the next setting, as the number of {what} is {count}")


def by_structure(
    lines: Lines, structures: list[ConfigKeys], what: str, fields: str, width: int
) -> Iterator[tuple[ConfigKeys, list[float]]]:
    for number, *values in listed(lines, what, f"a structure's number and {fields}", width + 1):
        yield structures[lines.last.whole(number, "a structure's number", 1, len(structures)) - 1], values


def read_types(lines: Lines, structures: list[ConfigKeys], types: dict[int, str]) -> None:
    for structure, (code,) in by_structure(lines, structures, "structure types to fix", "its type", 1):
        if code not in types:
            raise lines.last.error(f"expected a structure type, one of {', '.join(map(str, types))}, found {code:g}")
        structure["type"] = types[int(code)]


def read_ranges(lines: Lines, structures: list[ConfigKeys], width: int) -> None:
    """`width` is 1 for a fixed range, and 2 for limits."""
    for axis, name in enumerate(RANGES):
        for structure, values in by_structure(lines, structures, f"{name} ranges to fix", "its range", width):
            ranges = structure.setdefault("ranges", ["free"] * 3)
            lines.last.positive(values[-1], "a range")
            if ranges[axis] == math.inf:
                lines.note(f"the {name} range of the added structure is infinite, so this one is ignored")
            else:
                ranges[axis] = limits(lines, values)


def limits(lines: Lines, values: list[float]) -> float | ConfigKeys:
    if values[0] > values[-1]:
        raise lines.last.unexpected("the lower limit first")
    return values[0] if values[0] == values[-1] else {"min": values[0], "max": values[-1]}
