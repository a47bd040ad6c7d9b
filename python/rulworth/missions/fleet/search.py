"""The stock, and the threshold or age, at which a fleet costs least."""

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from rulworth._types import Floats
from rulworth.domain.costs import Costs
from rulworth.missions.fleet.simulation import FleetScenario, Replications

_ENOUGH = 0.001
"""Where spares cost nothing to hold: the share of the cost that more of them must save."""


def lowest(cost: Callable[[int], float], starts: Iterable[int], last: int, step: int) -> int:
    """A whole number from 0 to `last`, by a pattern search from the best of these starts.

    Of equal costs the lowest number wins. `cost` should remember its answers.
    """

    def rank(place: int) -> tuple[float, int]:
        return cost(place), place

    best = min({min(max(start, 0), last) for start in starts}, key=rank)
    while step:
        moved = min((best, max(best - step, 0), min(best + step, last)), key=rank)
        best, step = moved, step if moved != best else step // 2
    return best


def ample_stock(scenario: FleetScenario) -> int:
    """A stock that next to never runs out: the spares on order, and five standard deviations."""
    shop = scenario.workshop
    on_order = shop.fleet_size * shop.spare_lead_time / scenario.cycle
    return math.ceil(on_order + 5 * math.sqrt(on_order) + 3) if on_order else 0


@dataclass
class FleetSearch:
    """Prices scenarios on one set of random numbers. A stock that was given is kept."""

    costs: Costs
    replications: Replications
    is_stock_free: bool
    _last_share: float = 0.5
    """The last best stock over an ample one, which is where the next search starts."""

    def costs_of(self, scenarios: Sequence[FleetScenario], label: str | None = None) -> Floats:
        """Each scenario's cost rate."""
        runs = zip(scenarios, self.replications.run(scenarios, label), strict=True)
        return np.array([totals.cost_rate(self.costs, x.workshop).mean() for x, totals in runs])

    def cost(self, scenario: FleetScenario) -> float:
        return float(self.costs_of([scenario])[0])

    def with_best_stock(self, scenario: FleetScenario) -> FleetScenario:
        is_open = self.is_stock_free and scenario.workshop.spare_lead_time
        return self.stocked(scenario)[0] if is_open else scenario

    def stocked(self, scenario: FleetScenario) -> tuple[FleetScenario, float]:
        """The scenario with its best stock, and its cost rate."""
        if not self.is_stock_free:
            return scenario, self.cost(scenario)
        ample = ample_stock(scenario)
        cost = functools.cache(lambda spares: self.cost(scenario.stocked(spares)))
        if scenario.workshop.holding_cost:
            starts = (0, round(self._last_share * ample))
            best = lowest(cost, starts, 2 * ample, math.isqrt(ample) // 2 + 1)
        else:
            enough = min(cost(ample), cost(0)) * (1 + _ENOUGH)
            best = lowest(lambda x: max(cost(x), enough), (0, ample), ample, max(ample // 2, 1))
        if best:
            self._last_share = best / ample
        return scenario.stocked(best), cost(best)

    def best(
        self,
        scenario_at: Callable[[int], FleetScenario],
        starts: Iterable[int],
        last: int,
        step: int,
    ) -> tuple[int, FleetScenario, float]:
        """The best of some numbered policies, each with its own best stock."""
        stocked = functools.cache(lambda place: self.stocked(scenario_at(place)))
        place = lowest(lambda place: stocked(place)[1], starts, last, step)
        return place, *stocked(place)
