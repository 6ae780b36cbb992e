from dataclasses import dataclass
from typing import Literal

from vario.base.errors import InputError, require_choice


@dataclass(frozen=True)
class ReadOptions:
    """The keys of a config's `[data]` that say how to read the file. None leaves a choice to detection."""

    encoding: str | None = None
    delimiter: str | None = None
    """One character. A space stands for any run of spaces and tabs."""
    decimal: Literal[".", ","] | None = None
    header_row: int | None = None
    """The line of the column names, from 1; 0 if there are none."""
    sheet: str | int | None = None
    missing: tuple[float | str, ...] = ()
    """Further codes and spellings that mean missing in a column of numbers."""
    below_detection: Literal["missing", "zero", "half", "limit"] | None = None
    above_detection: Literal["missing", "limit"] | None = None

    def __post_init__(self) -> None:
        if self.delimiter in ("\\t", "tab"):
            object.__setattr__(self, "delimiter", "\t")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n\0'):
            raise InputError(
                f'data.delimiter is {self.delimiter!r}; give one character, such as ",", ";", "\\t" or " "'
            )
        if self.header_row is not None and not 0 <= self.header_row <= 100_000:
            raise InputError(f"data.header_row is {self.header_row}; give the line of the names, or 0 if there is none")
        for key, choices in (
            ("decimal", (".", ",")),
            ("below_detection", ("missing", "zero", "half", "limit")),
            ("above_detection", ("missing", "limit")),
        ):
            if getattr(self, key) is not None:
                require_choice(f"data.{key}", getattr(self, key), choices)
