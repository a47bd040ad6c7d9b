"""Repair logs: several events for each unit, at its running age, and then the end of its record."""

from dataclasses import dataclass

import numpy as np

from rulworth._types import Bools, Floats, Ints
from rulworth.domain.record import Record
from rulworth.domain.remark import Remark, warning
from rulworth.io import vocabulary as v
from rulworth.io.lives.columns import two_ages
from rulworth.io.lives.roles import LABEL
from rulworth.io.outcomes import labels_of
from rulworth.io.roles import Candidate, Columns
from rulworth.io.tables.grouping import steps_within

_CHANCE = 0.05
_METER = v.word_set("meter odometer cumulative cum")
_BATCH = (
    v.FLEET
    | v.MODEL
    | v.word_set("group type lot make maker supplier stress load temp temperature voltage")
)


@dataclass(frozen=True, eq=False)
class RepairLog:
    """The times between events, as lives."""

    gaps: Record
    rows: Ints
    """The row of the table at which each ends."""
    start: Floats
    """The unit's age when each began."""
    end: Floats
    """The unit's age at the end of its record."""
    events: Record
    """Each event with no exposure of its own, and each unit's whole record with no failure."""
    units: int
    simultaneous: int
    """The events at the very age of the one before, which give no life."""


class UnitLogs:
    """The rows of a table by their unit."""

    def __init__(self, unit: Ints, records: Record) -> None:
        self._unit, self._records = unit, records
        self._sizes = np.bincount(unit)
        self._latest = np.zeros(len(self._sizes))
        np.maximum.at(self._latest, unit, records.lower)

    def ends_too_early(self) -> Bools:
        """The rows that are no event, and yet are not the one last row of one unit."""
        records, ends = self._records, ~self._records.failed
        several = np.bincount(self._unit, ends)[self._unit] > 1
        return ends & (several | (records.lower < self._latest[self._unit]) | (records.count > 1))

    def is_log(self, column: Candidate) -> bool:
        """Whether the records end after all their events, in more units than chance explains.

        Unless the column is named as a unit, each must have its end. A test of several batches
        that is stopped at one age looks the same, but for its heading.
        """
        ended = self._unit[~self._records.failed]
        if self.ends_too_early().any() or np.log(self._sizes[ended]).sum() < -np.log(_CHANCE):
            return False
        if len(ended) < len(self._sizes) or column.has(LABEL):
            return column.has(LABEL)
        return len(np.unique(self._latest)) > 2 or not column.has(_BATCH)

    def rises(self) -> bool:
        """Whether the ages rise within each unit, as do those of readings or of repairs."""
        steps = steps_within(self._unit, self._records.lower)
        return bool(3 * len(steps) >= len(self._unit) and (steps >= 0).all() and steps.any())

    def log(self) -> RepairLog:
        """The rows read as a log. A count is then of events at one age."""
        records = self._records
        rows = np.lexsort((~records.failed, records.lower, self._unit))
        rows = rows[~records.failed[rows] | (records.count[rows] > 0)]
        age, failed = records.lower[rows], records.failed[rows]
        start = np.where(np.diff(self._unit[rows], prepend=-1) == 0, np.roll(age, 1), 0)
        lasts, at, size = age > start, age[failed], len(self._latest)
        events = Record.of_ages(
            np.append(at, self._latest),
            np.arange(len(at) + size) < len(at),
            count=np.append(records.count[rows][failed], np.ones(size)),
            entry=np.append(at, np.zeros(size)),
        )
        gaps = Record.of_ages((age - start)[lasts], failed[lasts])
        simultaneous = round(events.failures - gaps.failures)
        end = self._latest[self._unit[rows[lasts]]]
        return RepairLog(gaps, rows[lasts], start[lasts], end, events, size, simultaneous)


def find_log(table: Columns, records: Record) -> tuple[RepairLog | None, list[Remark]]:
    """The repair log in a table of ages, whose running ages would pass for many long lives."""
    sheet, time = table.sheet, table.get("time")
    if time is None or table.get("entry") or records.between.any():
        return None, []
    if unit := table.get("unit"):
        logs = UnitLogs(labels_of(sheet, unit.name).codes, records)
        early = logs.ends_too_early()
        if early.any() and (previous := table.get("previous")):
            raise two_ages(previous, time)
        sheet.refuse_where(early & unit.repeats, time.name, "log_ends_early")
        return logs.log() if unit.repeats else None, []
    remarks = []
    for column in sorted((x for x in table.free if x.repeats), key=lambda x: not x.has(LABEL)):
        logs = UnitLogs(labels_of(sheet, column.name).codes, records)
        is_log = logs.is_log(column)
        if is_log or column.has(LABEL):
            sheet.refuse_stand_ins([column.name])
        if is_log:
            table.give("unit", column)
            return logs.log(), []
        is_named = column.has(LABEL | v.ID) and not column.has(_BATCH - v.FLEET)
        if (is_named or (column.kind == "text" and time.has(_METER))) and logs.rises():
            remarks.append(warning("lives_look_like_a_log", column=column.name))
    return None, remarks
