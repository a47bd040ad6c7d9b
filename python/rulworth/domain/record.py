"""A record of lives, each with the way that it ended. Every reader gives one."""

import dataclasses
import enum
import functools
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from rulworth._types import Bools, Floats, Ints


class Ending(enum.IntEnum):
    """How a life ended."""

    FAILED = enum.auto()
    REMOVED = enum.auto()
    """On condition: it was taken out because it looked worn, so it had little life left."""
    SCHEDULED = enum.auto()
    """By the calendar, at a shutdown or along with something else. That says nothing of wear."""
    RUNNING = enum.auto()
    """It had not ended when it was last seen."""


def failed_or_running(failed: Bools) -> Ints:
    """The endings of lives of which it is only known whether they failed."""
    return np.where(failed, Ending.FAILED, Ending.RUNNING)


def _left_out() -> Floats:
    return np.empty(0)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Record:
    """Every array has one entry for each life. Only the first two need be given."""

    ending: Ints
    """Each an `Ending`."""
    last_seen: Floats
    """The age at which it failed or was replaced, or at which it was last seen running."""
    entry: Floats = field(default_factory=_left_out)
    """The age from which it was watched; 0 if from new."""
    count: Floats = field(default_factory=_left_out)
    """How many like units on record the entry stands for; by default 1."""
    weight: Floats = field(default_factory=_left_out)
    """How many units of the fleet each of those stands for; 1 unless they were sampled."""
    last_working: Floats | None = None
    """Where failures are only found at inspections, the age at the inspection before."""
    estimated_life: Floats | None = None
    """How long a unit that was removed on condition would have lasted; NaN for the others."""
    start: Floats | None = None
    """The date at age 0, in units of time since 1970, where the times were dates."""
    asset: NDArray[np.str_] | None = None
    component: NDArray[np.str_] | None = None
    """The machine and its part, where the record names them."""
    is_window: bool = False
    """Whether time runs from the start of a window on long lives, and is not an age."""

    BY_LIFE: ClassVar[tuple[str, ...]] = (
        *("ending", "last_seen", "entry", "count", "weight"),
        *("last_working", "estimated_life", "start", "asset", "component"),
    )

    def __post_init__(self) -> None:
        for name, usual in (("entry", 0.0), ("count", 1.0), ("weight", 1.0)):
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.full(len(self.ending), usual))

    @staticmethod
    def of_ages(age: Floats, failed: Bools, **others: Any) -> "Record":
        """Units that failed at these ages, or were last seen running at them."""
        return Record(ending=failed_or_running(failed), last_seen=age, **others)

    @staticmethod
    def of_bounds(lower: Floats, upper: Floats, **others: Any) -> "Record":
        """Units that failed between these ages. `upper` is infinite for one that had not."""
        failed = upper < np.inf
        return Record.of_ages(np.where(failed, upper, lower), failed, last_working=lower, **others)

    @functools.cached_property
    def failed(self) -> Bools:
        """The units that were seen to fail. No life that was only estimated is among them."""
        return np.asarray(self.ending == Ending.FAILED)

    @property
    def removed(self) -> Bools:
        """The units that were removed on condition."""
        return np.asarray(self.ending == Ending.REMOVED)

    @functools.cached_property
    def replaced(self) -> Bools:
        """The units that were taken out before they failed, on condition or by a schedule."""
        return np.asarray(self.removed | (self.ending == Ending.SCHEDULED))

    @property
    def failures(self) -> float:
        """How many units were seen to fail."""
        return float(self.count @ self.failed)

    @property
    def unit_count(self) -> int:
        """How many units are on record."""
        return round(float(self.count.sum()))

    @property
    def fleet_count(self) -> Floats:
        """The units of the fleet that each entry stands for."""
        return self.count * self.weight

    @property
    def is_sampled(self) -> bool:
        return bool(np.any(self.weight != 1))

    @property
    def has_late_entry(self) -> bool:
        return bool(self.entry.any())

    @property
    def has_partial_lives(self) -> bool:
        """Whether lives must be pieced together by a product limit, from units seen for a while."""
        return not self.is_window and bool(self.censored.any() or self.has_late_entry)

    @functools.cached_property
    def life(self) -> Floats:
        """The age at failure, as seen or as estimated; NaN where it is neither."""
        otherwise = np.nan if self.estimated_life is None else self.estimated_life
        return np.where(self.failed, self.last_seen, otherwise)

    @functools.cached_property
    def censored(self) -> Bools:
        """The units whose life is only known to be longer than the age last seen."""
        return np.isnan(self.life)

    @property
    def estimated(self) -> Bools:
        """The units whose life is an estimate."""
        return ~(self.failed | self.censored)

    @functools.cached_property
    def least_life(self) -> Floats:
        """The life or, where that is censored, the age last seen."""
        return np.fmax(self.life, self.last_seen)

    @property
    def lower(self) -> Floats:
        """The last age at which each unit is known to have worked."""
        return self.last_seen if self.last_working is None else self.last_working

    @property
    def upper(self) -> Floats:
        """The first age at which it is known to have failed; infinity if there is none."""
        return np.where(self.failed, self.last_seen, np.inf)

    @property
    def between(self) -> Bools:
        """The units that failed between two inspections, or before the first."""
        return self.lower < self.last_seen

    @property
    def middle_age(self) -> Floats:
        """The age last seen or, for a failure between two inspections, the age half way."""
        return (self.lower + self.last_seen) / 2

    def columns(self, **changed: Any) -> dict[str, Any]:
        """The fields of this record alone, from which to make a kind of record that has more."""
        return {
            each.name: getattr(self, each.name) for each in dataclasses.fields(Record)
        } | changed

    def take(self, lives: Ints | Bools) -> Self:
        """These lives, given as a mask or as positions, which may repeat."""
        arrays = {name: getattr(self, name) for name in self.BY_LIFE}
        chosen = {name: array[lives] for name, array in arrays.items() if array is not None}
        return dataclasses.replace(self, **chosen)

    def as_recorded(self) -> Self:
        """Without the lives that were estimated."""
        return dataclasses.replace(self, estimated_life=None)

    def informative(self) -> Self:
        """Without the entries that stand for no unit, or for one that was never watched."""
        keep = (self.count > 0) & (self.failed | (self.last_seen > self.entry))
        return self if keep.all() else self.take(keep)

    def failing_only(self, lives: Bools) -> "Record":
        """The same units, with every failure outside these taken for a unit still running."""
        lower = np.where(lives, self.lower, self.middle_age)
        upper = np.where(lives, self.upper, np.inf)
        return Record.of_bounds(lower, upper, count=self.count, entry=self.entry)
