"""A crack model fitted to readings, and its file."""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from rulworth import _validate
from rulworth._errors import refusal
from rulworth._plain import PathLike
from rulworth._types import Floats
from rulworth.degradation.cracks import Law
from rulworth.degradation.follow import Filtering, Followed, run_filter, widened
from rulworth.degradation.paris.geometry import equivalent_lengths
from rulworth.degradation.paris.measured import failure_times, rounding_error
from rulworth.degradation.stored_model import model_format
from rulworth.io.readings import Readings
from rulworth.io.stored import Format
from rulworth.io.tables.dates import unit_named

_PREAMBLE = """\
# A Paris-Erdogan crack model for rulworth. In each step, a crack of length x grows by
#     coefficient * factor * exp(N(0, sigma)) * sqrt(x)^exponent
# Lengths and times are in the units of the readings.
"""
_COMMENTS = {
    "step": "the time that one step takes",
    "initial_length": "a new unit's crack",
    "failure_length": "where a unit fails",
    "coefficient": "per step",
    "exponent": "of the square root of the length",
    "sigma": "scatter of log growth from step to step",
    "unit_spread": "scatter of the log factor between units",
    "wander": "the log factor keeps exp(-wander) of itself in a step",
    "noise": "scatter of the log of a reading",
    "units": "how many the law was fitted to; 0 if it is exact",
}
_GEOMETRY = {
    "geometry_lengths": "rising lengths",
    "geometry_ratios": "growth at each, over that of the law; predictions allow for it",
}


@dataclass(frozen=True, kw_only=True)
class CrackModel:
    """A crack that grows by ``coefficient·factor·exp(N(0, sigma))·(√x)^exponent`` in each step.

    Each unit has its own factor, whose logarithm is normal with sd `unit_spread` at every age,
    and has the correlation ``exp(-wander)`` from one step to the next.
    """

    law: ClassVar[str] = "paris"

    step: float = 1
    """The time that one step takes."""
    initial_length: float
    """A new unit's crack."""
    failure_length: float
    """Where a unit fails."""
    coefficient: float
    """The median growth in a step, at a length of 1."""
    exponent: float
    """Of the square root of the length."""
    sigma: float
    """The standard deviation of the logarithm of a step's growth."""
    unit_spread: float = 0
    """The standard deviation of the log factor between units."""
    wander: float = 0
    """How fast a unit's factor changes; 0 if it never does."""
    noise: float = 0.1
    """The sensor reads ``x·exp(N(0, noise))``."""
    units: int = 0
    """How many units the law was fitted to, which `predict_rul` allows for; 0 if it is exact."""
    geometry_lengths: tuple[float, ...] = ()
    """Rising lengths at which growth departs from the law, as it does near an edge."""
    geometry_ratios: tuple[float, ...] = ()
    """Growth at those lengths over that of the law, which `predict_rul` allows for."""
    time_unit: str | None = None
    """What the law counts time in, such as "days", where the readings said so."""

    def __post_init__(self) -> None:
        self._law()
        _validate.positive("initial length", self.initial_length)
        vars(self).update(
            {name: float(getattr(self, name)) for name in _COMMENTS if name != "units"},
            units=_validate.whole("number of units fitted", self.units, least=0),
            time_unit=unit_named(self.time_unit),
            **_checked_geometry(self.geometry_lengths, self.geometry_ratios),
        )

    @property
    def limit(self) -> float:
        """The failure length."""
        return self.failure_length

    def with_limit(self, limit: float) -> Self:
        """The same law, with units that fail at another length."""
        return dataclasses.replace(self, failure_length=limit)

    def write(self, path: PathLike, *, inputs: Iterable[PathLike] = ()) -> None:
        """Write the .toml file that `read_model` reads back exactly, but never over `inputs`."""
        version, keys = (2, _COMMENTS | _GEOMETRY) if self.geometry_lengths else (1, _COMMENTS)
        file = model_format(version, _PREAMBLE, keys, self.time_unit)
        geometry = {name: list(getattr(self, name)) for name in _GEOMETRY}
        file.write({"law": self.law, **vars(self), **geometry}, path, inputs)

    @classmethod
    def _format(cls) -> Format:
        return model_format(2, _PREAMBLE, _COMMENTS | _GEOMETRY)

    def _law(self) -> Law:
        return Law(**{name: getattr(self, name) for name in _COMMENTS if name != "units"})

    def _with(self, limit: float | None, noise: float | None) -> Self:
        model = self if limit is None else self.with_limit(limit)
        return model if noise is None else dataclasses.replace(model, noise=noise)

    def _progress(self, values: Floats) -> Floats:
        return values / self.failure_length

    def _follow(self, readings: Readings, filtering: Filtering) -> Followed:
        logs = np.log(readings.value) - np.log(self.failure_length)
        noise = np.maximum(self.noise, rounding_error(readings))
        if self.geometry_lengths:
            at = np.log(self.geometry_lengths) - np.log(self.failure_length)
            table = at, np.array(self.geometry_ratios)
            logs, slope = equivalent_lengths(logs, table, self.exponent)
            noise = (noise * slope).clip(max=10)
        scaled = readings.time / self.step, logs, noise
        steps, fate, pace = run_filter(self._law(), readings, scaled, filtering)
        life = failure_times(readings, fate, pace, self.failure_length, self.exponent)
        return Followed(widened(steps * self.step, self.units), fate, pace, life)


def _checked_geometry(lengths: object, ratios: object) -> dict[str, tuple[float, ...]]:
    if not (
        isinstance(lengths, Sequence | np.ndarray) and isinstance(ratios, Sequence | np.ndarray)
    ):
        raise refusal("bad_geometry")
    at = tuple(_validate.positive("geometry length", each) for each in lengths)
    if len(at) != len(ratios) or (np.diff(at) <= 0).any():
        raise refusal("bad_geometry")
    checked = tuple(_validate.between("geometry ratio", each, 0.01, 100) for each in ratios)
    return {"geometry_lengths": at, "geometry_ratios": checked}
