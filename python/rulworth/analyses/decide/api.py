"""The cheapest threshold on a score, where each unit is looked at once."""

import math

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Bools, Floats
from rulworth._validate import finite, whole
from rulworth.analyses.decide.result import Decision, ThresholdChoice
from rulworth.domain.advice import Saving, advise
from rulworth.domain.costs import Costs, checked_costs
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.remark import note
from rulworth.domain.roc import Roc
from rulworth.domain.score_scale import threshold_between
from rulworth.io.predictions.collection import Predictions
from rulworth.io.predictions.read import read_predictions
from rulworth.io.tables.read import Source
from rulworth.renewal.replacement import first_lowest


def choose_threshold(
    predictions: Predictions | Source,
    *,
    costs: Costs,
    threshold: float | None = None,
    folds: int = 10,
) -> ThresholdChoice:
    """Choose a threshold from one score for each unit, and whether a failure followed.

    Parameters
    ----------
    predictions
        A table of `score` and `outcome`, and `weight` if the units were sampled.
    costs
        A removal costs the same whether or not the unit would have failed. A unit that is kept
        pays for its inspection, and for its failure if one follows.
    threshold
        Price this threshold, and look for no other.
    folds
        The folds of units in the cross-validation.
    """
    costs, folds = checked_costs(costs), whole("number of folds", folds, least=2, most=1000)
    threshold = None if threshold is None else finite("threshold", threshold, any_size=True)
    if not isinstance(predictions, Predictions):
        predictions = read_predictions(predictions)
    for model in predictions.models:
        if cause := model.no_cost:
            raise refusal(cause.code, **cause.values)
        if not model.is_one_decision:
            raise refusal("not_one_decision", model=model.name)
    first = predictions.models[0]
    share = float(np.average(first.failed, weights=first.weight))
    results = tuple(_decide(model, costs, threshold, folds) for model in predictions.models)
    return ThresholdChoice(
        results=results,
        advice=min(results, key=lambda each: each.held_out_cost).advice,
        remarks=(
            *predictions.remarks,
            note("one_weighted_decision" if first.is_sampled else "one_decision", share=share),
        ),
        sources=predictions.sources,
    )


def _decide(model: ModelPredictions, costs: Costs, fixed: float | None, folds: int) -> Decision:
    failed, urgency = model.failed, model.forecast.urgency
    weight, sign = model.weight / model.weight.sum(), 1 if model.alarm_when == "above" else -1
    if_kept = costs.inspection + costs.failure * failed

    def curve(among: Bools) -> tuple[Roc, Floats]:
        roc = Roc.of(urgency[among], (weight * failed)[among], (weight * ~failed)[among])
        spent = (costs.preventive - costs.inspection) * (roc.hits + roc.false_alarms)
        return roc, (weight * if_kept)[among].sum() + spent - costs.failure * roc.hits

    def cheapest(among: Bools) -> float | None:
        roc, cost = curve(among)
        best, ends = first_lowest(cost), [math.inf, *roc.scores.tolist(), -math.inf]
        chosen = sign * threshold_between(ends[best], ends[best + 1]) + 0.0 if best else None
        return chosen if fixed is None else fixed

    def removed_at(threshold: float | None) -> Bools:
        return np.zeros_like(failed) if threshold is None else model.forecast.alarms(threshold, 0)

    everyone = np.ones_like(failed)
    threshold, (roc, cost_curve) = cheapest(everyone), curve(everyone)
    removed, held_out = removed_at(threshold), np.zeros_like(failed)
    # Dealt at random: folds in order of the score would each be too like the rest.
    order = np.lexsort((weight, failed, urgency))[np.random.default_rng(0).permutation(len(failed))]
    fold = np.argsort(order[np.argsort(failed[order], kind="stable")]) % folds
    for each in np.unique(fold):
        held_out[fold == each] = removed_at(cheapest(fold != each))[fold == each]
    keep_all = float(weight @ if_kept) - costs.inspection
    against = "keep_all" if keep_all <= costs.preventive else "remove_all"
    unscored = costs.failure * failed if against == "keep_all" else costs.preventive
    saved = unscored - np.where(held_out, costs.preventive, if_kept)
    saving = float(weight @ saved)
    # Counting one more unit that only the score lets fail keeps a clean record from proving much.
    error = math.hypot(
        np.linalg.norm(weight * (saved - saving)), costs.failure * weight[failed].mean()
    )
    rival = min(keep_all, costs.preventive)
    interval = saving - 1.96 * error, saving + 1.96 * error
    # With no threshold there is no rule to advise, whatever the folds' own thresholds saved.
    advised = min(saving, 0.0) if threshold is None else saving
    savings = [Saving.of(against, rival, rival - advised, interval)]
    return Decision(
        name=model.name,
        units=len(failed),
        threshold=threshold,
        alarm_when=model.alarm_when or "above",
        cost=float(weight @ np.where(removed, costs.preventive, if_kept)),
        held_out_cost=rival - saving,
        saving=saving,
        saving_interval=interval,
        advice=advise(model.name, savings, int(failed.sum())),
        keep_all=keep_all,
        remove_all=costs.preventive,
        removed_share=float(weight @ removed),
        hit_rate=float(np.average(removed[failed], weights=weight[failed])),
        false_alarm_rate=float(np.average(removed[~failed], weights=weight[~failed])),
        roc_area=roc.area,
        roc=roc,
        cost_curve=cost_curve,
    )
