"""How a table's dates become a count of time, so that evenly dated rows are evenly spaced.

Rows every ten days at midnight are 240 hours apart, but for one hour more or less when summer time
ends or begins. Rows on the first of each month are 28 to 31 days apart. Counted in seconds, either
kind would miss the checks that fall on them.
"""

import datetime
from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

from rulworth._types import Floats, Ints
from rulworth.io.tables.dates import DAY, SECONDS_IN, Dates, date_readings, length_of, seconds_in

HOUR = 3600.0
_MONTH = SECONDS_IN["months"]
_EPOCH = datetime.datetime(1970, 1, 1)
_LATEST = 2.5e11


@dataclass(frozen=True)
class Clock:
    """A table's own clock. The default one counts the seconds that pass, in UTC."""

    offset: float = 0.0
    """The seconds by which it is ahead of UTC at the table's latest date."""
    as_written: tuple[float, ...] = ()
    """The offsets of the dates that are taken as the wall showed them: summer and winter time."""
    into_month: float | None = None
    """Where calendar months are counted, the seconds from the start of a month to each row."""

    @classmethod
    def of(cls, dates: Dates, unit: Ints, time_unit: str | None) -> Self:
        """The clock that suits these dates, each of which belongs to a numbered unit."""
        known = ~np.isnan(dates.wall)
        wall, offset = dates.wall[known], np.nan_to_num(dates.offset[known])
        into_month = _into_month(wall) if counts_months(time_unit) else None
        if not offset.any():
            return cls(into_month=into_month)
        latest = float(offset[np.argmax(wall - offset)])
        order = np.lexsort((wall - offset, unit[known]))
        within = np.diff(unit[known][order]) == 0
        steps, shifts = np.diff(wall[order])[within], np.diff(offset[order])[within]
        is_one_zone = np.ptp(offset) <= HOUR
        in_days = (length_of(time_unit) or DAY) >= DAY
        if not _keeps_wall_time(steps, shifts, by_default=bool(is_one_zone and in_days)):
            return cls(latest, into_month=into_month)
        seasons = {latest - HOUR, latest + HOUR} - {0.0}  # a date in UTC is of no season
        return cls(latest, tuple(sorted({*np.unique(offset).tolist(), *seasons})), into_month)

    def seconds(self, dates: Dates) -> Floats:
        """What this clock showed at those dates. One with no zone is on this clock already."""
        if (unzoned := np.isnan(dates.offset)).all():
            return dates.wall
        stays = unzoned | np.isin(dates.offset, self.as_written)
        return np.where(stays, dates.wall, dates.wall - dates.offset + self.offset)

    def count(self, seconds: Floats, time_unit: str | None) -> Floats:
        """Seconds on this clock as units of time since 1970."""
        if self.into_month is not None:
            moved = seconds - self.into_month
            month = _month_of(np.nan_to_num(moved))
            start, end = _start_of(month), _start_of(month + 1)
            seconds = (month + (moved - start) / (end - start)) * _MONTH
        return seconds / seconds_in(time_unit)

    def seconds_at(self, count: Floats, time_unit: str | None) -> Floats:
        """The inverse of `count`."""
        seconds = np.minimum(count * seconds_in(time_unit), _LATEST)
        if self.into_month is None:
            return seconds
        month = np.floor(np.nan_to_num(seconds) / _MONTH).astype(np.int64)
        start, end = _start_of(month), _start_of(month + 1)
        return np.asarray(start + (seconds / _MONTH - month) * (end - start) + self.into_month)

    def moment(self, date: object, times: Floats, time_unit: str | None) -> float | None:
        """The `count` at a date that the user gave; None unless it can be read in just one way.

        A date with no time of day covers its whole day, so it is the latest of the `times` on it.
        """
        text = date.isoformat() if isinstance(date, datetime.date) else str(date)
        cell = pl.Series([text.strip().lower()])
        readings = np.concatenate([*map(self.seconds, date_readings(cell))])
        if len(found := np.unique(readings[~np.isnan(readings)])) != 1:
            return None
        start, end = self.count(found + np.array([0, DAY - 1e-3]), time_unit)
        return float(start if ":" in text else times[times < end].max(initial=start))

    def written(self, count: float, time_unit: str | None) -> str:
        """A `count` as a date, with its time of day unless that is midnight."""
        seconds = round(float(self.seconds_at(np.array(count), time_unit)))
        moment = _EPOCH + datetime.timedelta(seconds=seconds)
        return moment.isoformat(" ").removesuffix(" 00:00:00")


def counts_months(time_unit: str | None) -> bool:
    """Whether a unit of time is a month or a year, whose length varies."""
    return (length_of(time_unit) or 0) >= _MONTH


def _keeps_wall_time(steps: Floats, shifts: Floats, *, by_default: bool) -> bool:
    """Whether a unit's rows keep to the wall clock when its zone's offset shifts between two.

    Hourly rows do not: on the wall, one hour of the autumn comes twice.
    """
    steps, shifts = steps[shifts != 0], shifts[shifts != 0]
    if (steps < 3 * HOUR).any() or (np.abs(shifts) > HOUR).any():
        return False
    whole_on_wall, whole_in_utc = (
        np.sum(np.abs(each - DAY * np.round(each / DAY)) < HOUR / 4)
        for each in (steps, steps - shifts)
    )
    if max(whole_on_wall, whole_in_utc) > len(steps) / 2:
        return bool(whole_on_wall > whole_in_utc)
    return by_default and not (len(steps) and np.median(steps) < DAY)


def _into_month(wall: Floats) -> float | None:
    """How far into its month each date lies, if all lie alike. The last day is a day before 0."""
    dates = np.unique(wall)
    for ahead in (0.0, DAY):
        into = dates - _start_of(_month_of(dates + ahead))
        if len(dates) > 1 and not np.ptp(into):
            return float(into[0])
    return None


def _month_of(seconds: Floats) -> Ints:
    moments = np.floor(seconds).astype(np.int64).astype("datetime64[s]")
    return moments.astype("datetime64[M]").astype(np.int64)


def _start_of(month: Ints) -> Floats:
    return month.astype("datetime64[M]").astype("datetime64[s]").astype(np.float64)
