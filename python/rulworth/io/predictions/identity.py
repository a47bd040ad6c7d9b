"""Whose rows are whose: finding the units and models that the named columns leave open."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from rulworth._errors import asking, refusal
from rulworth._types import Bools, Floats
from rulworth.domain.remark import Remark, note, warning
from rulworth.io import vocabulary as v
from rulworth.io.columns import no_column
from rulworth.io.predictions.choices import Choices
from rulworth.io.predictions.roles import Roles
from rulworth.io.predictions.rows import Rows
from rulworth.io.predictions.unit_columns import UNIT, UNIT_BY_VALUES
from rulworth.io.predictions.unnamed_units import row_for_row, units_from_order
from rulworth.io.roles import Candidate
from rulworth.io.tables.sheet import Sheet

_WINDOW = frozenset({"window", "segment", "frame", "second"})
_MOST_TRIED = 8
_LEAST_REPEATED = 0.25
"""A column explains repeats only if this share of the rows of the units that it splits repeat."""


def identify(
    sheet: Sheet, roles: Roles, choices: Choices, time: Floats | None, truth: Floats | None
) -> tuple[Roles, Rows, Remark | None]:
    """Sort the rows into models and units. There is a `time` or a `truth`.

    The roles gain any column that was needed for it. The remark says why there can be no cost.
    """
    said = roles.table.remarks
    if not roles.unit or (not choices.unit and _numbers_rows(roles.table.every[roles.unit[0]])):
        rows = units_from_order(sheet, roles.model, time if roles.time else None, truth)
        if rows is not None and (roles.true or not roles.unit):
            code = "units_from_truth" if roles.true else "units_from_time"
            said.append(note(code, units=len(rows.units)))
            return replace(roles, unit=()), rows, None
    if not roles.unit and roles.time and time is not None and truth is not None:
        unit = roles.table.choose(UNIT_BY_VALUES)
        roles = replace(roles, unit=(unit.name,) if unit else ())
    if not roles.unit:
        return roles, *_without_units(sheet, roles, choices)
    table = _Table(sheet, time, truth)
    if not choices.unit:
        roles = _with_fleets(table, roles)
    rows, repeats = table.arrange(roles)
    if repeats.any() and (columns := _separating(table, roles)):
        roles = _with_separators(table, roles, columns)
        rows, repeats = table.arrange(roles)
    elif choices.model is None and roles.time and roles.true and _models_are_makes(table, rows):
        said.append(note("model_is_make", column=roles.model[0]))
        roles = replace(roles, unit=(*roles.model, *roles.unit), model=())
        rows, repeats = table.arrange(roles)
    if not repeats.any():
        return roles, rows, None
    if not (roles.time or roles.true):
        raise no_column(sheet, "time")
    about = {"table": sheet.label, "column": roles.time or roles.true, "rows": repeats.sum()}
    if choices.join_rows:
        said.append(note("rows_joined", way=choices.join_rows, **about))
        return roles, rows, None
    if _are_windows(rows, rows.repeats(rows.sort(table.clock))):
        return roles, rows, warning("rows_share_times", **about)
    earlier = rows.number(int(repeats.argmax()) - 1)
    code = "repeated_row" if roles.time else "repeated_truth"
    raise rows.refusal(str(roles.time or roles.true), repeats, code, earlier=earlier)


def _without_units(sheet: Sheet, roles: Roles, choices: Choices) -> tuple[Rows, Remark | None]:
    """Each row as a unit of its own: of a test set with a RUL for each, or just to be scored."""
    rows = row_for_row(sheet, roles.model)
    if choices.lives is not None and len(choices.lives) == len(rows.units):
        return rows, None
    if roles.true is None or choices.lives or choices.ends_in_failure:
        raise asking(no_column(sheet, "unit"), roles.table.offers(UNIT))
    return rows, note("no_unit_column", table=sheet.label, columns=sheet.names)


def _are_windows(rows: Rows, repeats: Bools) -> bool:
    """Whether repeats are the rule, and not those of two tables that were stacked."""
    at = np.flatnonzero(repeats)
    together = np.mean(np.abs(rows.indexes(at) - rows.indexes(at - 1)) == 1) > 0.9
    sizes = np.diff(np.flatnonzero(~repeats), append=len(repeats))
    are_usual = len(at) > 2 and np.mean(sizes > 1) > 0.5
    return bool(are_usual and (together or len(np.unique(sizes)) > 2))


@dataclass(frozen=True)
class _Table:
    """A sheet with its times and true RULs, of which it has at least one."""

    sheet: Sheet
    time: Floats | None
    truth: Floats | None

    @property
    def clock(self) -> Floats:
        """What puts a unit's rows in order."""
        return -np.asarray(self.truth) if self.time is None else self.time

    @property
    def may_repeat(self) -> Bools:
        """With no time column, rows at a cap or at zero share their truth."""
        if self.time is not None or self.truth is None:
            return np.zeros(len(self.sheet), bool)
        return np.asarray((self.truth == self.truth.max()) | (self.truth == 0))

    def arrange(self, roles: Roles) -> tuple[Rows, Bools]:
        """The sorted rows, and those of them that repeat the one before."""
        clock = self.clock
        rows = Rows.by_columns(self.sheet, roles.model, roles.unit, clock)
        repeats = rows.repeats(rows.sort(clock))
        return rows, repeats & ~rows.sort(self.may_repeat) if repeats.any() else repeats

    def keyed(self, names: Sequence[str]) -> pl.DataFrame:
        """The rows that should be distinct, as their clock and these columns."""
        columns = [self.sheet.frame[name].alias(str(at)) for at, name in enumerate(names)]
        return pl.DataFrame([pl.Series("clock", self.clock), *columns]).filter(~self.may_repeat)

    def surplus(self, names: Sequence[str]) -> int:
        """The number of rows that repeat another in these columns and the clock."""
        frame = self.keyed(names)
        return frame.height - frame.n_unique() if frame.height else 0

    def lives(self, rows: Rows) -> Floats:
        """A rough life for each series, that is equal where the true lives are."""
        if self.truth is None:
            return rows.highest(rows.sort(self.clock))
        truth = rows.sort(self.truth)
        if self.time is None:
            top = rows.highest(truth)
            return top + rows.count(truth == rows.spread(top))
        below_cap = (truth > 0) & (truth < np.fmax.reduce(truth))
        return rows.highest(np.where(below_cap, rows.sort(self.time) + truth, np.nan))

    def agreement(self, key: Sequence[str], column: str) -> float:
        """Of the units that recur under the column's values, the share with one life under all."""
        rows = Rows.by_columns(self.sheet, [column], key, self.clock)
        lives = self.lives(rows)
        if np.isnan(lives).all():
            lives = rows.highest(rows.sort(self.clock))
        recurs = np.bincount(rows.unit, np.isfinite(lives))[rows.unit] > 1
        low, high = (rows.across_models(each, lives) for each in (np.fmin, np.fmax))
        same = np.isclose(low, high, rtol=1e-6, atol=0)
        return rows.count_units(same & recurs) / max(rows.count_units(recurs), 1)

    def are_apart(self, key: Sequence[str], column: str) -> bool:
        """Whether lives differ under the column or, with no truth, a unit is in two at once."""
        if self.truth is not None:
            return self.agreement(key, column) < 1
        rows = Rows.by_columns(self.sheet, [column], key, self.clock)
        clock = rows.sort(self.clock)
        start, end = clock[rows.first], clock[rows.last]
        order = np.lexsort((start, rows.unit))
        overlaps = start[order][1:] <= end[order][:-1]
        return bool(overlaps[np.diff(rows.unit[order]) == 0].any())


