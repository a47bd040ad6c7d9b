"""A health indicator's readings, cut into lives at its events."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rulworth._errors import refusal
from rulworth._types import Bools, Floats, Ints
from rulworth.domain.remark import Remark, Remarked, note, warning
from rulworth.io import outcomes
from rulworth.io import vocabulary as v
from rulworth.io.columns import Column, columns_used
from rulworth.io.readings import is_a_signal, may_be_time, may_be_unit, unit_times
from rulworth.io.roles import Columns, Role, any_heading, heading
from rulworth.io.tables.read import Sheet, Source, read_table

_TIMES, _EVENTS = v.TIME | {"sample"}, v.FAULTY | {"removal", "removed"}
_UNIT = Role(
    name="unit",
    headings=[heading(v.ASSET | {"id"}, but=_TIMES | _EVENTS | v.VALUE)],
    fits=may_be_unit,
)
_TIME = Role(
    name="time", headings=[heading(_TIMES, but=_EVENTS | v.RUL | v.VALUE)], fits=may_be_time
)
_EVENT = Role(
    name="event",
    headings=[heading(_EVENTS, but=_TIMES | v.RUL | v.SCORE | v.MONEY | {"mode", "id"})],
    fits=lambda column: not column.is_dated,
    merits=lambda column, rivals: [column.is_yes_or_no],
)
_VALUE = Role(
    name="value",
    headings=[heading(v.VALUE)],
    hints=[any_heading],
    fits=lambda column: column.is_number,
    borne_out=is_a_signal,
)
_UNEVEN = 0.1
"""Sampling is uneven when steps far from the usual one are this share of the steps or the time."""
_SPIKE = 4
"""In standard deviations of the whole signal."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Signal(Remarked):
    """Readings in order of life and time. A life ends at an event, or is still running."""

    value: Floats
    age: Floats
    life: Ints
    """Each row's position in `labels`, `units` and `failure_age`."""
    before: Ints
    """Samples to the life's event; −1 if it has none."""
    after: Ints
    """Samples since the unit's last event; −1 in its first life."""
    labels: NDArray[np.str_]
    units: Ints
    failure_age: Floats
    """NaN for a life that is still running."""

    @property
    def true_rul(self) -> Floats:
        """Each row's time to its event; NaN if there is none."""
        return self.failure_age[self.life] - self.age

    @property
    def starts(self) -> Ints:
        """The first row of each life that has rows."""
        return np.flatnonzero(np.diff(self.life, prepend=-1))

    def take(self, rows: Bools) -> Self:
        """These rows. Lives keep their numbers."""
        names = ("value", "age", "life", "before", "after")
        return dataclasses.replace(self, **{name: getattr(self, name)[rows] for name in names})


def cut_into_lives(
    unit: Ints, names: NDArray[np.str_], time: Floats, value: Floats, event: Bools
) -> Signal:
    """Rows sorted by unit and time, as lives. A unit's first life starts at time 0."""
    rows = np.arange(len(time))
    new_unit = np.diff(unit, prepend=-1) != 0
    fresh = new_unit | np.r_[False, event[:-1]]
    life, starts = np.cumsum(fresh) - 1, np.flatnonzero(fresh)
    ends = np.r_[starts[1:], len(time)] - 1
    first, units = new_unit[starts], unit[starts]
    age = time - np.where(first, 0, time[starts - 1])[life]
    ordinal = np.arange(len(starts)) - np.flatnonzero(first)[np.cumsum(first) - 1] + 1
    labels = names[units]
    if not first.all():
        labels = np.array([f"{n}/{k}".lstrip("/") for n, k in zip(labels, ordinal, strict=True)])
    signal = Signal(
        value=value,
        age=age,
        life=life,
        before=np.where(event[ends][life], ends[life] - rows, -1),
        after=np.where(first[life], -1, rows - starts[life] + 1),
        labels=labels,
        units=units,
        failure_age=np.where(event[ends], age[ends], np.nan),
    )
    return signal.take(~np.isnan(value))


