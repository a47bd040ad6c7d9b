"""When units like those that a rule was tuned on met the rule or failed: a summary with no rows."""

from dataclasses import dataclass

import numpy as np

from rulworth import _validate
from rulworth._errors import refusal
from rulworth._types import Floats, Ints

TYPICAL_LEVELS = (0.1, 0.5, 0.9)


@dataclass(frozen=True, kw_only=True)
class Incidence:
    """The shares of some units that had alarmed, and that had failed first, `within` each time."""

    within: tuple[float, ...] = ()
    alarmed: tuple[float, ...] = ()
    failed: tuple[float, ...] = ()
    """Empty where none did."""

    def __post_init__(self) -> None:
        if self.failed:
            time, alarmed, failed = _columns(self, "within", "alarmed", "failed")
        else:
            time, alarmed = _columns(self, "within", "alarmed")
            failed = np.zeros(len(time))
            object.__setattr__(self, "failed", ())
        rises = np.diff([time, alarmed, failed], prepend=0) >= 0
        if not (rises.all() and np.isfinite(time).all() and np.all(alarmed + failed <= 1.001)):
            raise refusal("damaged_summary")


@dataclass(frozen=True, kw_only=True)
class Group(Incidence):
    """Units in one band of predictions, from one age up to that of the band's next group."""

    band: int
    age: float
    share: float
    """Of all the rows."""

    def __post_init__(self) -> None:
        super().__post_init__()
        _validate.whole("band", self.band, least=0)
        _validate.non_negative("age", self.age)
        _validate.positive("share", self.share)


@dataclass(frozen=True, kw_only=True)
class Outlook:
    """What became of units in service, by their age and latest prediction.

    A *margin* is a prediction that falls towards failure: a RUL as it is, and a score that alarms
    from below with its sign changed.
    """

    units: int
    row_spacing: float
    alarm_rate: float
    failure_rate: float
    """Per unit of time, over the whole fleet. They hold where an `Incidence` runs out."""
    rate_error: float
    """How far out their sum may be, as a share of it: a standard error, and a little more."""
    too_late: float
    """The share of alarms after which the unit fails before it is removed."""
    edges: tuple[float, ...]
    """The margins that part the bands. One on an edge is in the band below."""
    margins: tuple[float, ...]
    due_in: tuple[float, ...]
    """Each band's median margin, and its median time to an alarm or a failure."""
    ages: tuple[float, ...]
    low: tuple[float, ...]
    median: tuple[float, ...]
    high: tuple[float, ...]
    """The margins of units of these ages, at `TYPICAL_LEVELS`."""
    new: Incidence
    groups: tuple[Group, ...]
    """In order of band and age."""

    def __post_init__(self) -> None:
        _validate.whole("number of units", self.units)
        _validate.share("share of late alarms", self.too_late)
        for name in ("row_spacing", "alarm_rate", "failure_rate", "rate_error"):
            _validate.non_negative(name.replace("_", " "), getattr(self, name))
        (edges,), (margins, _) = _columns(self, "edges"), _columns(self, "margins", "due_in")
        ages = _columns(self, "ages", "low", "median", "high")[0]
        places = [(each.band, each.age) for each in self.groups]
        bands = {band for band, _ in places} == set(range(len(edges) + 1))
        rising = all(np.all(each[1:] >= each[:-1]) for each in (edges, margins, ages))
        if not (bands and rising and len(margins) and len(ages) and places == sorted(places)):
            raise refusal("damaged_summary")

    def band_of(self, margin: Floats) -> Ints:
        """The band of each of these margins."""
        return np.searchsorted(self.edges, margin)

    def group_of(self, margin: Floats, age: Floats) -> Ints:
        """The position in `groups` of each unit with this margin and age."""
        band, found = self.band_of(margin), np.zeros(len(margin), np.int64)
        for place, group in enumerate(self.groups):
            youngest = not place or self.groups[place - 1].band != group.band
            found[(band == group.band) & (youngest | (age >= group.age))] = place
        return found

    def shares(self, curve: Incidence, time: Floats) -> tuple[Floats, Floats]:
        """The chances of an alarm, and of a failure with none, within each of these times."""
        knots, rate = (0.0, *curve.within), self.alarm_rate + self.failure_rate
        alarmed, failed = (0.0, *curve.alarmed), (0.0, *(curve.failed or [0] * len(curve.within)))
        left = max(1 - alarmed[-1] - failed[-1], 0)
        later = left * -np.expm1(-rate * np.maximum(time - knots[-1], 0)) / (rate or 1)
        return (
            np.interp(time, knots, alarmed) + later * self.alarm_rate,
            np.interp(time, knots, failed) + later * self.failure_rate,
        )


def _columns(record: object, *names: str) -> Floats:
    """Fields that must be equally long lists of numbers. They are set as tuples of floats."""
    try:
        table = np.array([getattr(record, name) for name in names], dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise refusal("damaged_summary") from None
    if table.ndim != 2 or np.isnan(table).any():
        raise refusal("damaged_summary")
    vars(record).update(zip(names, map(tuple, table.tolist()), strict=True))
    return table
