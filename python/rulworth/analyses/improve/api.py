"""What a better model would save, and how much better it must get to reach a cost."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np

from rulworth import _progress
from rulworth._errors import refusal
from rulworth._validate import non_negative, one_of, share
from rulworth.analyses.improve.result import (
    MEASURES,
    AlphaScenario,
    CheckScenario,
    Gain,
    Improvement,
    Measure,
    Scenario,
    Target,
)
from rulworth.analyses.improve.scenarios import Improvable, RateTables, Scope, UnitRecords
from rulworth.analyses.inputs import Data, Inputs
from rulworth.analyses.lcc.advice import TunedThreshold
from rulworth.analyses.lcc.pricing import cost_of, with_tuning
from rulworth.analyses.lcc.result import LifeCycleCost, settings_note
from rulworth.domain.advice import holding
from rulworth.domain.checks import life_bins
from rulworth.domain.costs import Costs
from rulworth.domain.remark import Remark, warning
from rulworth.domain.source import Scanner
from rulworth.renewal.baselines import PolicyCost
from rulworth.renewal.binned import BinnedRates
from rulworth.renewal.courses import lives_of
from rulworth.renewal.intervals import excess_intervals, rate_interval
from rulworth.renewal.recorded import RecordedUnits
from rulworth.renewal.replacement import TIE
from rulworth.renewal.settings import Estimator, Request, Settings

MOST_CHECKS = {"exact": 10_000, "window": 10_000, "binned": 500}
"""In one life, by estimator: each check and each α is a costing of its own."""
_CURVE_POINTS = 21
_HALVINGS = 24
_CLEARLY_APART = 10
"""The factor between the two measures from which a target's size tells which one is meant."""


def improve(
    predictions: Data,
    *,
    delta: float = 0.5,
    target_cost: float | None = None,
    target_measure: Measure | None = None,
    costs: Costs | None = None,
    interval: float | None = None,
    horizon: float | None = None,
    threshold: float | None = None,
    risk: float | None = None,
    estimator: Estimator | None = None,
    bins: int | None = None,
    steps: int | None = None,
    lead_time: float = 0.0,
    discount_rate: float = 0.0,
    confirm_window: float | None = None,
    current_age: float | None = None,
) -> Improvement:
    """Work out what one model would save with fewer false alarms and misses.

    Parameters
    ----------
    predictions, costs, interval, horizon, threshold, risk, estimator, bins, steps, lead_time
        As in `life_cycle_cost`.
    discount_rate, confirm_window, current_age
        As in `life_cycle_cost`.
    delta
        The share of the mistakes that is cut, δ.
    target_cost
        A cost to reach; the result's `target` holds the least δ that does.
    target_measure
        Whether the target is a "cost_rate" or an "lcc". Default: the one that is nearer in size.
    """
    delta = share("improvement delta", delta)
    if target_cost is not None:
        target_cost = non_negative("target cost", target_cost)
    if target_measure is not None:
        one_of("target measure", target_measure, tuple(MEASURES))
        if target_cost is None:
            raise refusal("measure_without_target")
    inputs = Inputs.of(predictions, estimator)
    request = Request(
        costs=costs,
        interval=interval,
        threshold=threshold,
        risk=risk,
        lead_time=lead_time,
        confirm_window=confirm_window,
        horizon=horizon,
        estimator=estimator,
        bins=bins,
        steps=steps,
        discount_rate=discount_rate,
        current_age=current_age,
    )
    settings = request.settings([inputs.only])
    on_point = dataclasses.replace(settings, rule=settings.rule.changed(risk=None))
    source = inputs.only.at_risk(settings.rule.risk)
    units: RecordedUnits | Scanner | None = source.scanner(on_point.rule)
    of_units: tuple[Remark, ...] = ()
    if units is None:
        model, of_units = source.rows(settings.interval)
        units = RecordedUnits(model)
        if not model.failed.all():
            of_units += (warning("false_alarms_of_running_units"),)
    cuts = _Cuts.of(units, on_point)
    now = with_tuning(cuts.now) if threshold is None else cuts.now
    after_tuning = None
    if tuned := now.tuned or TunedThreshold.of(units, on_point):
        at_tuned = on_point.under(on_point.rule.at(tuned.threshold))
        after_tuning = (cuts if at_tuned == on_point else _Cuts.of(units, at_tuned)).gain(delta)
    curve = tuple(cuts.overall(each) for each in np.linspace(0, 1, _CURVE_POINTS).tolist())
    return Improvement(
        name=units.name,
        advice=now.advice,
        advised=now.tuned,
        gain=cuts.gain(delta),
        after_tuning=after_tuning,
        base=curve[0],
        overall=cuts.overall(delta),
        by_check=cuts.by_check(delta),
        by_alpha=cuts.by_alpha(delta),
        by_delta=curve,
        target=None if target_cost is None else _aim(cuts, curve, target_cost, target_measure),
        baselines=now.baselines,
        settings=settings,
        remarks=(*inputs.remarks, *now.remarks, *of_units, settings_note(settings)),
        sources=inputs.sources,
    )


