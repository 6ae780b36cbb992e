"""SGeMS's variogram element, alone or within the parameters of an algorithm. Its angles are vario's."""

import math
from xml.etree import ElementTree

from vario.base.errors import InputError, located
from vario.engine.models import StructureType
from vario.model.ellipsoids import zonal_ranges
from vario.model.model import Model, Structure

NAMES: dict[StructureType, str] = {"spherical": "Spherical", "exponential": "Exponential", "gaussian": "Gaussian"}
RANGES, ANGLES = ("max", "medium", "min"), ("x", "y", "z")


def sgems_variograms(text: str) -> list[ElementTree.Element]:
    try:
        root = ElementTree.fromstring(text.strip())
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"this is not XML ({error}); give a variogram that SGeMS saved") from None
    if variograms := [element for element in root.iter() if "structures_count" in element.attrib]:
        return variograms
    raise InputError("no element has a structures_count; give a variogram or parameters that SGeMS saved")


def model_from_sgems(variogram: ElementTree.Element) -> Model:
    count = _number(variogram, "structures_count")
    if count % 1 or not 0 <= count <= len(variogram):
        raise InputError(f"structures_count is {count:g}, and {len(variogram)} structures follow; correct it")
    structures = []
    for number in range(1, int(count) + 1):
        element = _child(variogram, f"structure_{number}")
        with located(element.tag):
            # SGeMS saves the structures that were left empty too, with ranges of 0.
            if contribution := _number(element, "contribution"):
                structures.append(_structure(element, contribution))
    return Model(nugget=_number(variogram, "nugget"), structures=structures)


def _structure(element: ElementTree.Element, contribution: float) -> Structure:
    types = {name: kind for kind, name in NAMES.items()}
    if (name := element.get("type", "")) not in types:
        raise InputError(f"its type is {name!r:.40}; only {', '.join(types)} can be read")
    ranges = [_number(_child(element, "ranges"), key) for key in RANGES]
    angles = [_number(_child(element, "angles"), key) for key in ANGLES]
    if ranges[2] == 0 and not any(angles[1:]):
        ranges[2] = ranges[1]  # a model in 2D
    if min(ranges) <= 0:
        raise InputError(f"its ranges are {ranges}; give positive ones")
    return Structure(types[name], contribution=contribution, ranges=zonal_ranges(ranges), angles=angles)


def _child(element: ElementTree.Element, tag: str) -> ElementTree.Element:
    if (child := element.find(tag)) is None:
        raise InputError(f"<{element.tag}> has no <{tag}>; restore it")
    return child


def _number(element: ElementTree.Element, key: str) -> float:
    try:
        number = float(element.get(key, ""))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{key} of <{element.tag}> is {element.get(key)!r:.40}; give a finite number")
    return number
