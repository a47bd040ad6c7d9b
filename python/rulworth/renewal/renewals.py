"""How units leave service under a policy, and the cost rate that follows.

Every estimator and every baseline comes down to `Renewals`, so all are costed by one formula.
"""

import dataclasses
from dataclasses import dataclass
from typing import Self

import numpy as np

from rulworth._types import Bools, Floats, Ints
from rulworth.domain.checks import ROUNDING, life_bins
from rulworth.domain.costs import Costs
from rulworth.domain.life import service
from rulworth.domain.rule import Rule
from rulworth.renewal.cycle import Cycle


@dataclass(frozen=True, kw_only=True, eq=False)
class Renewals:
    """The ways in which one unit's service can end. The weights need not sum to 1."""

    interval: float
    weight: Floats
    time: Floats
    """The age at removal or failure."""
    failed: Bools
    inspections: Ints
    """The checks that were passed and paid for."""
    looks: Floats | float = 0.0
    """The closer looks that alarms were given. They are paid for when the unit leaves."""
    in_service: Bools | None = None
    """In a window, the units that serve on beyond it. `time` is then the time in the window."""
    extrapolated: float = 0.0
    """The share of the units that outlives all the data."""

    @classmethod
    def of(cls, life: Floats, alarm: Ints, weight: Floats, rule: Rule) -> Self:
        """Units that the rule removes after their first alarm (0 for none), unless they fail first.

        A life may be infinite where it is only known to outlast the removal.
        """
        removal, interval = rule.removal_age(alarm), rule.interval
        failed = life - ROUNDING * interval <= removal if rule.lead_time else alarm == 0
        time = np.where(failed, life, removal)
        passed = np.where(alarm > 0, alarm - 1, life_bins(time, interval))
        return cls(interval=interval, weight=weight, time=time, failed=failed, inspections=passed)

    def uninspected(self) -> Self:
        """The same renewals under a policy that needs no checks."""
        return dataclasses.replace(self, inspections=np.zeros_like(self.inspections), looks=0.0)

    def cycles(self, discount_rate: float = 0.0) -> Cycle:
        """Each renewal as a cycle of its own."""
        removed = ~self.failed
        if self.in_service is not None:  # a steady flow of cost is the same at any discount rate
            removed, discount_rate = removed & ~self.in_service, 0.0
        step, checks = discount_rate * self.interval, self.inspections.astype(np.float64)
        if discount_rate:
            checks = np.exp(-step) * np.expm1(-step * checks) / np.expm1(-step)
        worth: Floats = np.exp(-discount_rate * self.time)
        served = service(self.time, discount_rate)
        return Cycle(worth * self.failed, worth * removed, served, checks, worth * self.looks)

    def mean(self, values: Floats | Ints | Bools) -> Floats:
        """The weighted mean of a value of each renewal, or of each row of such values."""
        return np.asarray(values @ self.weight / self.weight.sum())

    def cost_rate(self, costs: Costs, discount_rate: float = 0.0) -> float:
        """Total cost over total time in service, both discounted."""
        total = Cycle(*(np.sum(self.weight * part) for part in self.cycles(discount_rate)))
        return float(total.cost_rate(costs))
