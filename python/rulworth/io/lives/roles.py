"""What each column of a table of lives must be called, and what its values must do."""

from collections.abc import Sequence

import numpy as np

from rulworth.io import outcomes
from rulworth.io import vocabulary as v
from rulworth.io.lives.status import MODE, STATUS, holds_modes, spells_a_status
from rulworth.io.roles import Candidate, Role, Test, Words, any_heading, heading

LABEL = v.ASSET | {"id"}
AGE = (v.TIME | v.LIFE | {"runtime", "uptime", "tbf"}) - v.CALENDAR
FROM = v.LOWER | v.word_set("left from good ok after before min last l")
TO = v.UPPER | v.word_set("right to bad failed before after max first found r u")
STARTS = v.INSTALLED | v.word_set(
    "start started begin fitted insert inserted mounted deployed in from"
)
ENDS = v.REMOVED | v.FAILED | v.word_set("end ended stop remove retired out to")

_COUNTED = v.COUNT | v.word_set("number num no nr of in unit units item items parts state row")
"""Beside any other word, as in "repair count", a count is of something other than units."""
_UNTIL = v.word_set("at since between before until age")
_SKEWED = 5


def is_aftermath(column: Candidate) -> bool:
    """Whether a heading tells what a failure brought: a downtime, a repair's length or a cost.

    The "hours at repair" and the "days between outages" are ages all the same.
    """
    is_work = column.has(v.STOPPAGE | {"repair", "repaired", "repairs", "maintenance"})
    return column.has(v.MONEY) or (is_work and not column.has(_UNTIL | v.IN_USE | {"life"}))


def is_count(column: Candidate) -> bool:
    """Whether a column holds whole numbers from 0."""
    known = column.values[~np.isnan(column.values)] if column.is_number else np.array([-1])
    return bool(((known >= 0) & (known == np.round(known))).all())


def counts(kind: Words) -> Test:
    """A heading that names units of this kind and nothing else, unlike "replacement cost"."""
    return heading(kind, only=_COUNTED | {"still", "right"})


def _may_be_age(column: Candidate) -> bool:
    is_duration = column.is_dated and not column.holds_dates
    return (is_duration or (column.is_number and not column.is_dated)) and not is_aftermath(column)


def _stands_alone(column: Candidate) -> bool | None:
    """Whether a column with no telling name is the ages: it must be the only numbers left."""
    table = column.table
    if column.has(LABEL | v.OTHER_QUANTITY - v.SHARE | {"weight"}) or _is_headed_by_data(column):
        return False
    if len(table.every) == 1:
        return True
    others = [x for x in table.free if x != column and _may_be_age(x) and not x.has(LABEL)]
    if others or column.counts_rows or (column.values < 0).any():
        return False
    return column.has(v.FAILED | v.IN_USE) or not table.sheet.has_header or None


def _is_headed_by_data(column: Candidate) -> bool:
    """Whether a heading recurs in its own column, as when a spoilt first row passed for one."""
    texts = (each for each in column.table.every.values() if each.kind == "text")
    return any(x.name in outcomes.labels_of(x.table.sheet, x.name).names for x in texts)


def _weighs_rows(column: Candidate) -> bool | None:
    """Whether a `weight` counts units. Masses are alike in size, and each row has a name."""
    if not is_count(column) or any(x.has(LABEL) and not x.repeats for x in column.table.free):
        return False
    if np.nanmax(column.values, initial=0) >= _SKEWED * np.median(np.nan_to_num(column.values)):
        return True
    return None if np.nanmin(column.values, initial=np.inf) <= 1 else False


def _counts_survivors(column: Candidate) -> bool:
    """Beside a count of failures. Beside a status, removals may have been for any reason."""
    failed = [x for x in column.table.every.values() if x.is_number and counts(v.FAILED)(x)]
    are_flags = all(each.is_yes_or_no for each in failed)
    return column.is_number and bool(failed) and (column.has(v.RUNNING) or not are_flags)


