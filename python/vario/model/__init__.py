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
)
from vario.model.provenance import TRANSFORMED, Provenance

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
    "described",
    "load_model",
    "marginal",
    "model_from_plain",
    "model_json",
    "model_sections",
    "provenance_of",
    "three",
]
