"""A variogram object for Seequent Evo."""

import json
from collections.abc import Sequence

from vario.base.arrays import Floats
from vario.base.errors import warn
from vario.export.geometry import contributing, require_one_variable, require_types
from vario.export.request import Request, subject
from vario.model import Structure, provenance_of
from vario.model.ellipsoids import leapfrog_angles, longest_first, shared_axes
from vario.model.evo import ANGLES, NORMAL_SCORES, RANGES, SCHEMA, TYPES


def evo_text(request: Request) -> str:
    model = request.model
    require_one_variable(model, "Evo")
    require_types(model, "Evo", TYPES)
    structures, provenance = contributing(model), provenance_of(model)
    if not structures:
        warn("the model is a pure nugget, and Evo may insist on a structure; estimate with the mean instead")
    ellipsoids = _ellipsoids(structures)
    rotations = [leapfrog_angles(axes) for axes, _ in ellipsoids]
    stored: dict[str, object] = {
        "schema": SCHEMA,
        "uuid": None,
        "name": f"Variogram of {model.variables[0]}",
        "description": f"Variogram model of {subject(model)}.",
        "attribute": model.variables[0],
        "nugget": model.nugget.item(),
        "sill": model.sill.item(),
        "is_rotation_fixed": len(set(rotations)) <= 1,
    }
    # Evo's kriging wants both keys. It has no word for logarithms, which are its data once the user has taken them.
    stored["modelling_space"] = NORMAL_SCORES if provenance.transform == "normal_score" else "data"
    stored["data_variance"] = model.sill.item()
    stored["structures"] = [
        {
            "variogram_type": structure.type,
            "contribution": structure.contribution.item(),
            "anisotropy": {
                "ellipsoid_ranges": dict(zip(RANGES, ranges, strict=True)),
                "rotation": dict(zip(ANGLES, angles, strict=True)),
            },
        }
        for structure, (_, ranges), angles in zip(structures, ellipsoids, rotations, strict=True)
    ]
    return json.dumps(stored, indent=2) + "\n"


def _ellipsoids(structures: Sequence[Structure]) -> list[tuple[Floats, list[float]]]:
    """Each structure's axes and decreasing ranges. The axes are the same for all where they can be."""
    if shared := shared_axes(structures):
        axes, all_ranges = shared
        if all(ranges == sorted(ranges, reverse=True) for ranges in all_ranges):
            return [(axes, ranges) for ranges in all_ranges]
    return [longest_first(structure) for structure in structures]
