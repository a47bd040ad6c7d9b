"""A study of one model: its best rule against the best baselines, at any cost of a failure."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rulworth._errors import refusal
from rulworth._plain import Interval
from rulworth._types import Floats
from rulworth.domain.advice import FEWEST_FAILURES, Action, Advice, Saving, advise
from rulworth.domain.costs import Costs
from rulworth.domain.model_cost import FREE, ModelCost
from rulworth.domain.replay import Replay
from rulworth.domain.rule import Rule
from rulworth.domain.source import PredictionSource
from rulworth.renewal.contributions import Contributions
from rulworth.renewal.cut_off import CutOff, as_expected
from rulworth.renewal.cycle import FAILURES, SERVICE, cost_rate
from rulworth.renewal.incomplete import renewals_of
from rulworth.renewal.intervals import rate_interval, saving_against
from rulworth.renewal.settings import Settings
from rulworth.renewal.unaided import shows_today
from rulworth.tuning.age import age_curve
from rulworth.tuning.curve import Curve
from rulworth.tuning.search import Search, Space
from rulworth.tuning.trial import Trial, Unshown, bolder_trial
from rulworth.tuning.validation import Choice, choose, held_out

COST_FACTORS = (1.5, 2.25, 3.5, 6, 10, 30, 100)
"""The failure cost is multiplied and divided by these, to see how far the advice stands."""
_HALVINGS = 2
_CLEAR_SAVING = 5
"""In rough standard errors: a saving that needs no interval to be sure."""
_NEVER = Choice(curve=0, place=0)
"""The first age on the curve of ages."""


@dataclass(frozen=True, eq=False)
class TunedPolicy:
    """A policy as it was chosen on the units, and how it fares."""

    key: str
    """A baseline's key in the JSON, or else "model"."""
    failure_cost: float
    choice: Choice
    beside: Choice
    """The model's choice, with whose units a baseline's are paired."""
    means: Floats
    """The mean ledger on these units."""
    held_out: Floats | None
    """The same, with each fold under the choice made without it."""

    @property
    def cost_rate(self) -> float:
        return float(cost_rate(self.means, self.failure_cost))

    @property
    def judged_means(self) -> Floats:
        """Those held out or, for want of them, those on these units."""
        return self.means if self.held_out is None else self.held_out

    @property
    def judged_rate(self) -> float:
        return max(float(cost_rate(self.judged_means, self.failure_cost)), 0.0)

    def rough_error(self, failures: int) -> float:
        """More than the cost rate's standard error, from the number of lives alone."""
        share, service = self.judged_means[[FAILURES, SERVICE]]
        spread_of_share = math.sqrt(abs(share * (1 - share)) + 1 / failures)
        of_failures, of_lives = self.failure_cost * spread_of_share / service, self.judged_rate / 2
        return math.hypot(of_lives, of_failures) / math.sqrt(failures)


@dataclass(frozen=True, kw_only=True, eq=False)
class Finding:
    """What a study finds at one cost of a failure."""

    rule: Rule
    """The best, in the model's own units."""
    age: float | None
    """The best fixed age; None for never."""
    model: TunedPolicy
    baselines: dict[str, TunedPolicy]
    advice: Advice
    cut_off: CutOff | None
    """How far the lives that removals cut off can move the costs."""
    savings: dict[str, Saving]
    """Against each baseline."""
    unshown: Unshown | None
    trial: Trial | None
    """Of a bolder rule than the record shows, if one could pay."""