@dataclasses.dataclass(frozen=True)
class _Cuts:
    """A model's cost as it is, and with some of its mistakes cut."""

    now: LifeCycleCost
    model: Improvable
    checks: int
    """In the longest life."""

    @classmethod
    def of(cls, units: RecordedUnits | Scanner, settings: Settings) -> Self:
        rule, estimator = settings.rule, settings.estimator
        replay = units.replay(rule, settings.lambda_bins)
        checks = int(life_bins(replay.least_life, rule.interval).max())
        if checks > (most := MOST_CHECKS[estimator]):
            raise refusal("too_long_to_improve", estimator=estimator, most=most, checks=checks)
        now = cost_of(units, settings, replay)
        if replay.alarm_counts is not None:
            rates = BinnedRates.of_counts(replay.alarm_counts, lives_of(replay), rule.interval)
            return cls(now, RateTables(rates), checks)
        if isinstance(units, RecordedUnits):
            return cls(now, UnitRecords.of(units.model, rule), checks)
        return cls(now, UnitRecords.of_alarms(*units.alarms(rule)), checks)

    def overall(self, delta: float) -> Scenario:
        return Scenario(**self._fields(delta, Scope()))

    def gain(self, delta: float) -> Gain:
        now, after = self.now, self.overall(delta)
        interval = improved = None
        if outcomes := self.model.outcomes(delta, now.settings):
            failure = now.settings.costs.failure
            interval, _ = excess_intervals(*outcomes, failure, same_risk=True)
            improved = rate_interval(outcomes[1], failure)
        return Gain(
            threshold=now.settings.rule.threshold,
            cost_rate=now.cost_rate,
            cost_rate_interval=now.cost_rate_interval,
            improved_cost_rate=after.cost_rate,
            improved_interval=holding(improved, after.cost_rate),
            saving=after.cost_rate_saving,
            saving_interval=holding(interval, after.cost_rate_saving),
        )

    def by_check(self, delta: float) -> tuple[CheckScenario, ...]:
        interval = self.now.settings.interval
        return tuple(
            CheckScenario(**self._fields(delta, Scope(check=s)), check=s, age=s * interval)
            for s in _counting("By check", self.checks)
        )

    def by_alpha(self, delta: float) -> tuple[AlphaScenario, ...]:
        return tuple(
            AlphaScenario(
                **self._fields(delta, Scope(left=i)),
                alpha=(i - 1) / i,
                intervals_left=i if i > 1 else 0,
            )
            for i in _counting("By α", max(self.checks - 1, 1))
        )

    def _fields(self, delta: float, scope: Scope) -> dict[str, Any]:
        renewals = self.model.renewals(delta, scope) if delta else None
        now = self.now
        after = now if renewals is None else PolicyCost.under(now.settings, renewals)
        return {
            "delta": delta,
            "lcc": after.lcc,
            "cost_rate": after.cost_rate,
            "failures": after.failures,
            "preventive": after.preventive,
            "lcc_saving": _saving(now.lcc, after.lcc),
            "cost_rate_saving": _saving(now.cost_rate, after.cost_rate),
        }


def _saving(before: float, after: float) -> float:
    return 0.0 if math.isclose(before, after, rel_tol=1e-12) else before - after


def _counting(label: str, last: int) -> Iterator[int]:
    for number in range(1, last + 1):
        yield number
        _progress.report(label, number, last)


def _aim(cuts: _Cuts, curve: Sequence[Scenario], cost: float, measure: Measure | None) -> Target:
    """The least δ that reaches the cost. The curve need not fall all the way, so it is scanned."""
    chosen = measure or _measure_meant(cost, cuts.now)

    def reached(scenario: Scenario) -> bool:
        return bool(getattr(scenario, chosen) <= cost * (1 + TIE))

    first = next((place for place, each in enumerate(curve) if reached(each)), None)
    if first is None:
        return Target(cost=cost, measure=chosen, delta=None)
    low, high = curve[max(first - 1, 0)].delta, curve[first].delta
    for _ in range(_HALVINGS if first else 0):
        middle = (low + high) / 2
        low, high = (low, middle) if reached(cuts.overall(middle)) else (middle, high)
    return Target(cost=cost, measure=chosen, delta=high)


def _measure_meant(cost: float, now: LifeCycleCost) -> Measure:
    if not now.chain.is_known:
        return "cost_rate"
    smaller, larger = sorted([now.cost_rate, now.lcc])
    if larger < _CLEARLY_APART * smaller:
        raise refusal("target_measure_unclear", cost=cost, rate=now.cost_rate, lcc=now.lcc)
    means_larger = cost > math.sqrt(smaller) * math.sqrt(larger)
    return "lcc" if means_larger == (now.lcc > now.cost_rate) else "cost_rate"
