"""The lives of a predictions file's units, from a second file: whole lives, or the RULs left."""

from dataclasses import dataclass

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Bools, Floats, Ints
from rulworth.domain.record import Ending
from rulworth.domain.remark import note, warning
from rulworth.io import vocabulary as v
from rulworth.io.predictions.ages import Ages, since
from rulworth.io.predictions.clocks import LIFE
from rulworth.io.predictions.roles import Roles
from rulworth.io.predictions.rows import Rows
from rulworth.io.predictions.status import STATUS, status_by_row
from rulworth.io.predictions.unit_columns import UNIT
from rulworth.io.roles import Columns, Role, heading
from rulworth.io.tables.sheet import Sheet
from rulworth.io.vocabulary import Header

_LEFT = Role(
    name="life",
    headings=[heading(v.RUL, but=v.OTHER_QUANTITY), lambda column: len(column.table.free) == 1],
    fits=lambda column: column.kind != "text" and not column.has(v.STOPPAGE | v.MONEY),
)


@dataclass(frozen=True)
class StatedLives:
    """Each series' age at the end of its record, where that is stated outright."""

    age: Floats
    unfailed: Bools | None = None
    planned: Ints | None = None


def read_lives_file(
    rows: Rows, roles: Roles, lives: Sheet, ages: Ages, time_unit: str | None
) -> StatedLives:
    """A table of unit and life; or, as NASA ships C-MAPSS, each unit's RUL at its last row."""
    unit, column, status = _columns(lives, roles)
    own = (_by_label(rows, lives, unit) if unit else _by_order(rows, lives))[rows.unit]
    values, dated = life_column(lives, column, time_unit, ages.origin)
    stated = since(values[own], np.asarray(ages.origin)) if dated else values[own]
    last = rows.across_models(np.fmax, ages.time[rows.last])
    about = {"lives": lives.label, "table": rows.sheet.label}
    remarks = roles.table.remarks
    if not dated and (Header(column).has(v.RUL - v.LIFE) or (not lives.has_header and not unit)):
        lives.refuse_where(values < 0, column, "negative_rul")
        stated = last + stated
        remarks.append(note("lives_are_ruls", **about))
    elif roles.time is None:
        raise refusal("lives_need_time", **about)
    elif np.mean(stated < last) >= 0.5:
        late = int((ages.time > rows.spread(stated)).sum())
        remarks.append(warning("lives_look_like_ruls", rows=late, of=len(ages.time), **about))
    if unused := len(lives) - len(rows.units):
        remarks.append(warning("lives_without_rows", units=unused, **about))
    if status is None:
        return StatedLives(stated, np.isnan(values)[own])
    ending, tells = status_by_row(lives, status)
    unfailed = ending[own] != Ending.FAILED
    planned = np.where(unfailed, ending[own], Ending.RUNNING) if tells else None
    return StatedLives(stated, unfailed, planned)


def life_column(
    sheet: Sheet, column: str, time_unit: str | None, origin: Floats | None
) -> tuple[Floats, bool]:
    """Lives, or dates of failure where the times are dates too, and which of the two."""
    if not sheet.is_dated(column):
        return sheet.numbers(column, missing=True), False
    if origin is None and sheet.holds_dates(column):
        raise refusal("failure_dates_need_dates", column=column, table=sheet.label)
    return sheet.times(column, time_unit, missing=True), sheet.holds_dates(column)


def _columns(lives: Sheet, roles: Roles) -> tuple[list[str], str, str | None]:
    """The columns of the unit, of its life or RUL, and of its status."""
    if len(lives.names) == 1:
        return [], lives.names[0], None
    table = Columns(lives, {})
    status = table.choose(STATUS)
    unit = [x for name in roles.unit for x in table.free if x.parts == Header(name).parts]
    if not unit or len(unit) != len(roles.unit):
        unit = table.best(UNIT) if lives.has_header else table.free[:1]
    table.give("unit", *unit)
    if not (unit and (column := table.choose(LIFE) or table.choose(_LEFT))):
        raise refusal("lives_file_columns", table=lives.label, columns=lives.names)
    return [each.name for each in unit], column.name, status.name if status else None


def _by_label(rows: Rows, lives: Sheet, unit: list[str]) -> Ints:
    codes, labels = lives.groups(unit)
    lives.refuse_where(codes != np.arange(len(codes)), unit[-1], "lives_file_repeats_unit")
    place = {label: at for at, label in enumerate(labels.tolist())}
    if absent := [label for label in rows.units.tolist() if label not in place]:
        table = rows.sheet.label
        raise refusal("lives_file_lacks_unit", lives=lives.label, units=absent, table=table)
    return np.array([place[label] for label in rows.units.tolist()])


def _by_order(rows: Rows, lives: Sheet) -> Ints:
    """Line 1 is the first unit by name. Of fewer units than lines, unit 7 is line 7."""
    if len(lives) == len(rows.units):
        return np.arange(len(lives))
    labels = rows.units.tolist()
    if not all(label.isdecimal() and 1 <= int(label) <= len(lives) for label in labels):
        sizes = {"values": len(lives), "units": len(labels)}
        raise refusal("lives_file_length", lives=lives.label, table=rows.sheet.label, **sizes)
    return np.array([int(label) - 1 for label in labels])
