"""How each unit's record ends: in a failure, in a planned replacement, or still running."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rulworth._types import Bools, Floats, Ints
from rulworth.domain.record import Ending, failed_or_running
from rulworth.io import vocabulary as v
from rulworth.io.endings import ending_of
from rulworth.io.outcomes import looks_like_outcomes, read_outcomes
from rulworth.io.predictions.rows import Rows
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


def find_status(sheet: Sheet, headers: Sequence[Header]) -> str | None:
    """The column that says which units have failed, or which have not."""
    words = v.FAILED | v.RUNNING
    named = [h for h in headers if h.has(words) and h.only(words | {"is", "has", "observed"})]
    named = [h for h in named if not h.numbers and sheet.kind(h.name) != "empty"]
    statuses = [*map(Header, named_as_status(headers)), *named]
    spelled = [h for h in statuses if _spells_outcomes(sheet, h.name)]
    found = (
        [h for h in spelled if _names_replacements(_distinct_rows(sheet, h.name), h.name)]
        or [h for h in named if h.is_named("failed")]
        or [h for h in named if sheet.frame[h.name].drop_nulls().n_unique() <= 2]
        or spelled
    )
    return found[0].name if found else None


def named_as_status(headers: Sequence[Header]) -> list[str]:
    """The columns such as `status` or `final_outcome`, whatever they hold."""
    titles = v.STATUS | v.FAILED | v.RUNNING | v.CENSORING | v.ASSET | {"end", "final"}
    return [h.name for h in headers if h.has(v.STATUS) and h.only(titles)]


def mentions_failure(sheet: Sheet, name: str) -> bool:
    """Whether some cell of a column has a word such as "failed"."""
    return bool(_has_word(_distinct_rows(sheet, name), name, v.FAILED).any())


def find_removal_flag(sheet: Sheet, headers: Sequence[Header]) -> str | None:
    """A column such as `removed`, of yes and no."""
    named = [h.name for h in headers if h.has(v.REMOVED) and h.only(v.REMOVED | {"is", "was"})]
    return next((n for n in named if looks_like_outcomes(_distinct_rows(sheet, n), n)), None)


def status_by_row(sheet: Sheet, column: str) -> tuple[Ints, bool]:
    """Each row's `Ending`, and whether the column tells a replacement from a unit that runs.

    Only the first row of each run of like cells is spelled out.
    """
    starts = sheet.run_starts([column])
    runs, lengths = sheet.take_rows(starts), np.diff(starts, append=len(sheet))
    runs.refuse_stand_ins([column])
    ending = _worded_endings(runs, column)
    tells = bool(ending.any() or _has_word(runs, column, _IN_SERVICE).any())
    if (yes_or_no := ending == _UNWORDED).any():
        others = runs.take(yes_or_no)
        _refuse_unknown(_distinct_rows(others, column), column)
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


def _distinct_rows(sheet: Sheet, name: str) -> Sheet:
    return sheet.take(sheet.frame[name].is_first_distinct().to_numpy())


def _spells_outcomes(sheet: Sheet, name: str) -> bool:
    """Whether it holds words such as "failed" and "running". A status of 1 could mean either."""
    if sheet.kind(name) != "text" or len(rows := _distinct_rows(sheet, name)) > _MOST_STATUSES:
        return False
    # "Replace" or "preventive" alone may be a model's advice, and not what was done.
    happened = _has_word(rows, name, v.FAILED | {"removed", "replaced", "pulled"}).any()
    happened |= Ending.FAILED in _worded_endings(rows, name)
    return bool(happened and _names_replacements(rows, name)) or looks_like_outcomes(rows, name)


def _names_replacements(sheet: Sheet, name: str) -> bool:
    return bool(_worded_endings(sheet, name).any())


def _worded_endings(sheet: Sheet, name: str) -> Ints:
    """The `Ending` of each cell that names a replacement, such as "unscheduled removal"."""
    labels, where = np.unique(sheet.text(name), return_inverse=True)
    return np.array([ending_of(label) or _UNWORDED for label in labels.tolist()], np.int64)[where]


def _has_word(sheet: Sheet, name: str, words: frozenset[str]) -> Bools:
    labels, where = np.unique(sheet.text(name), return_inverse=True)
    return np.array([not words.isdisjoint(v.words(label)) for label in labels.tolist()])[where]