def _models_are_makes(table: _Table, rows: Rows) -> bool:
    """Whether no id has the same life under two models, so that they are different units."""
    if len(rows.models) == 1:
        return False
    lives = table.lives(rows)
    order = np.lexsort((lives, rows.unit))
    lives, same_id = lives[order], np.diff(rows.unit[order]) == 0
    ratios = (lives[1:] / np.maximum(lives[:-1], 1e-300))[same_id]
    return bool(len(ratios) > 1 and (ratios > 1 + 1e-3).all() and np.ptp(ratios) > 0.05)


def _numbers_rows(column: Candidate) -> bool:
    """Whether a column such as "id" differs in every row, as a count of rows would."""
    return not (column.has(v.ASSET) or column.repeats)


def _with_fleets(table: _Table, roles: Roles) -> Roles:
    """Engine 1 of two fleets is two units, even where their times never meet. So are two parts."""
    sheet, owners = table.sheet, v.FLEET | v.ASSET
    for column in (x for x in roles.spare if x.has(owners) and x.only(owners | v.ID)):
        if column.cells.has_nulls() or sheet.determines(roles.unit, column.name):
            continue
        key, is_few = [*roles.unit, *roles.model], 2 * column.distinct <= max(len(sheet), 4)
        if column.has(v.PART) and (table.truth is None or table.are_apart(key, column.name)):
            roles = replace(roles, unit=(*roles.unit, column.name))
        elif is_few and (table.time is None or table.are_apart(key, column.name)):
            roles = replace(roles, unit=(column.name, *roles.unit))
    return roles


