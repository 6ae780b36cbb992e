"""Choosing among the variograms of a file, and giving them the angles and names that it lacks."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from vario.base.arrays import whole
from vario.base.errors import InputError, located, warn
from vario.formats.decoding import first_bytes
from vario.formats.output import PathLike
from vario.formats.table import ReadOptions, open_table
from vario.variography.curves import Curve, Curves, subject
from vario.variography.directions import Direction
from vario.variography.gslib.output import Stored, is_titled, is_varcalc, pointed, read_titled, read_varcalc
from vario.variography.points_file import table_curves

_Item = TypeVar("_Item")


def load_curves(
    path: PathLike, *, numbers: Sequence[int] | None = None, directions: Sequence[Direction] | None = None
) -> Curves:
    """Reads experimental variograms from a file.

    Parameters
    ----------
    path
        A table with the columns tail, head, azimuth, dip, distance, value and pairs, or the output of gamv, gam,
        vmodel, gamv2004, varcalc or varmodel.
    numbers
        Which of its variograms, counting every direction of each, from 1; all by default.
    directions
        The output of gamv, gam and vmodel holds no angles, so give a `Direction` for each of its parameter file's.

    Examples
    --------
    >>> vario.experimental([0, 1, 2, 3], [1, 2, 4, 5], lag=1, lags=2).save("points.csv")
    >>> vario.load_curves("points.csv")[0]
    Curve(semivariogram of z, omnidirectional, 5 pairs in 3 lags)
    """
    return curves_in(Path(path), ReadOptions(), numbers, directions)


def curves_in(
    path: Path, options: ReadOptions, numbers: Sequence[int] | None, directions: Sequence[Direction] | None
) -> Curves:
    stored = stored_in(path, options)
    with located(path):
        return Curves(with_angles(numbered(stored, numbers), directions))


def numbered(variograms: Sequence[_Item], numbers: Sequence[int] | None) -> list[_Item]:
    if numbers is None:
        return list(variograms)
    wanted = numbers if isinstance(numbers, Iterable) else [numbers]
    return [variograms[whole("the variogram number", number, 1, len(variograms)) - 1] for number in wanted]


def stored_in(path: Path, options: ReadOptions) -> list[Stored]:
    """Every variogram of a file, in its order."""
    head = first_bytes(path).replace(b"\0", b"").decode("ascii", "ignore").splitlines()
    if is_titled(head):
        return read_titled(path)
    if any(line.startswith("Variogram Volume") for line in head[:1]):
        raise InputError(f"{path} is varmap's output, a grid that holds no curves; give the output of gamv or gam")
    table = open_table(path, options)
    return read_varcalc(table) if is_varcalc(table) else list(map(Stored, table_curves(table)))


def with_angles(stored: Sequence[Stored], directions: Sequence[Direction] | None) -> list[Curve]:
    """`directions` go by the numbers in the titles, or else are just those of the variograms at hand, in order."""
    given = [directions] if isinstance(directions, Direction) else list(directions or ())
    if not all(isinstance(direction, Direction) for direction in given):
        raise InputError("directions holds something other than vario.Direction")
    needed = sorted({one.direction for one in stored if one.direction is not None})
    if given and not needed:
        warn("this file holds its own angles, so the directions given (variogram.direction) have no effect")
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
