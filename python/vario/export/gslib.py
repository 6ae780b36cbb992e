"""GSLIB's model block, written so that its programs krige with the model that is meant."""

import math

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import InputError, warn
from vario.base.text import brief, printable
from vario.export.geometry import require_one_variable, require_types
from vario.export.request import Request, subject, warn_of_trend
from vario.model import Model, Structure, provenance_of
from vario.model.ellipsoids import finite_ranges
from vario.model.gslib_block import CODES, NEGLIGIBLE, direct_totals, placeholder, power_has_company
from vario.model.psd import is_psd

DIGITS = 10
_MOST_STRUCTURES, _MOST_VARIABLES = 4, 4
"""As GSLIB is distributed."""
_SAME_PLACE = 1e-5**0.5
"""GSLIB takes places for one if they are this near, measured as the first structure does along its major axis."""
_MOST_STRETCH = 10.0
"""So a first structure's other ranges may be only so many times its major one: 3 cm are then the same place."""
_LEAST_RANGE = 30 * _SAME_PLACE
"""Below this range, places that GSLIB cannot tell apart differ by over 5 % of a contribution."""
_LEAST_SLOPE = 0.01
"""GSLIB takes a power structure from 999 in single precision, which leaves two digits of this."""
_DRIFT_TERMS = ((0,), (1,), (2,), (0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))
"""In the order of kt3d's flags: x, y, z, xx, yy, zz, xy, xz, zy."""


def gslib_text(request: Request) -> str:
    return _block(request.model)


def kt3d_text(request: Request) -> str:
    require_one_variable(request.model, "kt3d")
    if trend := provenance_of(request.model).trend:
        flags = " ".join(str(int(term in trend.factors)) for term in _DRIFT_TERMS)
        steps = [f"set kt3d's line of drift terms to `{flags}`"] * bool(trend.order)
        steps += ["krige with an external drift"] * bool(trend.covariates)
        warn_of_trend(request.model, ", and ".join(steps))
    return _block(request.model)


def cokb3d_text(request: Request) -> str:
    if len(request.model.variables) == 1:
        raise InputError("cokb3d needs an LMC and the model has one variable; export to kt3d")
    return _block(request.model)


def sgsim_text(request: Request) -> str:
    require_one_variable(request.model, "sgsim")
    require_types(request.model, "sgsim", [name for name in CODES if name != "power"])
    if abs((sill := request.model.sill.item()) - 1) > 1e-3:
        warn(
            f"sgsim simulates normal scores, whose sill is 1, and this model's is {brief(sill)}; "
            'fit again with `data.transform = "normal_score"` and `model.sill = 1.0`'
        )
    return _block(request.model)


def sisim_text(request: Request) -> str:
    for model in request.models:
        require_one_variable(model, "sisim")
        require_types(model, "sisim", [name for name in CODES if name not in ("power", "gaussian")])
    return "".join(_named(model_block(model), model.variables[0]) for model in request.models)


def _block(model: Model) -> str:
    block = model_block(model)
    provenance = provenance_of(model)
    return _named(block, subject(model)) if provenance.back_transformed_from or provenance.projection else block


def _named(block: str, name: str) -> str:
    return block.replace("\n", f": {printable(name)}\n", 1)