class SignalColumns(NamedTuple):
    """How to read a signal's table, where its headers do not say."""

    unit_column: Column | None = None
    time_column: Column | None = None
    value_column: Column | None = None
    event_column: Column | None = None
    ends_in_failure: bool = False
    time_unit: str | None = None


def read_signal(source: Source, given: SignalColumns) -> Signal:
    """Read a table with the columns `time`, `value`, `event` and optionally `unit`."""
    if not isinstance(given.ends_in_failure, bool | np.bool_):
        raise refusal("not_true_or_false", name="ends_in_failure", value=given.ends_in_failure)
    sheet = read_table(source)
    named = {role: getattr(given, f"{role}_column") for role in ("unit", "time", "event", "value")}
    table = Columns(sheet, named)
    table.choose(_UNIT)
    table.require(_TIME)
    table.choose(_EVENT)
    table.require(_VALUE)
    columns = table.names(named)
    remarks = [*columns_used(sheet, columns), *table.remarks, *_passed_over(table)]
    unit, names, time, order = unit_times(sheet, columns, given.time_unit)
    unit, time = unit[order], time[order]
    same_unit = np.diff(unit) == 0
    if sheet.holds_dates(columns["time"]) or time.min() < 0:
        time = time - time[np.r_[True, ~same_unit]][unit]
        remarks.append(note("ages_from_first_row"))
    event = _events(sheet, columns.get("event"), order, same_unit, given.ends_in_failure)
    value = sheet.numbers(columns["value"], missing=True)[order]
    if blanks := int(np.isnan(value).sum()):
        remarks.append(note("blank_values", count=blanks))
    signal = cut_into_lives(
        unit, names if "unit" in columns else np.array([""]), time, value, event
    )
    if not (signal.before >= 0).any():
        raise refusal("no_events", table=sheet.label)
    remarks += _check_signal(signal, np.diff(time)[same_unit & ~event[:-1]])
    return dataclasses.replace(signal, remarks=tuple(remarks), sources=sheet.sources)


def _events(
    sheet: Sheet, name: str | None, order: Ints, same_unit: Bools, ends_in_failure: bool
) -> Bools:
    event = np.zeros(len(sheet), bool)
    if name is not None:
        event = outcomes.read_outcomes(sheet, name, blank_is_no=True)[order]
        if (twice := event[1:] & event[:-1] & same_unit).any():
            raise sheet.refusal(name, order[1:][twice].min(), "consecutive_events")
    return event | np.r_[~same_unit, True] if ends_in_failure else event


def _passed_over(table: Columns) -> Iterator[Remark]:
    """Unused columns that could hold the units or the events, where none was found."""
    few = [column for column in table.free if 1 < column.distinct <= len(table.sheet) / 2]
    labels = [x.name for x in few if x.kind == "text" and not x.is_yes_or_no]
    if labels and not table.get("unit"):
        yield warning("possible_unit_column", columns=labels)
    if (flags := [x.name for x in few if x.is_yes_or_no]) and not table.get("event"):
        yield warning("possible_event_column", columns=flags)


def _check_signal(signal: Signal, steps: Floats) -> Iterator[Remark]:
    if steps.size:
        odd = np.abs(steps - np.median(steps)) > np.median(steps) / 4
        if max(odd.mean(), steps[odd].sum() / steps.sum()) >= _UNEVEN:
            yield warning("uneven_sampling")
    # A clock that was already running makes each unit's first life far too long.
    starts, value = signal.starts, signal.value
    unread, last = signal.age[starts], signal.age[np.r_[starts[1:], len(signal.age)] - 1]
    if unread.sum() > (last - unread).sum():
        yield warning("signal_starts_late")
    # Lone readings, such as a code of -9999 for "missing", can set the scale of Z.
    leaps = value[1:-1] - np.median([value[:-2], value[1:-1], value[2:]], axis=0)
    wild = (np.abs(leaps) > _SPIKE * value.std()) & (signal.before[1:-1] != 0)
    if wild.any() and (leaps[wild] ** 2).sum() > len(value) * value.var() / 2:
        yield warning("lone_spikes", count=wild.sum(), value=value[1:-1][wild][0])
