"""Structures and licit models."""

from vario.model.loading import load_model
from vario.model.model import (
    ANGLES,
    AXES,
    CONVENTIONS,
    STRUCTURE_TYPES,
    Model,
    Structure,
    StructureType,
    described,
    marginal,
    model_from_plain,
    model_json,
    model_sections,
    provenance_of,
    three,
    with_trend,
)
from vario.model.provenance import TRANSFORMED, Provenance
from vario.model.trend import Trend

__all__ = [
    "ANGLES",
    "AXES",
    "CONVENTIONS",
    "STRUCTURE_TYPES",
    "TRANSFORMED",
    "Model",
    "Provenance",
    "Structure",
    "StructureType",
    "Trend",
    "described",
    "load_model",
    "marginal",
    "model_from_plain",
    "model_json",
    "model_sections",
    "provenance_of",
    "three",
    "with_trend",
]
