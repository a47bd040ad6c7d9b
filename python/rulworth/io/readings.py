"""Inspection readings: each unit's crack length or other signal over time."""

import dataclasses
import functools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rulworth._errors import refusal
from rulworth._types import Bools, Floats, Ints
from rulworth._validate import LARGEST
from rulworth.domain.remark import Remark, Remarked, note
from rulworth.io import vocabulary as v
from rulworth.io.columns import Column, columns_used
from rulworth.io.roles import Candidate, Columns, Role, exactly, heading
from rulworth.io.tables.dates import unit_named
from rulworth.io.tables.read import Sheet, Source, read_table
from rulworth.io.time_units import unit_in_heading
from rulworth.io.vocabulary import words

MOST_READINGS = 5_000_000
_WIDEST_RATIO = 1e12
_ROWS_NAMED = 5
_MOST_GROUPS = 20

_UNITS = v.ASSET | {"sample", "test", "path"}
_TIMES = v.TIME | {"n", "cut", "cuts", "passes", "shots", "starts", "revolutions"}
_WEAK_LENGTH = {"crack", "a", "x", "mm", "inch", "inches", "reading", "measurement", "value"}
_WEAR = v.VALUE | {"wear", "capacity", "soh", "degradation", "drift", "shift", "increase", "loss"}
_NOT_LENGTH = {"failure", "critical", "limit", "initial", "rate", "error", "std", "id", "number"}
_NOT_UNIT = (_TIMES - {"n", "t"}) | v.LENGTH


def may_be_unit(column: Candidate) -> bool:
    """Whether a column's values could name units that each have several readings."""
    return column.kind != "empty" and (column.repeats or not column.counts_rows)


def may_be_time(column: Candidate) -> bool:
    return column.is_number or column.is_dated


def is_a_signal(column: Candidate) -> bool:
    """Whether a column's numbers move within a unit, and are neither a label nor a cost."""
    if not column.table.sheet.has_header or column.has(v.MONEY | v.STOPPAGE | {"id"}):
        return False
    return not (column.is_fixed_by(column.table.all_of("unit")) or column.counts_rows)


