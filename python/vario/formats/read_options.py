"""How a table is to be read, where that is not left to detection."""

from dataclasses import dataclass
from typing import Literal

from vario.base.errors import InputError, require_choice

DecimalMark = Literal[".", ","]


@dataclass(frozen=True)
class ReadOptions:
    """The keys of a config that say how to read a file. None leaves a choice to detection."""

    encoding: str | None = None
    delimiter: str | None = None
    """One character. A space stands for any run of spaces and tabs."""
    decimal: DecimalMark | None = None
    header_row: int | None = None
    """The line of the column names, from 1; 0 if there are none."""
    sheet: str | int | None = None
    missing: tuple[float | str, ...] = ()
    """Further codes and spellings that mean missing in a column of numbers."""
    below_detection: Literal["missing", "zero", "half", "limit"] | None = None
    above_detection: Literal["missing", "limit"] | None = None
    matrix: bool = False
    """The numbers are the cells of a grid, laid out as on a map."""
    draw: tuple[int, int] | None = None
    """A number of samples and a seed: no more will be used, so a large raster need give only some random cells."""
    likely_delimiter: str | None = None
    """Detection tries this one first."""
    likely_decimal: DecimalMark | None = None
    """Settles a number such as 1,234 where nothing in the file does."""
    section: str = "data"
    """Where these keys are in the config, for messages."""

    def __post_init__(self) -> None:
        for name in ("delimiter", "likely_delimiter"):
            if getattr(self, name) in ("\\t", "tab"):
                object.__setattr__(self, name, "\t")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n\0'):
            raise InputError(
                f'{self.section}.delimiter is {self.delimiter!r}; give one character, such as ",", ";", "\\t" or " "'
            )
        if self.header_row is not None and not 0 <= self.header_row <= 100_000:
            raise InputError(
                f"{self.section}.header_row is {self.header_row}; give the line of the names, or 0 if there is none"
            )
        for key, choices in (
            ("decimal", (".", ",")),
            ("below_detection", ("missing", "zero", "half", "limit")),
            ("above_detection", ("missing", "limit")),
        ):
            if getattr(self, key) is not None:
                require_choice(f"{self.section}.{key}", getattr(self, key), choices)
