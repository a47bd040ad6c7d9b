"""How best to use one model, and what that costs beside the policies that need none."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rulworth._plain import DETAIL, Interval
from rulworth._types import Floats
from rulworth.analyses.lcc.result import LifeCycleCost
from rulworth.analyses.optimize.business_case import BusinessCase
from rulworth.domain.advice import FEWEST_FAILURES, Advice, Saving, holding
from rulworth.domain.forecasts import AlarmWhen
from rulworth.domain.labels import Labels
from rulworth.domain.model_cost import ModelCost
from rulworth.domain.predictions import ModelPredictions
from rulworth.renewal.contributions import Contributions
from rulworth.renewal.cycle import FAILURES, ROUTINE, SERVICE, cost_rate
from rulworth.renewal.intervals import rate_interval
from rulworth.renewal.recorded import RecordedUnits
from rulworth.renewal.settings import Settings
from rulworth.tuning.search import Search
from rulworth.tuning.trial import Trial, Unshown

_LIKE_TODAY = 0.05
"""The share by which a rule may cost more than today's, for its margin of safety."""


@dataclass(frozen=True, kw_only=True)
class Option:
    """A rule, and its cost rate on these units. A simulated filter's quantile is its `risk`."""

    interval: float
    risk: float | None
    threshold: float
    cost_rate: float


@dataclass(frozen=True, kw_only=True, eq=False)
class CostCurve:
    """The cost rate on these units, by threshold, at the recommended interval and risk."""

    thresholds: Floats
    cost_rates: Floats
    hidden: Interval | None = field(default=None, metadata=DETAIL)
    """The thresholds at which many units left before any alarm, and are counted as failures."""


class Rates(NamedTuple):
    """Per unit of time in service, on the footing of the policy's held-out cost rate."""

    failures: float
    removals: float

    @classmethod
    def of(cls, means: Floats, settings: Settings, checking: float = 0.0) -> "Rates":
        """From a mean ledger. `checking` is the part of its cost rate that pays for checks."""
        routine, failures = means[[ROUTINE, FAILURES]] / means[SERVICE]
        if settings.estimator == "window":  # most units serve on, so only the money counts removals
            removals = (routine - checking) / (settings.costs.preventive or math.nan)
        else:  # each unit ends once, which is worth less the later it comes
            removals = 1 / means[SERVICE] - settings.discount_rate - failures
        return cls(*np.clip([failures, removals], 0, None).tolist())

    @property
    def failure_share(self) -> float:
        return self.failures / ((self.failures + self.removals) or 1)


@dataclass(frozen=True, kw_only=True, eq=False)
class HeldOutCost:
    """What a policy costs. What needs held-out units is None where there are too few."""

    cost_rate: float
    """On these units."""
    held_out_cost_rate: float | None
    """Of the whole procedure, on units that took no part in the choice."""
    held_out_interval: Interval | None
    rates: Rates = field(metadata=DETAIL, repr=False)

    @property
    def is_held_out(self) -> bool:
        return self.held_out_cost_rate is not None

    @property
    def judged_rate(self) -> float:
        """The held-out cost rate or, for want of one, that on these units."""
        return self.cost_rate if self.held_out_cost_rate is None else self.held_out_cost_rate


