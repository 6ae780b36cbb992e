"""The numbers to type into Leapfrog's Variogram Model window."""

from vario.base.errors import warn
from vario.base.text import Section, brief, joined
from vario.export.geometry import contributing, one_rotation, require_one_variable, require_types
from vario.export.request import Request, subject
from vario.model import Model
from vario.model.ellipsoids import leapfrog_angles
from vario.model.evo import TYPES

_MOST_TYPED = 2
"""Structures that the window has room for."""
_DIGITS = 6
_HEADER = ("", "Sill", "Norm. sill", "Type", "Major", "Semi-major", "Minor")


def leapfrog_text(request: Request) -> str:
    return joined(map(_section, request.models, request.groups)) + "\n"


def _section(model: Model, group: str) -> Section:
    require_one_variable(model, "Leapfrog")
    require_types(model, "Leapfrog", TYPES)
    structures, total = contributing(model), model.sill.item()
    axes, ranges = one_rotation(structures, "Leapfrog's window")
    if len(structures) > _MOST_TYPED:
        warn(
            f"Leapfrog's window has room for {_MOST_TYPED} structures and the model has {len(structures)}; "
            f"export to evo, or fit again with `model.structures = {_MOST_TYPED}`"
        )

    def sills(part: float) -> list[str]:
        return [brief(part, _DIGITS), f"{part / (total or 1):.4f}"]

    rows = [["Nugget", *sills(model.nugget.item()), *[""] * 4]]
    for number, (structure, lengths) in enumerate(zip(structures, ranges, strict=True), 1):
        shape = [structure.type.capitalize(), *(brief(length, _DIGITS) for length in lengths)]
        rows.append([f"Structure {number}", *sills(structure.contribution.item()), *shape])
    rows.append(["Total sill", *sills(total), *[""] * 4])
    dip_azimuth, dip, pitch = (f"{angle:.4f}" for angle in leapfrog_angles(axes))
    notes = [f"Dip {dip}   Dip azimuth {dip_azimuth}   Pitch {pitch}"]
    if any(structure.type in ("exponential", "gaussian") for structure in structures):
        notes.append("Ranges are practical: an exponential or Gaussian structure is at 95 % of its sill there.")
    return Section(f"Variogram model of {subject(model)}" + f", in {group}" * bool(group), _HEADER, rows, notes)
