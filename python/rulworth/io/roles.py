"""How every reader finds its columns: a role is given only where the name and the values agree.

A reader describes each of its roles as a `Role`, and asks `Columns` for them in turn. Every free
column is scored for the role, and the best takes it. Two that score alike are a question.
"""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import polars as pl

from rulworth._errors import asking
from rulworth._types import Floats, Ints
from rulworth.domain.remark import Remark
from rulworth.io.columns import (
    Column,
    ambiguous_column,
    find_column,
    guessed,
    no_column,
    refuse_named_twice,
)
from rulworth.io.outcomes import labels_of, looks_like_outcomes
from rulworth.io.tables.dates import DAY, length_of
from rulworth.io.tables.grouping import numbered
from rulworth.io.tables.sheet import Kind, Sheet
from rulworth.io.vocabulary import Header

_SAMPLED_ROWS = 2000
_MOST_OFFERED = 3
_CHANCE_RUN = 4
_FEW = 20


@dataclass(frozen=True)
class Candidate(Header):
    """A column as a role judges it: its heading's words, and what its values do.

    Nothing here refuses a cell. That is left to the reading of a column that was chosen.
    """

    table: "Columns" = field(compare=False, repr=False)

    @property
    def cells(self) -> pl.Series:
        return self.table.sheet.frame[self.name]

    @functools.cached_property
    def kind(self) -> Kind:
        return self.table.sheet.kind(self.name)

    @property
    def is_number(self) -> bool:
        return self.kind == "number"

    @functools.cached_property
    def is_dated(self) -> bool:
        """Whether it needs a unit of time: it holds dates or durations."""
        return self.table.sheet.is_dated(self.name)

    @property
    def holds_dates(self) -> bool:
        return self.is_dated and self.table.sheet.holds_dates(self.name)

    @functools.cached_property
    def values(self) -> Floats:
        """Its finite numbers, or its dates in seconds, and NaN for any other cell."""
        return self.table.sheet.legible(self.name)

    @functools.cached_property
    def sample(self) -> Floats:
        """The `values` of some rows, which are the same rows in every column."""
        return self.table.sampled.legible(self.name)

    @functools.cached_property
    def distinct(self) -> int:
        return self.table.sheet.distinct([self.name])

    @property
    def distinct_filled(self) -> int:
        """`distinct`, with a blank counted as no value."""
        return self.distinct - self.cells.has_nulls()

    @functools.cached_property
    def codes(self) -> Ints:
        """Each row's place among the column's distinct cells."""
        return numbered(self.cells)

    @functools.cached_property
    def labels(self) -> list[str]:
        """Its distinct cells as text, if they are few, as a status's are; else none."""
        return labels_of(self.table.sheet, self.name).names if self.distinct <= _FEW else []

    @property
    def repeats(self) -> bool:
        return self.distinct < len(self.cells)

    @functools.cached_property
    def is_flag(self) -> bool:
        """Whether it holds only 0 and 1."""
        return self.is_number and _are_flags(self.sample) and _are_flags(self.values)

    @functools.cached_property
    def is_yes_or_no(self) -> bool:
        """Whether every cell is a known way to say that a unit failed, or that it did not."""
        return looks_like_outcomes(self.table.sheet, self.name)

    @property
    def counts_rows(self) -> bool:
        """Whether it runs 1, 2, 3 and so on, or from 0, for too long to be chance."""
        values = self.values
        return len(values) > _CHANCE_RUN and values[0] in (0, 1) and (np.diff(values) == 1).all()

    def is_fixed_by(self, others: Iterable["Candidate"]) -> bool:
        """Whether rows that agree in those columns always agree in this one."""
        return self.table.sheet.determines([each.name for each in others], self.name)


Test: TypeAlias = Callable[[Candidate], object]
"""A question about a column, whose answer is taken as true or false."""
Words: TypeAlias = frozenset[str] | set[str]


def heading(has: Words, *, only: Words | None = None, but: Words = frozenset()) -> Test:
    """A heading that `has` one of these words, has `only` those beside it, `but` none of these."""

    def matches(column: Candidate) -> bool:
        is_plain = only is None or column.only(has | only)
        return column.has(has) and is_plain and not column.has(but)

    return matches


def exactly(name: str) -> Test:
    """A heading that is this name, in any case and spacing."""
    return lambda column: column.is_named(name)


def any_heading(column: Candidate) -> bool:
    return True


@dataclass(frozen=True, kw_only=True)
class Role:
    """What a column must be called, and what its values must do, to play one part."""

    name: str
    """The setting ``NAME_column`` gives the role outright."""
    headings: Sequence[Test] = ()
    """The ways in which a heading may name the role, the plainest first."""
    hints: Sequence[Test] = ()
    """Weaker ways, which count only as far as the values bear them out."""
    fits: Test
    """What the values must do, under any heading."""
    borne_out: Callable[[Candidate], bool | None] = lambda column: None
    """Whether the values alone show the role. None where they cannot tell: a hint is then taken
    with a warning."""
    merits: Callable[[Candidate, Sequence[Candidate]], Sequence[float]] = lambda column, rivals: ()
    """What sets a column above rivals that are named as plainly, the weightiest first."""
    asks: bool = True
    """Whether a tie is a question. If not, the first column takes the role."""

    def rank(self, column: Candidate) -> int | None:
        """How plainly a column is named for the role, from 0; None if it cannot have it."""
        ways = enumerate((*self.headings, *self.hints))
        rank = next((place for place, matches in ways if matches(column)), None)
        if rank is None or not self.fits(column):
            return None
        is_hint = rank >= len(self.headings)
        return None if is_hint and self.borne_out(column) is False else rank

    def is_guess(self, column: Candidate) -> bool:
        """Whether neither the heading of a column with a `rank`, nor its values, show the role."""
        is_named = any(matches(column) for matches in self.headings)
        return not is_named and self.borne_out(column) is None


