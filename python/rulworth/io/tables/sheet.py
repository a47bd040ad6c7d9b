"""A table that has been read: its columns as numbers, times or labels, refused by row and value."""

import dataclasses
import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
import polars as pl
from numpy.typing import NDArray

from rulworth._errors import InputError, asking, no_effect, refusal
from rulworth._types import Bools, Floats, Ints
from rulworth._validate import LARGEST
from rulworth.domain.remark import Remarked, note
from rulworth.io.tables import cells, dates
from rulworth.io.tables.clock import Clock, counts_months
from rulworth.io.tables.dates import Dates
from rulworth.io.tables.grouping import as_labels, firsts, merged, numbered
from rulworth.io.tables.precision import on_decimals
from rulworth.io.vocabulary import CALENDAR, matching

Kind: TypeAlias = Literal["number", "date", "text", "empty"]

LONGEST_LABEL = 300

_SAMPLE = 1000


@dataclass(frozen=True, kw_only=True, eq=False)
class Sheet(Remarked):
    """A table with at least one row and no empty rows. Arrays that it gives may be read-only."""

    frame: pl.DataFrame
    label: str
    """The file's path or "the frame", for messages."""
    has_header: bool = True
    """Without one, the columns are named 1, 2, 3 and so on."""
    first_row: int = 1
    row_numbers: Ints | None = None
    """Each row's number in the source, where they do not simply follow `first_row`."""
    positions: Mapping[str, str] = field(default_factory=dict)
    """Each column's name by its place in the source: "1", "2" and so on."""
    decimal_mark: cells.Mark | None = None
    """The mark that the table as a whole is seen to use."""
    separator: str = ""
    """What parts the cells of a text file."""
    as_written: Callable[[int], pl.Series] | None = None
    """A large text file's column at this place, read again as text from `first_row` on."""
    clock: Clock = field(default_factory=Clock)
    """On which its dates are counted. A reader sets it with `on_clock_of`."""

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        """The column names, trimmed and distinct."""
        return tuple(self.frame.columns)

    def __len__(self) -> int:
        return self.frame.height

    def row(self, index: int) -> int:
        """The number that an editor or a spreadsheet shows for the row at this index."""
        return int(self.first_row + index if self.row_numbers is None else self.row_numbers[index])

    def take(self, keep: Bools) -> "Sheet":
        """The rows where `keep` holds, still under their own numbers."""
        return self if keep.all() else self.take_rows(np.flatnonzero(keep))

    def take_rows(self, rows: Ints) -> "Sheet":
        """The rows at these indexes, still under their own numbers."""
        numbers = self.first_row + rows if self.row_numbers is None else self.row_numbers[rows]
        return dataclasses.replace(self, frame=self.frame[rows], row_numbers=numbers)

    def thinned(self, most: int) -> "Sheet":
        """At most so many rows, at even steps."""
        return self.take_rows(np.arange(0, len(self), len(self) // most + 1))

    def refusal(self, name: str, index: int, code: str, /, **values: object) -> InputError:
        """The refusal of one cell. The code's message follows "Row 7 of x.csv has 'a' in ...,"."""
        value = self.frame[name][int(index)]
        shown = f"{value:.12g}" if isinstance(value, float) else str(value)[:40]
        cell = {"row": self.row(index), "table": self.label, "column": name, "value": shown}
        if isinstance(value, str) and cells.is_broken(value):
            code = "formula_without_value" if value.startswith("=") else "spreadsheet_error"
        error = refusal(code, **cell | values)
        error.args = (f"{note('blank_cell' if value is None else 'cell', **cell)} {error}",)
        return error

    def refuse_where(self, wrong: Bools, name: str, code: str, /, **values: object) -> None:
        """Raise the `refusal` of the first row where `wrong` holds, if there is one."""
        if wrong.any():
            raise self.refusal(name, int(wrong.argmax()), code, **values)

    def refuse_stand_ins(self, names: Iterable[str]) -> None:
        """Refuse a ditto mark or a spreadsheet's error, which would pass for a label of its own."""
        for name in (name for name in names if self.frame[name].dtype == pl.String):
            self.refuse_where(cells.stand_ins(self.frame[name]), name, "label_missing")

    def kind(self, name: str) -> Kind:
        """What most of a column's cells are. True and false are text; durations are dates."""
        column = self.frame[name]
        if column.null_count() == len(column):
            return "empty"
        if column.dtype.is_numeric():
            return "number"
        if column.dtype.is_temporal():
            return "date"
        sample = spread_sample(column).cast(pl.String)
        broken = sum(map(cells.is_broken, sample)) if column.dtype == pl.String else 0
        filled = cells.tidy(sample).drop_nulls().to_list()
        if not filled:
            return "empty"
        numbers = sum(cells.is_number(cell.removesuffix("%").rstrip()) for cell in filled)
        days = sum(map(dates.is_date, filled))
        if 2 * numbers >= len(filled) - broken:  # a broken cell is refused when it is read
            return "number"
        return "date" if 2 * days >= len(filled) - broken else "text"

    def numbers(self, name: str, *, missing: bool = False, infinite: bool = False) -> Floats:
        """A column of numbers. A blank is NaN if `missing` allows it; a word is always refused."""
        column = self.frame[name]
        if column.dtype.is_temporal():
            raise self.refusal(name, 0, "date_for_number")
        parsed = self._parsed(name) if column.dtype == pl.String else column.cast(pl.Float64)
        values: Floats = parsed.to_numpy()
        if values.size and not -LARGEST <= values.min() <= values.max() <= LARGEST:
            if not missing:
                self.refuse_where(np.isnan(values), name, "number_missing")
            huge = (np.abs(values) > LARGEST) & ~(np.isinf(values) & infinite)
            self.refuse_where(huge, name, "number_too_large")
        return on_decimals(values, keep_small=True) if column.dtype == pl.Float32 else values

    def legible(self, name: str) -> Floats:
        """A column's finite numbers, or its dates in seconds, with NaN for any other cell.

        This is for judging what a column is. To use one, call `numbers` or `times`, which refuse.
        """
        if self.is_dated(name):
            return self.clock.seconds(self._dates(name, strict=False))
        return self._legible_numbers(name)

    def is_dated(self, name: str) -> bool:
        """Whether a column needs a unit of time: it holds dates or durations."""
        return self.kind(name) == "date" or self._coded_dates(name) is not None

    def holds_dates(self, name: str) -> bool:
        """Whether `times` counts this column from 1970, so that its origin means nothing."""
        if self.kind(name) == "date":
            return not isinstance(self.frame[name].dtype, pl.Duration | pl.Time)
        return self._coded_dates(name) is not None

    def times(self, name: str, time_unit: str | None = None, *, missing: bool = False) -> Floats:
        """A column of times: numbers as they are, or dates as `time_unit`s since 1970.

        Dates and durations need a time unit, and plain numbers refuse one.
        """
        if not self.is_dated(name):
            if time_unit is not None:
                raise no_effect(
                    "time_unit_without_dates", "time_unit", column=name, table=self.label
                )
            return on_decimals(self.numbers(name, missing=missing))
        if time_unit is None:
            error = refusal("dates_need_time_unit", column=name, table=self.label)
            raise asking(error, [{"time_unit": "days"}, {"time_unit": "hours"}])
        seconds = self.clock.seconds(self._dates(name))
        if not missing:
            self.refuse_where(np.isnan(seconds), name, "date_missing")
        if not self.holds_dates(name):
            return seconds / dates.seconds_in(time_unit)
        return self.clock.count(seconds, time_unit)

    def with_counted(self, names: Iterable[str], time_unit: str | None) -> "Sheet":
        """The sheet, with these columns of durations as plain numbers of the time unit."""
        counted = [
            pl.Series(name, self.times(name, time_unit, missing=True), nan_to_null=True)
            for name in names
        ]
        return dataclasses.replace(self, frame=self.frame.with_columns(counted))

    def on_clock_of(
        self, names: Sequence[str], unit: Sequence[str], time_unit: str | None
    ) -> "Sheet":
        """The sheet, with the clock that suits the dates of each unit in one column.

        With two columns, each row is a unit that runs from the one date to the other.
        """
        if not all(map(self.holds_dates, names)):
            return self
        some = self.thinned(_SAMPLE)
        zoned = any(np.nan_to_num(some._dates(x, strict=False).offset).any() for x in names)
        if not (zoned or counts_months(time_unit)):
            return self
        written = Dates(*np.concatenate([self._dates(name) for name in names], axis=1))
        owner = self.groups(unit)[0] if unit else np.arange(len(self)) * (len(names) - 1)
        clock = Clock.of(written, np.tile(owner, len(names)), time_unit)
        return dataclasses.replace(self, clock=clock)

    def placeholders(self, name: str) -> int:
        """How many cells hold a date that stands for none, which `times` reads as a blank."""
        if not self.holds_dates(name):
            return 0
        return int(dates.are_placeholders(self._as_written(name, strict=False).wall).sum())

    def text(self, name: str) -> NDArray[np.str_]:
        """A column as trimmed labels; 12.0 is "12", and a blank is ""."""
        return np.array(self._labels(self.frame[name]).to_list(), dtype=np.str_)

    def groups(self, names: Sequence[str]) -> tuple[Ints, NDArray[np.str_]]:
        """Each row's group under these columns, and the groups' labels, in order of appearance.

        Labels of several columns are joined by "/". A blank is refused.
        """
        starts, codes, labels = self.runs(names)
        return np.repeat(codes, np.diff(starts, append=len(self))), labels

    def runs(self, names: Sequence[str]) -> tuple[Ints, Ints, NDArray[np.str_]]:
        """`groups` for each run of like rows: its first row, its group, and the labels."""
        if self.as_written and any(self.frame[name].dtype.is_float() for name in names):
            return self._with_spelling(names, self.as_written).runs(names)
        starts = self.run_starts(names)
        codes = np.zeros(len(starts), np.int64)
        for place, name in enumerate(names):
            own = self._codes(name, starts)
            codes = numbered(pl.Series(codes * (own.max() + 1) + own)) if place else own
        first = starts[firsts(codes)]
        parts = [self._labels(self.frame[name].gather(first)) for name in names]
        labels = functools.reduce(lambda head, tail: head + "/" + tail, parts)
        longest = labels.str.len_chars().to_numpy()
        if longest.max() > LONGEST_LABEL:
            raise self.refusal(
                names[-1], first[longest.argmax()], "label_too_long", most=LONGEST_LABEL
            )
        return starts, codes, np.array(labels.to_list(), np.str_)

    def run_starts(self, names: Sequence[str]) -> Ints:
        """The first row, and each row that differs from the one before in these columns."""
        lengths = (self.frame[name].rle().struct["len"].cast(pl.Int64).to_numpy() for name in names)
        starts = [np.cumsum(each) - each for each in lengths]
        return starts[0] if len(starts) == 1 else merged(starts, len(self))

    def distinct(self, names: Sequence[str]) -> int:
        """The number of different rows in these columns."""
        if not names:
            return 1
        starts = self.run_starts(names)
        return pl.DataFrame([self.frame[name].gather(starts) for name in names]).n_unique()

    def determines(self, names: Sequence[str], other: str) -> bool:
        """Whether rows that agree in these columns always agree in the other."""
        return other in names or self.distinct([*names, other]) == self.distinct(names)

    def _labels(self, column: pl.Series) -> pl.Series:
        return cells.from_inert(as_labels(column)) if self.separator else as_labels(column)

    def _with_spelling(self, names: Sequence[str], read: Callable[[int], pl.Series]) -> "Sheet":
        """These columns as they were written, since 1.10 and 1.1, or 007 and 7, are two names."""
        places = {name: int(place) - 1 for place, name in self.positions.items()}
        rows = slice(len(self)) if self.row_numbers is None else self.row_numbers - self.first_row
        floats = (name for name in names if self.frame[name].dtype.is_float())
        frame = self.frame.with_columns(read(places[name])[rows].alias(name) for name in floats)
        return dataclasses.replace(self, frame=frame)

    def _codes(self, name: str, rows: Ints) -> Ints:
        """Number the labels at these rows, spelling out only the distinct values."""
        values = self.frame[name] if len(rows) == len(self) else self.frame[name].gather(rows)
        codes = numbered(values)
        written = values.gather(firsts(codes))
        labels = self._labels(written)
        blank = labels.is_in(["", "#N/A"]).to_numpy() | cells.stand_ins(labels)
        if blank.any():
            raise self.refusal(name, rows[blank[codes].argmax()], "label_missing")
        return codes if labels.equals(written) else numbered(labels)[codes]

    def _parsed(self, name: str) -> pl.Series:
        column = self.frame[name]
        if self.decimal_mark is None and self.separator in cells.DECIMAL_COMMA_SEPARATORS:
            self._refuse_ambiguous_points(name)
        quick = column.cast(pl.Float64, strict=False)
        if quick.null_count() == column.null_count() and self.decimal_mark != ",":
            return quick
        tidy = cells.tidy(column)
        parsed, mark = cells.to_numbers(tidy, self.decimal_mark)
        self.refuse_where(
            (parsed.is_null() & tidy.is_not_null()).to_numpy(), name, "unreadable_number"
        )
        if mark is None:
            self.refuse_where(
                tidy.str.contains(",", literal=True).fill_null(False).to_numpy(),
                name,
                "ambiguous_comma",
            )
        return parsed

    def _refuse_ambiguous_points(self, name: str) -> None:
        """Refuse 1.009 where it may be a thousand and nine: between semicolons, or beside 990."""
        pointed = self.frame[name].str.contains(".", literal=True)
        if not pointed.any() or (self.separator != ";" and pointed.all()):
            return
        if cells.decimal_mark(cells.tidy(self.frame[name])) is None:
            self.refuse_where(pointed.fill_null(False).to_numpy(), name, "ambiguous_point")

    def _legible_numbers(self, name: str) -> Floats:
        column = self.frame[name]
        parsed = column.cast(pl.Float64, strict=False)
        if column.dtype == pl.String and (
            parsed.null_count() > column.null_count() or self.decimal_mark == ","
        ):
            parsed = cells.to_numbers(cells.tidy(column), self.decimal_mark)[0]
        values: Floats = parsed.to_numpy()
        if values.size and not -LARGEST <= values.min() <= values.max() <= LARGEST:
            return np.where(np.abs(values) <= LARGEST, values, np.nan)
        return values

    def _coded_dates(self, name: str) -> Floats | None:
        if matching([name], CALENDAR) and self.kind(name) == "number":
            return dates.coded_dates(self._legible_numbers(name))
        return None

    def _dates(self, name: str, *, strict: bool = True) -> Dates:
        wall, offset = self._as_written(name, strict=strict)
        if self.holds_dates(name) and (none := dates.are_placeholders(wall)).any():
            wall = np.where(none, np.nan, wall)
        return Dates(wall, offset)

    def _as_written(self, name: str, *, strict: bool) -> Dates:
        column = self.frame[name]
        if (coded := self._coded_dates(name)) is not None:
            if strict:
                self.numbers(name, missing=True)  # which refuses a word among them
            return Dates.without_zone(coded)
        if column.dtype != pl.String:
            return dates.typed_dates(column)
        codes = numbered(column)
        tidy = cells.tidy(column.unique(maintain_order=True))
        filled = tidy.is_not_null().to_numpy() & strict
        best, *others = sorted(dates.date_readings(tidy), key=lambda x: np.isnan(x.wall).sum())
        self.refuse_where((np.isnan(best.wall) & filled)[codes], name, "unreadable_date")
        for other in (each.wall for each in others):
            if not np.isnan(other[filled]).any():
                self.refuse_where(((other != best.wall) & filled)[codes], name, "ambiguous_date")
        return Dates(best.wall[codes], best.offset[codes])


def spread_sample(column: pl.Series) -> pl.Series:
    """About a thousand of a column's filled cells, from all along it."""
    filled = column.drop_nulls() if column.has_nulls() else column
    return filled.gather(np.arange(0, len(filled), len(filled) // _SAMPLE | 1))
