"""The renewal-reward cost rate: what one unit's service costs, over how long it lasts.

A *ledger* is a cycle with its removals and checks priced. It has three rows: that routine cost,
the time in service, and the failures. Ledgers add, and any cost of a failure can be put in later.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rulworth._types import Floats
from rulworth.domain.costs import Costs

ROUTINE, SERVICE, FAILURES = range(3)
"""The rows of a ledger."""


def cost_rate(ledger: Floats | Sequence[Floats | float], failure_cost: float) -> Floats:
    """The cost per unit of time in service, in the long run."""
    spent = ledger[ROUTINE] + failure_cost * ledger[FAILURES]
    with np.errstate(divide="ignore", invalid="ignore"):  # in a window, all may alarm unserved
        return np.asarray(np.divide(spent, ledger[SERVICE]))


class Cycle(NamedTuple):
    """What to expect from fitting a unit to fitting the next, discounted to its first day."""

    failures: Floats | float
    removals: Floats | float
    service: Floats | float
    inspections: Floats | float = 0.0
    looks: Floats | float = 0.0
    """The closer looks that alarms were given."""

    def ledger(self, costs: Costs) -> Floats:
        checking = costs.inspection * self.inspections + costs.confirm * self.looks
        routine = costs.preventive * self.removals + checking
        return np.array(np.broadcast_arrays(routine, self.service, self.failures))

    def cost(self, costs: Costs) -> Floats:
        """What the cycle costs in all."""
        return np.asarray(self.ledger(costs)[ROUTINE] + costs.failure * self.failures)

    def cost_rate(self, costs: Costs) -> Floats:
        return cost_rate(self.ledger(costs), costs.failure)
