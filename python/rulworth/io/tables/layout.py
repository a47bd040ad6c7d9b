"""Where the table is in a grid of cells: its header, and the rows around it that are not data."""

import dataclasses
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from rulworth._errors import refusal
from rulworth.domain.remark import Remark, note
from rulworth.io.tables import cells, dates
from rulworth.io.tables.pandas_times import with_durations
from rulworth.io.tables.sheet import Sheet, spread_sample

MOST_ROWS = 200_000_000
MOST_COLUMNS = 5_000
SNIFFED_ROWS = 300

_MEASURE = re.compile(
    r"[(\[].*[)\]]|[-–#%]|:?-{2,}:?|[°µμ].{0,3}|[a-z]{1,2}/[a-z]+|(?:[kmc]?m|in|m?s|sec|min|h|hr|d"
    r"|kg|pc|n/a|id|no\.?|text|number|count|unit|cycle|second|minute|hour|day|week|month|year)s?",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum|mean|average|overall):?", re.IGNORECASE)
_UNNAMED = re.compile(r"(?:unnamed: ?\d+|__unnamed__\d+|__index_level_\d+__)?", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """The header's cells, if there is one, and the index of the first row of data."""

    header: Sequence[str] | None
    start: int
    remarks: tuple[Remark, ...] = ()


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a date, perhaps in full-width digits or with a hard space.

    So is "560+", the age of a unit that has not failed.
    """
    cell = unicodedata.normalize("NFKC", cell)
    return cells.is_number(cell.removesuffix("+").rstrip()) or dates.is_date(cell)


def find_layout(rows: Sequence[Sequence[str]], label: str) -> Layout:
    """Find the header among the first rows: words above the columns that hold values."""
    filled = [at for at, row in enumerate(rows) if any(row)]
    if not filled:
        raise refusal("empty_table", table=label)
    valued = _valued_columns([rows[at] for at in filled])
    body = [list(rows[at]) for at in filled[-40:] if _is_data(rows[at], valued)]
    headings: list[int] = []
    for at in filled:
        if _is_heading(rows[at], valued, first=not headings):
            if headings and _is_spoilt_data(rows[at], body):
                break
            headings.append(at)
        elif _is_data(rows[at], valued):
            break
    if not headings:
        start = next((at for at in filled if _is_data(rows[at], valued)), filled[0])
        return Layout(None, start, _skipped(filled.index(start), label))
    named = [at for at in headings if at == headings[0] or not _gives_measures(rows[at])]
    ordered = reversed(named) if valued else named
    header = max(ordered, key=lambda at: len(set(rows[at]) - {""}))
    start, notes = header + 1, _skipped(filled.index(header), label)
    if start in headings and _gives_measures(rows[start]):
        start += 1
        notes += (note("units_row_skipped", row=start, table=label),)
    return Layout(rows[header], start, notes)


def build_sheet(
    frame: pl.DataFrame, layout: Layout, label: str, sources: tuple[str, ...] = ()
) -> Sheet:
    """The rows from `layout.start` on as a sheet, less what is not data."""
    check_size(frame.height, frame.width, label)
    header = None if layout.header is None else [*layout.header, *[""] * frame.width]
    names = _distinct_names(header, frame.width)
    frame = frame.rename(dict(zip(frame.columns, names, strict=True)))
    sheet = Sheet(
        frame=frame,
        label=label,
        sources=sources,
        remarks=layout.remarks,
        has_header=header is not None,
        first_row=layout.start + 1,
    )
    sheet = _without_total(_data_rows(sheet))
    if not len(sheet):
        raise refusal("no_rows", table=label)
    kept = {
        str(place + 1): name
        for place, name in enumerate(names)
        if not _is_padding(sheet, name, place, header)
    } or {"1": names[0]}
    frame = sheet.frame.select(pl.nth([int(place) - 1 for place in kept]))
    frame = pl.DataFrame([with_durations(column) for column in frame.get_columns()])
    return dataclasses.replace(sheet, frame=frame, positions=kept, decimal_mark=_mark(frame))


def check_size(rows: int, columns: int, label: str) -> None:
    """Refuse a table past the limits."""
    if columns > MOST_COLUMNS:
        raise refusal("too_many_columns", table=label, columns=columns, most=MOST_COLUMNS)
    if rows > MOST_ROWS:
        raise refusal("too_many_rows", table=label, most=MOST_ROWS)


def _valued_columns(rows: Sequence[Sequence[str]]) -> list[int]:
    """The columns that hold mostly values in the later rows."""
    body = rows[len(rows) // 2 :][-40:]
    valued = []
    for column in range(max(map(len, body))):
        seen = [row[column] for row in body if column < len(row)]
        seen = [cell for cell in seen if cell.lower() not in cells.MISSING]
        if seen and 2 * sum(map(_is_or_was_value, seen)) >= len(seen):
            valued.append(column)
    return valued


def _is_or_was_value(cell: str) -> bool:
    """A value, or a spreadsheet's error in its place: never a heading."""
    return is_value(cell) or cells.is_broken(cell)


def _is_spoilt_data(row: Sequence[str], body: Sequence[Sequence[str]]) -> bool:
    """Whether a row with words in place of its numbers shares a label with the rows of data."""
    labels = [(at, cell) for at, cell in enumerate(row) if cell.lower() not in cells.MISSING]
    shared = (cell for at, cell in labels for other in body if other[at : at + 1] == [cell])
    return not all(map(is_value, shared)) and not _gives_measures(row)


def _is_heading(row: Sequence[str], valued: Sequence[int], first: bool) -> bool:
    if not valued:
        return True
    if first and len(row) > 3 and [c for c in row if c] == [*map(str, range(sum(map(bool, row))))]:
        return True  # pandas numbers the columns of an unnamed frame from 0
    above = [row[c] for c in valued if c < len(row) and row[c].lower() not in cells.MISSING]
    values = sum(map(_is_or_was_value, above))
    if first and len(above) - values >= 2:  # quantiles may be headed 0.05, 0.5, 0.95
        return True
    return (values == 0 and (len(above) > 0 or _gives_measures(row))) or len(above) > 2 * values


def _is_data(row: Sequence[str], valued: Sequence[int]) -> bool:
    values = sum(_is_or_was_value(row[column]) for column in valued if column < len(row))
    return 2 * values > len(valued)


def _gives_measures(row: Sequence[str]) -> bool:
    filled = [cell for cell in row if cell]
    return all(_MEASURE.fullmatch(cell) for cell in filled)


def _skipped(count: int, label: str) -> tuple[Remark, ...]:
    return (note("rows_above_skipped", table=label, rows=count),) if count else ()


def _distinct_names(header: Sequence[str] | None, width: int) -> list[str]:
    if header is None:
        return [str(place + 1) for place in range(width)]
    names: dict[str, None] = {}
    for place, cell in enumerate(header[:width], 1):
        name = " ".join(cell.removeprefix("# ").split())
        name = f"column {place}" if _UNNAMED.fullmatch(name) else name
        while name in names:
            name = f"{name} ({place})"
        names[name] = None
    return list(names)


def _data_rows(sheet: Sheet) -> Sheet:
    """Without empty rows, comments, code fences and repeats of the header."""
    columns = sheet.frame.get_columns()
    if any(c.dtype.is_numeric() and not c.has_nulls() for c in columns) or not len(sheet):
        return sheet
    blank = [
        pl.nth(place).str.strip_chars().fill_null("") == ""
        if column.dtype == pl.String
        else pl.nth(place).is_null()
        for place, column in enumerate(columns)
    ]
    drop = pl.all_horizontal(blank)
    if columns[0].dtype == pl.String:
        remark = pl.nth(0).str.contains("^(?:# |```|\x1a)")
        drop |= pl.all_horizontal(remark, *blank[1:])
    if sheet.has_header and all(column.dtype == pl.String for column in columns):
        drop |= pl.all_horizontal(
            (pl.nth(place) == name) | (blank[place] & name.startswith("column "))
            for place, name in enumerate(sheet.names)
        )
    return sheet.take(~sheet.frame.select(drop.fill_null(False)).to_series().to_numpy())


def _without_total(sheet: Sheet) -> Sheet:
    if len(sheet) < 2:
        return sheet
    name, cell = next(
        ((n, c) for n, c in zip(sheet.names, sheet.frame.row(-1), strict=True) if c), ("", "")
    )
    if not (isinstance(cell, str) and _TOTAL.fullmatch(cell.strip())):
        return sheet
    if (sheet.frame[name] == cell).sum() > 1:  # a model called "mean"
        return sheet
    said = note("totals_row_skipped", row=sheet.row(len(sheet) - 1), table=sheet.label)
    shorter = sheet.take(np.arange(len(sheet)) < len(sheet) - 1)
    return dataclasses.replace(shorter, remarks=(*sheet.remarks, said))


def _is_padding(sheet: Sheet, name: str, place: int, header: Sequence[str] | None) -> bool:
    """An unnamed column that is empty, or that only numbers the rows."""
    if header is not None and not _UNNAMED.fullmatch(header[place].strip()):
        return False
    column = sheet.frame[name]
    if column.null_count() == len(column):
        return True
    if header is None or not (column.dtype.is_numeric() or column.dtype == pl.String):
        return False
    count = column.cast(pl.Float64, strict=False).to_numpy()
    return bool(count[0] in (0, 1) and np.array_equal(count, count[0] + np.arange(len(count))))


def _mark(frame: pl.DataFrame) -> cells.Mark | None:
    """The decimal mark, if the columns of numbers that prove one all prove the same."""
    marks: set[cells.Mark | None] = set()
    for column in frame.get_columns()[:100]:
        if column.dtype == pl.String:
            sample = cells.tidy(spread_sample(column)).drop_nulls()
            if all(map(cells.is_number, sample.head(20))):
                marks.add(cells.decimal_mark(sample))
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else None
