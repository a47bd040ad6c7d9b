"""A policy's long-run figures in a fleet, and warnings about its workshop."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from rulworth.domain.costs import Costs
from rulworth.domain.remark import Remark, warning
from rulworth.missions.fleet.search import FleetSearch, ample_stock
from rulworth.missions.fleet.simulation import MOST_SCATTER, FleetScenario, Totals, mean_and_error

_FULL = 0.95
"""The share of the time in use from which the bays cannot catch up after a busy spell."""
_NOTABLE_DOWNTIME = 0.001
_STOCKS = 10


@dataclass(frozen=True, kw_only=True)
class FleetOutcome:
    """Long-run figures for one position. Each `_se` is the standard error of the simulation."""

    cost_rate: float
    cost_rate_se: float
    availability: float
    """The share of the time that a position has a working unit."""
    availability_se: float
    failure_share: float
    """The share of units that fail in service."""
    failure_share_se: float
    spares: int | None
    """The fleet's stock; None for no limit."""
    age: float | None
    cost_by_cause: Mapping[str, float]
    """The cost rate of failures, preventive removals, inspections, downtime and holding."""
    cost_by_cause_se: Mapping[str, float]
    spare_wait: float
    """The mean time for which a job is due and has no spare."""
    spare_wait_se: float
    bay_wait: float
    """The mean time for which a job lacks only a bay."""
    bay_wait_se: float
    bays_in_use: float
    """The mean number in the whole fleet, as is that of spares on the shelf."""
    bays_in_use_se: float
    spares_on_shelf: float
    spares_on_shelf_se: float

    @classmethod
    def of(cls, scenario: FleetScenario, totals: Totals, costs: Costs) -> Self:
        shop, jobs = scenario.workshop, totals.failures + totals.preventive
        found = {
            "cost_rate": mean_and_error(totals.cost_rate(costs, shop)),
            "availability": mean_and_error(1 - totals.down),
            "failure_share": mean_and_error(totals.failures, jobs),
            "spare_wait": mean_and_error(totals.spare_wait, jobs),
            "bay_wait": mean_and_error(totals.bay_wait, jobs),
            "bays_in_use": mean_and_error(totals.in_bay * shop.fleet_size),
            "spares_on_shelf": mean_and_error(totals.shelved * shop.fleet_size),
        }
        causes = {name: mean_and_error(x) for name, x in totals.spending(costs, shop).items()}
        figures: dict[str, Any] = {}
        for place, suffix in enumerate(("", "_se")):
            figures |= {name + suffix: pair[place] for name, pair in found.items()}
            figures[f"cost_by_cause{suffix}"] = {name: x[place] for name, x in causes.items()}
        return cls(spares=shop.spares, age=scenario.age, **figures)


@dataclass(frozen=True, kw_only=True)
class StockLevel:
    """A policy at another stock, with the same threshold or age, from a shorter simulation."""

    spares: int
    cost_rate: float
    availability: float


def by_stock(
    scenarios: Mapping[str, FleetScenario], search: FleetSearch
) -> dict[str, list[StockLevel]]:
    """Each policy over one range of stocks, which holds its own; nothing if spares come at once."""
    if not (ample := max(map(ample_stock, scenarios.values()))):
        return {}
    own = {each.workshop.spares or 0 for each in scenarios.values()}
    spread = np.linspace(0, ample, min(ample, _STOCKS) + 1).round().astype(int).tolist()
    stocks, found = sorted({*spread, *(each for each in own if each <= 3 * ample)}), {}
    for name, scenario in scenarios.items():
        runs = search.replications.run([scenario.stocked(each) for each in stocks], "Other stocks")
        found[name] = [
            StockLevel(
                spares=spares,
                cost_rate=float(totals.cost_rate(search.costs, scenario.workshop).mean()),
                availability=float(1 - totals.down.mean()),
            )
            for spares, totals in zip(stocks, runs, strict=True)
        ]
    return found


def strains(scenario: FleetScenario, outcome: FleetOutcome) -> Iterator[Remark]:
    """A warning if the workshop cannot keep up with this policy."""
    shop = scenario.workshop
    if shop.can_queue and shop.bays:
        needed = shop.fleet_size * scenario.job_time / (scenario.service + scenario.job_time)
        if needed >= shop.bays or outcome.bays_in_use >= _FULL * shop.bays:
            yield warning(
                "workshop_overloaded",
                busy=outcome.bays_in_use / shop.bays,
                wait=outcome.bay_wait,
                bays=max(math.floor(needed / _FULL), shop.bays) + 1,
            )


def cautions(never: FleetScenario, outcomes: Mapping[str, FleetOutcome]) -> Iterator[Remark]:
    """Warnings of positions that stand still at no cost, and of lives too wild to settle."""
    down = 1 - min(each.availability for each in outcomes.values())
    if down > _NOTABLE_DOWNTIME and not never.workshop.downtime_cost:
        yield warning("standing_still_is_free", down=down)
    if never.population.scatter > MOST_SCATTER:
        yield warning("fleet_may_not_settle", times=math.sqrt(never.population.scatter))
