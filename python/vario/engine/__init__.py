"""The Rust core, for the layers above: typed records in, typed records out. Nothing else imports `_core`."""

from vario._core import VERSION

__all__ = ["VERSION"]
