"""A model's trend as the drift terms of a library's universal kriging."""

from collections.abc import Sequence

from vario.base.errors import InputError
from vario.model import Trend


def term_formulas(trend: Trend, columns: Sequence[str]) -> list[str]:
    """Each term but the constant, for R and Python alike, in as many of the trend's columns as are named.

    They are centred and scaled, since the squares of UTM coordinates would ruin a kriging system.
    """
    centred = [
        f"({name} {'-' if centre >= 0 else '+'} {abs(centre)!r}) / {scale!r}"
        for name, centre, scale in zip(columns, trend.centre, trend.scale, strict=False)
    ]
    return [" * ".join(centred[at] for at in term) for term in trend.factors[1:] if max(term) < len(columns)]


def require_coordinates(trend: Trend, dimensions: int) -> None:
    if trend.order and dimensions == 2 and trend.scale[2]:
        raise InputError("the trend varies with height, which two dimensions cannot hold; export it in three")


def is_complete(trend: Trend, dimensions: int) -> bool:
    """Whether its polynomial is in all coordinates, as that of a library is which takes only an order."""
    require_coordinates(trend, dimensions)
    return not trend.order or all(trend.scale[:dimensions])
