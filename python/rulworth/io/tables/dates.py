"""Dates in their usual spellings, as seconds since 1970."""

import re
from typing import NamedTuple

import numpy as np
import polars as pl

from rulworth._errors import refusal
from rulworth._types import Bools, Floats

DAY = 86_400.0
SECONDS_IN = {
    "seconds": 1.0,
    "minutes": 60.0,
    "hours": 3600.0,
    "days": DAY,
    "weeks": 7 * DAY,
    "months": 365.25 / 12 * DAY,
    "years": 365.25 * DAY,
}
_SHORT_UNITS = {
    "s": "seconds",
    "sec": "seconds",
    "min": "minutes",
    "h": "hours",
    "hr": "hours",
    "hrs": "hours",
    "d": "days",
}

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = f"(?:{'|'.join(_MONTHS)})[a-z]*"
_DATE = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?P<a>[0-9]{{1,4}}|{_MONTH})(?:st|nd|rd|th)?(?P<gap>[-/. ]) ?"
    rf"(?P<b>[0-9]{{1,2}}|{_MONTH})(?:st|nd|rd|th)?[-/., ] ?(?P<c>[0-9]{{4}}|[0-9]{{1,2}})"
    r"(?:(?:t|,? +)(?P<hour>[01]?[0-9]|2[0-4]):(?P<minute>[0-5][0-9])"
    r"(?::(?P<second>[0-6][0-9](?:\.[0-9]+)?))? ?(?P<half>am|pm)?"
    r" ?(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<zone>[0-9]{2}):?(?P<zone_minute>[0-9]{2})?)?)?$"
)
_ONE_DATE = re.compile(_DATE, re.IGNORECASE)
_SPREADSHEET_1970 = 25_569
_ORDINARY = (-2_177_452_800.0, 4_070_908_800.0)
"""From 1901 to the end of 2098."""
_YEAR_9000 = 2.2e11


class Dates(NamedTuple):
    """Dates as they were written."""

    wall: Floats
    """What the clock on the wall showed, in seconds since 1970."""
    offset: Floats
    """The seconds by which that clock was ahead of UTC; NaN where no zone was given."""

    @classmethod
    def without_zone(cls, wall: Floats) -> "Dates":
        return cls(wall, np.broadcast_to(np.nan, wall.shape))


def is_date(cell: str) -> bool:
    """Whether a cell is spelled like a date."""
    return _ONE_DATE.match(cell) is not None


def length_of(time_unit: object) -> float | None:
    """The seconds in a time unit, singular, plural or short; None for a word such as "cycles"."""
    word = str(time_unit).strip().lower()
    for name in (word, f"{word}s", _SHORT_UNITS.get(word)):
        if name in SECONDS_IN:
            return SECONDS_IN[name]
    return None


def seconds_in(time_unit: object) -> float:
    """The `length_of` a time unit, which must have one."""
    if length := length_of(time_unit):
        return length
    raise refusal("unknown_time_unit", units=SECONDS_IN, value=time_unit)


def unit_named(time_unit: object) -> str | None:
    """A unit of time under its full name, as "hours" for "h"; None for None."""
    length = None if time_unit is None else seconds_in(time_unit)
    return next((name for name, own in SECONDS_IN.items() if own == length), None)


def date_readings(cells: pl.Series) -> list[Dates]:
    """Tidy cells read as year, day and month first: NaN where a cell does not fit the order."""
    parts = cells.str.extract_groups(_DATE).struct.unnest()
    a, b, c = (_field(parts[name]) for name in "abc")
    named_a, named_b = (_holds(parts[name].str.contains("^[a-z]")) for name in "ab")
    long_a = _holds(parts["a"].str.contains("^[0-9]{4}$"))
    dashes, dots = _holds(parts["gap"] == "-"), _holds(parts["gap"] == ".")
    iso = _midnight(np.where(long_a, a, _in_full(a)), b, c)
    year = np.where(_holds(parts["c"].str.len_chars() == 4), c, _in_full(c))
    day_first, month_first = _midnight(year, b, a), _midnight(year, a, b)
    readings = [
        np.where(long_a | (dashes & ~named_a & ~named_b & (c < 100)), iso, np.nan),
        np.where(long_a, iso, np.where(named_a, month_first, day_first)),
        np.where(long_a, iso, np.where(named_b | dots, day_first, month_first)),
    ]
    time, offset = _time_of_day(parts)
    return [Dates(reading + time, offset) for reading in readings]


