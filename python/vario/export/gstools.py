"""GSTools: one variable, and one anisotropy for all structures."""

import math
from typing import Any

from vario.base.errors import InputError
from vario.export.drift import require_coordinates, term_formulas
from vario.export.geometry import (
    Dimensions,
    require_one_variable,
    require_types,
    scale_factor,
    shared_ellipsoid,
    turns_xyz,
)
from vario.export.python_source import heading, keywords, library
from vario.export.request import Request, warn_of_projection, warn_of_trend
from vario.model import Model, provenance_of

_CLASSES = {
    "spherical": "Spherical",
    "exponential": "Exponential",
    "gaussian": "Gaussian",
    "cubic": "Cubic",
    "sine_cardinal": "JBessel",
    "stable": "Stable",
    "matern": "Matern",
}
_LEAST_ORDER = 0.2


def to_gstools(model: Model, *, dimensions: Dimensions = 3) -> Any:
    """The model as a `gstools.CovModel`. Nested structures need GSTools 1.7.

    Parameters
    ----------
    model
        Of one variable, with the same anisotropy in all structures, and no power or hole effect.
    dimensions
        2, or by default 3: how many coordinates the samples have. A dip or a tilt needs 3.

    Examples
    --------
    >>> from vario import Structure
    >>> model = Model(nugget=0.25, structures=[Structure("spherical", contribution=0.75, ranges=[90, 45])])
    >>> float(to_gstools(model, dimensions=2).len_scale)
    90.0
    """
    first, *others = (getattr(library("gstools"), name)(**arguments) for name, arguments in _terms(model, dimensions))
    warn_of_trend(model, "give `gs.krige.Universal` those drift terms")
    warn_of_projection(model)
    return sum(others, first)


def gstools_source(request: Request) -> str:
    model, dimensions = request.model, request.dimensions
    calls = "\n    + ".join(f"gs.{name}({keywords(arguments)})" for name, arguments in _terms(model, dimensions))
    return f"{heading(model, dimensions)}import gstools as gs\n\nmodel = (\n    {calls}\n)\n{_drift(model, dimensions)}"


def _drift(model: Model, dimensions: Dimensions) -> str:
    if not (trend := provenance_of(model).trend):
        return ""
    require_coordinates(trend, dimensions)
    if trend.covariates:
        warn_of_trend(model, "give `gs.krige.Krige` the covariates as `ext_drift`")
    if not trend.order:
        return ""
    arguments = ", ".join("xyz"[:dimensions])
    functions = "".join(f"    lambda {arguments}: {term},\n" for term in term_formulas(trend, "xyz"))
    return f"\n# Use as gs.krige.Universal(model, positions, values, drift).\ndrift = [\n{functions}]\n"


def _terms(model: Model, dimensions: Dimensions) -> list[tuple[str, dict[str, Any]]]:
    require_one_variable(model, "GSTools")
    require_types(model, "GSTools", _CLASSES)
    lengths, ratios, rotation = shared_ellipsoid(model, "GSTools", dimensions)
    angles = [*turns_xyz(rotation)[::-1]] if dimensions == 3 else [math.atan2(rotation[1, 0], rotation[0, 0])]
    terms = []
    for structure, length in zip(model.structures, lengths, strict=True):
        # With `rescale` set so, `len_scale` is the practical range.
        exponent, rescale = structure.exponent or 1.0, 1 / scale_factor(structure)
        if structure.type == "matern" and exponent < _LEAST_ORDER:
            raise InputError(f"GSTools has no Matern order below {_LEAST_ORDER}; fit again with a higher exponent")
        shape = {
            "sine_cardinal": {"nu": 0.5},
            "stable": {"alpha": exponent},
            "matern": {"nu": exponent, "rescale": rescale / math.sqrt(exponent)},
        }.get(structure.type, {})
        size = {"dim": dimensions, "var": float(structure.contribution[0, 0]), "len_scale": length, "rescale": rescale}
        terms.append((_CLASSES[structure.type], size | shape | {"anis": ratios.tolist(), "angles": angles}))
    terms = terms or [("Nugget", {"dim": dimensions})]
    terms[0][1]["nugget"] = float(model.nugget[0, 0])
    return terms
