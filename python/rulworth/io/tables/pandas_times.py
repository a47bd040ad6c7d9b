"""Times as pandas leaves them in files: durations as text, milliseconds, and numbered periods."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from rulworth._errors import refusal
from rulworth.io import vocabulary as v
from rulworth.io.tables.cells import tidy
from rulworth.io.vocabulary import Header

_OF_TIME = v.TIME | v.LIFE | v.RUL | v.TRUE | v.PREDICTED | v.ENTRY | {"index"}
_DURATIONS = (
    r"^p(?P<day>-?\d+)dt(?P<hour>\d+)h(?P<minute>\d+)m(?P<second>[\d.]+)s$",
    r"^(?P<day>-?\d+) days?(?:,? \+?(?P<hour>\d+):(?P<minute>\d+):(?P<second>[\d.]+))?$",
)
_MILLISECONDS_IN_AN_HOUR = 3_600_000
_DATES_IN_MILLISECONDS = (5e11, 4e12)
"""From 1985 to 2096."""
_PERIODS = {"s": "s", "S": "s", "min": "m", "T": "m", "h": "h", "H": "h", "D": "D", "M": "M"}
_PERIODS |= {"Y-DEC": "Y", "A-DEC": "Y", "Q-DEC": "3M", "W-SUN": "W"}


def is_duration(cell: str) -> bool:
    """Whether a cell is spelled like a duration."""
    return any(re.match(spelling, cell.lower()) for spelling in _DURATIONS)


def with_durations(column: pl.Series) -> pl.Series:
    """A column of times that is spelled "10 days 06:00:00" or "P10DT6H0M0S", as durations."""
    if column.dtype != pl.String or not Header(column.name).has(_OF_TIME):
        return column
    first = tidy(column.head(100)).drop_nulls()
    for spelling in (each for each in _DURATIONS if first.str.contains(each).any()):
        cells = tidy(column)
        if cells.str.contains(spelling).all():
            parts = cells.str.extract_groups(spelling).struct.unnest().cast(pl.Float64)
            day, hour, minute, second = parts.fill_null(0)
            seconds = (((day * 24 + hour) * 60 + minute) * 60 + second).set(cells.is_null(), None)
            return (seconds * 1e6).round().cast(pl.Int64).cast(pl.Duration("us")).alias(column.name)
    return column


def with_milliseconds(names: Sequence[str], columns: Sequence[pl.Series]) -> list[pl.Series]:
    """Columns of JSON, with the dates and durations that pandas writes there as bare milliseconds.

    Durations are known by a column of times whose numbers are all whole hours.
    """
    found, long = list(columns), dict[int, pl.Series]()
    for place, (name, column) in enumerate(zip(names, columns, strict=True)):
        header, whole = Header(name), column.cast(pl.Int64, strict=False)
        if not 0 < whole.count() == column.count() or header.has(v.ID - {"index"}):
            continue
        values = whole.drop_nulls().to_numpy()
        earliest, latest = _DATES_IN_MILLISECONDS
        if earliest <= values.min() and values.max() <= latest:
            if header.has(_OF_TIME) or not (values % 1000).any():
                found[place] = whole.cast(pl.Datetime("ms"))
        elif header.has(_OF_TIME) and not header.has(v.TIME_UNIT):
            long |= {place: whole} if values.max() >= _MILLISECONDS_IN_AN_HOUR else {}
    in_hours = (
        x.n_unique() > 2 and (x % _MILLISECONDS_IN_AN_HOUR == 0).all() for x in long.values()
    )
    if any(in_hours):
        for place, whole in long.items():
            found[place] = whole.cast(pl.Duration("ms"))
    return found


def period_starts(numbers: pl.Series, frequency: str) -> pl.Series:
    """The date on which each period begins, from the number under which Parquet holds it."""
    if frequency not in _PERIODS:
        raise refusal("unknown_period", column=numbers.name, frequency=frequency)
    starts = numbers.fill_null(0).to_numpy().astype(f"M8[{_PERIODS[frequency]}]").astype("M8[us]")
    if frequency == "W-SUN":  # week 1 began on the Monday before Thursday, 1 January 1970
        starts = starts - np.timedelta64(10, "D")
    return pl.Series(starts).set(numbers.is_null(), None)
