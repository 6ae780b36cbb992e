"""SGeMS's variogram file."""

from xml.etree import ElementTree

from vario.export.geometry import contributing, require_one_variable, require_types
from vario.export.request import Request
from vario.model.ellipsoids import longest_first, tidy_angles
from vario.model.gslib_block import placeholder
from vario.model.sgems import ANGLES, NAMES, RANGES


def sgems_text(request: Request) -> str:
    model = request.model
    require_one_variable(model, "SGeMS")
    require_types(model, "SGeMS", NAMES)
    structures = contributing(model) or [placeholder()]
    root = ElementTree.Element("Variogram", nugget=repr(model.nugget.item()), structures_count=str(len(structures)))
    for number, structure in enumerate(structures, 1):
        axes, ranges = longest_first(structure)
        in_order = list(structure.ranges) == sorted(structure.ranges, reverse=True)
        angles = structure.angles if in_order else tidy_angles(axes)
        element = ElementTree.SubElement(
            root, f"structure_{number}", contribution=repr(structure.contribution.item()), type=NAMES[structure.type]
        )
        ElementTree.SubElement(element, "ranges", dict(zip(RANGES, map(repr, ranges), strict=True)))
        ElementTree.SubElement(element, "angles", dict(zip(ANGLES, map(repr, angles), strict=True)))
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode") + "\n"
