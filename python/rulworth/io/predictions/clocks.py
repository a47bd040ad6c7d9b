"""The columns that tell the time: the clock of the rows, and a unit's start and end."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from rulworth._errors import asking, refusal
from rulworth.io import vocabulary as v
from rulworth.io.predictions.unit_columns import UNIT
from rulworth.io.roles import Candidate, Columns, Role, Test, exactly, heading
from rulworth.io.tables.dates import SECONDS_IN, length_of
from rulworth.io.tables.sheet import Sheet

_NO_CLOCK = (v.RUL | v.TRUE | v.OTHER_QUANTITY | v.FAILED | v.REMOVED | v.INSTALLED) - v.CALENDAR
_NO_CLOCK |= v.STOPPAGE | {"life", "predicted", "max", "total", "mean", "per", "size", "entry"}
_NO_CLOCK |= {"inference", "train", "training"}
_LIFE_NAMES = ("life", "lifetime", "true_life", "actual_life", "total_life")
_END_NAMES = (
    *("eol", "end_of_life", "failure_time", "failure_cycle", "failure_age", "failure_date"),
    *("fail_date", "date_of_failure", "failed_at", "failed_on", "failure_timestamp"),
)


def is_clock(column: Candidate) -> bool:
    """Whether a column could be a row's age or date. T24 is a temperature."""
    if not column.has(v.TIME) or column.has(_NO_CLOCK) or (column.numbers and column.only({"t"})):
        return False
    if column.kind == "text":  # it is refused when it is read
        return column.only(v.TIME | v.ID | v.FILLER)
    return column.kind != "empty"


def runs_down(clock: Candidate, time_unit: str | None = None) -> bool:
    """Whether, between a unit's rows, the true RUL mostly falls by the time that passes."""
    table = clock.table
    if (true := table.get("true")) is None:
        return False
    if clock.is_dated and not length_of(time_unit or table.time_unit):
        return False
    time, truth, ids = table.times(clock, time_unit), true.values, table.best(UNIT)
    codes = ids[0].codes if len(ids) == 1 else np.zeros(len(time), np.int64)
    # Rows of one life lie together in this order, whatever else tells the units apart.
    known = np.flatnonzero(np.isfinite(time + truth) & (truth < np.fmax.reduce(truth)))
    order = known[np.lexsort((time[known], np.round((time + truth)[known], 3), codes[known]))]
    passed, fallen = np.diff(time[order]), -np.diff(truth[order])
    moved = (np.diff(codes[order]) == 0) & (fallen != 0)
    return bool(2 * np.sum(moved & (abs(passed - fallen) <= 0.05 * abs(fallen))) > moved.sum())


def _merits_as_time(column: Candidate, rivals: Sequence[Candidate]) -> list[float]:
    table = column.table
    return [
        column.kind != "text",
        runs_down(column),
        column.is_dated == bool(length_of(table.time_unit)),
        bool(table.get("true")) and column.is_named("time"),
        not column.is_fixed_by(table.best(UNIT)[:1]),
    ]


def _begins(name: str) -> Test:
    """A heading that is this name, and perhaps a unit of time."""
    wanted = tuple(name.split("_"))
    return lambda x: x.parts[: len(wanted)] == wanted and set(x.parts[len(wanted) :]) <= v.FILLER


TIME = Role(
    name="time",
    headings=[is_clock],
    hints=[exactly("index")],
    fits=lambda column: column.kind != "empty" and column not in column.table.best(UNIT),
    borne_out=lambda x: x.holds_dates or ((x.repeats or x.is_dated) and runs_down(x)),
    merits=_merits_as_time,
)
LIFE = Role(
    name="life",
    headings=[*map(_begins, _LIFE_NAMES)],
    hints=[*map(_begins, _END_NAMES)],
    fits=lambda column: column.kind != "text",
    borne_out=lambda column: not column.table.get("true"),
    asks=False,
)
ENTRY = Role(
    name="entry",
    headings=[heading(v.ENTRY - v.CAPPED, only=v.ENTRY | v.TIME - v.CALENDAR | v.FILLER | {"at"})],
    fits=lambda column: column.is_number and not column.counts_rows,
    asks=False,
)
INSTALLED = Role(
    name="installed", headings=[heading(v.INSTALLED)], fits=lambda x: x.holds_dates, asks=False
)


def refuse_other_time_unit(table: Columns) -> None:
    """Refuse dates by naming the time unit in which they pass as fast as the true RUL falls."""
    if (clock := table.get("time")) and clock.is_dated:
        for each in (each for each in SECONDS_IN if runs_down(clock, each)):
            about = {"column": clock.name, "table": table.sheet.label, "unit": each}
            raise asking(refusal("dates_fit_time_unit", **about), [{"time_unit": each}])


def with_ruls_as_numbers(sheet: Sheet, time_unit: str | None) -> Sheet:
    """RULs that are durations, as the difference of two dates is, counted in the time unit."""
    durations = (name for name, dtype in sheet.frame.schema.items() if dtype == pl.Duration)
    ruls = v.matching(durations, v.RUL | v.TRUE | v.PREDICTED)
    return sheet.with_counted(ruls, time_unit)