class Study:
    """Answers questions about a search, and keeps what it worked out for the next question.

    No result holds a study. One that may be asked again holds the search, which is plain data.
    """

    def __init__(self, search: Search) -> None:
        self.search = search
        self._first = search.candidates[0]
        self._replays: dict[Choice, Replay] = {}
        self._contributions: dict[tuple[str, Choice, Choice | None], Contributions] = {}

    @classmethod
    def of(cls, source: PredictionSource, settings: Settings, space: Space) -> Self:
        return cls(Search.of(source, settings, space))

    def recommend(self, failure_cost: float | None = None, own: ModelCost = FREE) -> Finding:
        """By the held-out costs, and the model's `own` cost."""
        costs = self._first.settings.costs
        costs = costs if failure_cost is None else replace(costs, failure=failure_cost)
        model = self._model(costs.failure)
        if not model.means[SERVICE]:
            raise refusal("nobody_passes_a_check")
        baselines, cut_off = self._baselines(model), self._cut_off(model)
        savings = self._savings(model, _rivals(baselines), cut_off)
        advice, candidate = self._advice(savings, own), self.search.candidates[model.choice.curve]
        cheapest = min(x.judged_rate + own.paid_by(x.key) for x in (model, *baselines.values()))
        trial = bolder_trial(candidate, model.choice.place, costs, cheapest - own.running)
        if advice.action == "keep" and (trial or costs.failure <= costs.preventive):
            advice = replace(advice, settled=not trial)  # nothing beats a failure that is cheap
        return Finding(
            rule=self.search.rule_of(model.choice),
            age=self._age(baselines["best_age"].choice),
            model=model,
            baselines=baselines,
            advice=advice,
            cut_off=cut_off,
            savings={each.against: each for each in savings},
            unshown=Unshown.of(self.search, candidate, costs),
            trial=trial,
        )

    def failure_cost_range(self, advice: Advice, own: ModelCost = FREE) -> Interval:
        """The failure costs over which the advice has this action and this baseline.

        The rule and the age are tuned anew at each.
        """

        def stands(cost: float) -> bool:
            return self._decision(cost, own) == (advice.action, advice.against)

        def furthest(costs: Sequence[float]) -> float:
            inside = stated
            for outside in costs:
                if not stands(outside):
                    break
                inside = outside
            for _ in range(_HALVINGS if inside != outside else 0):
                middle = float(f"{math.sqrt(inside) * math.sqrt(outside):.2g}")
                inside, outside = (middle, outside) if stands(middle) else (inside, middle)
            return inside

        stated = self._first.settings.costs.failure
        lower = [stated * factor**-1 for factor in COST_FACTORS]
        return furthest(lower), furthest([stated * factor for factor in COST_FACTORS])

    def interval(self, policy: TunedPolicy) -> Interval:
        """95%, for what the policy will cost on new units."""
        return rate_interval(self.contributions(policy), policy.failure_cost)

    def unwarned_share(self, model: TunedPolicy) -> float:
        """The share of units that fail with no sign."""
        candidate = self.search.candidates[model.choice.curve]
        curve, tail = candidate.curve, candidate.curve.tail
        if tail and curve.assumed is not None and candidate.sweep.critical is not None:
            is_unwarned = candidate.model.failed & (candidate.sweep.critical > tail.highest)
            return float(is_unwarned.sum() / len(tail.critical))
        if tail and len(tail.critical) == candidate.units and not candidate.model.is_sampled:
            return tail.unwarned / candidate.units
        share = tail.unwarned * tail.weight if tail else curve.means[FAILURES, 0, -1]
        if candidate.model.is_window:  # of the few units that fail in it
            share /= self._ages.means[FAILURES, 0, 0]
        return min(float(share), 1.0)

    def replay(self, choice: Choice) -> Replay:
        """The units under a rule. A large campaign is simulated for it, but only once."""
        if choice not in self._replays:
            candidate = self.search.candidates[choice.curve]
            self._replays[choice] = as_expected(candidate.replay(choice.place))
        return self._replays[choice]

    def contributions(self, policy: TunedPolicy) -> Contributions:
        """What each unit adds under a policy, with the failures to expect of new units."""
        key = policy.key, policy.choice, None if self._first.has_all_units else policy.beside
        if key not in self._contributions:
            self._contributions[key] = self._contributions_of(policy)
        return self._contributions[key]

    def _contributions_of(self, policy: TunedPolicy) -> Contributions:
        choice, settings = policy.choice, self._first.settings
        if policy.key == "model":
            sweep = self.search.candidates[choice.curve].sweep
            found = Contributions.under_rule(self.replay(choice), settings.ledger)
            if sweep.critical is None:
                return found
            return sweep.curve.with_tail(found, choice.place, sweep.critical, settings.costs)
        lives = self._lives(policy.beside)
        if policy.key == "current":
            return Contributions.today(lives, settings)
        found = Contributions.at_age(lives, settings, self._age(choice))
        return self._ages.with_tail(found, choice.place, -lives.life, settings.costs)

    def _lives(self, beside: Choice) -> Replay:
        """The units in the order that they have under this choice, so that the two are paired."""
        first = self._first
        if first.has_all_units:
            return Replay.unmonitored(first.model, first.settings.interval)
        return self.replay(beside)

    @functools.cached_property
    def _ages(self) -> Curve:
        lives, folds = self._lives(self.search.best()), self.search.folds
        if not self._first.has_all_units:
            folds = np.arange(len(lives.count)) % self.search.space.folds
        return age_curve(lives, self._first.settings, folds)

    def _age(self, choice: Choice) -> float | None:
        return None if choice == _NEVER else -float(self._ages.candidates[choice.place])

    def _model(self, failure_cost: float) -> TunedPolicy:
        """The model under its best rule."""
        settings = self._first.settings
        costs = replace(settings.costs, failure=failure_cost)
        model = self._tuned("model", self.search.curves, self.search.choices(costs), costs)
        if not (self.search.space.fixed_threshold and self._first.model.estimated.any()):
            return model  # in which a unit that left before its alarm counts as a failure
        means = settings.mean_ledger(renewals_of(self.replay(model.choice)))
        held = None if model.held_out is None else model.held_out + means - model.means
        return replace(model, means=means, held_out=held)

    def _baselines(self, model: TunedPolicy) -> dict[str, TunedPolicy]:
        """The policies that need no model, under their JSON keys. Of equals the first is kept."""
        ages, settings, cost = self._ages, self._first.settings, model.failure_cost
        found = {}
        if shows_today(self._first.model, settings):
            today = TunedPolicy("current", cost, _NEVER, model.choice, model.means, None)
            means = self.contributions(today).means  # nothing was chosen, so nothing is held out
            found["current"] = replace(today, means=means, held_out=means)
        never = [None if np.isnan(service) else _NEVER for service in ages.means[SERVICE, :, 0]]
        costs = replace(settings.costs, failure=cost)
        best = choose([ages], costs, handicaps=[1])
        for key, choices in (("run_to_failure", never), ("best_age", best)):
            found[key] = replace(self._tuned(key, [ages], choices, costs), beside=model.choice)
        return found

    def _tuned(
        self, key: str, curves: Sequence[Curve], choices: Sequence[Choice | None], costs: Costs
    ) -> TunedPolicy:
        choice, record = choices[0], self._first.model
        assert choice is not None  # only a row without a fold can be NaN
        curve, on_new_units = curves[choice.curve], held_out(curves, choices)
        if record.has_partial_lives and np.sum(~record.censored) > 1:
            was_chosen = len(curve.candidates) > 1
            means = curve.expected_means(costs) if was_chosen else curve.means
            on_new_units = means[:, 0, choice.place]
        own = curve.means[:, 0, choice.place]
        return TunedPolicy(key, costs.failure, choice, choice, own, on_new_units)

    def _cut_off(self, model: TunedPolicy) -> CutOff | None:
        if not self._first.model.estimated.any():
            return None
        settings = self.search.candidates[model.choice.curve].settings
        costs = replace(settings.costs, failure=model.failure_cost)
        return CutOff.of(self.replay(model.choice), replace(settings, costs=costs))

    def _savings(
        self, model: TunedPolicy, rivals: Sequence[TunedPolicy], cut_off: CutOff | None
    ) -> list[Saving]:
        savings = []
        for rival in rivals:
            paired = None
            if rival.held_out is not None and model.held_out is not None:
                paired = self.contributions(rival), self.contributions(model)
            rates = rival.judged_rate, model.judged_rate
            saving = saving_against(rival.key, rates, paired, model.failure_cost)
            savings.append(cut_off.saving(saving, rival.judged_rate) if cut_off else saving)
        return savings

    def _advice(self, savings: Sequence[Saving], own: ModelCost) -> Advice:
        name = self._first.model.name
        return advise(name, savings, self.search.failures, own.total, own.paid_today)

    def _decision(self, failure_cost: float, own: ModelCost) -> tuple[Action, str]:
        """The action and the baseline of `recommend`, with no interval drawn for a clear saving."""
        model, failures = self._model(failure_cost), self.search.failures
        rivals = _rivals(self._baselines(model))

        def surplus(rival: TunedPolicy) -> float:
            return rival.judged_rate - model.judged_rate - own.hurdle(rival.key)

        def is_clear(rival: TunedPolicy) -> bool:
            error = math.hypot(model.rough_error(failures), rival.rough_error(failures))
            return surplus(rival) > _CLEAR_SAVING * error

        if surplus(cheapest := min(rivals, key=surplus)) <= 0:
            return "keep", cheapest.key
        cut_off = self._cut_off(model)
        if cut_off is None and failures >= FEWEST_FAILURES and model.held_out is not None:
            if all(map(is_clear, rivals)):
                return "use", cheapest.key
            rivals = [rival for rival in rivals if rival is cheapest or not is_clear(rival)]
        return self._advice(self._savings(model, rivals, cut_off), own).action, cheapest.key


def _rivals(baselines: dict[str, TunedPolicy]) -> list[TunedPolicy]:
    """The baselines, but for a best age that is never."""
    return [x for x in baselines.values() if (x.key, x.choice) != ("best_age", _NEVER)]
