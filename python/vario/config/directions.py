"""From `[[variogram.direction]]` to directions, and back."""

from vario.base.errors import InputError
from vario.config.variogram import DirectionTable, Lags
from vario.config.writing import settings
from vario.variography.directions import Direction


def expanded(table: DirectionTable) -> list[Direction]:
    """The directions of one `[[variogram.direction]]`."""
    given = settings(table, without=("preset", "count"))
    if table.step is not None:
        raise InputError("`step` is for grids; give an azimuth and a dip, or data.grid")
    if (table.count is None) == (table.preset == "fan"):
        raise InputError('`count` and `preset = "fan"` go together; give both or neither')
    if table.preset is None or table.preset == "down_hole":
        return [Direction(down_hole=table.preset is not None, **given)]
    made = (
        Direction.fan(table.count, **given) if table.count is not None else [getattr(Direction, table.preset)(**given)]
    )
    return list(made)


def has_edges(table: Lags, variogram: Lags) -> bool:
    """Whether a direction has uneven lags, its own or those of `[variogram]`."""
    asks_for_even_lags = (table.lag, table.lags, table.lag_tolerance) != (None, None, None)
    return table.edges is not None or (variogram.edges is not None and not asks_for_even_lags)


def as_table(direction: Direction) -> DirectionTable:
    given = {key: value for key, value in vars(direction).items() if value != float("inf")}
    given["edges"] = direction.edges and list(direction.edges)
    if given.pop("down_hole"):
        return DirectionTable(preset="down_hole", **{key: given[key] for key in Lags.model_fields})
    return DirectionTable(**given)
