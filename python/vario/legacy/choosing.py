"""Choosing among the variograms of a file, and giving them the angles and names that it lacks."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from vario.errors import InputError, located, warn
from vario.io.decoding import first_bytes
from vario.io.points import numbered, table_curves
from vario.io.table import open_table
from vario.legacy.reading import Stored, is_titled, is_varcalc, pointed, read_titled, read_varcalc
from vario.variography.curves import Curve, Curves, subject
from vario.variography.directions import Direction

if TYPE_CHECKING:
    from vario.config.variogram import Source


def stored_in(path: Path) -> list[Stored]:
    """Every variogram of a file, in its order."""
    head = first_bytes(path).replace(b"\0", b"").decode("ascii", "ignore").splitlines()
    if is_titled(head):
        return read_titled(path)
    if any(line.startswith("Variogram Volume") for line in head[:1]):
        raise InputError(f"{path} is varmap's output, a grid that holds no curves; give the output of gamv or gam")
    table = open_table(path)
    return read_varcalc(table) if is_varcalc(table) else list(map(Stored, table_curves(table)))


def with_angles(stored: Sequence[Stored], directions: Sequence[Direction] | None) -> list[Curve]:
    """`directions` go by the numbers in the titles, or else are just those of the variograms at hand, in order."""
    given = [directions] if isinstance(directions, Direction) else list(directions or ())
    if not all(isinstance(direction, Direction) for direction in given):
        raise InputError("directions holds something other than vario.Direction")
    needed = sorted({one.direction for one in stored if one.direction is not None})
    if len(needed) == 1 and not given:
        warn("this output holds no angles and no direction is given, so it is taken as omnidirectional")
        given = [Direction.omnidirectional()]
    by_number = dict(zip(needed, given, strict=True) if len(given) == len(needed) else enumerate(given, 1))
    if lacking := [number for number in needed if number not in by_number]:
        raise InputError(
            f"this output holds no angles, and none are given for its direction {lacking[0]}; add a "
            "[[variogram.direction]] for each direction of its parameter file (`directions` in Python)"
        )
    seen = set()
    for one in stored:
        if one.direction is not None and (key := (subject(one.curve), one.curve.measure, one.direction)) in seen:
            warn(f"several variograms are titled {key[0]!r}; choose by number, or name them in [[variogram.source]]")
        seen.add((subject(one.curve), one.curve.measure, one.direction))
    return [one.curve if one.direction is None else pointed(one.curve, by_number[one.direction]) for one in stored]


def source_curves(sources: Sequence["Source"]) -> Curves:
    stored = {path: stored_in(path) for path in dict.fromkeys(source.file for source in sources)}
    curves = []
    for source in sources:
        with located(source.file):
            (one,) = numbered(stored[source.file], [source.number])
            curve = one.curve
            if source.azimuth is not None or source.dip is not None:
                curve = pointed(curve, Direction(azimuth=source.azimuth or 0.0, dip=source.dip or 0.0))
            elif one.direction is not None:
                raise InputError("this output holds no angles; give the source's `azimuth` and `dip`")
        curves.append(replace(curve, tail=source.tail or curve.tail, head=source.head or source.tail or curve.head))
    return Curves(curves)
