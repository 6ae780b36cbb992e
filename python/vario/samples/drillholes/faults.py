"""What is wrong with which holes, gathered so that the user learns it all from one message."""

from typing import Literal

import numpy as np

from vario.base.arrays import Flags, Floats
from vario.base.errors import InputError, require_choice, warn
from vario.samples.drillholes.columns import Names

OnFault = Literal["error", "skip"]
_SHOWN = 5


class Faults:
    def __init__(self, action: OnFault) -> None:
        require_choice("faults", action, ("error", "skip"))
        self._action = action
        self._holes: set[str] = set()
        self._findings: list[str] = []

    def add(self, fault: str, holes: Names, where: Flags, depths: Floats | None = None) -> None:
        """Notes the holes of the rows marked in `where`, each with the depth of its first such row."""
        names, first = np.unique(holes[where], return_index=True)
        if len(names) == 0:
            return
        self._holes.update(names.tolist())
        shown = [repr(name[:40]) for name in names[:_SHOWN].tolist()]
        if depths is not None:
            shown = [f"{name} at {depth:g}" for name, depth in zip(shown, depths[where][first], strict=False)]
        more = f" and {len(names) - _SHOWN:,} more" if len(names) > _SHOWN else ""
        self._findings.append(f"{fault}: {', '.join(shown)}{more}")

    def sound(self, holes: Names) -> Flags:
        """The rows of holes with no fault so far."""
        return ~np.isin(holes, list(self._holes))

    def settle(self, holes: Names) -> Flags:
        """Raises or warns, and returns the rows to keep."""
        keep = self.sound(holes)
        if self._holes:
            count = f"{len(self._holes):,} hole{'s' * (len(self._holes) > 1)}"
            findings = "; ".join(self._findings)
            if not keep.any():
                raise InputError(f"every hole has a fault ({findings}); correct the tables")
            if self._action == "error":
                raise InputError(
                    f'faults in {count} ({findings}); correct them, or set faults = "skip" to leave them out'
                )
            warn(f"left out {count} with faults ({findings})")
        return keep
