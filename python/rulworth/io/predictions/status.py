"""How each unit's record ends: in a failure, in a planned replacement, or still running."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rulworth._types import Bools, Floats, Ints
from rulworth.domain.record import Ending, failed_or_running
from rulworth.domain.remark import warning
from rulworth.io import vocabulary as v
from rulworth.io.endings import ending_of
from rulworth.io.outcomes import labels_of, looks_like_outcomes, read_outcomes
from rulworth.io.predictions.rows import Rows
from rulworth.io.roles import Candidate, Columns, Role, heading
from rulworth.io.tables.sheet import Sheet
from rulworth.io.vocabulary import Header

_MOST_STATUSES = 20
_UNWORDED = 0
"""In place of an `Ending`, for a cell that only says whether the unit failed."""
_IN_SERVICE = frozenset({"running", "service", "operating", "operation", "use"})


@dataclass(frozen=True)
class Status:
    """What a status column says of each series."""

    unfailed: Bools
    """Marked as replaced or as running."""
    planned: Ints | None = None
    """The `Ending` of each, should it not have failed. None where the column does not tell a
    replacement from a unit that still runs."""
    at_last_row: bool = False
    """Whether it marks a failure on the unit's last row alone, or on all of its rows."""
    failed: Bools | None = None
    """Marked as failed. None with no status column."""


_says_status = heading(
    v.STATUS, only=v.FAILED | v.RUNNING | v.CENSORING | v.ASSET | {"end", "final"}
)
_says_ending = heading(v.FAILED | v.RUNNING, only={"is", "has", "observed"})


def _says_failed(column: Candidate) -> bool:
    return bool(_says_ending(column)) and not column.numbers


def _spells_outcomes(column: Candidate) -> bool:
    """Whether it holds words such as "failed" and "running". A status of 1 could mean either."""
    if column.kind != "text":
        return False
    # "Replace" or "preventive" alone may be a model's advice, and not what was done.
    endings = set(map(ending_of, column.labels)) - {None}
    happened = _mention(column.labels, v.FAILED | {"removed", "replaced", "pulled"})
    return bool(endings and (happened or Ending.FAILED in endings)) or column.is_yes_or_no


def _tells_how_units_ended(column: Candidate) -> bool:
    if _spells_outcomes(column) or column.is_named("failed"):
        return column.kind != "empty"
    return _says_failed(column) and 0 < column.distinct_filled <= 2


def _merits_as_status(column: Candidate, rivals: Sequence[Candidate]) -> list[float]:
    tells_more = _spells_outcomes(column) and any(map(ending_of, column.labels))
    is_flag = _says_failed(column) and column.distinct_filled <= 2
    return [tells_more, column.is_named("failed"), is_flag, bool(_says_status(column))]


STATUS = Role(
    name="status",
    headings=[lambda column: _says_status(column) or _says_failed(column)],
    fits=_tells_how_units_ended,
    merits=_merits_as_status,
    asks=False,
)
REMOVED = Role(
    name="removed",
    headings=[heading(v.REMOVED, only={"is", "was"})],
    fits=lambda column: column.is_yes_or_no,
    asks=False,
)


def _describes_units(column: Candidate) -> bool:
    """Whether most units have one value in a column. In the others, a cell was mistyped."""
    unit = column.table.names_of("unit")
    rows = column.table.sheet.take(column.cells.is_not_null().to_numpy())
    return rows.distinct([*unit, column.name]) < 1.5 * rows.distinct(unit)


def doubt_status(table: Columns) -> None:
    """A `status` that describes units in unknown words is never passed over quietly.

    If some of its cells say "failed", it is the status, and reading it refuses the others.
    """
    if table.get("status") or not any(each.repeats for each in table.all_of("unit")):
        return
    doubtful = [x for x in table.free if _says_status(x) and x.distinct > 1 and _describes_units(x)]
    if doubtful and _mention(labels_of(table.sheet, doubtful[0].name).names, v.FAILED):
        table.give("status", doubtful[0])
    elif doubtful:
        table.remarks.append(warning("status_not_used", column=doubtful[0].name))


def status_by_row(sheet: Sheet, column: str) -> tuple[Ints, bool]:
    """Each row's `Ending`, and whether the column tells a replacement from a unit that runs.

    Only the first row of each run of like cells is spelled out.
    """
    starts = sheet.run_starts([column])
    runs, lengths = sheet.take_rows(starts), np.diff(starts, append=len(sheet))
    runs.refuse_stand_ins([column])
    labels, codes = labels_of(runs, column)
    ending = np.array([ending_of(label) or _UNWORDED for label in labels], np.int64)[codes]
    tells = bool(ending.any()) or _mention(labels, _IN_SERVICE)
    if (yes_or_no := ending == _UNWORDED).any():
        others = runs.take(yes_or_no)
        _refuse_unknown(others.take(others.frame[column].is_first_distinct().to_numpy()), column)
        ending[yes_or_no] = failed_or_running(read_outcomes(others, column, blank_is_no=True))
    return np.repeat(ending, lengths), tells


def read_status(rows: Rows, column: str | None, flag: str | None, truth: Floats) -> Status:
    """Each series' status. A mark may be on all of a unit's rows or on its last."""
    planned = None
    if flag is not None:  # there a "yes" is a removal
        flagged = _marked(rows, status_by_row(rows.sheet, flag)[0] == Ending.FAILED)
        planned = np.where(flagged, Ending.REMOVED, Ending.RUNNING)
    if column is None:
        unfailed = np.zeros(len(rows.first), bool) if planned is None else flagged
        return Status(unfailed, planned)
    ending, tells = status_by_row(rows.sheet, column)
    if tells:
        kinds = [Ending.REMOVED, Ending.SCHEDULED]
        planned = np.select([_marked(rows, ending == x) for x in kinds], kinds, Ending.RUNNING)
    is_failure = rows.sort(ending == Ending.FAILED)
    marks, sizes = rows.count(is_failure), np.diff(rows.offsets)
    failed = marks > 0
    blank = rows.count(rows.sort(rows.sheet.frame[column].is_null().to_numpy()))
    by_row = (failed & (marks + blank < sizes)).any()
    by_row |= not failed.any() and Header(column).only(v.FAILED - {"failed"})
    # Such a unit has a true RUL, but the row of its failure is not in the file.
    stops_early = (by_row | (blank == sizes)) & (rows.lowest(truth) > 0)
    if planned is not None:
        stops_early &= planned == Ending.RUNNING
    at_last = is_failure[rows.last] & ((marks == 1) | (marks == sizes))
    return Status(~failed & ~stops_early, planned, bool((at_last | ~failed).all()), failed)


def _refuse_unknown(distinct: Sheet, column: str) -> None:
    for at in np.flatnonzero(distinct.text(column) != "")[:_MOST_STATUSES]:
        if not looks_like_outcomes(distinct.take_rows(np.array([at])), column):
            raise distinct.refusal(column, at, "unknown_unit_status")


def _marked(rows: Rows, marks: Bools) -> Bools:
    return rows.count(rows.sort(marks)) > 0


def _mention(labels: list[str], words: frozenset[str]) -> bool:
    return any(not words.isdisjoint(v.words(label)) for label in labels)
