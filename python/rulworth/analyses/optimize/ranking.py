"""Models ranked by money."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rulworth._plain import Interval
from rulworth.analyses.optimize.recommendation import Recommendation
from rulworth.domain.advice import holding
from rulworth.renewal.contributions import Contributions
from rulworth.renewal.intervals import Pairs, excess_intervals
from rulworth.renewal.replacement import TIE
from rulworth.tuning.trial import WORTH_A_TRIAL, Trial
from rulworth.tuning.validation import shared_units

_SLIGHT = 0.02
"""A share of a model's cost that the record may hide without a word."""


@dataclass(frozen=True, kw_only=True)
class Rank:
    """One model's place, by its held-out cost rate."""

    name: str
    rank: int
    rmse_rank: int | None
    extra_cost_rate: float
    """What it costs beyond the cheapest model."""
    extra_interval: Interval | None
    """95%, paired on the same units; None for the cheapest, and where nothing was held out."""
    distinguishable: bool | None
    """Whether that interval lies wholly above 0."""
    hidden_by_removals: bool
    """Whether its place beside the cheapest turns on thresholds that the record does not show."""


def by_money(results: Sequence[Recommendation]) -> list[Recommendation]:
    """The cheapest first. Models that cost the same go by name, whatever the order given.

    Those whose cost the record does not show come last.
    """
    places = _places([each.judged_rate for each in results])
    keys = [each.name for each in results], places, [each.is_on_trust for each in results]
    return [results[index] for index in np.lexsort(keys)]


def rank(results: Sequence[Recommendation], units: Sequence[Contributions]) -> tuple[Rank, ...]:
    """The models from the cheapest to the dearest, each compared with the cheapest."""
    ordered, contributions = by_money(results), dict(zip(results, units, strict=True))
    best = ordered[0]
    money = _places([math.inf if x.is_on_trust else x.judged_rate for x in ordered])
    accuracy = _places([math.inf if each.rmse is None else each.rmse for each in ordered])
    ranks = []
    for each, place, rmse_place in zip(ordered, money, accuracy, strict=True):
        interval = None if each is best else _extra_interval(each, best, contributions)
        if interval and each.unshown:
            interval = interval[0] - each.unshown.slack, interval[1]
        could_win = each is not best and (not interval or interval[0] <= 0)
        ranks.append(
            Rank(
                name=each.name,
                rank=place,
                rmse_rank=None if each.rmse is None else rmse_place,
                extra_cost_rate=each.judged_rate - best.judged_rate,
                extra_interval=interval,
                distinguishable=interval and interval[0] > TIE * best.judged_rate,
                hidden_by_removals=could_win and (_is_held_back(each) or _is_held_back(best)),
            )
        )
    return tuple(ranks)


def ranking_trial(results: Sequence[Recommendation], ranks: Sequence[Rank]) -> Trial | None:
    """The trial that would show the cheapest model beside those that the record hides."""
    best, *others = by_money(results)
    rivals = [x for x, place in zip(others, ranks[1:], strict=True) if place.hidden_by_removals]
    if not rivals:
        return None
    thresholds = {
        each.name: each.unshown.threshold
        if each.unshown and _is_held_back(each)
        else each.threshold
        for each in (best, *rivals)
    }
    choice = best.search.best()
    means = best.search.curves[choice.curve].means[:, 0, choice.place]
    return Trial.of(thresholds, WORTH_A_TRIAL, means, best.costing.settings.costs)


def _is_held_back(model: Recommendation) -> bool:
    """Whether it may cost clearly less than the record can show."""
    slack = model.unshown.slack if model.unshown else 0.0
    return model.is_on_trust or slack > _SLIGHT * model.judged_rate


def _extra_interval(
    model: Recommendation, best: Recommendation, units: Mapping[Recommendation, Contributions]
) -> Interval | None:
    if not (model.is_held_out and best.is_held_out):
        return None
    pairs = shared_units(model.model, best.model)
    if any(len(each.model.life) != each.units for each in (model, best)):  # only a tally was kept
        pairs = Pairs(pairs.first[:0], pairs.second[:0])
    failure_cost = best.costing.settings.costs.failure
    interval, _ = excess_intervals(units[model], units[best], failure_cost, pairs)
    return holding(interval, model.judged_rate - best.judged_rate)


def _places(values: Sequence[float]) -> list[int]:
    """1 for the lowest; values that are equal but for rounding share a place."""
    return [1 + sum(other < value * (1 - TIE) for other in values) for value in values]
