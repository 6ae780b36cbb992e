"""Source for R's gstat."""

import re
from itertools import combinations_with_replacement

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import InputError
from vario.export.drift import term_formulas
from vario.export.geometry import ellipsoid, require_types, scale_factor, turns_xyz
from vario.export.python_source import heading
from vario.export.request import Request
from vario.model import Model, Structure, provenance_of
from vario.model.ellipsoids import degrees
from vario.model.gslib_block import direct_totals
from vario.model.trend import COORDINATES

_NAMES = {
    "spherical": "Sph",
    "exponential": "Exp",
    "gaussian": "Gau",
    "hole_effect": "Per",
    "sine_cardinal": "Hol",
    "power": "Pow",
    "stable": "Exc",
    "matern": "Mat",
}
_MARGIN = 1e-10
"""gstat refuses an LMC with a singular matrix. Direct terms rise by this share of their sill, which is ten times the
rounding that a licit matrix may have, and changes no estimate."""


def gstat_source(request: Request) -> str:
    """Defines `model`, a `vgm`; or for an LMC `models`, named as the `model` list of a gstat object is."""
    model = request.model
    require_types(model, "gstat", _NAMES)
    _require_usable_power(model, request.dimensions)
    lines = ["library(gstat)", "", *_trend(model)]
    if any(_anisotropy(structure)[1][2] for structure in model.structures):
        lines.append("# gstat warns of any third angle; the angles here give the fitted model all the same.")
    if len(model.variables) == 1:
        return heading(model) + "\n".join([*lines, *_vgm(model, 0, 0), ""])
    lines += ["# Add the variables to a gstat object g with these ids, then set g$model <- models.", "models <- list()"]
    for i, j in combinations_with_replacement(range(len(model.variables)), 2):
        name = ".".join(model.variables[at] for at in sorted({i, j}))
        lines += ["", *_vgm(model, i, j), f"models[[{_quoted(name)}]] <- model"]
    return heading(model) + "\n".join([*lines, ""])


def _require_usable_power(model: Model, dimensions: int) -> None:
    for number, structure in enumerate(model.structures, 1):
        if structure.type != "power" or len(set(structure.ranges)) == 1:
            continue
        if dimensions == 3:
            raise InputError(
                f"structure {number} is an anisotropic power, with which gstat gives NA in three dimensions; "
                "for 2D data add `--dimensions 2`, or else fit again with `model.isotropic = true`"
            )
        ellipsoid(structure, dimensions)  # refuses a dip or a tilt


def _trend(model: Model) -> list[str]:
    if not (trend := provenance_of(model).trend):
        return []
    symbols = [f"`{_column_name(name)}`" for name in trend.covariates]
    terms = " + ".join(f"I({term})" for term in term_formulas(trend, [*COORDINATES, *symbols]))
    return [
        "# Krige with the formula update(trend, value ~ .), from data whose coordinates are named east, north and up.",
        f"trend <- ~ {terms or 1}",
    ]


def _vgm(model: Model, i: int, j: int) -> list[str]:
    def term(matrix: Floats) -> float:
        is_direct_of_lmc = i == j and len(matrix) > 1
        return float(matrix[i, j] + is_direct_of_lmc * _MARGIN * direct_totals(model)[i])

    lines = [f'model <- vgm({term(model.nugget)!r}, "Nug", 0)']
    for structure in model.structures:
        longest, anis = _anisotropy(structure)
        sill, scale, kappa = term(structure.contribution), longest * scale_factor(structure), ""
        if structure.type == "power" and structure.exponent:
            sill, scale = sill / longest**structure.exponent, structure.exponent
        elif structure.exponent:
            kappa = f", kappa = {structure.exponent!r}"
        shape = f'"{_NAMES[structure.type]}", {scale!r}{kappa}, anis = c({", ".join(map(repr, anis))})'
        lines.append(f"model <- vgm({sill!r}, {shape}, add.to = model)")
    return lines


def _anisotropy(structure: Structure) -> tuple[float, list[float]]:
    """The longest range and `anis`. gstat wants ratios up to 1, so the longest axis becomes the first."""
    ranges, rotation = ellipsoid(structure)
    angles = structure.angles
    if longest := int(np.argmax(ranges)):
        order = [1, 0, 2] if longest == 1 else [2, 1, 0]
        ranges, rotation = ranges[order], rotation[:, order] * [1, -1, 1]
        x, y, z = map(degrees, turns_xyz(rotation.T))
        angles = (90 + z, y, -x)
    # Twice, since a tiny negative angle comes to exactly 360.
    return float(ranges[0]), [*(angle % 360 % 360 for angle in angles), *(ranges[1:] / ranges[0]).tolist()]


def _quoted(name: str) -> str:
    plain = (c if " " <= c <= "~" and c not in '"\\' else f"\\U{{{ord(c) or 32:x}}}" for c in name)
    return f'"{"".join(plain)}"'


def _column_name(name: str) -> str:
    """What R makes of a column's name on reading a table, as gstat does again."""
    dotted = re.sub(r"[^\w.]", ".", name)
    return dotted if re.match(r"[^\W\d_]|\.(?!\d)", name) else f"X{dotted}"
