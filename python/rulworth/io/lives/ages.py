"""The range of ages in which each unit failed: from one age, two bounds, or two dates."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from rulworth._errors import InputError, asking, refusal
from rulworth._types import Bools, Floats
from rulworth.domain.remark import Remark, note, warning
from rulworth.io.lives.status import LifeStatus
from rulworth.io.tables.sheet import Sheet
from rulworth.io.time_units import clock_notes


def from_ages(sheet: Sheet, name: str, status: LifeStatus) -> tuple[Floats, Floats]:
    """Each row gives the age at its failure, at the inspection that found it, or so far."""
    age = sheet.numbers(name)
    sheet.refuse_where(age < 0, name, "life_not_positive")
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
    if (wrong := upper < lower).any():
        error = sheet.refusal(high, int(wrong.argmax()), "bounds_reversed", lower=low)
        are_swapped = not ((lower < upper) & (upper < np.inf) & (lower > 0)).any()
        raise asking(error, [{"lower_column": high, "upper_column": low}] if are_swapped else [])
    if status is not None:
        ranged = (lower < upper) & (upper < np.inf)
        sheet.refuse_where(ranged & ~status.failed, high, "running_with_upper_bound")
        sheet.refuse_where(status.between & (upper == np.inf), high, "number_missing")
        upper = np.where(status.failed, np.where(upper < np.inf, upper, lower), np.inf)
        lower = np.where(status.before & ~ranged, 0, lower)
    return lower, upper


class Stays:
    """The rows of a table of starts and ends that began by the date `as_of`, and their lengths."""

    def __init__(
        self, sheet: Sheet, columns: Mapping[str, str], as_of: object, time_unit: str | None
    ) -> None:
        names = first, self._column = columns["start"], columns["end"]
        unit = time_unit or ("days" if sheet.holds_dates(first) else None)
        sheet = sheet.on_clock_of(names, (), unit)
        start, end = (sheet.times(name, unit, missing=True) for name in names)
        sheet.refuse_where(end < start, self._column, "bounds_reversed", lower=first)
        now = end_of_record(sheet, as_of, np.append(start, end), unit)
        if not (started := start <= now).any():
            raise refusal("nothing_started", column=first)
        self.sheet, end = sheet.take(started), end[started]
        self.rows = np.flatnonzero(started)
        self.open_ended: Bools = np.isnan(end)
        self._ended: Bools = end <= now
        self._length = np.where(self._ended, end, now) - start[started]
        self.remarks: list[Remark] = [note("lives_from_dates", unit=unit)] if unit else []
        self.remarks += clock_notes(sheet.clock)
        for name in names:
            if rows := sheet.placeholders(name):
                self.remarks.append(note("dates_stand_for_none", column=name, rows=rows))
        if missing := int(np.isnan(start).sum()):
            self.remarks.append(warning("rows_without_start", rows=missing, column=first))
        if as_of is None and (running := int(self.open_ended.sum())):
            self.remarks.append(as_of_assumed(sheet, now, unit, running))

    def ages(self, status: LifeStatus | None) -> tuple[Floats, Floats]:
        """With no status, every stay that has ended did so in a failure."""
        failed = self._ended
        if status is not None:
            self.sheet.refuse_where(status.failed & self.open_ended, self._column, "date_missing")
            self.sheet.refuse_where(status.between, self._column, "interval_needs_bounds")
            failed = failed & status.failed
        lower = self._length if status is None else self._length * ~(status.before & failed)
        return lower, np.where(failed, self._length, np.inf)


def end_of_record(sheet: Sheet, as_of: object, times: Floats, unit: str | None) -> float:
    """The date or the number that the user gave, or else the latest of the `times`."""
    if as_of is None:
        return float(np.fmax.reduce(times))
    if unit and (moment := sheet.clock.moment(as_of, times, unit)) is not None:
        return moment
    cell = Sheet(frame=pl.DataFrame({"date": [str(as_of)]}), label="", clock=sheet.clock)
    try:  # such as 20241231, read as a cell of the table would be
        return float((cell.times("date", unit) if unit else cell.numbers("date"))[0])
    except InputError:
        raise refusal("unreadable_as_of", value=str(as_of)) from None


def as_of_assumed(sheet: Sheet, now: float, unit: str | None, running: int) -> Remark:
    """The warning that units with no end are taken to have run until the file's last date."""
    latest = sheet.clock.written(now, unit).partition(" ")[0] if unit else f"{now:g}"
    return warning("as_of_assumed", running=running, latest=latest)
