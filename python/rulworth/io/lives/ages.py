"""The range of ages in which each unit failed: from one age, two bounds, or two dates."""

import datetime
from collections.abc import Mapping

import numpy as np
import polars as pl

from rulworth._errors import InputError, refusal
from rulworth._types import Bools, Floats
from rulworth.domain.remark import Remark, note, warning
from rulworth.io.lives.status import LifeStatus
from rulworth.io.tables import dates
from rulworth.io.tables.sheet import Sheet


def from_ages(sheet: Sheet, name: str, status: LifeStatus) -> tuple[Floats, Floats]:
    """Each row gives the age at its failure, at the inspection that found it, or so far."""
    age = sheet.numbers(name)
    sheet.refuse_where((age < 0) | ((age == 0) & status.failed), name, "life_not_positive")
    sheet.refuse_where(status.between, name, "interval_needs_bounds")
    return np.where(status.before, 0, age), np.where(status.failed, age, np.inf)


def from_bounds(
    sheet: Sheet, columns: Mapping[str, str], status: LifeStatus | None
) -> tuple[Floats, Floats]:
    """Each row gives the last age seen working and, unless it runs on, the first seen failed."""
    low, high = columns["lower"], columns["upper"]
    lower = np.nan_to_num(sheet.numbers(low, missing=True))
    upper = sheet.numbers(high, missing=True, infinite=True)
    upper = np.where(np.isnan(upper), np.inf, upper)
    sheet.refuse_where(lower < 0, low, "negative_age")
    sheet.refuse_where((upper < lower) | (upper == 0), high, "bounds_reversed", lower=low)
    if status is not None:
        ranged = (lower < upper) & (upper < np.inf)
        sheet.refuse_where(ranged & ~status.failed, high, "running_with_upper_bound")
        sheet.refuse_where(status.between & (upper == np.inf), high, "number_missing")
        upper = np.where(status.failed, np.where(upper < np.inf, upper, lower), np.inf)
        sheet.refuse_where(upper == 0, high, "life_not_positive")
        lower = np.where(status.before & ~ranged, 0, lower)
    return lower, upper


class Stays:
    """The rows of a table of starts and ends that began by the date `as_of`, and their lengths."""

    def __init__(
        self, sheet: Sheet, columns: Mapping[str, str], as_of: object, time_unit: str | None
    ) -> None:
        first, self._column = columns["start"], columns["end"]
        dated = sheet.holds_dates(first)
        unit = time_unit or ("days" if dated else None)
        start, end = (sheet.times(name, unit, missing=True) for name in (first, self._column))
        sheet.refuse_where(end < start, self._column, "bounds_reversed", lower=first)
        now = np.nanmax([start, end]) if as_of is None else _moment(as_of, unit)
        if not (started := start <= now).any():
            raise refusal("nothing_started", column=first)
        self.sheet, end = sheet.take(started), end[started]
        self.open_ended: Bools = np.isnan(end)
        self._ended: Bools = end <= now
        self._length = np.where(self._ended, end, now) - start[started]
        self.remarks: list[Remark] = [note("lives_from_dates", unit=unit)] if unit else []
        if missing := int(np.isnan(start).sum()):
            self.remarks.append(warning("rows_without_start", rows=missing, column=first))
        if as_of is None and (running := int(self.open_ended.sum())):
            latest = _written(now, unit)
            self.remarks.append(warning("as_of_assumed", running=running, latest=latest))

    def ages(self, status: LifeStatus | None) -> tuple[Floats, Floats]:
        """With no status, every stay that has ended did so in a failure."""
        failed = self._ended
        if status is not None:
            self.sheet.refuse_where(status.failed & self.open_ended, self._column, "date_missing")
            self.sheet.refuse_where(status.between, self._column, "interval_needs_bounds")
            failed = failed & status.failed
        self.sheet.refuse_where(failed & (self._length == 0), self._column, "life_not_positive")
        lower = self._length if status is None else self._length * ~(status.before & failed)
        return lower, np.where(failed, self._length, np.inf)


def _moment(as_of: object, unit: str | None) -> float:
    """A date or a number, read as a cell of the table would be."""
    cell = Sheet(frame=pl.DataFrame({"date": [str(as_of)]}), label="")
    try:
        return float((cell.times("date", unit) if unit else cell.numbers("date"))[0])
    except InputError:
        raise refusal("unreadable_as_of", value=str(as_of)) from None


def _written(moment: float, unit: str | None) -> str:
    if unit is None:
        return f"{moment:g}"
    since = datetime.timedelta(seconds=round(moment * dates.seconds_in(unit)))
    return (datetime.date(1970, 1, 1) + since).isoformat()
