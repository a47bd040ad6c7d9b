"""Simulated missions: their settings, and each policy's means with their standard errors."""

import dataclasses
import functools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, Self

import numpy as np

from rulworth import _core, _progress
from rulworth._errors import refusal
from rulworth._plain import DETAIL
from rulworth._types import Floats, Ints
from rulworth.degradation.cracks import Law
from rulworth.domain.remark import Remark, warning

MOST_LIVES_A_MISSION = 100_000
POINTS = 500
"""The times at which the unavailability is traced."""

_STEPS_FOR_PERCENTILES = 10**8
DOWNTIME, FAILURES, PREVENTIVE, DEPTHS, _ONE = np.eye(5)
"""Weights that pick one term of a mission. Its downtime is a share of the horizon."""


@dataclass(frozen=True, kw_only=True)
class Missions:
    """A unit runs, stops, is repaired and starts anew, until the horizon; `count` times over."""

    count: int
    horizon: float
    preventive_time: float
    corrective_time: float
    seed: int
    threads: int
    points: int = POINTS

    @property
    def times(self) -> Floats:
        """The middles of equal parts of the horizon."""
        return (np.arange(self.points, dtype=np.float64) + 0.5) * (self.horizon / self.points)

    def check_length(self, life: float) -> list[Remark]:
        """Refuse a horizon that would take too long to reach, and warn of a very short one."""
        if self.horizon > MOST_LIVES_A_MISSION * life:
            most = MOST_LIVES_A_MISSION
            raise refusal("mission_too_long", horizon=self.horizon, most=most, life=life)
        is_short = self.horizon < 2 * life
        return [warning("horizon_short", horizon=self.horizon, life=life)] if is_short else []

    def settings(self) -> dict[str, float]:
        """What a result says that it used."""
        times = ("horizon", "preventive_time", "corrective_time")
        return {name: getattr(self, name) for name in times} | {"missions": self.count}

    def progress(self, label: str) -> Callable[[int], None]:
        return lambda done: _progress.report(label, done, self.count)


@dataclass(frozen=True)
class WalledCrack:
    """A crack whose units fail at walls uniform from `least_wall` to 1 times the law's length."""

    law: Law
    least_wall: float = 1

    @classmethod
    def of(cls, law: Law, wall_spread: float) -> Self:
        """With walls from the law's failure length up to ``1 + wall_spread`` times it."""
        greatest = law.failure_length * (1 + wall_spread)
        return cls(dataclasses.replace(law, failure_length=greatest), 1 / (1 + wall_spread))

    @property
    def step(self) -> float:
        return self.law.step


@dataclass(frozen=True, kw_only=True)
class Monitor:
    """How a unit is read and followed."""

    sensor: Literal["logit", "log", "linear"]
    noise: float
    interval: float
    particles: int


@functools.lru_cache(maxsize=16)
def pilot_lives(crack: WalledCrack, threads: int) -> Floats:
    """A few lives, for the scale of things. No seed changes them, so none changes a default."""
    return _core.walled_lives(crack, 512, threads)


@functools.lru_cache(maxsize=16)
def many_lives(crack: WalledCrack, threads: int) -> Floats:
    """Enough lives for their percentiles."""
    steps = pilot_lives(crack, threads).mean() / crack.step
    units = np.clip(_STEPS_FOR_PERCENTILES / steps, 2048, 100_000)
    return _core.walled_lives(crack, int(units), threads)


def age_at(lives: Floats, share: float) -> float:
    """The age by which this share of the units fail; just short of it, if many fail right then."""
    age = float(np.quantile(lives, share))
    return age * 0.999 if np.mean(lives == age) > 0.02 else age


@dataclass(frozen=True, kw_only=True, eq=False)
class MissionOutcome:
    """A policy's means over missions, each with its standard error."""

    unavailability: float
    """The share of the horizon that is spent under repair."""
    unavailability_se: float
    failures: float
    failures_se: float
    preventive: float
    preventive_se: float
    over_time: Floats = field(metadata=DETAIL, repr=False)
    """The share of missions that are down at each of the result's times."""
    over_time_se: Floats = field(metadata=DETAIL, repr=False)

    def cells(self) -> tuple[float | None, ...]:
        """The means, and their standard errors to two digits, for a row of a table."""
        return tuple(
            float(f"{value:.2g}") if value and name.endswith("_se") else value
            for name, value in vars(self).items()
            if not name.startswith("over_time")
        )


@dataclass(frozen=True, eq=False)
class MissionSums:
    """One policy's sums over missions of the products of their terms, and its missions down."""

    products: Floats
    down: Ints

    @classmethod
    def of_each(cls, products: Floats, down: Ints) -> Iterator[Self]:
        """From the core's two arrays."""
        squares = products.reshape(-1, len(_ONE), len(_ONE))
        return map(cls, squares, np.split(down, len(squares)))

    def mean(self, weights: Floats) -> tuple[float, float]:
        """The mean of a weighted sum of the terms, and its standard error."""
        count, size = self.products[-1, -1], float(np.abs(weights).max()) or 1.0
        unit = weights / size  # so that the square of a large cost cannot overflow
        mean = float(unit @ self.products[-1] / count)
        mean_square = float(unit @ self.products @ unit / count)
        variance = mean_square - mean**2
        is_rounding = variance <= 1e-13 * mean_square
        return size * mean, 0.0 if is_rounding else size * math.sqrt(variance / (count - 1))

    def ratio(self, above: Floats, below: Floats) -> tuple[float, float] | tuple[None, None]:
        """The ratio of two means, and its standard error by the delta method."""
        if not (divisor := self.mean(below)[0]):
            return None, None
        ratio = self.mean(above)[0] / divisor
        return ratio, self.mean(above - ratio * below)[1] / divisor

    def outcome(self) -> MissionOutcome:
        count = self.products[-1, -1]
        share = self.down / count
        terms = {"unavailability": DOWNTIME, "failures": FAILURES, "preventive": PREVENTIVE}
        means: dict[str, float] = {}
        for name, term in terms.items():
            means[name], means[f"{name}_se"] = self.mean(term)
        error = np.sqrt(share * (1 - share) / (count - 1))
        return MissionOutcome(**means, over_time=share, over_time_se=error)


def traces(times: Floats, outcomes: Mapping[str, MissionOutcome]) -> dict[str, Floats]:
    """The columns of a table of unavailability over time."""
    columns = {"time": times}
    for name, outcome in outcomes.items():
        columns |= {name: outcome.over_time, f"{name}_se": outcome.over_time_se}
    return columns


def is_clearly_less(
    first: MissionOutcome, second: MissionOutcome, measure: str = "unavailability"
) -> bool:
    """By more than two standard errors of the difference, were the two independent."""
    error = math.hypot(getattr(first, f"{measure}_se"), getattr(second, f"{measure}_se"))
    return bool(getattr(first, measure) < getattr(second, measure) * (1 - 1e-9) - 2 * error)
