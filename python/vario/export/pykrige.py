"""PyKrige: one variable and one anisotropy. What it has no name for becomes a custom function."""

import math
from functools import partial
from typing import Any

import numpy as np

from vario.base.arrays import Floats
from vario.export.drift import is_complete
from vario.export.geometry import (
    Dimensions,
    require_one_variable,
    require_types,
    scale_factor,
    shared_ellipsoid,
    turns_xyz,
)
from vario.export.python_source import heading
from vario.export.request import Request, warn_of_projection, warn_of_trend
from vario.model import Model, Structure, provenance_of
from vario.model.ellipsoids import degrees

_RANGE_FACTORS = {"spherical": 1.0, "exponential": 1.0, "gaussian": 7 / 4 / math.sqrt(3)}
_FORMULAS = {
    "spherical": "np.where(r < 1, 1.5 * r - 0.5 * r**3, 1)",
    "exponential": "(1 - np.exp(-3 * r))",
    "gaussian": "(1 - np.exp(-3 * r**2))",
    "cubic": "np.where(r < 1, 7 * r**2 - 8.75 * r**3 + 3.5 * r**5 - 0.75 * r**7, 1)",
    "hole_effect": "(1 - np.cos(np.pi * r))",
    "sine_cardinal": "(1 - np.sinc(r))",
    "power": "r**{a}",
    "stable": "(1 - np.exp(-3 * r**{a}))",
    "matern": "(1 - 2 * (x / 2) ** {a} * special.kv({a}, x) / special.gamma({a}))",
}


def to_pykrige(model: Model, *, dimensions: Dimensions = 3) -> dict[str, Any]:
    """Keyword arguments for `OrdinaryKriging3D` and `UniversalKriging3D`, or in two dimensions for their 2D kin.

    With a linear trend they include `drift_terms`, and suit only universal kriging.

    Parameters
    ----------
    model
        Of one variable, with the same anisotropy in all structures.
    dimensions
        2, or by default 3: how many coordinates the samples have. A dip or a tilt needs 3.

    Examples
    --------
    >>> from vario import Structure
    >>> model = Model(nugget=0.25, structures=[Structure("spherical", contribution=0.75, ranges=[90, 45])])
    >>> to_pykrige(model, dimensions=2)["variogram_parameters"]
    {'psill': 0.75, 'range': 90.0, 'nugget': 0.25}
    """
    arguments, along_first_axis = _arguments(model, dimensions)
    if arguments["variogram_model"] == "custom":
        arguments["variogram_function"] = partial(_custom, along_first_axis)
    warn_of_projection(model)
    return arguments


def _custom(model: Model, _parameters: object, distances: Floats) -> Floats:
    # PyKrige expects the nugget at distance 0, and removes it itself.
    return np.where(distances == 0, model.nugget[0, 0], model.gamma(np.asarray(distances)[..., None]))


def pykrige_source(request: Request) -> str:
    model, dimensions = request.model, request.dimensions
    arguments, along_first_axis = _arguments(model, dimensions)
    lines = [f"    {key}={value!r}," for key, value in arguments.items()]
    function = ""
    if arguments["variogram_model"] == "custom":
        function = _function_source(along_first_axis)
        lines.append("    variogram_function=variogram,")
    use = "Universal" if "drift_terms" in arguments else "Ordinary"
    use += "Kriging3D(x, y, z" if dimensions == 3 else "Kriging(x, y"
    return "\n".join(
        [f"{heading(model, dimensions)}{function}# Use as {use}, values, **model).", "model = dict(", *lines, ")\n"]
    )


def _function_source(model: Model) -> str:
    lines = [f"gamma = np.full(np.shape(distances), {float(model.nugget[0, 0])!r})"]
    for structure in model.structures:
        lines.append(f"r = distances / {structure.ranges[0]!r}")
        if structure.type == "matern":
            floor = 10 ** (-200 / ((structure.exponent or 0) + 1))  # nearer to zero, K overflows
            lines.append(f"x = np.maximum(r / {scale_factor(structure)!r}, {floor:.0e})")
        formula = _FORMULAS[structure.type].format(a=structure.exponent)
        lines.append(f"gamma += {float(structure.contribution[0, 0])!r} * {formula}")
    body = "".join(f"    {line}\n" for line in [*lines, "return gamma"])
    imports = "import numpy as np\n" + ("from scipy import special\n" if "special." in body else "")
    return f"{imports}\n\ndef variogram(parameters, distances):\n{body}\n\n"


def _arguments(model: Model, dimensions: Dimensions) -> tuple[dict[str, Any], Model]:
    """Also the isotropic model that applies once PyKrige has stretched the coordinates."""
    require_one_variable(model, "PyKrige")
    require_types(model, "PyKrige", _FORMULAS)
    lengths, ratios, rotation = shared_ellipsoid(model, "PyKrige", dimensions)
    if dimensions == 3:
        geometry = {f"scaling_{axis}": 1 / float(ratio) for axis, ratio in zip("yz", ratios, strict=True)}
        geometry |= {f"angle_{axis}": degrees(turn) for axis, turn in zip("xyz", turns_xyz(rotation), strict=True)}
    else:
        geometry = {"scaling": 1 / float(ratios[0]), "angle": degrees(math.atan2(rotation[1, 0], rotation[0, 0]))}
    structures = [
        Structure(
            s.type,
            contribution=s.contribution,
            ranges=[length, math.inf] if s.type == "hole_effect" else length,
            angles=90.0,
            exponent=s.exponent,
        )
        for s, length in zip(model.structures, lengths, strict=True)
    ]
    shape: dict[str, Any] = {"variogram_model": "custom", "variogram_parameters": []}
    if len(structures) == 1 and (only := structures[0]).type in _RANGE_FACTORS:
        parameters = {"psill": float(only.contribution[0, 0]), "range": lengths[0] * _RANGE_FACTORS[only.type]}
        shape = {"variogram_model": only.type, "variogram_parameters": parameters | {"nugget": model.nugget.item()}}
    anisotropy = {f"anisotropy_{key}": value for key, value in geometry.items()}
    return shape | anisotropy | _drift(model, dimensions), Model(nugget=model.nugget, structures=structures)


def _drift(model: Model, dimensions: Dimensions) -> dict[str, list[str]]:
    """PyKrige takes its drift in the stretched coordinates, where only a plane is safe from rounding."""
    trend = provenance_of(model).trend
    zonal = any(math.inf in structure.ranges[:dimensions] for structure in model.structures)
    if trend and is_complete(trend, dimensions) and trend.order == 1 and not trend.covariates and not zonal:
        return {"drift_terms": ["regional_linear"]}
    warn_of_trend(model, "give its terms to universal kriging as `specified_drift`")
    return {}
