"""Experimental variograms in the layouts of gamv, gam and gamv2004."""

from collections.abc import Sequence

import numpy as np

from vario.base.errors import InputError
from vario.base.text import printable
from vario.formats.output import PathLike, write_file
from vario.legacy.columns import column, rows_text
from vario.variography.curves import MOMENTS, Curve, Curves, direction_numbers, variables_of
from vario.variography.gslib.codes import CUTOFFS, MEASURES, code_of, label_parts

_UNLIMITED = 1e21


def block_text(curve: Curve, names: Sequence[str], direction: int, header: str = "", first: int = 0) -> str:
    """A title, the `header` lines, and the rows from lag `first` on."""
    code, size = _code(curve), len(curve.pairs)
    tail, head = map(printable, names)
    title = f"{MEASURES[code][1]:<24}tail:{tail:<12} head:{head:<12}  direction {direction:2} \n"
    columns = [
        column(np.arange(size) + 1 - first, 3, 0),
        column(curve.distance, 12, 3),
        column(curve.value, 12, 5),
        column(curve.pairs, 8, 0),
    ]
    for name in MOMENTS if abs(code) == 4 else MOMENTS[:2]:
        moments = getattr(curve, name)
        columns.append(column(np.zeros(size) if moments is None else moments, 14, 5))
    return title + header + rows_text(cells[first:] for cells in columns)


def gamv2004_text(curves: Sequence[Curve], variables: Sequence[Sequence[int]] | None = None) -> str:
    """`variables` numbers each curve's tail and head; by default they count in order of appearance."""
    known = list(dict.fromkeys(label_parts(name)[0] for name in variables_of(curves)))
    blocks = []
    for at, (curve, direction) in enumerate(zip(curves, direction_numbers(curves), strict=True)):
        code, (tail, head) = _code(curve), map(label_parts, (curve.tail, curve.head))
        numbers = variables[at] if variables else [known.index(end[0]) + 1 for end in (tail, head)]
        cutoffs = [tail[1] if curve.cutoff is None else curve.cutoff, head[1]][: CUTOFFS.get(code, 0)]
        tags = _search_of(curve) | {"VARI": [code, *numbers, *cutoffs]}
        header = "".join(f"-{tag}{''.join(f' {value:8.10g}' for value in values)}\n" for tag, values in tags.items())
        blocks.append(block_text(curve, (curve.tail, curve.head), direction + 1, header))
    return "".join(blocks)


def save_gamv2004(curves: Sequence[Curve], path: PathLike) -> None:
    """Writes curves as gamv2004 does, for varfit and the other programs that read its output.

    Parameters
    ----------
    curves
        Experimental variograms, of measures that GSLIB has.
    path
        The file to write. One that exists is replaced.

    Examples
    --------
    >>> vario.save_gamv2004(vario.experimental([0, 1, 2, 3], [1, 2, 4, 5], lag=1, lags=2), "gamv2004.out")
    >>> vario.load_curves("gamv2004.out")[0].pairs.tolist()
    [0, 3, 2]
    """
    write_file(path, gamv2004_text(Curves(curves)))


def _code(curve: Curve) -> int:
    if (code := code_of(curve)) is None:
        raise InputError(f"GSLIB has no type for the measure {curve.measure}; save these curves as CSV")
    return code


def _search_of(curve: Curve) -> dict[str, list[float]]:
    """A cone is written as the box around it; where the search is unknown, the tolerances tell only the scope."""
    reach, lags = float(np.nanmax(curve.distance, initial=0.0)), max(len(curve.pairs) - 1, 1)
    known = vars(curve.direction) if curve.direction else {}

    def first(*keys: str, otherwise: float) -> float:
        return float(next((known[key] for key in keys if known.get(key) not in (None, np.inf)), otherwise))

    in_plan = 90.0 if curve.scope.startswith("omni") or abs(curve.dip) == 90 else 22.5
    in_section = 90.0 if curve.scope == "omnidirectional" else 22.5
    lag = first("lag", otherwise=reach / lags)
    return {
        "HDIR": [
            curve.azimuth,
            first("azimuth_tolerance", "cone", otherwise=in_plan),
            first("horizontal_bandwidth", "bandwidth", otherwise=_UNLIMITED),
        ],
        "VDIR": [
            curve.dip,
            first("dip_tolerance", "cone", otherwise=in_section),
            first("vertical_bandwidth", "bandwidth", otherwise=_UNLIMITED),
        ],
        "LAGS": [first("lags", otherwise=lags), lag, first("lag_tolerance", otherwise=lag / 2)],
    }
