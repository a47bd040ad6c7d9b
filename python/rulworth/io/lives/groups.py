"""The columns by which lives might be split into groups, and those that a fit passes over."""

import numpy as np

from rulworth._types import Ints
from rulworth.domain.record import Record
from rulworth.domain.remark import Remark, note, warning
from rulworth.io import vocabulary as v
from rulworth.io.lives.roles import LABEL, is_aftermath
from rulworth.io.lives.status import STATUS
from rulworth.io.roles import Candidate, Columns

MOST_GROUPS = 100
_FAR_OLDER = 1.5


def find_groups(table: Columns, records: Record, rows: Ints) -> tuple[list[str], list[Remark]]:
    """The group column if one was named, and else each column of few values that could be one.

    A group is known before the outcome. `rows` has the row of each of the `records`.
    """
    if named := table.get("group"):
        is_outcome = _restates_status(named, records, rows)
        return [named.name], [warning("group_is_outcome", column=named.name)] if is_outcome else []
    most, after = min(MOST_GROUPS, len(table.sheet) // 2), (STATUS - {"state"}) | v.REMOVED
    few = [x for x in table.free if 1 < x.distinct <= most and not is_aftermath(x)]
    few = [x for x in few if not (x.has(after) or x.is_named("out"))]
    outcomes = [column for column in few if _restates_status(column, records, rows)]
    table.give("outcome", *outcomes)
    remarks = [note("column_restates_status", column=column.name) for column in outcomes]
    return [column.name for column in few if column not in outcomes], remarks


def passed_over(table: Columns) -> list[str]:
    """The unused columns that could be a status, a count or an age at entry."""
    has_status = table.get("failed") or table.get("mode")
    names = LABEL | v.FLEET | v.MODEL | v.LIFE | {"tag"}
    free = [x for x in table.free if x.is_number or not has_status]
    return [x.name for x in free if x.is_yes_or_no or not (x.has(names) or _is_downtime(x))]


def _is_downtime(column: Candidate) -> bool:
    return is_aftermath(column) and column.has(v.TIME | v.STOPPAGE)


def _restates_status(column: Candidate, records: Record, rows: Ints) -> bool:
    """Whether each of a column's values has only failures or none.

    So may two stresses that are far apart, but then the survivors are far older than the failures.
    """
    counted = records.count > 0
    codes, failed = column.codes[rows][counted], records.failed[counted]
    if failed.all() or not failed.any() or np.intersect1d(codes[failed], codes[~failed]).size:
        return False
    ages = records.last_seen[counted]
    return bool(ages[~failed].min() < _FAR_OLDER * ages[failed].max())
