"""Numbers as people write them: missing marks, decimal commas and thousands separators."""

import re
from typing import Literal, TypeAlias

import polars as pl

from rulworth._types import Bools

Mark: TypeAlias = Literal[".", ","]

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "-nan", "nat", "null", "none", "-", "--", "—"}
    | {"–", "n.a", "n/a.", "0000-00-00", "0000-00-00 00:00:00"}
)
"""What a missing value looks like, in lower case."""

DECIMAL_COMMA_SEPARATORS = (";", "\t", "|")
"""What parts the cells where a comma may mark decimals, and so a point thousands."""

_BROKEN_CELL = r"(?:#[A-Z/0]+[!?]|#{3,}|Err:[0-9]+)(?: \(cell \S+\))?|=.* \(cell \S+\)"
"""A spreadsheet's error, or its formula with no stored value, as `workbook` spells it."""

_FORMULA = r"'*\s*[=+\-@]"
_BROKEN = re.compile(_BROKEN_CELL, re.DOTALL)
_EXPONENT = r"(?:e[+-]?[0-9]+)?"
_GROUPED = {
    ".": r"[+-]?[1-9][0-9]{0,2}(?:[,' ][0-9]{3})+(?:\.[0-9]*)?",
    ",": r"[+-]?[1-9][0-9]{0,2}(?:[.' ][0-9]{3})+(?:,[0-9]*)?",
}
_PLAIN = {
    ".": rf"[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+){_EXPONENT}|inf|infinity)",
    ",": rf"[+-]?(?:(?:[0-9]+(?:,[0-9]+)?|,[0-9]+){_EXPONENT}|inf|infinity)",
}
_SPELLING = {mark: f"^(?:{_PLAIN[mark]}|{_GROUPED[mark]})$" for mark in ".,"}
_ANY_NUMBER = re.compile("|".join(_SPELLING.values()), re.IGNORECASE)
_PLAIN_NUMBER = re.compile(_PLAIN["."], re.IGNORECASE)


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return _ANY_NUMBER.match(cell) is not None


def is_broken(cell: str) -> bool:
    """Whether a cell holds a spreadsheet's error or bare formula in place of its value."""
    return _BROKEN.fullmatch(cell) is not None


def stand_ins(labels: pl.Series) -> Bools:
    """Which labels only stand for another: a ditto mark, or a cell that `is_broken`."""
    found: Bools = labels.eq_missing('"').to_numpy().copy()
    for at in labels.str.contains("^(?:[#=]|Err:)").arg_true():
        found[at] = is_broken(labels[at])
    return found


def as_inert(labels: pl.Series) -> pl.Series:
    """Labels with an apostrophe before each that a spreadsheet would run as a formula."""
    return labels.str.replace(f"^({_FORMULA})", "'${1}")


def from_inert(labels: pl.Series) -> pl.Series:
    """Labels without the apostrophe of `as_inert`."""
    return labels.str.replace(f"^'({_FORMULA})", "${1}")


def is_plain_number(cell: str) -> bool:
    """Whether a cell is a number as programs write them."""
    return _PLAIN_NUMBER.fullmatch(cell) is not None


def tidy(cells: pl.Series) -> pl.Series:
    """Cells in lower case and plain characters, with null for every missing mark."""
    plain = cells.str.normalize("NFKC").str.strip_chars().str.to_lowercase()
    plain = plain.str.replace_many(["−", "∞", "’"], ["-", "inf", "'"])
    return plain.set(plain.is_in(list(MISSING)).fill_null(False), None)


def decimal_mark(cells: pl.Series) -> Mark | None:
    """The mark that most of these tidy cells prove; None if all could have either, as 1,234."""
    point, comma = (cells.str.contains(_SPELLING[mark]) for mark in ".,")
    points, commas = int((point & ~comma).sum()), int((comma & ~point).sum())
    return None if points == commas == 0 else "," if commas > points else "."


def to_numbers(cells: pl.Series, usual: Mark | None) -> tuple[pl.Series, Mark | None]:
    """Tidy cells as floats, and the decimal mark that they prove, or else the `usual` one.

    A cell that is no number like the others is null. Where most are percentages, 85% is 0.85.
    """
    percent = cells.str.ends_with("%")
    if in_percent := 2 * percent.sum() > (cells != "0").sum():
        like = (percent | (cells == "0")).fill_null(False)
        cells = cells.str.strip_chars_end("% ").set(~like, None)
    mark = decimal_mark(cells) or usual
    bare = cells.str.replace_all("[.' ]" if mark == "," else "[,' ]", "")
    bare = bare.str.replace(",", ".", literal=True)
    numbers = (bare + "e-2" if in_percent else bare).cast(pl.Float64, strict=False)
    return numbers.set(~cells.str.contains(_SPELLING[mark or "."]).fill_null(True), None), mark


def with_numbers(text: pl.Series, numbers: pl.Series) -> pl.Series:
    """A column whose cells were partly `numbers` and partly `text`, with every digit kept."""
    words = tidy(text.filter(numbers.is_null())).drop_nulls()
    if words.is_empty():
        return numbers
    spelled = numbers.cast(pl.String).str.replace(r"\.0$", "")
    spelled = spelled.str.replace(r"^(-?[1-9][0-9]{0,2}\.[0-9]{3})$", "${1}0")  # no thousands
    if decimal_mark(words) == ",":
        spelled = spelled.str.replace(".", ",", literal=True)
    return spelled.fill_null(text)
