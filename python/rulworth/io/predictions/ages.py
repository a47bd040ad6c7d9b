"""Each row's age, and the age at which the record began to watch each unit."""

from dataclasses import dataclass

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Floats
from rulworth.domain.remark import Remark, note, warning
from rulworth.io.predictions.choices import Choices
from rulworth.io.predictions.roles import Roles
from rulworth.io.predictions.rows import Rows
from rulworth.io.predictions.truth import refuse_rising, times_from_truth
from rulworth.io.roles import Candidate
from rulworth.io.tables import dates
from rulworth.io.vocabulary import RUL

_CROWD = 5
"""At a common start, this many times more units begin than between any two other rows."""


@dataclass(frozen=True)
class Ages:
    """`time` is by sorted row, and the other arrays by series."""

    time: Floats
    remarks: tuple[Remark, ...] = ()
    origin: Floats | None = None
    """The date at age 0, in time units since 1970, where the times are dates."""
    entry: Floats | None = None


def read_ages(
    rows: Rows, roles: Roles, choices: Choices, time: Floats | None, truth: Floats
) -> Ages:
    """The ages of a table whose `time` is an age, a date or absent. `truth` is sorted."""
    entry = None if roles.entry is None else rows.per_unit(roles.entry, blank=0.0)
    origin, remarks = None, list[Remark]()
    if time is None:
        if choices.true is None and roles.true and not roles.table.every[roles.true].has(RUL):
            refuse_rising(rows, roles.true)
        age, remarks = times_from_truth(rows, truth)
        age = age if entry is None else age + rows.spread(entry)
    elif roles.time and rows.sheet.holds_dates(roles.time):
        date = rows.sort(time)
        origin, remarks = _origin(rows, roles, choices, date, entry)
        age = since(date, rows.spread(origin))
    else:
        age = rows.sort(time)
    if (age[rows.first] < 0).any():
        raise rows.refusal(str(roles.entry or roles.time), age < 0, "negative_age")
    first = rows.across_models(np.fmin, age[rows.first])
    if entry is not None:
        if (wrong := (entry < 0) | (entry > first * (1 + 1e-9))).any():
            raise rows.refusal(str(roles.entry), rows.spread(wrong), "entry_after_first_row")
    elif choices.late_entry:
        if not first.any():
            raise refusal("late_entry_without_ages", table=rows.sheet.label)
        entry = first
    elif (column := _common_start(rows, roles, age)) is not None:
        entry = first
        remarks.append(note("common_start", column=column, units=rows.count_units(first > 0)))
    return Ages(age, tuple(remarks), origin, entry if entry is not None and entry.any() else None)


def since(date: Floats, origin: Floats) -> Floats:
    """The difference, less the rounding error that counting from 1970 leaves in it."""
    noise = 4 * np.spacing(np.fmax.reduce(np.abs(date), initial=1.0))
    age = date - origin
    near = np.round(age, 3)
    return np.where(np.abs(age - near) <= noise, near, age)


def _origin(
    rows: Rows, roles: Roles, choices: Choices, date: Floats, entry: Floats | None
) -> tuple[Floats, list[Remark]]:
    """Each series' date at age 0, from whichever column gives its age or its installation."""
    start, unit = rows.across_models(np.fmin, date[rows.first]), str(choices.time_unit)
    if entry is not None:
        return start - entry, []
    if roles.installed:
        new = rows.lowest(rows.sort(rows.sheet.times(roles.installed, unit)))
        return new, [note("ages_from_column", column=roles.installed)]
    steps = rows.steps(date)
    step = float(np.median(steps)) if steps.size else 0.0
    for clock in roles.other_clocks:
        if (meter := _meter(rows, clock, date, unit)) is not None:
            new = date - meter
            age = start - rows.across_models(np.fmin, rows.lowest(new))
            if not np.allclose(rows.highest(new), rows.lowest(new), rtol=1e-12, atol=0):
                age = step * np.round(age / step)  # so that all rows fall on the same checks
            return start - np.maximum(age, 0), [note("ages_from_column", column=clock.name)]
    return start, [warning("ages_from_dates")]


def _meter(rows: Rows, column: Candidate, date: Floats, time_unit: str) -> Floats | None:
    """A sorted column of ages in the time unit, if the column keeps pace with the calendar."""
    if column.is_dated:
        return None
    for length in filter(None, map(dates.length_of, (*column.parts, time_unit))):
        scale = length / dates.seconds_in(time_unit)
        age = rows.sort(column.values) * scale
        seen = np.where(np.isnan(age), np.nan, date)
        passed, aged = (rows.highest(each) - rows.lowest(each) for each in (seen, age))
        pace = aged[passed > 0] / passed[passed > 0]
        if np.mean(abs(pace - 1) < 0.1) > 0.5 if pace.size else column.has({"age"}):
            rows.sheet.numbers(column.name, missing=True)  # which refuses a cell that is no number
            return None if np.isnan(rows.lowest(age)).any() else age
    return None


def _common_start(rows: Rows, roles: Roles, age: Floats) -> str | None:
    """The column of dates which shows that units of all ages came on record together."""
    long = rows.first[np.diff(rows.offsets) > 1]
    if roles.time is None or len(long) < 3:
        return None
    first, step = age[long], np.median(age[long + 1] - age[long])
    spans = age[rows.last] - age[rows.first]
    if np.ptp(first) <= 2 * step or (roles.true and np.ptp(spans) <= step and not roles.status):
        return None  # the last stretch of each life, whatever its dates, is no late entry
    for clock in (x for x in (*roles.table.all_of("time"), *roles.other_clocks) if x.holds_dates):
        date, next_date = (clock.values[rows.indexes(at)] for at in (long, long + 1))
        known = ~np.isnan(date + next_date)
        if known.any() and _start_together(date[known], next_date[known], first[known], step):
            return clock.name
    return None


def _start_together(date: Floats, next_date: Floats, age: Floats, step: float) -> bool:
    """Whether a crowd of units has its first row on the first date, at different ages."""
    gap = np.median(next_date - date)
    if gap <= 0:
        return False
    crowd = date < date.min() + gap
    usual = (~crowd).sum() * gap / max(np.ptp(date), gap)
    return bool(crowd.sum() >= max(3, _CROWD * usual) and np.ptp(age[crowd]) > 2 * step)
