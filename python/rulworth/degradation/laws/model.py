"""What the laws of a rising or falling signal share, and the form in which the core takes them."""

import abc
import dataclasses
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from rulworth import _core, _validate
from rulworth._errors import refusal
from rulworth._plain import PathLike
from rulworth._types import Floats
from rulworth.degradation.changes import Changes
from rulworth.degradation.crossings import crossing_times
from rulworth.degradation.follow import Filtering, Followed, run_filter, widened
from rulworth.degradation.stored_model import model_format
from rulworth.io.readings import Readings
from rulworth.io.stored import Format
from rulworth.io.tables.dates import unit_named

STEPS_A_LIFE = 1000
ALIKE = 1e-4
"""A smaller coefficient of variation between units is taken as none."""
_MOST_SCATTER = 10
"""Of the way from the start to the limit."""
_PREAMBLE = """\
# A degradation model for rulworth: a signal that moves from its start to a limit.
# Values and times are in the units of the readings, and t^b is the age to the time_exponent.
"""
MEANINGS = {
    "time_exponent": "the b of t^b",
    "start": "the mean signal of a new unit",
    "start_sd": "scatter of the start between units",
    "limit": "where a unit fails",
    "noise": "scatter of a reading",
    "units": "how many the law was fitted to; 0 if it is exact",
}


class Motion(NamedTuple):
    """How a signal moves towards its limit in one unit of t^b, for a typical unit."""

    mean: float
    sd: float
    unit_spread: float
    """The coefficient of variation of the pace between units."""


@dataclass(frozen=True)
class Fixed:
    """The parts of a law that a fit is told, and need not estimate. None leaves one free."""

    time_exponent: float | None = None
    noise: float | None = None
    alike: bool = False
    """Whether all units have one pace."""


@dataclass(frozen=True)
class Estimate:
    """A law's parameters, under the names of its model's fields."""

    values: Mapping[str, float]
    log_likelihood: float | None