class Columns:
    """A sheet's columns, and the roles that they have been given so far."""

    def __init__(
        self,
        sheet: Sheet,
        settings: Mapping[str, Column | tuple[Column, ...] | None],
        time_unit: str | None = None,
    ) -> None:
        """`settings` has the columns that the user named, by role."""
        self.sheet, self.time_unit = sheet, time_unit
        self.sampled = sheet.thinned(_SAMPLED_ROWS)
        self.every = {name: Candidate(name, self) for name in sheet.names}
        self.remarks: list[Remark] = []
        self._given = {
            role: [self.every[find_column(sheet, each, role)] for each in several(names)]
            for role, names in settings.items()
            if several(names)
        }
        refuse_named_twice([each.name for own in self._given.values() for each in own])

    @property
    def free(self) -> list[Candidate]:
        """The columns with no role."""
        taken = {each.name for own in self._given.values() for each in own}
        return [column for name, column in self.every.items() if name not in taken]

    def all_of(self, role: str) -> list[Candidate]:
        """The columns that have a role."""
        return self._given.get(role, [])

    def get(self, role: str) -> Candidate | None:
        """The column that has a role, if one has."""
        return next(iter(self.all_of(role)), None)

    def names_of(self, role: str) -> tuple[str, ...]:
        """The names of the columns that have a role."""
        return tuple(column.name for column in self.all_of(role))

    def names(self, roles: Iterable[str]) -> dict[str, str]:
        """The name of the column of each of these roles that is filled."""
        return {role: column.name for role in roles if (column := self.get(role))}

    def times(self, column: Candidate, time_unit: str | None = None) -> Floats:
        """A column's `values`, with dates counted in a unit of time: by default, the table's."""
        if not column.is_dated:
            return column.values
        return column.values / (length_of(time_unit or self.time_unit) or DAY)

    def give(self, role: str, *columns: Candidate) -> None:
        """Let these columns, and no others, have a role."""
        self._given[role] = list(columns)

    def best(self, role: Role) -> list[Candidate]:
        """The columns that have the role, or else the free ones that score highest for it."""
        if given := self.all_of(role.name):
            return given
        ranks = {x: rank for x in self.free if (rank := role.rank(x)) is not None}
        plainest = min(ranks.values(), default=None)
        rivals = [column for column, rank in ranks.items() if rank == plainest]
        if len(rivals) < 2:
            return rivals
        merits = [tuple(role.merits(column, rivals)) for column in rivals]
        highest = max(merits)
        return [column for column, own in zip(rivals, merits, strict=True) if own == highest]

    def choose_all(self, role: Role) -> list[Candidate]:
        """Give a role that several columns may share to all of the best."""
        return self._award(role, self.best(role))

    def choose(self, role: Role) -> Candidate | None:
        """Give a role to its best column, if it has one. Copies of a column are no rivals."""
        best = self.best(role)
        if not self.all_of(role.name):
            rivals = [x.name for x in best if x is best[0] or not x.cells.equals(best[0].cells)]
            if role.asks and len(rivals) > 1:
                error = ambiguous_column(self.sheet, role.name, rivals)
                raise asking(error, ways(role.name, rivals))
            self._award(role, best[:1])
        return self.get(role.name)

    def require(self, role: Role) -> Candidate:
        """`choose` a role without which the table cannot be read."""
        if column := self.choose(role):
            return column
        raise asking(no_column(self.sheet, role.name), self.offers(role))

    def offers(self, role: Role) -> list[dict[str, str]]:
        """The ways to fill a role with a column whose values suit it, if they are few."""
        suited = [x.name for x in self.free if role.fits(x) and role.borne_out(x) is not False]
        return ways(role.name, suited) if len(suited) <= _MOST_OFFERED else []

    def _award(self, role: Role, columns: list[Candidate]) -> list[Candidate]:
        for column in [] if self.all_of(role.name) else columns:
            if role.is_guess(column):
                self.remarks.append(guessed(role.name, column.name))
        self.give(role.name, *columns)
        return columns


def ways(role: str, names: Sequence[str]) -> list[dict[str, str]]:
    """The setting that gives a role to each of the first few of these columns."""
    return [{f"{role}_column": name} for name in names[:_MOST_OFFERED]]


def several(columns: Column | Sequence[Column] | None) -> tuple[Column, ...]:
    """An argument that names no column, one or several."""
    if columns is None:
        return ()
    return tuple(columns) if isinstance(columns, list | tuple) else (columns,)  # type: ignore[return-value]


def correlation(values: Floats, others: Floats) -> float:
    """Over the rows that have both; NaN if those are under five, or if either is constant."""
    x, y = (each[~np.isnan(values + others)] for each in (values, others))
    if len(x) < 5 or not (np.ptp(x) and np.ptp(y)):
        return np.nan
    return float(np.corrcoef(x / np.abs(x).max(), y / np.abs(y).max())[0, 1])


def _are_flags(values: Floats) -> bool:
    return bool(((values == 0) | (values == 1) | np.isnan(values)).all())
