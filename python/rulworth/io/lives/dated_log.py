"""A log of dated failures: one row for each, with its unit and no age."""

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Floats, Ints
from rulworth.domain.record import Ending, Record
from rulworth.domain.remark import Remark, note, warning
from rulworth.io import vocabulary as v
from rulworth.io.lives.ages import as_of_assumed, end_of_record
from rulworth.io.lives.repairs import RepairLog, UnitLogs
from rulworth.io.lives.status import LifeStatus
from rulworth.io.roles import Columns
from rulworth.io.time_units import clock_notes


def read_dated_log(
    table: Columns, status: LifeStatus | None, count: Floats, as_of: object, time_unit: str
) -> tuple[RepairLog, Ints, list[Remark]]:
    """The lives from each failure or replacement to the next, and the row at which each ends.

    The life before a unit's first is of unknown length. Its last runs to the end of the record.
    """
    (date,), (asset,) = table.all_of("time"), table.all_of("unit")
    parts = [x for x in table.free if x.has(v.PART) and x.only(v.PART | v.ID)]
    table.give("unit", asset, *(x for x in parts if not x.is_fixed_by([asset])))
    names = table.names_of("unit")
    sheet = table.sheet.on_clock_of([date.name], names, time_unit)
    (unit, labels), time = sheet.groups(names), sheet.times(date.name, time_unit)
    now = end_of_record(sheet, as_of, time, time_unit)
    failed = renews = np.ones(len(sheet), bool)
    if status is not None:
        failed = status.failed
        renews = failed if status.planned is None else failed | (status.planned != Ending.RUNNING)
    first, last = np.full(len(labels), np.inf), np.full(len(labels), -np.inf)
    np.minimum.at(first, unit[renews], time[renews])
    np.maximum.at(last, unit, time)
    is_watched = np.bincount(unit, ~renews & (time == last[unit])) > 0  # its last row says so
    end = np.where(is_watched, np.minimum(last, now), now)
    events = np.flatnonzero(renews & (time > first[unit]) & (time <= now))
    if not failed[events].any():
        raise refusal("log_without_second_failure", table=sheet.label, column=asset.name)
    ends = np.unique(unit, return_index=True)[1][first < end]
    rows, when = np.append(events, ends), np.append(time[events], end[unit[ends]])
    is_failure = np.append(failed[events], np.zeros(len(ends), bool))
    records = Record.of_ages(when - first[unit[rows]], is_failure, count=count[rows])
    log = UnitLogs(np.unique(unit[rows], return_inverse=True)[1], records).log()
    about = {"columns": names, "units": len(labels), "unit": time_unit}
    remarks = [note("read_as_dated_log", **about), *clock_notes(sheet.clock)]
    if status is None and not date.has(v.FAULTY):
        remarks.append(warning("dated_rows_taken_as_failures", column=date.name))
    if not renews.all():
        remarks.append(warning("rows_end_no_life", rows=np.sum(~renews)))
    if as_of is None and (running := int(np.sum(~is_watched & (last < now)))):
        remarks.append(as_of_assumed(sheet, now, time_unit, running))
    return log, rows[log.rows], remarks
