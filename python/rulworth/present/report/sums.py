"""The figures that the page is made of, each worked out once and on one footing."""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rulworth._plain import Interval
from rulworth.analyses.optimize.recommendation import HeldOutCost, Rates, Recommendation
from rulworth.analyses.optimize.result import Optimization
from rulworth.domain.advice import Advice
from rulworth.tuning.study import Study
from rulworth.words import amounts
from rulworth.words.figures import show

_REPLACEMENTS = 10
"""Without a fleet's size, sums are for a round time in service that takes at least so many."""
_MOST_DIGITS, _SHORT_FROM = 5, 4
_COST_FACTORS = (0.1, 0.2, 0.5, 1, 2, 5, 10)


class PolicyLine(NamedTuple):
    """One way to maintain the fleet. Its cost rate is the held-out one, with any running cost."""

    key: str
    name: str
    cost_rate: float
    interval: Interval | None
    rates: Rates


@dataclass(frozen=True, eq=False)
class Sums:
    """A result of `optimize`, with its rates turned into sums for a year or a round time."""

    result: Optimization

    @property
    def best(self) -> Recommendation:
        return self.result.best

    @functools.cached_property
    def policies(self) -> list[PolicyLine]:
        """Those that need no model, and then the recommended rule."""
        best = self.best
        age, today = best.fixed_age.age, best.current and best.current.age
        named: list[tuple[str, str, HeldOutCost | None]] = [
            (
                "current",
                f"Today: replace at {self._age(today)}" if today else "Today",
                best.current,
            ),
            ("run_to_failure", "Run to failure", best.run_to_failure),
            ("best_age", f"Replace at {self._age(age or 0)}", best.fixed_age if age else None),
            ("model", "With the model", best),
        ]
        lines = []
        for key, name, cost in named:
            if cost is not None:
                paid, ends = best.own_cost.paid_by(key), cost.held_out_interval
                ends = ends and (ends[0] + paid, ends[1] + paid)
                lines.append(PolicyLine(key, name, cost.judged_rate + paid, ends, cost.rates))
        return lines

    @property
    def advice(self) -> Advice:
        """With its saving net of the model's running cost."""
        return self.best.net_advice

    @property
    def rule(self) -> PolicyLine:
        return self.policies[-1]

    @property
    def rival(self) -> PolicyLine:
        """The policy that the saving is measured against."""
        return next(each for each in self.policies if each.key == self.best.advice.against)

    @functools.cached_property
    def service(self) -> float:
        """The time in service that every sum is for."""
        if case := self.best.business_case:
            return case.fleet_size * case.time_per_year
        endings = self.rule.rates.failures + np.nan_to_num(self.rule.rates.removals)
        return 10.0 ** math.ceil(math.log10(_REPLACEMENTS / (endings or 1)))

    @property
    def period(self) -> str:
        """The words for that, such as "a year" or "per 10,000 hours in service"."""
        return "a year" if self.best.business_case else f"per {self.time(self.service)} in service"

    @functools.cached_property
    def by_failure_cost(self) -> dict[float, Advice]:
        """The advice at other costs of a failure, with the rule and the age tuned anew at each.

        Each saving is net of the model's running cost.
        """
        study, costs = Study(self.best.search), self.best.costing.settings.costs
        usual = costs.failure or costs.preventive or 1
        tried = [usual * factor for factor in _COST_FACTORS]
        ends = [x for x in self.best.failure_cost_range if tried[0] < x < tried[-1]]
        own = self.best.own_cost
        return {x: own.net(study.recommend(x, own).advice) for x in sorted({*tried, *ends})}

    def money(self, value: float, digits: int | None = 3) -> str:
        """A sum with these significant digits or, with none, just as it was given."""
        return amounts.money(value, self.result.currency, digits, short=True)

    def sum(self, rate: float) -> str:
        """A cost rate, as money over the `period`. All end at one decimal place, so they add up."""
        value = round(rate * self.service, -self._place)
        digits = math.floor(math.log10(abs(value)) + 1e-9) - self._place + 1 if value else 1
        short = self._place >= _SHORT_FROM  # 1.163m could be read as a thousand times more
        return amounts.money(value, self.result.currency, min(digits, _MOST_DIGITS), short=short)

    @functools.cached_property
    def _place(self) -> int:
        """That of the third digit of the rule's cost, or of the fourth if the saving is small."""
        cost, saving = self.best.judged_rate * self.service, abs(self.advice.saving) * self.service
        first = math.floor(math.log10(cost or 1))
        return first - (3 if 0 < saving < 10.0 ** (first - 1) else 2)

    def count(self, rate: float) -> str:
        """A rate of events, as their number over the `period`."""
        events = rate * self.service
        if math.isnan(events):
            return "-"
        return amounts.rounded(events, 3 if events >= 100 else 2) if events >= 0.005 else "0"

    def time(self, value: float) -> str:
        return amounts.duration(value, self.result.time_unit)

    def _age(self, age: float) -> str:
        return self.time(age) if self.result.time_unit else f"age {show(age)}"
