"""A column that says whether a failure happened, in any of the ways that people write it."""

import re
import unicodedata
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from rulworth._types import Bools, Ints
from rulworth.io import vocabulary as v
from rulworth.io.tables.cells import stand_ins
from rulworth.io.tables.grouping import as_labels, firsts, numbered
from rulworth.io.tables.sheet import Sheet

_YES = frozenset(("1", "true", "yes", "y", "t"))
_NO = frozenset(("0", "false", "no", "n"))
YES_OR_NO = _YES | _NO
FAILED = v.FAULTY | {"f", "exact", "observed"}
SURVIVED = v.HEALTHY | {"s", "c", "right", "censor", "right censored", "in service"}
SURVIVED |= {"not failed", "no failure", "operating", "in operation", "in use"}
SURVIVED |= {"still running", "still in operation"}
NEGATIONS = frozenset(("not", "no", "non", "never", "without"))
_KNOWN = YES_OR_NO | FAILED | SURVIVED | {"left", "interval", "left censored", "interval censored"}
_NO_FOR_NUMBER = re.compile(r"no(\.|[\s_]+of)", re.IGNORECASE)
_STILL_RUNNING = re.compile(r"\b(susp(en\w*)?|surv|in ?(service|use|operation)|still \w+)\b")
_CENSOR = re.compile(r"\bcens(?!ored\b|us\b)\w*")
_KEY_FOR_ZERO = re.compile(r"0\s*[=:](?!\s*no\s*($|[,;/)]))|[=:]\s*0", re.IGNORECASE)
"""A heading that gives 0 a meaning of its own, as in "status (0 = failed)"."""


class ColumnLabels(NamedTuple):
    """A column as its distinct labels, in order of appearance, and each row's place among them."""

    names: list[str]
    codes: Ints

    def take(self, rows: Ints) -> "ColumnLabels":
        """Those of these rows."""
        return ColumnLabels(self.names, self.codes[rows])

    def among(self, spellings: Collection[str]) -> Bools:
        """Whether each row's label has one of these spellings."""
        return np.array([spelling(name) in spellings for name in self.names], bool)[self.codes]


def labels_of(sheet: Sheet, name: str) -> ColumnLabels:
    """A column's labels, with a blank as "". "Wear", "wear" and "Wear." are one."""
    codes = numbered(sheet.frame[name])
    written = as_labels(sheet.frame[name].gather(firsts(codes)))
    alike = numbered(written.str.normalize("NFKC").str.to_lowercase().str.strip_suffix("."))
    return ColumnLabels(written.gather(firsts(alike)).to_list(), alike[codes])


def looks_like_outcomes(sheet: Sheet, name: str) -> bool:
    """Whether every filled cell of a column is one of the known ways to say yes or no.

    A ditto mark or a spreadsheet's error does not count, so that reading the column refuses it.
    """
    if sheet.frame[name].n_unique() > 20:
        return False
    labels = as_labels(sheet.frame[name].unique())
    seen = set(map(spelling, labels.filter(~stand_ins(labels)))) - {""}
    return bool(seen) and seen <= _KNOWN


def read_outcomes(
    sheet: Sheet, name: str, *, blank_is_no: bool = False, can_choose: bool = False
) -> Bools:
    """True for each row that failed. In a column named like "censored", 1 means that it did not.

    With `can_choose`, a refusal says that the user may name the value that means a failure.
    """
    if not len(sheet):
        return np.zeros(0, bool)
    labels = labels_of(sheet, name)
    beside_true = {"f"} if "t" in map(spelling, labels.names) else set()  # there F is "false"
    yes, no = labels.among(_YES), labels.among(_NO | beside_true)
    failed = labels.among(FAILED - beside_true)
    known = yes | no | failed | labels.among(SURVIVED | ({""} if blank_is_no else set()))
    sheet.refuse_where(~known, name, "unknown_status" if can_choose else "unknown_outcome")
    if (yes_is_failure := _yes_is_failure(name)) is None:
        sheet.refuse_where(yes | no, name, "two_way_status" if can_choose else "two_way_outcome")
    outcomes: Bools = failed | (yes if yes_is_failure else no)
    return outcomes


def heading_words(name: str) -> tuple[str, ...]:
    """A heading's words, with "susp" and "in service" as "running", and "censrd" as "censor"."""
    text = " ".join(v.words(name, {*v.FAULTY, *v.HEALTHY, *v.CENSORING, *NEGATIONS, "free"}))
    return tuple(_CENSOR.sub("censor", _STILL_RUNNING.sub("running", text)).split())


def _yes_is_failure(name: str) -> bool | None:
    """What 1 or "yes" means under this heading; None if it could be either."""
    its = heading_words(name)
    if set(its) & v.CENSORING or _KEY_FOR_ZERO.search(name):
        return None
    if "yes" in its or _NO_FOR_NUMBER.search(name):
        its = tuple(word for word in its if word != "no")
    meanings = {
        (word in v.FAULTY) != (bool(set(its[:place]) & NEGATIONS) or "free" in its)
        for place, word in enumerate(its)
        if word in v.FAULTY or word in v.HEALTHY
    }
    return None if len(meanings) > 1 else False not in meanings


def outcomes_equal_to(sheet: Sheet, name: str, value: object) -> Bools:
    """True for each row that holds this value, as one row must."""
    labels = labels_of(sheet, name)
    if not (found := labels.among({spelling(str(value).strip())})).any():
        raise sheet.refusal(name, 0, "no_such_status", status=value, values=sorted(labels.names))
    return found


def spelling(label: str) -> str:
    """A label in lower case and with no full stop, and "1.00" or "1,0" as "1"."""
    label = unicodedata.normalize("NFKC", label)
    whole, _, decimals = label.replace(",", ".").partition(".")
    if whole.isdigit() and not decimals.strip("0"):
        return whole
    return (label.rstrip(".") or label).lower().replace("_", " ").replace("-", " ")
