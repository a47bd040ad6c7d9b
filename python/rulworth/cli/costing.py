"""The flags that say how units are checked and what that costs, and the data to cost."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, TypeVar

from cyclopts import Group, Parameter

import rulworth as rw
from rulworth._plain import given
from rulworth.cli.reading import ReadFlags
from rulworth.cli.simulated import CampaignFlags
from rulworth.domain.remark import Remarked, warning

R = TypeVar("R", bound=Remarked)


@Parameter(name="*", group=Group("Costs", sort_key=10))
@dataclass(frozen=True, kw_only=True)
class CostFlags:
    failure_cost: float | None = None
    """The cost of one failure. Required with a file; 100 in a simulation."""
    preventive_cost: float | None = None
    """The cost of one removal before failure. Required with a file; 50 in a simulation."""
    inspection_cost: float | None = None
    """The cost of one check that a unit passes. Default: 0, but 10 for simulated cracks."""
    confirm_cost: float | None = None
    """The cost of a closer look at a unit that alarms. Needs `--confirm-window`."""
    discount_rate: float | None = None
    """Continuous discount rate per unit of the data's time (not per year). Default: 0."""

    def keywords(
        self, *, simulated: bool, usual: "rw.Costs | None" = None, model: Path | None = None
    ) -> dict[str, Any]:
        """`costs` and `discount_rate`, as the library takes them. `usual` fills in the rest."""
        from rulworth.degradation.simulated import costs_for

        typed = given(
            failure=self.failure_cost,
            preventive=self.preventive_cost,
            inspection=self.inspection_cost,
            confirm=self.confirm_cost,
        )
        usual = usual or (costs_for(rw.read_model(model) if model else None) if simulated else None)
        costs = {**vars(usual), **typed} if usual else typed
        if missing := [f"--{name}-cost" for name in ("failure", "preventive") if name not in costs]:
            raise rw.InputError(
                f"With a predictions file, give {' and '.join(missing)}, in any one currency."
            )
        return given(costs=rw.Costs(**costs), discount_rate=self.discount_rate)

    def with_borrowed_costs(self, result: R, settings: dict[str, Any], model: Path | None) -> R:
        """A simulation's result, with a warning if the user's case has any of the bogie's costs."""
        typed = {name: getattr(self, f"{name}_cost") for name in vars(settings["costs"])}
        used = vars(settings["costs"]).items()
        borrowed = [f"{name} {cost:g}" for name, cost in used if cost and typed[name] is None]
        if not borrowed or not (model or given(**typed)):
            return result
        return replace(result, remarks=(*result.remarks, warning("bogie_costs", costs=borrowed)))


@Parameter(name="*", group=Group("Checks", sort_key=20))
@dataclass(frozen=True, kw_only=True)
class CheckFlags:
    interval: float | None = None
    """Time between checks. Default: the file's usual row spacing, or 30 for the bogie."""
    horizon: float | None = None
    """Time that the life-cycle cost covers. Default: ten mean lives, or 1,000 for the bogie."""
    threshold: float | None = None
    """Remove a unit when its predicted RUL is at most this, or its score reaches this. Default:
    the interval, or 0.5 for a probability; `optimize` and `report` tune it."""
    risk: float | None = None
    """Remove a unit when P(RUL ≤ threshold) reaches this. Needs quantiles, bounds or a std."""
    lead_time: float | None = None
    """Time from an alarm to the removal, in which the unit may fail. Default: 0."""
    confirm_window: float | None = None
    """Check each alarm first, and remove the unit only if its true RUL is at most this."""
    current_age: float | None = None
    """The fixed age at which the fleet is replaced today, to compare with."""
    estimator: Literal["exact", "binned", "window"] | None = None
    """Count each unit's first alarm, use the paper's tables of fp and fn, or price a short window
    on long lives. Default: exact, unless entry ages or weights show such a window."""
    bins: int | None = None
    """Bins of λ for the binned estimator. Default: the longest life in intervals."""
    steps: int | None = None
    """Steps of the chain to sum over. Default: the whole intervals in the horizon."""

    def keywords(self) -> dict[str, Any]:
        """The flags that were typed, as the library takes them."""
        return given(**vars(self))


@contextlib.contextmanager
def data_to_cost(
    files: Sequence[Path], reading: ReadFlags, simulation: CampaignFlags
) -> Iterator["rw.Predictions | list[rw.Campaign]"]:
    """The predictions in the files or, without any, the campaigns to simulate."""
    if files:
        simulation.refuse_with_file()
        yield reading.read(files)
    else:
        replace(reading, time_unit=None).refuse_without_file()  # it names simulated time too
        with simulation.campaigns() as campaigns:
            yield campaigns
