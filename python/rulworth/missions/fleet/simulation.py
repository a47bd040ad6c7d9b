"""Run a fleet in the core, here or on a cluster, and turn its totals into long-run rates."""

import functools
import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from rulworth import _core, _progress
from rulworth._errors import refusal
from rulworth._types import Floats
from rulworth.degradation.cluster import gather
from rulworth.domain.costs import Costs
from rulworth.missions.fleet.population import Population
from rulworth.missions.fleet.workshop import Workshop

UNITS = 32_768
"""That a replication counts, or more, so that each position has `_LEAST_CYCLES` of them."""
_LEAST_CYCLES = 32
_WARM_UP_CYCLES = 8
"""Times the lives' scatter, if they scatter more than exponential ones and so settle slowly."""
MOST_SCATTER = 50
_LONGEST_LEAD = 100
"""In cycles. The warm-up must outlast many lead times."""
_LONGEST_JOB = 1000
"""In lives. Beside a job that is far longer, the clock could not tell one life from the next."""
_PARTS = 64
"""Into which a run is split for a cluster, if it has that many replications."""


@dataclass(frozen=True, kw_only=True, eq=False)
class FleetScenario:
    """One policy in one workshop. With no age, units go at their alarm, or else when they fail."""

    population: Population
    workshop: Workshop
    lead_time: float = 0.0
    age: float | None = None

    def stocked(self, spares: int | None) -> Self:
        return replace(self, workshop=replace(self.workshop, spares=spares))

    @functools.cached_property
    def service(self) -> float:
        """A unit's mean time in service, if no job waits."""
        return self.population.service(self.lead_time, self.age)

    @functools.cached_property
    def job_time(self) -> float:
        """The mean time of a job, if none waits."""
        shop, failing = self.workshop, self.population.failure_share(self.lead_time, self.age)
        return failing * shop.corrective_time + (1 - failing) * shop.preventive_time

    @property
    def cycle(self) -> float:
        """About the time from one unit of a position to the next, if no job waits for a spare."""
        shop, job = self.workshop, self.job_time
        return max(self.service + job, job * shop.fleet_size / (shop.bays or math.inf))

    @property
    def window(self) -> tuple[float, float, float]:
        """The time over which the positions start, the warm-up, and the time that is counted.

        They are in cycles, so that every policy counts about the same units.
        """
        lead = self.workshop.spare_lead_time
        if lead > _LONGEST_LEAD * self.cycle:
            raise refusal("spare_lead_time_too_long", lead=lead, most=_LONGEST_LEAD)
        if (job := self.workshop.longest_job) > _LONGEST_JOB * self.population.life.max():
            raise refusal("job_too_long", job=job, most=_LONGEST_JOB)
        counted = max(UNITS / self.workshop.fleet_size, _LEAST_CYCLES) * self.cycle
        cycles = _WARM_UP_CYCLES * min(max(round(self.population.scatter), 1), MOST_SCATTER)
        warm_up = cycles * self.cycle + _WARM_UP_CYCLES * lead
        return self.cycle, warm_up, max(counted, warm_up)


class Totals(NamedTuple):
    """Each replication's totals, for one position and one unit of time."""

    failures: Floats
    preventive: Floats
    checks: Floats
    down: Floats
    shelved: Floats
    in_bay: Floats
    spare_wait: Floats
    bay_wait: Floats
    events: Floats

    def spending(self, costs: Costs, workshop: Workshop) -> dict[str, Floats]:
        """The cost rate, by its cause."""
        return {
            "failures": costs.failure * self.failures,
            "preventive": costs.preventive * self.preventive,
            "inspections": self.checks,
            "downtime": workshop.downtime_cost * self.down,
            "holding": workshop.holding_cost * self.shelved,
        }

    def cost_rate(self, costs: Costs, workshop: Workshop) -> Floats:
        return np.asarray(np.sum(list(self.spending(costs, workshop).values()), axis=0))


@dataclass(frozen=True, kw_only=True, eq=False)
class Replications:
    """Independent runs of a fleet. Their totals depend on neither the threads nor the executor."""

    count: int
    seed: int
    threads: int
    executor: Executor | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.executor, Executor | None):
            raise refusal("not_an_executor")

    def for_search(self, workshop: Workshop) -> Self:
        """An eighth of the units, with other random numbers than those that judge the choice."""
        size = max(_LEAST_CYCLES * workshop.fleet_size / UNITS, 1)
        return replace(self, count=math.ceil(self.count / 8 / size), seed=self.seed ^ 2**63)

    def run(self, scenarios: Sequence[FleetScenario], label: str | None = None) -> list[Totals]:
        """Every scenario, on the same random numbers."""
        exposure = [each.window[2] * each.workshop.fleet_size for each in scenarios]

        def report(done: int) -> None:
            if label:
                _progress.report(label, done, self.count * len(scenarios))

        if self.executor is None:
            flat = _core.fleet_totals(scenarios, 0, self.count, self.seed, self.threads, report)
        else:
            size = max(self.count * len(scenarios) // _PARTS, 1)
            parts = [
                _Part(each, first, min(first + size, self.count), self.seed, self.threads)
                for each in scenarios
                for first in range(0, self.count, size)
            ]
            found: dict[_Part, Floats] = {}
            for part, totals in gather(_totals_of, parts, self.executor):
                found[part] = totals
                report(len(found) * self.count * len(scenarios) // len(parts))
            flat = np.concatenate([found[part] for part in parts])
        shaped = flat.reshape(len(scenarios), self.count, -1)
        return [Totals(*each.T / time) for each, time in zip(shaped, exposure, strict=True)]


class _Part(NamedTuple):
    scenario: FleetScenario
    first: int
    last: int
    seed: int
    threads: int


def _totals_of(part: _Part) -> Floats:
    return _core.fleet_totals([part.scenario], part.first, part.last, part.seed, part.threads, None)


def mean_and_error(above: Floats, below: Floats | None = None) -> tuple[float, float]:
    """The mean over replications, or the ratio of two means, and its standard error."""
    below = np.ones(len(above)) if below is None else below
    if not (divisor := float(below.mean())):
        return math.nan, math.nan
    mean = float(above.mean()) / divisor
    size = abs(mean) or 1.0  # so that the square of a large cost cannot overflow
    scatter = size * float(np.std((above - mean * below) / size, ddof=1))
    return mean, scatter / divisor / math.sqrt(len(above))
