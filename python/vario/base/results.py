from typing import Any

import numpy as np

from vario.base.notebook import Shown


class Result(Shown):
    """Base of the frozen dataclasses that the API returns: their arrays are read-only, also after pickling."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            for array in value if isinstance(value, tuple) else (value,):
                if isinstance(array, np.ndarray):
                    array.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        Result.__post_init__(self)
