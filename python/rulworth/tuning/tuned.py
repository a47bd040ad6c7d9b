"""A tuned model against the tuned baselines, and the advice that follows at any failure cost."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from rulworth._plain import Interval
from rulworth._types import Floats
from rulworth.domain.advice import FEWEST_FAILURES, Action, Advice, Saving, advise, holding
from rulworth.domain.costs import Costs
from rulworth.domain.observations import Observations
from rulworth.domain.source import PredictionSource
from rulworth.renewal.cut_off import CutOff, as_expected
from rulworth.renewal.incomplete import endings_of
from rulworth.renewal.intervals import rate_interval, saving_against
from rulworth.renewal.outcomes import FAILURES, SERVICE, Outcomes, cost_rate_of, mean_scores
from rulworth.renewal.settings import Settings
from rulworth.renewal.unaided import removals_today
from rulworth.tuning.age import age_curve
from rulworth.tuning.curve import Curve
from rulworth.tuning.search import Candidate, Search, Space
from rulworth.tuning.validation import Choice, choose, held_out

COST_FACTORS = (1.5, 2.25, 3.5, 6, 10, 30, 100)
"""The failure cost is multiplied and divided by these, to see how far the advice stands."""
_HALVINGS = 2
_CLEAR_SAVING = 5
"""In rough standard errors: a saving that needs no interval to be sure."""


@dataclass(frozen=True, eq=False)
class Trial:
    """A policy that was chosen on the units, and how it fares."""

    costs: Costs
    choice: Choice
    means: Floats
    """The mean `scores` on these units."""
    held_out: Floats | None
    """The same, with each fold under the choice made without it."""
    outcomes: Callable[[], Outcomes]

    @property
    def cost_rate(self) -> float:
        return float(cost_rate_of(self.means, self.costs.failure))

    @property
    def held_out_cost_rate(self) -> float | None:
        return None if self.held_out is None else self.judged_rate

    @property
    def judged_means(self) -> Floats:
        """Those held out or, for want of them, those on these units."""
        return self.means if self.held_out is None else self.held_out

    @property
    def judged_rate(self) -> float:
        return max(float(cost_rate_of(self.judged_means, self.costs.failure)), 0.0)

    @functools.cached_property
    def interval(self) -> Interval:
        """95%, for what the choice will cost on new units."""
        return rate_interval(self.outcomes(), self.costs.failure)

    @property
    def held_out_interval(self) -> Interval | None:
        return None if self.held_out is None else holding(self.interval, self.judged_rate)

    def rough_error(self, failures: int) -> float:
        """More than the cost rate's standard error, from the number of lives alone."""
        share, service = self.judged_means[[FAILURES, SERVICE]]
        of_failures = (
            self.costs.failure * math.sqrt(abs(share * (1 - share)) + 1 / failures) / service
        )
        return math.hypot(self.judged_rate / 2, of_failures) / math.sqrt(failures)