def model_block(model: Model, *, strict: bool = True) -> str:
    """The block of kt3d and sgsim for one variable, and that of cokb3d for several.

    Unless `strict`, a model that GSLIB reads but krigs wrongly is written too, with a warning.
    """
    require_types(model, "GSLIB", CODES)
    if power_has_company(model):
        fault = "GSLIB adds a power structure to a nugget or other structures wrongly"
        if strict:
            raise InputError(f"{fault}; fit it alone with `nugget = 0`, or use a long range in its place")
        warn(fault)
    structures = _safe_order(model)
    _warn_of_limits(model, structures)
    matrices = [model.nugget, *map(_contribution, structures)]
    # cokb3d rejects a direct term of zero, in the nugget too.
    floor = NEGLIGIBLE * direct_totals(model) * (len(model.variables) > 1)
    nugget, *contributions = (_rounded(matrix, floor) for matrix in matrices)
    lines = []
    for i, j in zip(*np.triu_indices(len(model.variables)), strict=True):
        if len(model.variables) > 1:
            names = printable(" with ".join(dict.fromkeys([model.variables[i], model.variables[j]])))
            lines.append(_line([int(i) + 1, int(j) + 1], f"semivariogram for i and j: {names}"))
        lines.append(_line([len(structures), nugget[i, j]], f"nst, nugget effect (total sill {model.sill[i, j]:.6g})"))
        for structure, matrix in zip(structures, contributions, strict=True):
            comment = f"it, cc (partial sill), ang1, ang2, ang3: {structure.type}"
            lines.append(_line([CODES[structure.type], matrix[i, j], *structure.angles], comment))
            lines.append(_line(_ranges(structure), "a_hmax, a_hmin, a_vert", indent=4))
    return "".join(lines)


def _safe_order(model: Model) -> list[Structure]:
    """With a structure in front by which GSLIB can tell places apart; it has no contribution if need be."""
    structures = list(model.structures)
    for at, structure in enumerate(structures):
        if max(structure.ranges) <= _MOST_STRETCH * structure.ranges[0] < np.inf:
            return [structures.pop(at), *structures]
    return [placeholder(len(model.variables)), *structures]


def _warn_of_limits(model: Model, structures: list[Structure]) -> None:
    if len(structures) > _MOST_STRUCTURES:
        warn(f"GSLIB is usually compiled for at most {_MOST_STRUCTURES} structures; check MAXNST in yours")
    if len(model.variables) > _MOST_VARIABLES:
        warn(f"cokb3d is usually compiled for at most {_MOST_VARIABLES} variables; check MAXVAR in yours")
    for structure in structures:
        if structure.type == "power" and 0 < (slope := np.diag(_contribution(structure)).max()) < _LEAST_SLOPE:
            warn(f"GSLIB may lose a power structure of slope {brief(float(slope))} to rounding; rescale the data")
        elif structure.type != "power" and structure.ranges[0] < _LEAST_RANGE:
            warn(f"GSLIB takes places under {_SAME_PLACE:.3f} apart for one; for so short a range use smaller units")


def _contribution(structure: Structure) -> Floats:
    """That of a power structure is its value at a distance of 1 along the major axis."""
    if structure.type != "power":
        return structure.contribution
    return structure.contribution / math.pow(finite_ranges(structure.ranges)[0], structure.exponent or 1)


def _ranges(structure: Structure) -> list[float]:
    ranges = finite_ranges(structure.ranges)
    if structure.type != "power":
        return ranges
    # GSLIB reads the exponent in place of the major range, and the anisotropy from the ratios to it.
    return [(structure.exponent or 1) * length / ranges[0] for length in ranges]


def _line(numbers: list[float], comment: str, indent: int = 0) -> str:
    return f"{' ' * indent + '  '.join(f'{number + 0:.{DIGITS}g}' for number in numbers):<52}  -{comment}\n"


def _rounded(matrix: Floats, floor: Floats) -> Floats:
    """The matrix as printed, with cross terms shrunk just enough to stay licit, in single precision too."""
    live = np.diag(matrix) > 0
    cross = (matrix - np.diag(np.diag(matrix))) * np.outer(live, live)
    direct = np.diag(np.where(live, np.diag(matrix), floor))
    for shrink in [0.0, *np.geomspace(1e-7, 1.0, 22)]:
        printed = np.char.mod(f"%.{DIGITS}g", direct + (1 - shrink) * cross).astype(np.float64)
        single = np.ldexp(np.frexp(printed)[0].astype(np.float32).astype(np.float64), np.frexp(printed)[1])
        if not cross.any() or all(is_psd(read[np.ix_(live, live)], tolerance=-1e-12) for read in (printed, single)):
            break
    return printed
