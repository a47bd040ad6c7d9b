"""An age that falls: the unit was replaced, and its successor goes under the same name."""

from dataclasses import replace

import numpy as np

from rulworth._types import Bools, Floats, Ints
from rulworth.domain.remark import warning
from rulworth.io import vocabulary as v
from rulworth.io.predictions.choices import Choices
from rulworth.io.predictions.roles import Roles
from rulworth.io.tables.grouping import steps_within
from rulworth.io.tables.sheet import Sheet

_OF_A_DATE = v.word_set("minute hour day week month year")


def without_earlier_parts(roles: Roles, choices: Choices) -> Sheet | None:
    """For units in service, the sheet less the rows from before a replacement, if it has any.

    In a record of whole lives that gives no truth, such rows only draw a warning.
    """
    table, sheet = roles.table, roles.table.sheet
    if roles.true or not (roles.unit and (time := table.get("time"))):
        return None
    clocks = [time, *roles.other_clocks]
    date = next((x.values for x in clocks if x.holds_dates), None)
    age = next((x.values for x in clocks if not (x.holds_dates or x.only(_OF_A_DATE))), None)
    if date is not None and (installed := table.get("installed")):
        age = date - installed.values
    if age is None and time.holds_dates:
        return None
    unit, labels = sheet.groups([*roles.unit, *roles.model])
    earlier = _before_last_restart(unit, time.values if age is None else age, date)
    if not earlier.any():
        return None
    about = {"units": labels[np.unique(unit[earlier])], "rows": earlier.sum()}
    if not choices.in_service:
        table.remarks.append(warning("age_falls", **about))
        return None
    remarks = (*sheet.remarks, warning("unit_replaced", **about))
    return replace(sheet.take(~earlier), remarks=remarks)


def _before_last_restart(unit: Ints, age: Floats, date: Floats | None) -> Bools:
    """The rows of each unit up to the last one after which its age falls by half or more.

    With no dates, the order of the rows tells, if it is plainly that of time, either way.
    """
    earlier = np.zeros(len(age), bool)
    same_unit, later_unit = unit[1:] == unit[:-1], unit[1:] > unit[:-1]
    if date is None and (later_unit | (same_unit & (age[1:] >= age[:-1]))).all():
        return earlier
    order = np.argsort(unit, kind="stable") if date is None else np.lexsort((age, date, unit))
    within, steps = np.diff(unit[order]) == 0, np.diff(age[order])
    if date is None and np.sum(steps[within] < 0) > np.sum(steps[within] > 0):
        order, within, steps = order[::-1], within[::-1], -steps[::-1]
    falls = within & (steps < 0)
    restarts = falls & (2 * age[order][1:] <= age[order][:-1])
    if not restarts.any():
        return earlier
    if date is None and _may_be_shuffled(unit, age, within, falls, restarts):
        return earlier
    last = np.full(unit.max() + 1, -1)
    np.maximum.at(last, unit[order][1:][restarts], np.flatnonzero(restarts))
    earlier[order] = np.arange(len(age)) <= last[unit[order]]
    return earlier


def _may_be_shuffled(unit: Ints, age: Floats, within: Bools, falls: Bools, restarts: Bools) -> bool:
    """Whether falls are too many to be replacements, or sorting leaves every row evenly spaced."""
    steps = steps_within(unit, age, by=age)
    is_even = steps.min() > 0 and np.allclose(steps, steps[0])
    return bool(is_even or 3 * falls.sum() > within.sum() or 2 * restarts.sum() <= falls.sum())
