"""What the words in a status column say of how a life ended. Every reader asks here."""

from typing import Literal, TypeAlias

from rulworth.domain.record import Ending
from rulworth.io import outcomes
from rulworth.io import vocabulary as v
from rulworth.io.tables.cells import is_broken

Meaning: TypeAlias = Literal[
    "blank",
    "code",
    "failed",
    "left",
    "interval",
    "running",
    "end",
    "removed",
    "replaced",
    "scheduled",
    "retired",
    "mode",
]
"""Beside the four endings: a `code` such as 1 or "yes", which only its heading explains; a failure
before (`left`) or between (`interval`) inspections; the `end` of a log; `replaced`, which in a log
of repairs is the failure itself; `retired` from the fleet; and the name of a failure `mode`."""

PLANNED: dict[Meaning, Ending] = {"removed": Ending.REMOVED, "scheduled": Ending.SCHEDULED}
"""The meanings of a replacement that came before any failure."""

_END = v.word_set("end ended last current latest")
_NOTHING = v.word_set("none na n/a #n/a nff null nan") | {"no fault found", "none yet"}
_RUN_OUT = frozenset({"run out", "run outs"})
"""A test that was stopped before its specimen failed."""
_FILLER = v.word_set("still in at of the service use test study observation log reading age")
_SOUND = v.HEALTHY | v.word_set("operating functioning serviceable good pass passed susp cens")
_RETIRED = v.word_set("retired sold upgrade upgraded lost decommissioned")
_CALENDAR = v.word_set("scheduled calendar")
_PLAN = _CALENDAR | v.word_set("planned preventive preventative pm")
_UNPLANNED = v.word_set("unplanned unscheduled unsched unexpected corrective emergency forced")
_UNDOING = v.word_set("un non")
_REPAIR = v.word_set("replaced replacement repair repaired")
_REMOVAL = v.REMOVED | v.word_set("removals pulled pm")
_ON_CONDITION = v.word_set("on for condition based early")
_WORK = _REMOVAL | _REPAIR | _ON_CONDITION | v.ASSET | _FILLER | {"maintenance"}


def meaning(label: str) -> Meaning:
    """What a cell says of how a life ended. Words that say nothing known name a failure mode."""
    spelled = outcomes.spelling(label).strip()
    its = set(v.words(spelled))
    if not its or is_broken(label):
        return "blank"
    if spelled in outcomes.YES_OR_NO or all(word[0].isdigit() for word in its):
        return "code"
    for side in ("left", "interval"):
        if side in its and its <= {side, "censored"} | v.CENSORING:
            return side
    if spelled in outcomes.FAILED:
        return "failed"
    if _is_unplanned(its):
        return "failed" if its <= _UNPLANNED | _PLAN | _WORK | _UNDOING else "mode"
    if its & outcomes.NEGATIONS:
        return "running" if its & v.FAULTY else "failed" if its & _SOUND else "mode"
    if spelled in outcomes.SURVIVED | _NOTHING | _RUN_OUT or its & {"censored", "suspended"}:
        return "running"
    if its <= _SOUND | _END | _FILLER:
        return "end" if its & _END else "running"
    if its & v.FAULTY or (spelled.startswith("lost ") and not its <= _REMOVAL | {"lost"}):
        return "mode"
    if its & _CALENDAR and "condition" not in its:
        return "scheduled"
    if its <= _REPAIR:
        return "replaced"
    if its & _PLAN or (its & _REMOVAL and its <= _REMOVAL | _ON_CONDITION):
        return "removed"
    return "retired" if its & _RETIRED else "mode"


def ending_of(label: str) -> Ending | None:
    """The ending of a unit with predictions; None where the label alone does not give one.

    No failure modes are named there, so a label such as "removed for vibration" is a removal.
    """
    its, said = set(v.words(label)), meaning(label)
    if said in PLANNED:
        return PLANNED[said]
    if _is_unplanned(its):
        return Ending.FAILED
    if its & _REMOVAL and not its & (v.FAULTY | outcomes.NEGATIONS):
        return Ending.REMOVED
    return None


def _is_unplanned(words: set[str]) -> bool:
    """Such as "unscheduled removal" or "non-planned repair": work that a failure forced."""
    if words & _PLAN and words & _UNDOING:
        return True
    return bool(words & _UNPLANNED) and not words & outcomes.NEGATIONS
