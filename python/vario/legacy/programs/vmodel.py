"""vmodel: a model's values along some directions."""

import numpy as np

from vario.commands.job import Job
from vario.commands.model_curves import fixed_model, model_directions
from vario.formats.fortran import Lines
from vario.legacy.columns import column, rows_text
from vario.legacy.parameters import Outputs, Parameters
from vario.model import model_sections
from vario.model.gslib_block import read_terms
from vario.variography.directions import MAX_LAGS, unit_vector
from vario.variography.gslib.searches import checked_dip

POWER_SILL = 999.0
"""What GSLIB takes for the sill of a power structure, so as to have a covariance."""


def read(lines: Lines) -> Parameters:
    output = lines.file("the name of the output file")
    count, lags = lines.wholes(2, "the numbers of directions and lags", 1, MAX_LAGS)
    directions = []
    for name in lines.counted(count, "direction", 3):
        azimuth, dip, lag = lines.numbers(3, f"the azimuth, dip and lag distance of {name}")
        line = lines.last
        directions.append({"azimuth": azimuth, "dip": checked_dip(line, dip), "lag": line.positive(lag, "the lag")})
    first = lines.peek()
    nugget, structures = read_terms(lines, level=not any(direction["dip"] for direction in directions))
    if min([nugget, *(structure["contribution"] for structure in structures)]) < 0:
        raise first.error(
            "this model has a negative nugget or contribution, so alone it is not licit; reverse its signs"
        )
    lines.note_spare(5, "structures")
    tables = {
        "variogram": {"lags": lags, "direction": directions},
        "model": {"nugget": nugget, "structure": structures},
    }
    return Parameters("vmodel", "calc", tables, [], {"points": output}, write)


def write(job: Job) -> Outputs:
    model, directions = fixed_model(job.config), model_directions(job.config)
    job.outcome.sections += model_sections(model, "Model")
    sill = model.nugget[0, 0] + sum(POWER_SILL if s.type == "power" else s.contribution[0, 0] for s in model.structures)
    blocks = []
    for number, direction in enumerate(directions, 1):
        multiples = np.array([0, 1e-4, *range(1, (direction.lags or 0) + 1)])
        distance = multiples * (direction.lag or 0)
        gamma = model.gamma(distance[:, None] * unit_vector(direction.azimuth, direction.dip))
        columns = [
            column(np.floor(multiples) + 1, 3, 0),
            column(distance, 9, 3),
            column(gamma, 12, 5),
            column([len(directions)] * len(gamma), 6, 0),
            column(sill - gamma, 12, 5),
            column(1 - gamma / (sill or 1), 12, 5),
        ]
        blocks.append(f"Model Variogram for Direction: {number:2}\n{rows_text(columns)}")
    return {"points": "".join(blocks)}
