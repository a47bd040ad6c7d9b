"""One model's study, written out as its recommendation."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from rulworth._plain import Interval
from rulworth.analyses.lcc.pricing import cost_of
from rulworth.analyses.lcc.result import FEW_UNITS
from rulworth.analyses.optimize.business_case import Terms
from rulworth.analyses.optimize.recommendation import (
    AgePolicy,
    CostCurve,
    Option,
    Rates,
    Recommendation,
)
from rulworth.domain.advice import holding
from rulworth.domain.costs import Costs
from rulworth.domain.labels import Labels
from rulworth.domain.model_cost import ModelCost
from rulworth.domain.remark import Remark, note, warning
from rulworth.domain.source import PredictionSource
from rulworth.renewal.contributions import Contributions
from rulworth.renewal.replacement import first_lowest
from rulworth.renewal.settings import Settings
from rulworth.tuning.curve import Curve
from rulworth.tuning.search import Search, Space
from rulworth.tuning.study import Finding, Study


class Studied(NamedTuple):
    result: Recommendation
    contributions: Contributions
    """What each unit adds under the recommended rule."""
    remarks: list[Remark]


def study_model(
    source: PredictionSource, settings: Settings, space: Space, terms: Terms | None, labels: Labels
) -> Studied:
    """Tune one model, and work out all that its result will say."""
    study = Study.of(source, settings, space)
    search = study.search
    follows_model = search.candidates[0].model.estimated.any() and settings.current_age is None
    own_cost = ModelCost(is_paid_today=bool(follows_model))
    if terms:
        own_cost = terms.model_cost(settings.discount_rate, own_cost.is_paid_today)
    found = study.recommend(own=own_cost)
    rule, model, advice = found.rule, found.model, found.advice
    candidate = search.candidates[model.choice.curve]
    simulated = None if candidate.has_all_units else study.replay(model.choice)
    costing = cost_of(candidate.source, settings.under(rule), simulated)

    def range_about(estimate: float) -> Interval | None:
        ends = holding(interval, estimate)
        return found.cut_off.around(ends) if found.cut_off and ends else ends

    def baseline(key: str, age: float | None) -> AgePolicy:
        return _age_policy(study, found, key, age, settings)

    interval, is_held_out = study.interval(model), model.held_out is not None
    lowest, quantile = _lowest(search, source.quantile), source.quantile
    risks = dict.fromkeys(each.settings.rule.risk for each in search.candidates)
    by_risk = [_option(search, quantile, rule.interval, [risk]) for risk in risks]
    case, baseline_pays = None, own_cost.paid_by(advice.against) > 0
    if terms:
        rate = settings.discount_rate
        case = terms.case(advice.saving, advice.saving_interval, rate, baseline_pays)
    result = Recommendation(
        name=source.name,
        units=candidate.units,
        threshold=rule.threshold,
        interval=rule.interval,
        risk=rule.risk,
        alarm_when=rule.alarm_when,
        quantile=quantile and (rule.risk or quantile),
        cost_rate=costing.cost_rate,
        cost_rate_interval=range_about(costing.cost_rate),
        held_out_cost_rate=model.judged_rate if is_held_out else None,
        held_out_interval=range_about(model.judged_rate) if is_held_out else None,
        rates=Rates.of(model.judged_means, settings, costing.inspection_rate),
        lowest_cost_rate=min(lowest.cost_rate, costing.cost_rate),
        lowest=lowest,
        lcc=costing.lcc,
        rmse=candidate.rmse,
        fixed_age=baseline("best_age", found.age),
        run_to_failure=baseline("run_to_failure", None),
        current=baseline("current", settings.current_age) if "current" in found.baselines else None,
        saving=advice.saving,
        saving_interval=advice.saving_interval,
        advice=advice,
        saving_on_current=found.savings.get("current"),
        bolder_trial=found.trial,
        unwarned_share=study.unwarned_share(model),
        failure_cost_range=study.failure_cost_range(advice, own_cost),
        business_case=case,
        by_interval=tuple(_option(search, quantile, each, risks) for each in space.intervals),
        by_risk=tuple(sorted(by_risk, key=lambda each: each.risk or math.inf)),
        curve=_cost_curve(search, candidate.curve, settings.costs),
        costing=costing,
        model=candidate.source.rows(rule.interval)[0] if rule.alarm_when else candidate.model,
        search=search.detached(),
        own_cost=own_cost,
        unshown=found.unshown,
        labels=labels,
    )
    remarks = [*search.remarks, *costing.remarks, *_cautions(result)]
    return Studied(result, study.contributions(model), remarks)


def _cost_curve(search: Search, curve: Curve, costs: Costs) -> CostCurve:
    own_units = np.array([search.own_threshold(each) for each in curve.candidates])
    thresholds, places = np.unique(own_units, return_index=True)
    hidden = own_units[curve.is_hidden]
    return CostCurve(
        thresholds=thresholds,
        cost_rates=curve.rates(costs)[0, places],
        hidden=(float(hidden.min()), float(hidden.max())) if len(hidden) > 1 else None,
    )


def _age_policy(
    study: Study, found: Finding, key: str, age: float | None, settings: Settings
) -> AgePolicy:
    policy, held_out, ends = found.baselines[key], None, None
    if policy.held_out is not None:
        held_out, ends = policy.judged_rate, holding(study.interval(policy), policy.judged_rate)
    if ends and found.cut_off:
        ends = found.cut_off.around_rival(key, ends, policy.judged_rate)
    return AgePolicy(
        age=age,
        cost_rate=policy.cost_rate,
        held_out_cost_rate=held_out,
        held_out_interval=ends,
        rates=Rates.of(policy.judged_means, settings),
    )


def _lowest(search: Search, quantile: float | None) -> Option:
    rates = np.array([each.sweep.lowest_cost_rate for each in search.candidates])
    candidate = search.candidates[first_lowest(rates)]
    return Option(
        interval=candidate.settings.interval,
        risk=candidate.settings.rule.risk or quantile,
        threshold=search.own_threshold(candidate.sweep.lowest_threshold),
        cost_rate=candidate.sweep.lowest_cost_rate,
    )


def _option(
    search: Search, quantile: float | None, interval: float, risks: Collection[float | None]
) -> Option:
    """The best rule with these settings. A filter's point prediction is its own `quantile`."""
    choice = search.best(lambda rule: rule.interval == interval and rule.risk in risks)
    rule, candidate = search.rule_of(choice), search.candidates[choice.curve]
    return Option(
        interval=interval,
        risk=rule.risk or quantile,
        threshold=rule.threshold,
        cost_rate=float(candidate.curve.rates(candidate.settings.costs)[0, choice.place]),
    )


def _cautions(result: Recommendation) -> Iterator[Remark]:
    if result.unwarned_share > 0:
        yield note("unwarned_failures", share=result.unwarned_share)
    keeps_to_today = (result.advice.action, result.advice.against) == ("keep", "current")
    if keeps_to_today and result.model.estimated.any():
        yield note("tuned_within_record")
    if result.own_cost.paid_today:
        yield note("model_paid_today")
    if result.saving_interval is None:
        yield warning("nothing_held_out")
    elif not result.search.failures:
        yield warning("no_failure_to_tune")
    elif result.search.failures < FEW_UNITS:
        yield warning("few_failures_to_tune", failed=result.search.failures)
