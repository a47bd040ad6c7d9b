"""Tables whose rows count units: so many failed at an age, and so many did not."""

from collections.abc import Mapping

import numpy as np

from rulworth._errors import asking, refusal
from rulworth._types import Floats, Ints
from rulworth.domain.record import Record
from rulworth.domain.remark import Remark, note
from rulworth.io import vocabulary as v
from rulworth.io.columns import no_column
from rulworth.io.lives import ages, roles
from rulworth.io.lives.status import LifeStatus
from rulworth.io.roles import Columns, ways
from rulworth.io.tables.sheet import Sheet

_MOST_UNITS = 1e12
_COUNT_WORDS = v.COUNT | {"no", "number", "num", "nr", "failures"}


def counts_failures(table: Columns, *, has_failed_value: bool) -> bool:
    """Whether the status column holds how many units failed, and not whether one did."""
    failed = table.get("failed")
    if beside := table.get("running") or table.get("inspected"):
        if failed is None:
            raise no_column(table.sheet, "failed")
        if has_failed_value or table.get("start"):
            raise refusal("counts_take_no_status", column=beside.name)
        return True
    if not (failed and failed.is_number and (failed.values > 1).any()) or has_failed_value:
        return False
    is_count = failed.has(_COUNT_WORDS)
    if not (is_count or roles.counts(v.FAILED - {"event"})(failed)):
        return False
    others = [x for x in (*table.free, *table.all_of("count")) if x.is_number]
    if totals := [column.name for column in others if roles.INSPECTED.fits(column)]:
        offered = [*ways("inspected", totals[:1]), *ways("running", totals[:1])]
    else:
        offered = ways("running", [column.name for column in others if roles.is_count(column)])
    if totals or (is_count and others):
        raise asking(refusal("failure_counts_need_running", column=failed.name), offered)
    return is_count and not table.get("start")


def from_counts(sheet: Sheet, columns: Mapping[str, str]) -> tuple[Record, Ints, list[Remark]]:
    """Two records for each row: the units that failed there, and those that left it running."""
    failures, never = (
        read_counts(sheet, columns["failed"], blank_is_none=True),
        np.zeros(len(sheet), bool),
    )
    running, remarks = 0 * failures, []
    if "lower" in columns:
        lower, upper = ages.from_bounds(sheet, columns, None)
        sheet.refuse_where((failures > 0) & (upper == np.inf), columns["upper"], "number_missing")
    else:
        status = LifeStatus(failures > 0, never, never)
        lower, upper = ages.from_ages(sheet, columns["time"], status)
    seen = np.where(upper < np.inf, upper, lower)
    if "running" in columns:
        running = read_counts(sheet, columns["running"], blank_is_none=True)
    elif name := columns.get("inspected"):
        running = read_counts(sheet, name) - failures
        sheet.refuse_where(running < 0, name, "fewer_inspected_than_failed")
        before, running, said = _inspections(seen, failures, running)
        lower, remarks = lower if "lower" in columns else before, [note(said, column=name)]
    weight = np.append(failures, running)
    if "count" in columns:  # only a status written both ways leaves a count anything to mean
        sheet.refuse_where(failures + running != 1, columns["count"], "counted_twice")
        weight *= np.tile(read_counts(sheet, columns["count"]), 2)
    records = Record.of_bounds(
        np.append(lower, seen), np.append(upper, upper + np.inf), count=weight
    )
    return records, np.tile(np.arange(len(sheet)), 2), remarks


def _inspections(age: Floats, failures: Floats, sound: Floats) -> tuple[Floats, Floats, str]:
    """When each row's failures were last seen working, the sound units that leave, and the note.

    Where each inspection is of just those that passed the one before, or of fewer, they are one
    batch that was followed. Otherwise each row is of other units, which were inspected once.
    """
    order = np.argsort(age)
    left = sound[order] - np.append((failures + sound)[order][1:], 0)
    if len(age) < 3 or (left < 0).any() or np.mean(left[:-1] == 0) < 0.5:
        return np.zeros(len(age)), sound, "each_inspected_once"
    back = np.argsort(order)
    return np.append(0, age[order][:-1])[back], left[back], "batch_followed"


def read_counts(sheet: Sheet, name: str, *, blank_is_none: bool = False) -> Floats:
    """A column of numbers of units."""
    count = np.nan_to_num(sheet.numbers(name, missing=blank_is_none))
    wrong = (count < 0) | (count > _MOST_UNITS) | (count != np.round(count))
    sheet.refuse_where(wrong, name, "not_a_count_of_units")
    return count