@dataclass(frozen=True, kw_only=True, eq=False)
class AgePolicy(HeldOutCost):
    """Replacement at a fixed age or, where `age` is None, only on failure."""

    age: float | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Recommendation(HeldOutCost):
    """How best to use one model. Intervals are 95%."""

    name: str
    units: int
    threshold: float
    interval: float
    risk: float | None
    """Remove a unit when P(RUL ≤ threshold) reaches this; None for the point prediction."""
    alarm_when: AlarmWhen | None
    """For a score, the side of the threshold on which it alarms."""
    quantile: float | None
    """For a simulated filter, the quantile that it should report."""
    cost_rate_interval: Interval | None
    lowest_cost_rate: float
    """The minimum on these units, which new units will not reach."""
    lowest: Option
    """The rule that gives it."""
    lcc: float
    rmse: float | None
    fixed_age: AgePolicy
    run_to_failure: AgePolicy
    current: AgePolicy | None
    """Today's practice, where the record has removals or the fleet's fixed age was given."""
    saving: float
    """The held-out cost rate of the cheapest of those, less the model's."""
    saving_interval: Interval | None
    advice: Advice
    saving_on_current: Saving | None
    """Against today's practice, where that is known, whether or not it is the cheapest."""
    bolder_trial: Trial | None
    """Where the record was kept under a rule, and a bolder one could pay."""
    unwarned_share: float
    """The share of units that fail with no sign: the floor that no useful threshold lowers."""
    failure_cost_range: Interval
    """The failure costs over which the advice stands, sought within a factor of 100."""
    business_case: BusinessCase | None
    by_interval: tuple[Option, ...]
    by_risk: tuple[Option, ...]
    """At the recommended interval."""
    curve: CostCurve
    costing: LifeCycleCost = field(metadata=DETAIL, repr=False)
    """All that `life_cycle_cost` says of the recommendation."""
    model: ModelPredictions = field(metadata=DETAIL, repr=False)
    search: Search = field(metadata=DETAIL, repr=False)
    """The cost of every rule that was tried, from which a report finds other advice."""
    own_cost: ModelCost = field(metadata=DETAIL, repr=False)
    unshown: Unshown | None = field(metadata=DETAIL, repr=False)
    labels: Labels = field(metadata=DETAIL, repr=False)

    def __repr__(self) -> str:
        shown = "name", "interval", "threshold", "risk", "cost_rate", "held_out_cost_rate", "saving"
        fields = ", ".join(f"{name}={getattr(self, name)!r}" for name in shown)
        return f"Recommendation({fields}, ...)"

    @property
    def hurdle(self) -> float:
        """What the model itself costs beyond the `rival`, per unit of time in service."""
        return self.own_cost.hurdle(self.advice.against)

    @property
    def net_advice(self) -> Advice:
        """The advice, with its saving net of the model's running cost."""
        return self.own_cost.net(self.advice)

    @property
    def retuning(self) -> Saving | None:
        """Where the advice is open, a net saving that is sure on a practice that uses the model."""
        saving, own = self.saving_on_current, self.own_cost
        if self.advice.settled or not (saving and saving.saving_interval and own.is_paid_today):
            return None
        is_sure = saving.saving_interval[0] > own.hurdle("current")
        return own.net(saving) if is_sure and self.search.failures >= FEWEST_FAILURES else None

    @property
    def is_advised(self) -> bool:
        """Whether the advice is to work by this model, be it on trial or as is done today."""
        advice = self.advice
        is_like_today = advice.against == "current" and advice.saving_share > -_LIKE_TODAY
        stays = self.own_cost.is_paid_today and is_like_today
        return advice.action != "keep" or stays or self.retuning is not None

    @property
    def is_cross_validated(self) -> bool:
        """Whether the held-out costs come from folds. For partial lives they come from the tail."""
        return self.is_held_out and not self.model.has_partial_lives

    @property
    def is_on_trust(self) -> bool:
        """Whether its threshold was given, and is bolder than the record shows."""
        return self.search.space.fixed_threshold and self.costing.is_bolder_than_record

    @property
    def rival(self) -> AgePolicy:
        """The cheaper policy that needs no model."""
        if self.current and self.advice.against == "current":
            return self.current
        return self.fixed_age if self.advice.against == "best_age" else self.run_to_failure

    @property
    def saving_share(self) -> float:
        """The saving as a share of what the `rival` costs."""
        return self.advice.saving_share

    @property
    def saving_share_interval(self) -> Interval | None:
        return self.advice.saving_share_interval

    def band(self, thresholds: Floats) -> Floats:
        """Two rows: the ends of the cost rate's interval at these thresholds."""
        source, settings = RecordedUnits(self.model), self.costing.settings
        failure_cost, ends, rates = settings.costs.failure, [], []
        for threshold in thresholds:
            replay = source.replay(settings.rule.at(threshold))
            units = Contributions.under_rule(replay, settings.ledger)
            rates.append(float(cost_rate(units.means, failure_cost)))
            ends.append(holding(rate_interval(units, failure_cost), rates[-1]))
        if (share := self.model.unit_count / self.units) >= 1:
            return np.array(ends).T
        # Only the first units left rows, so their band is narrowed and moved onto the curve.
        curve = np.interp(thresholds, self.curve.thresholds, self.curve.cost_rates)
        return np.asarray(curve + (np.array(ends).T - rates) * np.sqrt(share))