def _separating(table: _Table, roles: Roles) -> tuple[str, ...]:
    """The fewest other columns that tell the repeated rows apart; none if there are no such."""
    sheet, key = table.sheet, [*roles.unit, *roles.model]
    labels = filter(_may_separate, roles.spare)
    spare = [x.name for x in sorted(labels, key=lambda x: (x.distinct, x.kind != "text"))]
    surplus = table.surplus(key)
    helpful = (n for n in spare[:100] if table.surplus([*key, n]) < surplus)
    useful = list(itertools.islice((n for n in helpful if _explains(table, key, n)), _MOST_TRIED))
    for size in (1, 2, 3):
        enough = [c for c in itertools.combinations(useful, size) if not table.surplus([*key, *c])]
        if not enough:
            continue
        best = enough[0]
        rivals = [n for c in enough for n in c if not sheet.determines([*key, *best], n)]
        if rivals:
            error = refusal("ambiguous_repeats", table=sheet.label, columns=[best[0], rivals[0]])
            raise asking(error, [_way(table, roles, name) for name in (best[0], rivals[0])])
        return best
    # One stray repeat should be refused by its own row, not by the first row of a second model.
    return tuple(useful[:1])


def _may_separate(column: Candidate) -> bool:
    """Whether a column holds a few labels. One that counts the windows within a time does not."""
    if column.cells.has_nulls() or column.has(v.RUL | v.PREDICTED | v.TRUE | {"error"}):
        return False
    counts_windows = column.has(_WINDOW) and column.is_number and column.values.min() <= 1
    return 1 < column.distinct <= len(column.cells) / 2 and not counts_windows


def _way(table: _Table, roles: Roles, column: str) -> dict[str, object]:
    """The setting by which a column tells the rows apart: as their model, or as part of the id."""
    if table.agreement([*roles.unit, *roles.model], column) == 1:
        return {"model_column": column}
    return {"unit_column": [column, *roles.unit]}


def _explains(table: _Table, key: Sequence[str], column: str) -> bool:
    """Whether the units that the column splits repeat widely, and are not a few stray rows."""
    frame = table.keyed([*key, column])
    *unit, last = frame.columns[1:]
    split = frame.filter(pl.col(last).n_unique().over(unit) > 1)
    repeated = split.select("clock", *unit).is_duplicated().sum()
    parts = split.select(*unit, last).n_unique()
    strays = parts > split.height / 1.5 and split.height < frame.height / 2
    return repeated >= _LEAST_REPEATED * split.height and not strays


def _with_separators(table: _Table, roles: Roles, columns: Sequence[str]) -> Roles:
    """A column under which the same units recur with the same lives names the model."""
    key = [*roles.unit, *roles.model, *columns]
    for column in columns:
        agreement = table.agreement([name for name in key if name != column], column)
        if 0.5 < agreement < 1:
            error = refusal("model_or_fleet", table=table.sheet.label, column=column)
            raise asking(error, [{"model_column": column}, {"unit_column": [column, *roles.unit]}])
        if agreement == 1:
            roles = replace(roles, model=(*roles.model, column))
        else:
            roles = replace(roles, unit=(column, *roles.unit))
    return roles
