"""Source for R's gstat."""

from itertools import combinations_with_replacement

import numpy as np

from vario.export.geometry import degrees, ellipsoid, require_types, scale_factor, turns_xyz
from vario.export.python_source import heading
from vario.model import Model, Structure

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


def gstat_source(model: Model) -> str:
    """Defines `model`, a `vgm`; or for an LMC `models`, named as the `model` list of a gstat object is."""
    require_types(model, "gstat", _NAMES)
    lines = ["library(gstat)", ""]
    if any(_anisotropy(structure)[1][2] for structure in model.structures):
        lines.append("# gstat warns of any third angle; the angles here give the fitted model all the same.")
    if len(model.variables) == 1:
        return heading(model) + "\n".join([*lines, *_vgm(model, 0, 0), ""])
    lines += ["# Add the variables to a gstat object g with these ids, then set g$model <- models.", "models <- list()"]
    for i, j in combinations_with_replacement(range(len(model.variables)), 2):
        name = ".".join(model.variables[at] for at in sorted({i, j}))
        lines += ["", *_vgm(model, i, j), f"models[[{_quoted(name)}]] <- model"]
    return heading(model) + "\n".join([*lines, ""])


def _vgm(model: Model, i: int, j: int) -> list[str]:
    lines = [f'model <- vgm({float(model.nugget[i, j])!r}, "Nug", 0)']
    for structure in model.structures:
        longest, anis = _anisotropy(structure)
        sill, scale, kappa = float(structure.contribution[i, j]), longest * scale_factor(structure), ""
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
