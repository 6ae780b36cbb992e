"""gstlearn: every structure type, each with its own anisotropy, and LMCs."""

import math
from typing import Any

import numpy as np

from vario.base.errors import InputError
from vario.export.drift import is_complete
from vario.export.geometry import (
    Dimensions,
    ellipsoid,
    require_model,
    require_space,
    require_types,
    scale_factor,
    turns_xyz,
)
from vario.export.python_source import heading, keywords, library
from vario.export.request import Request, warn_of_projection, warn_of_trend
from vario.model import Model, provenance_of
from vario.model.ellipsoids import degrees

_NAMES = {
    "spherical": "SPHERICAL",
    "exponential": "EXPONENTIAL",
    "gaussian": "GAUSSIAN",
    "cubic": "CUBIC",
    "hole_effect": "COSINUS",
    "sine_cardinal": "SINCARD",
    "power": "POWER",
    "stable": "STABLE",
    "matern": "MATERN",
}


def to_gstlearn(model: Model, *, dimensions: Dimensions = 3) -> Any:
    """The model as a `gstlearn.Model`, with the variables in the order of `model.variables`.

    It also sets gstlearn's default space to `dimensions`, without which gstlearn krigs only in two. A trend
    becomes its drift.

    Parameters
    ----------
    model
        Of one variable, or an LMC.
    dimensions
        2, or by default 3: how many coordinates the samples have. A dip or a tilt needs 3.

    Examples
    --------
    >>> from vario import Structure
    >>> model = Model(nugget=0.25, structures=[Structure("spherical", contribution=0.75, ranges=[90, 45])])
    >>> to_gstlearn(model, dimensions=2).getTotalSill(0, 0)
    1.0
    """
    gl = library("gstlearn")
    terms = _terms(model, dimensions)
    warn_of_projection(model)
    gl.defineDefaultSpace(gl.ESpaceType.RN, dimensions)
    made = gl.Model.create(gl.CovContext(len(model.variables), dimensions))
    for name, sills, shape in terms:
        made.addCovFromParam(getattr(gl.ECov, name), sills=np.array(sills), **shape)
    if drift := _drift(model, dimensions):
        made.setDriftIRF(*drift)
    return made


def gstlearn_source(request: Request) -> str:
    model, dimensions = request.model, request.dimensions
    terms = _terms(model, dimensions)
    lines = [
        f"gl.defineDefaultSpace(gl.ESpaceType.RN, {dimensions})",
        f"model = gl.Model.create(gl.CovContext({len(model.variables)}, {dimensions}))",
    ]
    for name, sills, shape in terms:
        arguments = [f"gl.ECov.{name}", f"sills=np.array({sills})", keywords(shape)]
        lines.append(f"model.addCovFromParam({', '.join(filter(None, arguments))})")
    if drift := _drift(model, dimensions):
        lines.append(f"model.setDriftIRF{drift}" + "  # give the covariates the locator ELoc.F" * bool(drift[1]))
    else:
        lines.append("# For ordinary kriging, in place of simple: model.setDriftIRF(0)")
    return f"{heading(model, dimensions)}import gstlearn as gl\nimport numpy as np\n\n" + "\n".join(lines) + "\n"


def _drift(model: Model, dimensions: Dimensions) -> tuple[int, int] | None:
    """The order of the polynomial and the number of covariates."""
    trend = provenance_of(model).trend
    if trend and is_complete(trend, dimensions):
        return trend.order, len(trend.covariates)
    warn_of_trend(model, "gstlearn's is in all coordinates, so export with `--dimensions 2` or add the terms yourself")
    return None


def _terms(model: Model, dimensions: Dimensions) -> list[tuple[str, Any, dict[str, Any]]]:
    require_model(model)
    require_types(model, "gstlearn", _NAMES)
    require_space(model, dimensions)
    terms: list[tuple[str, Any, dict[str, Any]]] = [("NUGGET", model.nugget.tolist(), {})]
    # It loses a power structure to rounding if that is zonal, or if any structure is added after it.
    powers = [structure for structure in model.structures if structure.type == "power"]
    if len(powers) > 1 or any(math.inf in power.ranges[:dimensions] for power in powers):
        raise InputError("gstlearn cannot hold two power structures or a zonal power; fit one, with finite ranges")
    for structure in sorted(model.structures, key=lambda structure: structure.type == "power"):
        ranges, rotation = ellipsoid(structure, dimensions)
        # Its rotation is Rz Ry Rx, the inverse of Rx Ry Rz with the opposite angles.
        angles = [degrees(-turn) for turn in turns_xyz(rotation.T)[::-1]]
        # Scales rather than ranges, as its practical ranges are defined differently.
        shape = {
            "ranges": (ranges * scale_factor(structure)).tolist(),
            "flagRange": False,
            "angles": angles if dimensions == 3 else [angles[0], 0.0],
        }
        shape |= {} if structure.exponent is None else {"param": structure.exponent}
        terms.append((_NAMES[structure.type], structure.contribution.tolist(), shape))
    return terms
