"""From samples to a licit variogram model. The names in `__all__` are public; every submodule is private."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from vario._public import *  # noqa: F403

    __version__: str
else:
    # Loaded on first use, so that the command line starts without NumPy.
    def __getattr__(name: str) -> object:
        if name == "__version__":
            return _import_module("vario.engine").VERSION
        if name == "__all__" or not name.startswith("_"):
            public = _import_module("vario._public")
            if name == "__all__" or name in getattr(public, "__all__", ()):
                return getattr(public, name)
        raise AttributeError(f"module 'vario' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(_import_module("vario._public").__all__)
