"""A model of one variable as a row of named numbers, as in `thresholds.csv` and `local.csv`."""

from collections.abc import Mapping, Sequence

from vario.engine.models import ModelRecord
from vario.model import ANGLES, AXES, Model, Structure, StructureType, record_of


def parameters_of(model: Model | ModelRecord, sign: int = 1) -> dict[str, float]:
    record = record_of(model) if isinstance(model, Model) else model
    row = {"nugget": sign * record.nugget[0][0]}
    for number, structure in enumerate(record.structures, 1):
        row[f"contribution_{number}"] = sign * structure.contribution[0][0]
        row |= {f"range_{axis}_{number}": length for axis, length in zip(AXES, structure.ranges, strict=True)}
        row |= {f"{name}_{number}": angle for name, angle in zip(ANGLES, structure.angles, strict=True)}
        row |= {} if structure.exponent is None else {f"exponent_{number}": structure.exponent}
    return row


def model_with(parameters: Mapping[str, float], types: Sequence[StructureType], variable: str) -> Model:
    structures = [
        Structure(
            name,
            contribution=parameters[f"contribution_{number}"],
            ranges=[parameters[f"range_{axis}_{number}"] for axis in AXES],
            angles=[parameters[f"{angle}_{number}"] for angle in ANGLES],
            exponent=parameters.get(f"exponent_{number}"),
        )
        for number, name in enumerate(types, 1)
    ]
    return Model(nugget=parameters["nugget"], structures=structures, variables=[variable])