_UNIT = Role(
    name="unit",
    headings=[exactly("unit"), heading(_UNITS, but=_NOT_UNIT), heading(v.ID, but=_NOT_UNIT)],
    hints=[lambda column: column.kind == "text" and column.table.sheet.has_header],
    fits=may_be_unit,
    borne_out=lambda column: column.repeats and 2 * column.cells.null_count() < len(column.cells),
)
_TIME = Role(
    name="time",
    headings=[exactly("time"), heading(_TIMES, but=v.LENGTH | v.RUL | v.STOPPAGE | {"failure"})],
    fits=may_be_time,
)
_VALUE, _LENGTH = (
    Role(
        name=name,
        headings=[
            exactly(name),
            *(heading(x, but=_NOT_LENGTH) for x in (v.LENGTH, _WEAK_LENGTH, _WEAR)),
        ],
        hints=[lambda column: not column.has(v.RUL | v.PREDICTED)],
        fits=lambda column: column.kind in ("number", "empty"),
        borne_out=is_a_signal,
    )
    for name in ("value", "length")
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Readings(Remarked):
    """Rows in order of unit and time. Each unit's first row has a value."""

    labels: NDArray[np.str_]
    unit: Ints
    """Each row's position in `labels`."""
    time: Floats
    value: Floats
    """NaN where the reading is missing."""
    row: Ints
    """Each row's number in the source."""
    time_name: str = "time"
    time_unit: str | None = None
    """That in which dates were counted, or which the heading of plain ages names."""
    value_name: str = "value"
    traits: Mapping[str, NDArray[np.str_]] = field(default_factory=dict)
    """The other columns that are constant within units, such as a temperature, for each unit."""

    @functools.cached_property
    def offsets(self) -> Ints:
        """Unit ``u`` owns rows ``offsets[u]:offsets[u + 1]``."""
        return np.searchsorted(self.unit, np.arange(len(self.labels) + 1))

    @property
    def is_first(self) -> Bools:
        """Whether each row starts its unit."""
        return np.asarray(np.diff(self.unit, prepend=-1) != 0)

    def take(self, keep: Bools) -> Self:
        """These rows. Units keep their positions, even if none of their rows is left."""
        names = ("unit", "time", "value", "row")
        return dataclasses.replace(self, **{name: getattr(self, name)[keep] for name in names})

    def of_units(self, keep: Bools) -> Self:
        """These units, each from its first value on, and no unit without one."""
        read = np.maximum.accumulate(np.where(np.isnan(self.value), -1, self.unit)) == self.unit
        rows = self.take(read & keep[self.unit])
        present, unit = np.unique(rows.unit, return_inverse=True)
        traits = {name: values[present] for name, values in self.traits.items()}
        return dataclasses.replace(rows, labels=self.labels[present], unit=unit, traits=traits)

    @property
    def without_gaps(self) -> Self:
        """The rows that have a value."""
        return self.take(~np.isnan(self.value))

    def name_rows(self, where: Bools) -> Remark:
        """The first few of these rows' numbers, for a message."""
        rows = np.unique(self.row[where])
        more = len(rows) - _ROWS_NAMED
        code = "one_row" if len(rows) == 1 else "many_rows" if more > 0 else "several_rows"
        return note(code, rows=rows[:_ROWS_NAMED].tolist(), more=more)


@dataclass(frozen=True, kw_only=True)
class ReadingColumns:
    """The columns that the user named, each by name or position, and the unit of dated ages."""

    unit: Column | None = None
    time: Column | None = None
    value: Column | None = None
    group: Column | None = None
    time_unit: str | None = None


def read_readings(
    source: Source, named: ReadingColumns | None = None, *, cracks: bool = False
) -> Readings:
    """Read a long table of `unit`, `time` and `value`, or a wide one with a column for each unit.

    One unit needs no `unit`. For `cracks`, a length of 0 says that none was found.
    """
    sheet, named = read_table(source), named or ReadingColumns()
    if len(sheet) > MOST_READINGS:
        raise refusal("too_many_readings", table=sheet.label, most=MOST_READINGS)
    role, read = (_LENGTH, _lengths) if cracks else (_VALUE, _values)
    given = {"unit": named.unit, "time": named.time, role.name: named.value, "group": named.group}
    table = Columns(sheet, given)
    wide = _unit_columns(table) if (named.unit, named.value, named.group) == (None,) * 3 else []
    if not wide:
        table.choose(_UNIT)
    time_column = table.require(_TIME)
    measured = "" if wide else table.require(role).name
    columns = table.names(given)
    remarks = [*columns_used(sheet, columns), *table.remarks]
    unit, labels, time, order = unit_times(sheet, columns, named.time_unit)
    dated = sheet.holds_dates(columns["time"])
    sheet.refuse_where((time < 0) & (not dated), columns["time"], "negative_age")
    traits = {} if wide else _traits(sheet, columns, unit)
    if wide:
        remarks.append(note("wide_table", columns=wide))
        value = np.concatenate([read(sheet, name)[order] for name in wide])
        unit, labels = np.repeat(np.arange(len(wide)), len(sheet)), np.array(wide)
        order = np.tile(order, len(wide))
    else:
        value, unit = read(sheet, measured)[order], unit[order]
    time = time[order]
    if dated:
        start = np.flatnonzero(~np.isnan(value) if wide else np.ones(len(value), bool))
        time = time - time[start[np.searchsorted(unit[start], unit).clip(max=len(start) - 1)]]
        remarks.append(note("ages_from_first_row"))
    found = Readings(
        labels=labels,
        unit=unit,
        time=time,
        value=value,
        row=sheet.first_row + order if sheet.row_numbers is None else sheet.row_numbers[order],
        time_name=str(named.time_unit) if dated else columns["time"],
        time_unit=unit_named(named.time_unit) if time_column.is_dated else _plain_unit(time_column),
        value_name=measured or role.name,
        traits=traits,
    )
    if wide:  # the blanks below a column only say that its unit ended before the others
        found = found.without_gaps
    elif missing := int(np.isnan(value).sum()):
        remarks.append(note("missing_readings" if cracks else "blank_readings", count=missing))
    found = found.of_units(np.ones(len(labels), bool))
    if not len(found.labels):
        code = "no_positive_length" if cracks else "no_readings"
        raise refusal(code, column=measured or wide[0], table=sheet.label)
    if unread := len(labels) - len(found.labels):
        remarks.append(note("units_without_readings", count=unread))
    return dataclasses.replace(found, remarks=tuple(remarks), sources=sheet.sources)


def _plain_unit(column: Candidate) -> str | None:
    """Hours, under the heading "Age (h)", but not under "Thousands of hours"."""
    is_plain = not column.numbers and column.only(v.TIME | v.IN_USE | {"in", "h", "d", "s", "min"})
    return unit_in_heading(column.name) if is_plain else None


def _unit_columns(table: Columns) -> list[str]:
    """The columns of a wide table: several signals of one size, with names of one pattern."""
    sheet, time = table.sheet, table.best(_TIME)[:1]
    others = [x for x in table.free if x not in time and (x.is_number or x.has(_UNITS | v.ID))]
    if len(others) < 2 or not (time and sheet.has_header and all(x.is_number for x in others)):
        return []
    rest = [column.name for column in others]
    split = [words(name) for name in rest]
    alike = len({each[:-1] for each in split}) == 1 and all(len(each) > 1 for each in split)
    short = all(len(name) <= 2 or any(map(str.isdigit, name)) for name in rest)
    known = _UNITS | v.ID | v.LENGTH | _WEAR
    if not (alike or short or (len(rest) > 2 and not any(x.has(known) for x in others))):
        return []
    values = [x[~np.isnan(x)] for x in (column.values for column in others)]
    ends = np.array([(x.min(), x.max()) for x in values if len(x) > 1]).reshape(-1, 2)
    overlap = len(ends) > 1 and ends[:, 0].max() < ends[:, 1].min()
    return rest if (overlap or alike) and not time[0].repeats else []


def _traits(sheet: Sheet, columns: dict[str, str], unit: Ints) -> dict[str, NDArray[np.str_]]:
    """Each unit's label in the group column, or else in each column that could be one."""
    first, found = np.unique(unit, return_index=True)[1], {}
    spare = [name for name in sheet.names if name not in columns.values()]
    for name in [columns["group"]] if "group" in columns else spare:
        if "group" in columns or 1 < sheet.frame[name].n_unique() <= _MOST_GROUPS:
            text = sheet.text(name)
            changed = text != text[first][unit]
            if "group" in columns:
                sheet.refuse_where(changed | (text == ""), name, "unit_in_two_groups")
            if not changed.any():
                found[name] = text[first]
    return found


def _values(sheet: Sheet, name: str) -> Floats:
    value = sheet.numbers(name, missing=True)
    sheet.refuse_where(np.abs(value) > LARGEST, name, "value_out_of_scale")
    return value


def _lengths(sheet: Sheet, name: str) -> Floats:
    """A length of 0 says that no crack was found, which is no measure of one."""
    length = sheet.numbers(name, missing=True)
    sheet.refuse_where(length < 0, name, "negative_length")
    length = np.where(length > 0, length, np.nan)
    if np.isnan(length).all():
        return length
    far = np.abs(np.log(length) - np.nanmedian(np.log(length))) > np.log(_WIDEST_RATIO)
    sheet.refuse_where(far, name, "length_out_of_scale")
    return length


def unit_times(
    sheet: Sheet, columns: dict[str, str], time_unit: str | None
) -> tuple[Ints, NDArray[np.str_], Floats, Ints]:
    """Each row's unit, the units' labels, each row's time, and the order of unit and time."""
    unit, labels = np.zeros(len(sheet), np.int64), np.array(["1"])
    if "unit" in columns:
        unit, labels = sheet.groups([columns["unit"]])
    owner = [columns["unit"]] if "unit" in columns else []
    time = sheet.on_clock_of([columns["time"]], owner, time_unit).times(columns["time"], time_unit)
    order = np.lexsort((time, unit))
    if (repeats := (np.diff(unit[order]) == 0) & (np.diff(time[order]) < 1 / LARGEST)).any():
        raise sheet.refusal(columns["time"], order[1:][repeats].min(), "repeated_reading")
    return unit, labels, time, order