def _covers_failures(column: Candidate) -> bool:
    """Whether a column counts at least as many units in each row as failed there."""
    failed = column.table.get("failed")
    if not (failed and is_count(failed) and is_count(column)) or failed.is_flag:
        return False
    return not (column.values < failed.values).any()


def _says_status(column: Candidate) -> bool:
    is_headed = bool(STATUS & set(outcomes.heading_words(column.name)))
    return is_headed and not column.has(AGE | MODE | v.RUL - {"left"} | v.MONEY | {"date", "id"})


def _merits_as_unit(column: Candidate, rivals: Sequence[Candidate]) -> list[float]:
    fixes_the_rest = all(each.is_fixed_by([column]) for each in rivals)
    return [not column.has(v.PART), -rivals.index(column) if fixes_the_rest else -len(rivals)]


TIME = Role(
    name="time",
    headings=[heading(AGE)],
    hints=[any_heading],
    fits=_may_be_age,
    borne_out=_stands_alone,
)
LOWER = Role(name="lower", headings=[heading(FROM)], fits=_may_be_age)
UPPER = Role(name="upper", headings=[heading(TO)], fits=_may_be_age)
START = Role(
    name="start",
    headings=[heading(STARTS, but=v.FAULTY | v.STOPPAGE | {"repair"})],
    fits=lambda column: column.holds_dates,
)
END = Role(
    name="end",
    headings=[heading(ENDS)],
    hints=[any_heading],
    fits=lambda column: column.holds_dates or (column.kind == "empty" and column.has(ENDS)),
    borne_out=lambda column: not column.has(STARTS),
)
EVENT_DATE = Role(
    name="time",
    headings=[
        heading(v.FAULTY | {"malfunction", "down", "downtime", "outage"}, but=ENDS - v.FAILED),
        lambda column: not (column.has(STARTS - {"start"}) or column.has(v.STOPPAGE | {"end"})),
    ],
    fits=lambda column: column.holds_dates,
)
LOG_UNIT = Role(
    name="unit",
    headings=[
        heading(v.ASSET, but=v.MODEL | {"type"}),
        heading(v.ID, but=v.FAULTY | MODE | v.FLEET),
    ],
    hints=[lambda column: column.kind == "text" and not column.has(STATUS | MODE | {"type"})],
    fits=lambda column: column.repeats and not (column.is_dated or column.cells.has_nulls()),
    merits=_merits_as_unit,
)
ENTRY = Role(
    name="entry",
    headings=[heading(v.ENTRY, but={"id", "no", "number", "date", "year"})],
    fits=lambda column: column.is_number and not column.counts_rows,
)
COUNT = Role(
    name="count",
    headings=[
        heading(v.COUNT, only=_COUNTED),
        lambda column: column.has({"number"}) and column.has({"units", "items", "state"}),
    ],
    hints=[heading({"weight", "weights", "wt"}, only=v.COUNT | {"case", "sample"})],
    fits=lambda column: column.is_number and not column.counts_rows,
    borne_out=_weighs_rows,
)
RUNNING = Role(name="running", headings=[counts(v.RUNNING | v.REMOVED)], fits=_counts_survivors)
INSPECTED = Role(
    name="inspected",
    headings=[counts({"inspected", "examined", "checked", "tested"})],
    fits=_covers_failures,
)
FAILED = Role(
    name="failed",
    headings=[_says_status],
    hints=[lambda column: not column.has(MODE)],
    fits=lambda column: not column.is_dated,
    borne_out=lambda column: spells_a_status(column.table.sheet, column.name),
    merits=lambda column, rivals: [column.is_yes_or_no],
)
FAILURE_MODE = Role(
    name="mode",
    headings=[heading(MODE)],
    fits=lambda x: holds_modes(x.table.sheet, x.name, alone=not x.table.get("failed")),
    asks=False,
)
