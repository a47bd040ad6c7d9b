"""The life-cycle cost of maintaining by RUL predictions."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rulworth._plain import PathLike
from rulworth.analyses.inputs import Data, Inputs
from rulworth.analyses.lcc.expectation import expectation_of
from rulworth.analyses.lcc.pricing import cost_of, with_tuning
from rulworth.analyses.lcc.result import CostComparison, LifeCycleCost, advised, settings_note
from rulworth.analyses.saved_rule import under_rule
from rulworth.domain.costs import Costs
from rulworth.domain.remark import Remark, by_model, warning
from rulworth.io.rule_file import SavedRule, as_rule
from rulworth.renewal.settings import Estimator, Request


def life_cycle_cost(
    predictions: Data,
    *,
    costs: Costs | None = None,
    interval: float | None = None,
    horizon: float | None = None,
    threshold: float | None = None,
    risk: float | None = None,
    estimator: Estimator | None = None,
    bins: int | None = None,
    steps: int | None = None,
    lead_time: float | None = None,
    discount_rate: float | None = None,
    confirm_window: float | None = None,
    current_age: float | None = None,
    rule: SavedRule | PathLike | None = None,
) -> LifeCycleCost:
    """Price a rule that removes each unit when one model's predicted RUL falls to a threshold.

    Parameters
    ----------
    predictions
        One model: a path, a frame, the result of `read_predictions`, or a `Campaign` to simulate.
    costs
        Required with predictions. A campaign has 100, 50 and 10 by default.
    interval
        The time between checks, τ. Default: the usual spacing of the rows, or the campaign's.
    horizon
        The time that the life-cycle cost covers, Ω. Default: ten mean lives, or the campaign's.
    threshold
        A predicted RUL at or under it is an alarm, and so is a score that reaches it. Default: the
        interval, or 0.5 for a probability.
    risk
        Alarm instead when P(RUL ≤ threshold) reaches this; the predictions must state uncertainty.
    estimator
        "exact" counts each unit's first alarm. "binned" is the paper's, from tables of fp and fn.
        "window" divides the costs in a short window by the service in it. Default: exact, unless
        entry ages or weights show such a window.
    bins
        The binned estimator's bins of λ. Default: the longest life in intervals.
    steps
        The steps of the chain to sum over. Default: the whole intervals in the horizon.
    lead_time
        The time from an alarm to the removal, in which the unit may fail. Default: 0.
    discount_rate
        Continuous, per unit of the data's time. Default: 0.
    confirm_window
        Check each alarm first, at ``costs.confirm``. It stands if the true RUL is at most this.
    current_age
        The fixed age at which the fleet is replaced today, for the baseline `current`.
    rule
        A saved rule or its file. It gives the settings and the costs, and the result's `expected`
        says whether it fails and costs as expected. Costs, a discount rate or a lead time that are
        given beside it hold.
    """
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
    whole = _priced(predictions, request, rule, one_model=True)
    return replace(whole.results[0], remarks=whole.remarks, sources=whole.sources)


def compare_costs(
    predictions: Data,
    *,
    costs: Costs | None = None,
    interval: float | None = None,
    horizon: float | None = None,
    threshold: float | None = None,
    risk: float | None = None,
    estimator: Estimator | None = None,
    bins: int | None = None,
    steps: int | None = None,
    lead_time: float | None = None,
    discount_rate: float | None = None,
    confirm_window: float | None = None,
    current_age: float | None = None,
    rule: SavedRule | PathLike | None = None,
) -> CostComparison:
    """Price several models under one rule, beside the same baselines.

    Parameters
    ----------
    predictions
        A path, a frame, the result of `read_predictions`, a `Campaign`, or a list of them.
    interval
        The time between checks. Default: the longest of the models' own.
    costs, horizon, threshold, risk, estimator, bins, steps, lead_time, discount_rate
        As in `life_cycle_cost`.
    confirm_window, current_age, rule
        As in `life_cycle_cost`.
    """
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
    return _priced(predictions, request, rule, one_model=False)


def _priced(
    predictions: Data, request: Request, rule: SavedRule | PathLike | None, *, one_model: bool
) -> CostComparison:
    saved = None if rule is None else as_rule(rule)
    if saved:
        inputs, request = under_rule(predictions, request, saved)
    else:
        inputs = Inputs.of(predictions, request.estimator)
    sources = [inputs.only] if one_model else inputs.models
    settings = request.settings(sources)
    replay = sources[0].replay(settings.rule, settings.lambda_bins) if saved else None
    results = [cost_of(source, settings, replay, is_saved=bool(saved)) for source in sources]
    if request.threshold is None:
        results = [with_tuning(each) for each in results]
    remarks = [*inputs.remarks, *by_model([x.name for x in results], [x.remarks for x in results])]
    remarks += [*_other_lives(results), settings_note(settings)]
    if saved and replay:
        (own,) = results
        expected, said = expectation_of(
            saved, settings, replay, own.cost_rate, own.cost_rate_interval
        )
        own = replace(own, expected=expected, currency=saved.currency, time_unit=saved.time_unit)
        results, remarks = [own], remarks + said
    best = advised(results)
    return CostComparison(
        results=tuple(results),
        baselines=results[0].baselines,
        settings=settings,
        advice=best.advice,
        tuned=best.tuned,
        expected=best.expected,
        currency=best.currency,
        time_unit=best.time_unit,
        remarks=tuple(remarks),
        sources=inputs.sources,
    )


def _other_lives(results: Sequence[LifeCycleCost]) -> list[Remark]:
    def lives(result: LifeCycleCost) -> list[float]:
        return [result.units or 0, result.baselines.run_to_failure.cost_rate]

    if all(np.allclose(lives(each), lives(results[0]), rtol=1e-9, atol=0) for each in results):
        return []
    return [warning("other_lives", model=results[0].name)]
