"""Repair logs: several events for each unit, at its running age, and then the end of its record."""

from dataclasses import dataclass

import numpy as np

from rulworth._types import Bools, Floats, Ints
from rulworth.domain.record import Record
from rulworth.io.lives.columns import LABEL
from rulworth.io.outcomes import labels_of
from rulworth.io.tables.sheet import Sheet
from rulworth.io.vocabulary import matching

_CHANCE = 0.05
_METER = ("meter", "odometer", "cumulative", "cum")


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
    """The rows of a table by the unit that a column names."""

    def __init__(self, sheet: Sheet, name: str, records: Record) -> None:
        self.name, self._records = name, records
        self._unit = labels_of(sheet, name).codes
        self._sizes = np.bincount(self._unit)
        self._latest = np.zeros(len(self._sizes))
        np.maximum.at(self._latest, self._unit, records.lower)
        self.repeats = bool(self._sizes.max() > 1)
        self.is_labelled = bool(matching([name], LABEL))

    def ends_too_early(self) -> Bools:
        """The rows that are no event, and yet are not the one last row of one unit."""
        records, ends = self._records, ~self._records.failed
        several = np.bincount(self._unit, ends)[self._unit] > 1
        return ends & (several | (records.lower < self._latest[self._unit]) | (records.count > 1))

    def is_log(self) -> bool:
        """Whether the records end after all their events, in more units than chance explains."""
        ended = self._unit[~self._records.failed]
        if self.ends_too_early().any() or np.log(self._sizes[ended]).sum() < -np.log(_CHANCE):
            return False
        each_ends_apart = len(ended) == len(self._sizes) and len(np.unique(self._latest)) > 2
        return self.is_labelled or each_ends_apart

    def may_be_log(self, time_column: str) -> bool:
        """Whether the ages rise within each unit, as do those of readings or of repairs."""
        if not (self.is_labelled or matching([time_column], _METER)):
            return False
        order = np.argsort(self._unit, kind="stable")
        steps = np.diff(self._records.lower[order])[np.diff(self._unit[order]) == 0]
        return bool(3 * len(steps) >= len(order) and (steps >= 0).all() and steps.any())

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
