"""Every program that a model can be exported to. A new one needs a row here, and a module with its writer.

The command line reads this before anything heavy is imported, so the writers are given by name.
"""

from typing import NamedTuple


class Target(NamedTuple):
    program: str
    """As people write it."""
    suffix: str
    """Of a file that holds the text."""
    writer: str
    """A module of this package, and its function from a `Request` to text."""
    several: bool = False
    """It takes several models at once: one per threshold, or per group."""
    drift: bool = False
    """The writer sees to a model's trend. Other targets leave it out, with a warning."""
    source: bool = False
    """It is a program's source, which defines `crs` for a model's projection. Other targets get a warning."""


TARGETS = {
    "gslib": Target("GSLIB", ".var", "gslib.gslib_text"),
    "kt3d": Target("kt3d", ".var", "gslib.kt3d_text", drift=True),
    "sgsim": Target("sgsim", ".var", "gslib.sgsim_text"),
    "cokb3d": Target("cokb3d", ".var", "gslib.cokb3d_text"),
    "sisim": Target("sisim", ".var", "gslib.sisim_text", several=True),
    "leapfrog": Target("Leapfrog", ".txt", "leapfrog.leapfrog_text", several=True),
    "evo": Target("Evo", ".json", "evo.evo_text"),
    "datamine": Target("Datamine", ".csv", "datamine.datamine_text", several=True),
    "sgems": Target("SGeMS", ".xml", "sgems.sgems_text"),
    "gstools": Target("GSTools", ".py", "gstools.gstools_source", drift=True, source=True),
    "gstlearn": Target("gstlearn", ".py", "gstlearn.gstlearn_source", drift=True, source=True),
    "pykrige": Target("PyKrige", ".py", "pykrige.pykrige_source", drift=True, source=True),
    "gstat": Target("gstat", ".R", "gstat.gstat_source", drift=True, source=True),
    "csv": Target("CSV table", ".csv", "table.table_text", several=True),
}
