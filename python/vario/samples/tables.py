"""The one way from a config's keys to an open table: the samples' own, or another that follows `[data]`."""

from collections.abc import Callable
from dataclasses import replace

from vario.base.errors import InputError, collecting_warnings, warn
from vario.formats.decoding import first_bytes, may_be_in
from vario.formats.numerals import reading
from vario.formats.table import ReadOptions, TableFile, open_table
from vario.formats.workbook import sheet_named, sheet_names
from vario.samples.settings import Data, OtherTable


def open_data(data: Data) -> TableFile:
    options = replace(
        read_options(data, "data"),
        below_detection=data.below_detection,
        above_detection=data.above_detection,
        matrix=data.matrix,
        draw=(data.subsample, data.seed) if data.subsample and data.grid is None else None,
    )
    return open_table(data.file, options)


def read_options(keys: Data | OtherTable, section: str) -> ReadOptions:
    """`section` is where the keys are in the config, such as "data.collar"."""
    return ReadOptions(
        encoding=keys.encoding,
        delimiter=keys.delimiter,
        decimal=keys.decimal,
        header_row=keys.header_row,
        sheet=keys.sheet,
        missing=tuple(keys.missing or ()),
        section=section,
    )


def open_other(
    keys: OtherTable, data: Data | None, section: str, serves: Callable[[TableFile], bool] = lambda _: True
) -> TableFile:
    """Opens a table by its own keys, and by those of `data` wherever it has none and theirs fit the file.

    Of a workbook, the sheet is one that `serves`: one that has the columns needed.
    """
    assert keys.file is not None
    options = read_options(keys, section)
    if data is not None:
        fits_encoding = data.encoding is not None and may_be_in(first_bytes(keys.file), data.encoding)
        options = replace(
            options,
            encoding=keys.encoding or (data.encoding if fits_encoding else None),
            likely_delimiter=data.delimiter,
            likely_decimal=data.decimal,
            missing=_codes_for_places(data) if keys.missing is None else options.missing,
        )
    if keys.sheet is None:
        options = replace(options, sheet=_likeliest_sheet(keys, data, options, serves))
    return open_table(keys.file, options)


def _codes_for_places(data: Data) -> tuple[float | str, ...]:
    """Zero may mean that a grade is missing, but it is an ordinary depth, angle or coordinate."""
    return tuple(code for code in data.missing if (reading(code, ".") if isinstance(code, str) else code) != 0)


def _likeliest_sheet(
    keys: OtherTable, data: Data | None, options: ReadOptions, serves: Callable[[TableFile], bool]
) -> str | None:
    """That of `[data]` in another workbook, else one named after its purpose, else the first that serves."""
    assert keys.file is not None
    sheets = sheet_names(keys.file)
    if len(sheets) < 2:
        return None
    serving = []
    for sheet in sheets:
        try:
            with collecting_warnings():
                table = open_table(keys.file, replace(options, sheet=sheet))
                serving += [sheet] if table.numeric_columns() and serves(table) else []
        except InputError:
            continue

    of_samples = None if data is None or data.sheet is None else sheet_named(data.sheet, sheets)
    if data is not None and of_samples in serving:
        if not keys.file.samefile(data.file):
            return of_samples
        serving = [sheet for sheet in serving if sheet != of_samples] or serving
    purpose = options.section.rpartition(".")[2].removesuffix("s")
    serving = [sheet for sheet in serving if purpose in sheet.casefold()] or serving
    if len(serving) > 1:
        warn(
            f"the sheets {serving[:10]} of {keys.file.name} could all be {options.section}; the first was read, "
            f"set {options.section}.sheet to choose"
        )
    return next(iter(serving), None)
