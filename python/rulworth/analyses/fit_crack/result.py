"""What `fit_crack` returns."""

import dataclasses
from dataclasses import dataclass, field

from rulworth._plain import DETAIL, PathLike
from rulworth.analyses.result import Result
from rulworth.degradation.paris.model import CrackModel
from rulworth.degradation.paris.screen import Screened
from rulworth.words.figures import Cell, counted, show
from rulworth.words.table import Table

_MEANINGS = {
    "coefficient": "median growth in a step at length 1",
    "exponent": "of the square root of the length",
    "sigma": "scatter within a unit, from step to step",
    "unit_spread": "scatter of the log rate between units",
    "wander": "how fast a unit's rate changes, per step",
    "noise": "the sensor's relative error",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class CrackFit(Result):
    """The fields of a `CrackModel`, with 95% intervals that hold for this `step`."""

    coefficient: float
    exponent: float
    sigma: float
    unit_spread: float
    wander: float
    noise: float
    coefficient_interval: tuple[float, float]
    exponent_interval: tuple[float, float]
    sigma_interval: tuple[float, float]
    unit_spread_interval: tuple[float, float]
    wander_interval: tuple[float, float]
    noise_interval: tuple[float, float]
    step: float
    initial_length: float
    failure_length: float
    geometry_lengths: tuple[float, ...]
    geometry_ratios: tuple[float, ...]
    mean_life: float
    """Of lives simulated from the model."""
    life_sd: float
    units: int
    """Those with at least two readings."""
    readings: int
    time_unit: str | None = field(default=None, metadata=DETAIL)
    screened: Screened = field(metadata=DETAIL, repr=False)

    @property
    def model(self) -> CrackModel:
        """The model, for `predict_rul`, `Campaign` and `simulate_lives`."""
        return CrackModel(**{f.name: getattr(self, f.name) for f in dataclasses.fields(CrackModel)})

    def write(self, path: PathLike) -> None:
        """Write the model as a .toml file."""
        self.model.write(path, inputs=self.sources)

    @property
    def verdict(self) -> str:
        scatter = self.life_sd if self.life_sd > 1e-9 * self.mean_life else 0  # not rounding's
        return (
            f"By this law a crack grows from {show(self.initial_length, 4)} to "
            f"{show(self.failure_length, 4)} in a mean time of {show(self.mean_life, 4)}, with a "
            f"standard deviation of {show(scatter, 3)}."
        )

    def tables(self) -> list[Table]:
        rows: list[tuple[Cell, ...]] = [
            (name, getattr(self, name), *getattr(self, f"{name}_interval"), meaning)
            for name, meaning in _MEANINGS.items()
        ]
        rows.append(("step", self.step, None, None, "the time that one step takes"))
        title = (
            f"Paris-Erdogan fit to {counted(self.readings, 'reading')} of "
            f"{counted(self.units, 'unit')}"
        )
        return [Table(title, ("quantity", "estimate", "95% from", "95% to", "meaning"), rows)]
