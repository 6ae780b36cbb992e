"""The fit problem and its solutions."""

from vario._core import fit, roughness

__all__ = ["fit", "roughness"]
