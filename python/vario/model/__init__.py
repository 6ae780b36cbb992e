"""Structures and licit models."""

from vario.engine.models import StructureType
from vario.model.loading import load_model
from vario.model.model import (
    ANGLES,
    AXES,
    CONVENTIONS,
    STRUCTURE_TYPES,
    Model,
    Structure,
    described,
    marginal,
    model_json,
    model_of,
    model_sections,
    provenance_of,
    record_of,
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
    "model_json",
    "model_of",
    "model_sections",
    "provenance_of",
    "record_of",
    "three",
    "with_trend",
]
