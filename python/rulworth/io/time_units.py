"""What headings and remarks say of a table's unit of time."""

from collections.abc import Iterable

from rulworth.domain.remark import Remark, note, warning
from rulworth.io.tables.clock import Clock
from rulworth.io.tables.dates import SECONDS_IN, length_of
from rulworth.io.vocabulary import words


def are_one_unit(time_unit: str, other: str) -> bool:
    """Whether two words are one unit of time, as "h" and "Hours" are."""
    first, second = (length_of(x) or x.lower().removesuffix("s") for x in (time_unit, other))
    return first == second


def unit_in_heading(column: str) -> str | None:
    """The one unit of time that a heading names: hours, in "Age (h)"."""
    lengths = set(map(length_of, words(column)))
    named = [unit for unit, length in SECONDS_IN.items() if length in lengths]
    return named[0] if len(named) == 1 else None


def named_in_other_unit(columns: Iterable[str | None], time_unit: str | None) -> list[Remark]:
    """A warning if a column of plain numbers is headed with another unit, as "hours" for days."""
    if time_unit and length_of(time_unit):
        for column in filter(None, columns):
            if not are_one_unit(unit_in_heading(column) or time_unit, time_unit):
                return [warning("column_in_other_time_unit", column=column, unit=time_unit)]
    return []


def assumed_time_unit(remarks: Iterable[Remark]) -> str | None:
    """The unit in which the reader counted dates, where it was given none."""
    return "days" if any(each.code == "dates_in_days" for each in remarks) else None


def clock_notes(clock: Clock) -> list[Remark]:
    """What is worth saying of the clock on which dates were counted."""
    said = [note("dates_by_month", clock=clock)] if clock.into_month is not None else []
    if clock.offset or clock.as_written:
        said.append(note("dates_on_wall" if clock.as_written else "dates_elapsed", clock=clock))
    return said


def clock_of(remarks: Iterable[Remark]) -> Clock:
    """The clock of which those notes speak."""
    found = (each.values.get("clock") for each in remarks)
    return next((each for each in found if isinstance(each, Clock)), Clock())