def typed_dates(column: pl.Series) -> Dates:
    """A column of dates, or of durations or times of day, which count from 0."""
    if column.dtype == pl.Time:
        return Dates.without_zone((column.cast(pl.Int64) / 1e9).to_numpy())
    if column.dtype == pl.Duration:
        return Dates.without_zone(_in_seconds(column.dt.total_microseconds()))
    utc = _in_seconds(column.dt.epoch("us"))
    if not getattr(column.dtype, "time_zone", None):
        return Dates.without_zone(utc)
    wall = _in_seconds(column.dt.replace_time_zone(None).dt.epoch("us"))
    return Dates(wall, np.round(wall - utc))


def are_placeholders(seconds: Floats) -> Bools:
    """Which dates stand for none, as 9999-12-31 and 1900-01-01 do: those decades from the rest."""
    early, late = seconds < _ORDINARY[0], seconds >= _ORDINARY[1]
    if not (early.any() or late.any()):
        return early
    ordinary = seconds[~early & ~late & ~np.isnan(seconds)]
    if not len(ordinary):
        return np.asarray((seconds > _YEAR_9000) | (late & (seconds == np.nanmax(seconds)).all()))
    decade = 10 * SECONDS_IN["years"]
    early &= ordinary.min() - seconds[early].max(initial=-np.inf) > decade
    late &= seconds[late].min(initial=np.inf) - ordinary.max() > decade
    return np.asarray(early | late)


def coded_dates(values: Floats) -> Floats | None:
    """The numbers of a date column as dates, if they are 20240131, Unix or spreadsheet time."""
    known = values[~np.isnan(values)]
    low, high = (known.min(), known.max()) if known.size else (0, 0)
    if low >= 1900_01_01 and known[known != 9999_12_31].max(initial=0) <= 2100_12_31:
        dates = _midnight(values // 10_000, values // 100 % 100, values % 100)
        return dates if np.array_equal(np.isnan(dates), np.isnan(values)) else None
    for per_second in (1, 1e3, 1e6, 1e9):
        if low >= 5e8 * per_second and high <= 4e9 * per_second:
            return values / per_second
    if low >= 30_000 and high <= 60_000:
        return (values - _SPREADSHEET_1970) * DAY
    return None


def _in_seconds(microseconds: pl.Series) -> Floats:
    return np.asarray(microseconds.cast(pl.Float64).to_numpy() / 1e6)


def _holds(test: pl.Series) -> np.ndarray:
    return test.fill_null(False).to_numpy()


def _field(cells: pl.Series) -> Floats:
    months = {name: float(number) for number, name in enumerate(_MONTHS, 1)}
    named = cells.str.slice(0, 3).replace_strict(months, default=None, return_dtype=pl.Float64)
    return cells.cast(pl.Float64, strict=False).fill_null(named).to_numpy()


def _in_full(year: Floats) -> Floats:
    return np.where(year < 100, year + np.where(year < 69, 2000, 1900), year)


def _midnight(year: Floats, month: Floats, day: Floats) -> Floats:
    valid = ((year >= 1000) | (year == 1)) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first, following = (
        each.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        for each in (months, months + 1)
    )
    return np.where(valid & (day <= following - first), (first + day - 1) * DAY, np.nan)


def _time_of_day(parts: pl.DataFrame) -> tuple[Floats, Floats]:
    """The seconds since midnight, and the offset of the zone."""
    hour, minute, second, zone, zone_minute = (
        parts[name].cast(pl.Float64).fill_null(0).to_numpy()
        for name in ("hour", "minute", "second", "zone", "zone_minute")
    )
    afternoon = _holds(parts["half"] == "pm")
    hour = np.where(_holds(parts["half"].is_not_null()), hour % 12 + 12 * afternoon, hour)
    ahead = np.where(_holds(parts["sign"] == "-"), -1, 1) * (zone * 60 + zone_minute)
    zoned = _holds(parts["sign"].is_not_null() | parts["utc"].is_not_null())
    return (hour * 60 + minute) * 60 + second, np.where(zoned, ahead * 60, np.nan)