@dataclass(frozen=True, eq=False)
class Tuning:
    """One model's search, and that for a fixed age on the same units."""

    search: Search
    ages: Curve
    _units: dict[Choice, Observations] = field(default_factory=dict, repr=False)
    _outcomes: dict[object, Outcomes] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, source: PredictionSource, settings: Settings, space: Space) -> Self:
        search = Search.of(source, settings, space)
        first, choice, seen = search.rules[0], search.best(), {}
        if first.has_all_units:
            lives, folds = (
                Observations.unmonitored(first.model, first.settings.interval),
                search.folds,
            )
        else:
            rule = search.rules[choice.curve]
            lives = seen[choice] = rule.observations(rule.sweep.curve.candidates[choice.place])
            folds = np.arange(len(lives.count)) % space.folds
        return cls(search, age_curve(lives, settings, folds), seen)

    @property
    def costs(self) -> Costs:
        return self.search.rules[0].settings.costs

    @functools.cached_property
    def failures(self) -> int:
        """The units that were seen to fail."""
        first = self.search.rules[0]
        if first.has_all_units:
            return int(np.sum(first.model.life > 0))
        return first.units

    def candidate(self, trial: Trial) -> Candidate:
        """The interval and the risk of a model's trial."""
        return self.search.rules[trial.choice.curve]

    def threshold(self, trial: Trial) -> float:
        """That of a model's trial."""
        return float(self.candidate(trial).sweep.curve.candidates[trial.choice.place])

    def age(self, trial: Trial) -> float | None:
        """That of a baseline's trial; None for never."""
        return -float(self.ages.candidates[trial.choice.place]) if trial.choice.place else None

    def model(self, costs: Costs) -> Trial:
        """The model under its best rule."""
        trial = _trial(self.search.curves, self.search.choices(costs), costs, self._under_rule)
        if self.search.rules[0].model.removed is None:
            return trial
        # A unit that left before its alarm counts as a failure in the choice, but not in the price.
        settings = self.candidate(trial).settings
        means = mean_scores(
            endings_of(self._observed(trial.choice), settings.lead_time)[0], settings
        )
        held = None if trial.held_out is None else trial.held_out + means - trial.means
        return replace(trial, means=means, held_out=held)

    def baselines(self, model: Trial) -> dict[str, Trial]:
        """The policies that need no model, under their JSON keys. Of equals the first is kept."""
        never = [None if np.isnan(x) else Choice(0, 0) for x in self.ages.means[SERVICE, :, 0]]
        choices = {"run_to_failure": never, "best_age": choose([self.ages], model.costs, [1])}
        outcomes = functools.partial(self._at_age, model.choice)
        found = {key: _trial([self.ages], x, model.costs, outcomes) for key, x in choices.items()}
        if (today := self._today(model.choice)) is None:
            return found
        # Nothing was chosen for it, so there is nothing to hold out.
        outcomes = functools.partial(self._outcomes.__getitem__, self._today_key(model.choice))
        current = Trial(model.costs, Choice(0, 0), today.means, today.means, outcomes)
        return {"current": current, **found}

    def rivals(self, model: Trial) -> dict[str, Trial]:
        """The baselines, but for an age that is never."""
        found = self.baselines(model)
        return {key: x for key, x in found.items() if key != "best_age" or x.choice.place}

    def advice(self, model: Trial, hurdle: float = 0.0) -> Advice:
        """On the held-out costs. `hurdle` is the model's own cost per unit of time in service."""
        rivals = self.rivals(model)
        savings = [_saving(key, each, model) for key, each in rivals.items()]
        if cut_off := self.cut_off(model):
            savings = [cut_off.saving(x, rivals[x.against].judged_rate) for x in savings]
        return advise(self.candidate(model).model.name, savings, self.failures, hurdle)

    def cut_off(self, model: Trial) -> CutOff | None:
        """How far the lives that removals cut off can move a model's cost and the baselines'."""
        if self.search.rules[0].model.removed is None:
            return None
        rule = replace(self.candidate(model).settings, costs=model.costs)
        return CutOff.of(self._observed(model.choice), rule)

    def unwarned_share(self, model: Trial) -> float:
        """The share of units that fail with no sign."""
        rule = self.candidate(model)
        curve, tail = rule.sweep.curve, rule.sweep.curve.tail
        if tail and len(tail.critical) == rule.units and rule.model.weight is None:
            return tail.unwarned / rule.units
        share = tail.unwarned * tail.weight if tail else curve.means[FAILURES, 0, -1]
        if rule.model.is_window:  # of the few units that fail in it
            share /= self.ages.means[FAILURES, 0, 0]
        return min(float(share), 1.0)

    def failure_cost_range(self, action: Action, hurdle: float = 0.0) -> Interval:
        """The failure costs over which the advice is this, with the rule and the age tuned anew."""

        def stands(cost: float) -> bool:
            return self._action(replace(self.costs, failure=cost), hurdle) == action

        def end(power: int) -> float:
            inside = cost = self.costs.failure
            for outside in (cost * factor**power for factor in COST_FACTORS):
                if not stands(outside):
                    break
                inside = outside
            for _ in range(_HALVINGS if inside != outside else 0):
                middle = float(f"{math.sqrt(inside) * math.sqrt(outside):.2g}")
                inside, outside = (middle, outside) if stands(middle) else (inside, middle)
            return inside

        return end(-1), end(1)

    def _action(self, costs: Costs, hurdle: float) -> Action:
        model = self.model(costs)
        if self.search.rules[0].model.removed is not None or self.failures < FEWEST_FAILURES:
            return self.advice(model, hurdle).action
        savings = []
        for key, rival in self.rivals(model).items():
            saving = rival.judged_rate - model.judged_rate
            if saving <= hurdle:
                return "keep"
            error = math.hypot(model.rough_error(self.failures), rival.rough_error(self.failures))
            if saving - hurdle <= _CLEAR_SAVING * error or model.held_out is None:
                savings.append(functools.partial(_saving, key, rival, model))
        return advise("", [each() for each in savings], hurdle=hurdle).action if savings else "use"

    def _observed(self, choice: Choice) -> Observations:
        if choice not in self._units:
            rule = self.search.rules[choice.curve]
            threshold = rule.sweep.curve.candidates[choice.place]
            self._units[choice] = as_expected(
                rule.observations(threshold), rule.settings.at(threshold)
            )
        return self._units[choice]

    def _under_rule(self, choice: Choice) -> Outcomes:
        if choice not in self._outcomes:
            rule = self.search.rules[choice.curve]
            found = Outcomes.under_rule(self._observed(choice), rule.settings)
            if (critical := rule.sweep.critical) is not None:
                found = rule.sweep.curve.with_tail(found, choice.place, critical, self.costs)
            self._outcomes[choice] = found
        return self._outcomes[choice]

    def _at_age(self, beside: Choice, choice: Choice) -> Outcomes:
        """On the rows of the model's choice, so that the two can be paired."""
        first = self.search.rules[0]
        key = "age", choice, None if first.has_all_units else beside
        if key not in self._outcomes:
            observed = self._observed(beside) if key[2] else self._lives()
            age = -float(self.ages.candidates[choice.place]) if choice.place else None
            found = Outcomes.at_age(observed, first.settings, age)
            self._outcomes[key] = self.ages.with_tail(
                found, choice.place, -observed.life, self.costs
            )
        return self._outcomes[key]

    def _today(self, beside: Choice) -> Outcomes | None:
        """Likewise for the fleet's present practice, if that is known."""
        first = self.search.rules[0]
        if first.settings.current_age is None and first.model.removed is None:
            return None
        if (key := self._today_key(beside)) not in self._outcomes:
            observed = self._observed(beside) if key[1] else self._lives()
            if removals_today(observed, first.settings) is None:
                return None
            self._outcomes[key] = Outcomes.today(observed, first.settings)
        return self._outcomes[key]

    def _today_key(self, beside: Choice) -> tuple[str, Choice | None]:
        return "current", None if self.search.rules[0].has_all_units else beside

    def _lives(self) -> Observations:
        first = self.search.rules[0]
        return Observations.unmonitored(first.model, first.settings.interval)


def _trial(
    curves: Sequence[Curve],
    choices: Sequence[Choice | None],
    costs: Costs,
    outcomes: Callable[[Choice], Outcomes],
) -> Trial:
    choice = choices[0]
    assert choice is not None  # only a row without a fold can be NaN
    means = curves[choice.curve].means[:, 0, choice.place]
    return Trial(
        costs, choice, means, held_out(curves, choices), functools.partial(outcomes, choice)
    )


def _saving(key: str, baseline: Trial, model: Trial) -> Saving:
    is_held_out = baseline.held_out is not None and model.held_out is not None
    outcomes = [baseline.outcomes(), model.outcomes()] if is_held_out else None
    rates = baseline.judged_rate, model.judged_rate
    return saving_against(key, rates, outcomes, model.costs.failure)
