"""A frame written as a file. In a spreadsheet, its text stays text."""

from collections.abc import Iterable
from pathlib import Path

import polars as pl

from rulworth import _fork
from rulworth._errors import refusal
from rulworth._plain import PathLike
from rulworth.io.files import atomic_output
from rulworth.io.tables.cells import as_inert

SUFFIXES = (".csv", ".xlsx", ".parquet")
_EXCEL_ROWS = 1_048_575


def write_list(
    frame: pl.DataFrame,
    path: PathLike,
    inputs: Iterable[PathLike],
    suffixes: tuple[str, ...] = SUFFIXES,
    *,
    for_excel: bool = True,
) -> None:
    """Write a frame in the format that the name ends in, but never over `inputs`.

    A CSV file `for_excel` starts with the byte-order mark without which Excel misreads accents.
    """
    _fork.check()
    with atomic_output(path, inputs=inputs, suffixes=suffixes) as draft:
        try:
            if draft.suffix == ".xlsx":
                _write_workbook(frame, draft)
            elif draft.suffix == ".csv":
                texts = map(as_inert, frame.select(pl.col(pl.String)))
                frame.with_columns(texts).write_csv(draft, include_bom=for_excel)
            else:
                frame.write_parquet(draft)
        except pl.exceptions.PolarsError as error:  # a full disk, in polars' words
            raise OSError(str(error)) from None


def _write_workbook(frame: pl.DataFrame, path: Path) -> None:
    import xlsxwriter

    if len(frame) > _EXCEL_ROWS:
        raise refusal("too_long_for_excel", rows=len(frame), most=_EXCEL_ROWS)
    numbers = pl.col(pl.Float64)
    frame = frame.with_columns(pl.when(numbers.is_finite()).then(numbers).name.keep())
    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    try:
        with xlsxwriter.Workbook(path, options) as book:
            sheet = book.add_worksheet("units")
            sheet.add_write_handler(str, lambda into, *cell: into.write_string(*cell))
            sheet.set_column(0, frame.width - 1, 16)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(frame), frame.width - 1)
            sheet.write_row(0, 0, frame.columns, book.add_format({"bold": True}))
            for place, row in enumerate(frame.iter_rows(), 1):
                sheet.write_row(place, 0, row)
    except xlsxwriter.exceptions.FileCreateError as error:
        raise OSError(str(error)) from None
