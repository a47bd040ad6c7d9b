"""How each life ended, from a status column, a column of failure modes, or both."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rulworth._types import Bools, Ints
from rulworth.domain.record import Ending
from rulworth.domain.remark import Remark, note, warning
from rulworth.io import outcomes
from rulworth.io import vocabulary as v
from rulworth.io.columns import Column, no_column
from rulworth.io.endings import PLANNED, Meaning, meaning
from rulworth.io.outcomes import ColumnLabels, labels_of
from rulworth.io.tables.sheet import Sheet

MODE = frozenset(["mode", "modes", "cause", "causes", "reason", "mechanism"])
STATUS = v.STATUS | v.FAULTY | v.HEALTHY | v.CENSORING | {"state", "observed", "delta"}
MOST_MODES = 30
_TAKEN_OUT = frozenset({"removed", "scheduled", "retired"})


@dataclass(frozen=True, eq=False)
class LifeStatus:
    """Which rows failed, and which of those did so before their time or between two."""

    failed: Bools
    before: Bools
    between: Bools
    modes: str | None = None
    """The column that names the failure modes."""
    remarks: tuple[Remark, ...] = ()
    planned: Ints | None = None
    """The `Ending` of each row, should it not have failed."""


def spells_a_status(sheet: Sheet, name: str) -> bool:
    """Whether a column is a status by its words, whatever its name."""
    if sheet.kind(name) != "text" or sheet.frame[name].n_unique() > MOST_MODES:
        return False
    names = labels_of(sheet, name).names
    if v.matching(names, ("censored", "suspended")):
        return True
    plain = v.matching(names, v.FAULTY | v.HEALTHY | {"f", "s"})
    return bool(plain) and not {"mode"} & set(map(meaning, names))


def holds_modes(sheet: Sheet, name: str, *, alone: bool) -> bool:
    """Whether a column names failure modes, and not, say, modes of operation."""
    if sheet.kind(name) != "text" or not v.matching([name], MODE):
        return False
    if not alone and sheet.frame[name].n_unique() > MOST_MODES:
        return False
    of_failure = MODE | v.FAULTY | v.REMOVED | {"of", "for", "root", "code"}
    said = set(map(meaning, labels_of(sheet, name).names))
    if not alone and v.words(name) == ("mode",):  # a unit that has not failed has no failure mode
        return bool(said & {"running", "end", "blank"})
    return set(v.words(name, of_failure)) <= of_failure or bool(said & {"running", "end"})


def read_status(
    sheet: Sheet, columns: Mapping[str, str], failed_value: Column | None, open_ended: Bools
) -> LifeStatus | None:
    """None if no column tells. An `open_ended` row has no end, so its status may be blank."""
    name = columns.get("failed") or columns.get("mode")
    if name is None:
        if failed_value is not None:
            raise no_column(sheet, "failed")
        return None
    labels = labels_of(sheet, name)
    meanings = [meaning(label) for label in labels.names]

    def rows(*wanted: Meaning) -> Bools:
        return np.isin(meanings, wanted)[labels.codes]

    remarks: list[Remark] = []
    modes = columns.get("mode")
    is_mode = "failed" not in columns
    if failed_value is not None:
        marks_only = (
            is_mode or "mode" in meanings or len(set(meanings) - {"blank"}) < len(meanings) == 2
        )
        sheet.refuse_where(rows("blank") & ~open_ended & (not marks_only), name, "status_missing")
        failed = outcomes.outcomes_equal_to(sheet, name, failed_value) | rows("left", "interval")
        modes = None if is_mode else modes
    elif "code" in meanings and not (is_mode and set(labels.names) - outcomes.YES_OR_NO - {""}):
        failed, told = rows("left", "interval"), ~rows("left", "interval")
        told &= ~(rows("blank") & open_ended)
        failed[told] = outcomes.read_outcomes(sheet.take(told), name, can_choose=True)
        if not STATUS & set(outcomes.heading_words(name)):
            remarks.append(warning("one_taken_as_failure", column=name))
    else:
        failing = _failing(sheet, name, labels, meanings, is_mode=is_mode)
        if not is_mode and "mode" not in meanings:
            sheet.refuse_where(rows("blank") & ~open_ended, name, "unknown_status")
        failed, modes = failing[labels.codes], modes or (name if "mode" in meanings else None)
        if {"mode", "replaced", "code", *_TAKEN_OUT} & set(meanings):
            remarks.append(_how_read(name, labels, failing))
        if _TAKEN_OUT & set(meanings):
            remarks.append(warning("removals_taken_as_running", column=name))
    planned = np.array([PLANNED.get(each, Ending.RUNNING) for each in meanings])[labels.codes]
    return LifeStatus(failed, rows("left"), rows("interval"), modes, tuple(remarks), planned)


def _failing(
    sheet: Sheet, name: str, labels: ColumnLabels, meanings: list[Meaning], *, is_mode: bool
) -> Bools:
    """For each label, whether it is a failure. A label that could mean either is refused."""
    said = set(meanings)
    named = [label for label, its in zip(labels.names, meanings, strict=True) if its == "mode"]
    marks_survivors = v.matching(labels.names, v.RUNNING - {"running"})
    implied = marks_survivors or (v.matching([name], v.FAULTY, but=v.HEALTHY))
    spelled_out = v.matching(named, v.FAULTY) == named
    doubtful = set() if is_mode or spelled_out or (implied and "failed" not in said) else {"mode"}
    if "end" not in said or "failed" in said:  # only in a log is a replacement the failure itself
        doubtful.add("replaced")
    if not said & {"failed", "mode", "replaced"}:
        doubtful |= _TAKEN_OUT
    wrong = np.isin(meanings, list(doubtful))[labels.codes]
    sheet.refuse_where(wrong, name, "unknown_status")
    codes = [
        its == "code" and label != "0" for label, its in zip(labels.names, meanings, strict=True)
    ]
    return np.asarray(np.isin(meanings, ["failed", "left", "interval", "replaced", "mode"]) | codes)


def _how_read(name: str, labels: ColumnLabels, failing: Bools) -> Remark:
    failures = [label for label, fails in zip(labels.names, failing, strict=True) if fails]
    others = [label or "(blank)" for label in labels.names if label not in failures]
    if v.matching([name], ("reason",)):
        return warning("reasons_taken_as_failures", column=name, failures=failures)
    if others:
        return note("status_read_as", column=name, failures=failures, others=others)
    return note("all_rows_have_modes", column=name, failures=failures)
