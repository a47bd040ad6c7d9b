"""The flags that say how units are checked and what that costs, and the data to cost."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

import rulworth as rw
from rulworth._plain import given
from rulworth.cli.flags import Flags, refuse_any
from rulworth.cli.reading import ReadFlags
from rulworth.cli.simulated import CampaignFlags
from rulworth.domain.remark import Remarked, warning

R = TypeVar("R", bound=Remarked)


class CostFlags(Flags, title="Costs", sort_key=10):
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


class CheckFlags(Flags, title="Checks", sort_key=20):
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


class Case(NamedTuple):
    """What to cost, and at what costs."""

    data: "rw.Predictions | list[rw.Campaign]"
    costs: dict[str, Any]
    """`costs` and `discount_rate`, as the library takes them."""
    borrowed: list[str]
    """Those of the bogie's costs that stand in a case of the user's own."""

    def remarked(self, result: R) -> R:
        return (
            result.with_remarks(warning("bogie_costs", costs=self.borrowed))
            if self.borrowed
            else result
        )


@contextlib.contextmanager
def costing(
    files: Sequence[Path],
    flags: CostFlags,
    reading: ReadFlags,
    simulation: CampaignFlags,
    saved: "rw.SavedRule | None" = None,
) -> Iterator[Case]:
    """The predictions in the files or, without any, the campaigns to simulate.

    A saved rule, or else a simulation, gives the costs that were not typed.
    """
    from rulworth.degradation.simulated import costs_for
    from rulworth.degradation.stored_model import check_time_unit

    typed = {name.removesuffix("_cost"): x for name, x in flags.given().items() if "_cost" in name}
    usual, borrowed = saved and saved.costs, []
    if not (usual or files):
        usual = costs_for(rw.read_model(simulation.model) if simulation.model else None)
        if (simulation.model or typed) and not saved:
            borrowed = [f"{k} {x:g}" for k, x in asdict(usual).items() if x and k not in typed]
    paid = (asdict(usual) if usual else {}) | typed
    if missing := [f"--{name}-cost" for name in ("failure", "preventive") if name not in paid]:
        raise rw.InputError(
            f"With a predictions file, give {' and '.join(missing)}, in any one currency."
        )
    costs = given(costs=rw.Costs(**paid), discount_rate=flags.discount_rate)
    if files:
        refuse_any("flag_needs_simulation", simulation.of_campaign())
        if saved:
            side = reading.alarm_when or saved.alarm_when
            unit = saved.unit_of_time(reading.time_unit)
            reading = replace(reading, alarm_when=side, time_unit=unit)
        yield Case(reading.read(files), costs, borrowed)
    else:  # the unit of time names simulated time too
        refuse_any("flag_needs_file", replace(reading, time_unit=None).given())
        with simulation.campaigns() as campaigns:
            unit = saved.unit_of_time(reading.time_unit) if saved else reading.time_unit
            check_time_unit(campaigns[0].crack, unit)
            yield Case(campaigns, costs, borrowed)
