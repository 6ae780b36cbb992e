"""GSLIB's model block."""

import math

import numpy as np

from vario.base.arrays import Floats
from vario.base.text import printable
from vario.export.geometry import require_types
from vario.model import Model
from vario.model.gslib_block import CODES
from vario.model.psd import is_psd

DIGITS = 10


def model_block(model: Model) -> str:
    """The block of kt3d and sgsim for one variable, and that of cokb3d for several."""
    require_types(model, "GSLIB", CODES)
    matrices = [model.nugget]
    for s in model.structures:
        matrices.append(s.contribution / (_ranges(s.ranges)[0] ** (s.exponent or 1) if s.type == "power" else 1))
    matrices = [_rounded(matrix) for matrix in matrices]
    lines = []
    for i, j in zip(*np.triu_indices(len(model.variables)), strict=True):
        if len(model.variables) > 1:
            names = printable(" with ".join(dict.fromkeys([model.variables[i], model.variables[j]])))
            lines.append(_line([int(i) + 1, int(j) + 1], f"semivariogram for i and j: {names}"))
        lines.append(
            _line([len(model.structures), matrices[0][i, j]], f"nst, nugget effect (total sill {model.sill[i, j]:.6g})")
        )
        for structure, matrix in zip(model.structures, matrices[1:], strict=True):
            ranges = _ranges(structure.ranges)
            if structure.type == "power":
                # GSLIB reads the exponent in place of the major range, and the anisotropy from the ratios to it.
                ranges = [(structure.exponent or 1) * length / ranges[0] for length in ranges]
            comment = f"it, cc (partial sill), ang1, ang2, ang3: {structure.type}"
            lines.append(_line([CODES[structure.type], matrix[i, j], *structure.angles], comment))
            lines.append(_line(ranges, "a_hmax, a_hmin, a_vert", indent=4))
    return "".join(lines)


def _line(numbers: list[float], comment: str, indent: int = 0) -> str:
    return f"{' ' * indent + '  '.join(f'{number + 0:.{DIGITS}g}' for number in numbers):<52}  -{comment}\n"


def _ranges(ranges: tuple[float, float, float]) -> list[float]:
    """GSLIB has no infinity; a range ten million times the longest finite one is the same in single precision."""
    far = 10.0 ** max(9, math.ceil(math.log10(max(length for length in ranges if length < math.inf))) + 7)
    return [min(length, far) for length in ranges]


def _rounded(matrix: Floats) -> Floats:
    """The matrix as printed, with cross terms shrunk just enough to stay licit, in single precision too."""
    diagonal = np.maximum(np.diag(matrix), 0.0)
    cross = (matrix - np.diag(np.diag(matrix))) * np.outer(diagonal > 0, diagonal > 0)
    for shrink in [0.0, *np.geomspace(1e-7, 1.0, 22)]:
        printed = np.char.mod(f"%.{DIGITS}g", np.diag(diagonal) + (1 - shrink) * cross).astype(np.float64)
        single = np.ldexp(np.frexp(printed)[0].astype(np.float32).astype(np.float64), np.frexp(printed)[1])
        live = np.ix_(diagonal > 0, diagonal > 0)
        if not cross.any() or all(is_psd(read[live], tolerance=-1e-12) for read in (printed, single)):
            break
    return printed
