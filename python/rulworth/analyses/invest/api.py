"""Whether predictive maintenance would repay its investment."""

from typing import Any

import numpy as np

from rulworth._errors import refusal
from rulworth._validate import positive, share
from rulworth.analyses.chosen_life import choose_life
from rulworth.analyses.invest.economics import Economics, InvestmentTerms
from rulworth.analyses.invest.result import Curves, Investment, PolicyRates
from rulworth.analyses.invest.rivals import disagreements, outcomes_by_family, saving_range
from rulworth.analyses.invest.roc import cheapest_point, roc_warnings
from rulworth.domain.advice import Advice, Saving, advise
from rulworth.domain.costs import Costs
from rulworth.domain.remark import note, warning
from rulworth.io.scores import read_scores
from rulworth.io.tables.read import Source
from rulworth.renewal.replacement import age_cycle, best_block, block_cycle

_CURVE_POINTS = 80


def evaluate_investment(
    life: Any = None,
    *,
    shape: float | None = None,
    scale: float | None = None,
    costs: Costs,
    discount_rate: float | None = None,
    hit_rate: float | None = None,
    false_alarm_rate: float | None = None,
    scores: Source = None,
    score_column: str | int | None = None,
    outcome_column: str | int | None = None,
    scoring_rate: float | None = None,
    investment: float | None = None,
    planning_cost: float | None = None,
    period: float | None = None,
    family: str | None = None,
) -> Investment:
    """Compare running to failure, age and block replacement, and predictive maintenance.

    Parameters
    ----------
    life
        A table of lives, a result of `fit_lives`, or any continuous SciPy distribution.
    shape, scale
        A Weibull's β and θ, in place of `life`.
    costs
        Of a failure and of a preventive replacement.
    discount_rate
        δ, continuous, per unit of time.
    hit_rate, false_alarm_rate
        H, the share of failures foreseen, and F, the share of healthy scorings that raise an alarm.
    scores
        In place of H and F: a table with a `score` and an `outcome` in each row, whose cheapest
        threshold is used. `score_column` and `outcome_column` name columns that are not recognised.
    scoring_rate
        How often the model scores a unit, per unit of time. False alarms need it.
    investment, planning_cost, period
        What the model, and the planning of replacements by time, cost for one unit in each period.
    family
        The family to take for lives, or "product-limit" for none. Default: the best by AIC.
    """
    terms = InvestmentTerms(discount_rate, investment, planning_cost, period)
    case = Economics(choose_life(life, shape, scale, family), costs, terms)
    remarks, sources = list(case.remarks()), case.chosen.sources
    roc = None
    if scores is None:
        if score_column is not None or outcome_column is not None:
            raise refusal("column_without_scores")
        if false_alarm_rate is None:
            remarks.append(note("no_false_alarms_assumed"))
        hit_rate = None if hit_rate is None else share("hit rate", hit_rate)
        false_alarm_rate = share(
            "false-alarm rate", 0 if false_alarm_rate is None else false_alarm_rate
        )
        scorings = _scoring_rate(scoring_rate, needed=false_alarm_rate > 0)
        if hit_rate is not None and hit_rate < false_alarm_rate:
            remarks.append(warning("rates_worse_than_chance"))
    else:
        if hit_rate is not None or false_alarm_rate is not None:
            raise refusal("scores_and_rates")
        scorings = _scoring_rate(scoring_rate, needed=True)
        data = read_scores(scores, score_column=score_column, outcome_column=outcome_column)
        roc = cheapest_point(data, case, scorings)
        hit_rate, false_alarm_rate = roc.hit_rate, roc.false_alarm_rate
        remarks += (*roc_warnings(roc, case, scorings), *data.remarks)
        sources += data.sources

    false_alarms = false_alarm_rate * scorings
    block = case.planned(best_block(case.life, case.costs, case.age, case.discount_rate))
    predictive = saving = affordable = advice = None
    if hit_rate is not None:
        predictive = case.predictive_rate(hit_rate, false_alarms)
        saving = case.saving(hit_rate, false_alarms)
        affordable = case.affordable_rate(hit_rate, false_alarms)
        advice = _advice(case, hit_rate, false_alarms, roc.cautious_cost_rate if roc else None)
    families = outcomes_by_family(case, hit_rate, false_alarms)
    return Investment(
        family=case.chosen.family,
        families=families,
        advice=advice,
        best_age=case.baseline.time,
        best_block_interval=block.time,
        cost_rate=PolicyRates(
            case.run_to_failure, case.baseline.cost_rate, block.cost_rate, predictive
        ),
        saving=saving,
        break_even_investment=affordable * case.period
        if affordable is not None and case.period
        else None,
        break_even_investment_rate=affordable,
        break_even_hit_rate=case.break_even_hit_rate(false_alarms),
        hit_rate=hit_rate,
        false_alarm_rate=false_alarm_rate,
        roc=roc,
        mean_life=case.life.mean,
        curves=_curves(case, false_alarms),
        remarks=(*remarks, *disagreements(families)),
        sources=sources,
    )


def _advice(
    case: Economics, hit_rate: float, false_alarms: float, cautious: float | None
) -> Advice:
    """The saving must hold for all that the lives allow, and at the scores' `cautious` cost."""
    baseline, rate = case.baseline.cost_rate, case.predictive_rate(hit_rate, false_alarms)
    ends = saving_range(case, hit_rate, false_alarms)
    ends[0] -= ((cautious or rate) - rate) * np.array([1, 1 / baseline])
    (low, low_share), (high, high_share) = ends.tolist()
    against = "run_to_failure" if case.baseline.time is None else "best_age"
    saving = Saving.of(against, baseline, rate, (low, high), (low_share, min(high_share, 1.0)))
    return advise("predictive maintenance", [saving])


def _scoring_rate(scoring_rate: float | None, *, needed: bool) -> float:
    if scoring_rate is not None:
        return positive("scoring rate", scoring_rate)
    if needed:
        raise refusal("no_scoring_rate")
    return 0.0


def _curves(case: Economics, false_alarms: float) -> Curves:
    life, best = case.life, case.age.time or case.life.mean
    longest = min(max(2 * life.mean, 1.3 * best), 8 * best)
    times = np.linspace(0, longest, _CURVE_POINTS + 1)[1:]
    blocks = [block_cycle(life, time, case.discount_rate, steps=200) for time in times]
    hit_rates = np.array([0.0, 1.0])
    return Curves(
        times,
        age_cycle(life, times, case.discount_rate).cost_rate(case.costs) + case.planning_rate,
        np.array([each.cost_rate(case.costs) for each in blocks]) + case.planning_rate,
        hit_rates,
        case.predictive_rate(hit_rates, np.full(2, false_alarms)),
    )
