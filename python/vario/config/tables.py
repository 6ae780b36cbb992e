"""The commands that take a config, and the tables that each one reads."""

from typing import Literal

Command = Literal["fit", "calc", "map", "nugget", "local"]
COMMAND_TABLES: dict[Command, tuple[str, ...]] = {
    "fit": ("data", "variogram", "model", "fit", "indicator", "validation"),
    "calc": ("data", "variogram", "indicator", "scatter"),
    "map": ("data", "variogram", "indicator", "map", "scatter"),
    "nugget": ("data", "nugget"),
    "local": ("data", "variogram", "model", "fit", "local"),
}
