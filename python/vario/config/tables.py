"""The commands that take a config, and the tables that each one reads."""

from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from vario.config.schema import Config

Command = Literal["fit", "calc", "map", "nugget", "local"]
COMMAND_TABLES: dict[Command, tuple[str, ...]] = {
    "fit": ("data", "variogram", "model", "fit", "indicator", "validation", "edited"),
    "calc": ("data", "variogram", "indicator", "scatter"),
    "map": ("data", "variogram", "indicator", "map", "scatter"),
    "nugget": ("data", "nugget"),
    "local": ("data", "variogram", "model", "fit", "local"),
}


def tables_read(command: Command, config: "Config") -> list[str]:
    """The command's own tables, and those that this config brings into play."""
    tables = list(COMMAND_TABLES[command])
    if command == "fit" and config.model.nugget in ("composites", "down_hole"):
        tables.append("nugget")
    takes_residuals = command in ("calc", "map") and (config.model.trend is not None or config.model.covariates)
    if config.is_model_only() or takes_residuals:
        tables.append("model")
    if config.variogram.convention == "gslib" and config.data and config.data.trim:
        # The convention says whether a value at `trim.max` is kept.
        tables.append("variogram")
    return tables