@dataclass(frozen=True, kw_only=True)
class SignalModel(abc.ABC):
    """A signal that moves from `start` to `limit`, up or down, on the time scale t^b."""

    law: ClassVar[str]
    meanings: ClassVar[Mapping[str, str]]
    """What each of the law's own fields is, for the comments of its model file."""

    start: float = 0
    """The mean signal of a new unit."""
    limit: float
    """A unit fails when its signal first reaches this."""
    time_exponent: float = 1
    """The b of t^b: under 1 where degradation slows with age, and over 1 where it quickens."""
    start_sd: float = 0
    """The standard deviation of the start between units."""
    noise: float = 0
    """The standard deviation of a reading's error, in the signal's unit."""
    units: int = 0
    """How many units the law was fitted to, which `predict_rul` allows for; 0 if it is exact."""
    time_unit: str | None = None
    """What the law counts time in, such as "days", where the readings said so."""

    @abc.abstractmethod
    def _motion(self) -> Motion:
        """Check the law's own fields, and say what they come to."""

    @classmethod
    @abc.abstractmethod
    def _estimate(cls, changes: Changes, fixed: Fixed) -> Estimate | None:
        """The law that best fits these changes, or None if it cannot give them."""

    def __post_init__(self) -> None:
        units = _validate.whole("number of units fitted", self.units, least=0)
        figures = {name: x for name, x in vars(self).items() if name != "time_unit"}
        values = {name: _validate.finite(name.replace("_", " "), x) for name, x in figures.items()}
        vars(self).update(values, units=units, time_unit=unit_named(self.time_unit))
        self._law()

    def with_limit(self, limit: float) -> Self:
        """The same law, with units that fail at another level."""
        if (_validate.finite("limit", limit) - self.start) * (self.limit - self.start) <= 0:
            raise refusal("limit_behind_start", limit=limit, start=self.start, fitted=self.limit)
        return dataclasses.replace(self, limit=limit)

    def write(self, path: PathLike, *, inputs: Iterable[PathLike] = ()) -> None:
        """Write the .toml file that `read_model` reads back exactly, but never over `inputs`."""
        self._format(self.time_unit).write({"law": self.law, **vars(self)}, path, inputs)

    @classmethod
    def _format(cls, time_unit: str | None = None) -> Format:
        return model_format(2, _PREAMBLE, {**cls.meanings, **MEANINGS}, time_unit)

    def _with(self, limit: float | None, noise: float | None) -> Self:
        model = self if limit is None else self.with_limit(limit)
        return model if noise is None else dataclasses.replace(model, noise=noise)

    def _progress(self, values: Floats) -> Floats:
        return (values - self.start) / (self.limit - self.start)

    def _follow(self, readings: Readings, filtering: Filtering) -> Followed:
        law = self._law()
        known = (readings.time == 0) & (readings.value == self.start) & (not self.start_sd)
        errors = np.where(known, 0, law.sensor_error(self.noise))
        scaled = readings.time / law.step, law.positions(readings.value).clip(-50, 50), errors
        steps, fate, pace = run_filter(law.core(), readings, scaled, filtering)
        life = crossing_times(readings.without_gaps, self.limit, self.limit - self.start)
        return Followed(widened(steps * law.step, self.units), fate, pace, life)

    def _law(self) -> "SignalLaw":
        if not (way := abs(self.limit - self.start)):
            raise refusal("limit_at_start", limit=self.limit)
        exponent = _validate.between("time exponent", self.time_exponent, 0.05, 20)
        motion = self._motion()
        clock = way / motion.mean
        if abs(math.log10(clock)) > 90 * exponent:
            raise refusal("life_beyond_numbers")
        scatter = motion.sd * math.sqrt(clock) / way
        if max(scatter, motion.unit_spread) > _MOST_SCATTER:
            raise refusal("scatter_swamps_trend", most=_MOST_SCATTER)
        scale, most = clock ** (1 / exponent), _MOST_SCATTER * way
        return SignalLaw(
            name=self.law,
            start=self.start,
            limit=self.limit,
            step=float(f"{scale / STEPS_A_LIFE:.0e}"),
            scale=scale,
            time_exponent=exponent,
            scatter=scatter,
            unit_spread=motion.unit_spread,
            start_spread=_validate.between("start sd", self.start_sd, 0, most) / way,
            noise=_validate.between("noise", self.noise, 0, most),
        )


@dataclass(frozen=True, kw_only=True)
class SignalLaw:
    """Any `SignalModel`, as the core takes it. rust/core/src/process/mod.rs gives the terms."""

    predictors: ClassVar[tuple[str, ...]] = ("pf", "mbi", "perfect")

    name: str
    start: float
    limit: float
    step: float
    """Simulated lives are rounded to this, which is about a thousandth of one."""
    scale: float
    """The age at which the typical path meets the limit."""
    time_exponent: float
    scatter: float
    unit_spread: float
    start_spread: float
    noise: float

    def core(self) -> _core.Process:
        """The law in the core."""
        spreads = self.scatter, self.unit_spread, self.start_spread
        scale = self.scale / self.step
        return _core.Process(self.name, self.step, scale, self.time_exponent, *spreads)

    def positions(self, values: Floats) -> Floats:
        """Values of the signal on the core's scale: −1 at the start, and 0 at the limit."""
        return (values - self.limit) / (self.limit - self.start)

    def values(self, positions: Floats) -> Floats:
        """The inverse of `positions`."""
        return self.limit + positions * (self.limit - self.start)

    def sensor_error(self, noise: object) -> float:
        """A reading's error on the core's scale."""
        way = abs(self.limit - self.start)
        return _validate.between("noise", noise, 0, _MOST_SCATTER * way) / way

    def lives(self, units: int, seed: int, threads: int, progress: Callable[[int], None]) -> Floats:
        """Each unit's life, in steps."""
        return self.core().lives(units, seed, threads, progress)

    def paths(self, units: int, stride: int, points: int, seed: int, threads: int) -> Floats:
        """Each unit's true signal after 0, `stride`, 2·`stride`, … steps; NaN after failure."""
        return self.values(np.asarray(self.core().paths(units, stride, points, seed, threads)))
