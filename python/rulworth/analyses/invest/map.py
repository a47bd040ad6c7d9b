"""The saving and the break-even investment over all hit rates and false-alarm rates."""

import itertools
from typing import Any

import numpy as np

from rulworth._errors import refusal
from rulworth._validate import positive
from rulworth.analyses.chosen_life import choose_life
from rulworth.analyses.invest.economics import Economics, InvestmentTerms
from rulworth.analyses.invest.result import InvestmentMap, MappedCase
from rulworth.domain.costs import Costs
from rulworth.domain.remark import note

_SHAPES, _SCALE, _COST_RATIOS = (1.0, 2.0, 3.0), 2000.0, (2, 5, 10)
_INVESTMENTS, _PERIODS = (0.5, 0.25), (1760.0, 3520.0)
"""The paper's Table 2, with a failure cost of 1."""
_HIT_RATES = np.linspace(0, 1, 11)


def map_investment(
    life: Any = None,
    *,
    shape: float | None = None,
    scale: float | None = None,
    costs: Costs | None = None,
    discount_rate: float | None = None,
    scoring_rate: float | None = None,
    investment: float | None = None,
    planning_cost: float | None = None,
    period: float | None = None,
    family: str | None = None,
) -> InvestmentMap:
    """Map the saving and the break-even investment over the hit rate and the false-alarm rate.

    With no life and no costs, the cases are the 36 of the paper's Table 2, at a failure cost of 1.
    An `investment` or a `period` then narrows them.

    Parameters
    ----------
    life, shape, scale, family, costs, discount_rate, scoring_rate
        As in `evaluate_investment`.
    investment, planning_cost, period
        As in `evaluate_investment`.
    """
    if scoring_rate is not None:
        scoring_rate = positive("scoring rate", scoring_rate)
    papers = all(value is None for value in (life, shape, scale, family, costs))
    if papers and (discount_rate is not None or planning_cost is not None):
        raise refusal("paper_cases_are_fixed")
    terms = InvestmentTerms(discount_rate, investment, planning_cost, period)
    cases = (
        _table_2(terms)
        if papers
        else [Economics(choose_life(life, shape, scale, family), costs, terms)]
    )
    remarks = list(cases[0].remarks())
    if papers:
        remarks.append(note("paper_cases"))
    if scoring_rate is None:
        remarks.append(note("false_alarms_per_life"))
    return InvestmentMap(
        scoring_rate=scoring_rate,
        hit_rates=_HIT_RATES.copy(),
        family=cases[0].chosen.family,
        cases=tuple(_mapped(case, scoring_rate) for case in cases),
        remarks=tuple(remarks),
        sources=cases[0].chosen.sources,
    )


def _table_2(terms: InvestmentTerms) -> list[Economics]:
    investments = _INVESTMENTS if terms.investment is None else (terms.investment,)
    periods = _PERIODS if terms.period is None else (terms.period,)
    lives = [choose_life(None, shape, _SCALE) for shape in _SHAPES]
    grid = itertools.product(investments, periods, _COST_RATIOS, lives)
    return [
        Economics(life, Costs(1, 1 / ratio), InvestmentTerms(investment=invested, period=period))
        for invested, period, ratio, life in grid
    ]


def _mapped(case: Economics, scoring_rate: float | None) -> MappedCase:
    scorings = scoring_rate or 1 / case.life.mean
    affordable = case.affordable_rate(1.0, 0.0) / (case.costs.preventive * scorings)
    rates = np.linspace(0, float(f"{2 * affordable:.1g}") if 0 < affordable < 0.25 else 1.0, 11)
    false_alarms, hits = np.meshgrid(rates * scorings, _HIT_RATES)
    return MappedCase(
        shape=case.chosen.weibull_shape,
        cost_ratio=case.costs.failure / case.costs.preventive,
        investment=case.investment,
        period=case.period,
        best_age=case.baseline.time,
        age_replacement=case.baseline.cost_rate,
        perfect_saving=case.saving(1.0, 0.0),
        break_even_hit_rate=case.break_even_hit_rate(0.0),
        false_alarm_rates=rates,
        saving=case.saving(hits, false_alarms),
        break_even_investment=case.affordable_rate(hits, false_alarms) * (case.period or 1),
    )
