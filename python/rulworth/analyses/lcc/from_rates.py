"""The life-cycle cost from tables of false positives and false negatives, with no predictions."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rulworth._errors import refusal
from rulworth._types import Floats
from rulworth._validate import positive
from rulworth.analyses.lcc.pricing import misfits, priced
from rulworth.analyses.lcc.result import LifeCycleCost, settings_note
from rulworth.domain.advice import Saving, advise
from rulworth.domain.costs import Costs
from rulworth.domain.remark import warning
from rulworth.domain.rule import Rule
from rulworth.lifetimes.empirical import EmpiricalLife
from rulworth.lifetimes.from_scipy import as_life
from rulworth.renewal.baselines import baselines_of
from rulworth.renewal.binned import BinnedRates
from rulworth.renewal.chain import Chain
from rulworth.renewal.settings import HORIZON_IN_LIVES, MOST_BINS, Settings, refuse_long_binned

_NEGLIGIBLE = 1e-7
"""The share of the longest lives that is folded into the last bin."""
_MOST_BELOW_ZERO = 0.01


def life_cycle_cost_from_rates(
    life: Any,
    *,
    false_positive: ArrayLike,
    false_negative: ArrayLike,
    costs: Costs,
    interval: float,
    alphas: ArrayLike | None = None,
    horizon: float | None = None,
    steps: int | None = None,
    discount_rate: float = 0.0,
) -> LifeCycleCost:
    """Price a model from its published error rates and a distribution of lives.

    This is the binned estimator. The threshold is the interval, τ.

    Parameters
    ----------
    costs, interval, horizon, steps, discount_rate
        As in `life_cycle_cost`.
    life
        A SciPy distribution, such as ``scipy.stats.weibull_min(3, scale=800)``.
    false_positive
        fp: the share of predictions at or under (1 - α) times the true RUL. It has a row for each
        equal bin of λ (age over life), and a column for each α.
    false_negative
        fn: the share of predictions above τ where the true RUL is at most τ. One number, or one
        for each equal bin of λ.
    alphas
        The α of each column, rising from 0. fp is joined by straight lines, down to 0 at α = 1.
        Default: 0, 1/2, 2/3, 3/4 and so on, with fp 0 beyond the last column.
    """
    interval = positive("interval", interval)
    lives = _lives(life, interval)
    settings = Settings(
        rule=Rule.of(interval, threshold=interval),
        horizon=HORIZON_IN_LIVES * lives.mean if horizon is None else horizon,
        costs=costs,
        estimator="binned",
        steps=steps,
        discount_rate=discount_rate,
    )
    table = _shares("false_positive", false_positive, dimensions=2)
    if alphas is not None:
        table = _at_whole_intervals(table, alphas, len(lives.life))
    misses = _shares("false_negative", false_negative, dimensions=1)
    renewals = BinnedRates.of(table, misses, lives, interval).renewals()
    baselines, rate = baselines_of(lives, settings), settings.cost_rate(renewals)
    savings = [Saving.of(key, x.cost_rate, rate, None) for key, x in baselines.rivals().items()]
    result = priced(renewals, Chain.of(renewals, settings), baselines, advise("the model", savings))
    remarks = warning("overlapping_alarms"), *misfits(lives, settings), settings_note(settings)
    return replace(result, remarks=remarks)


def _lives(life: Any, interval: float) -> EmpiricalLife:
    """The distribution as the middles of its bins."""
    surviving = as_life(life).survival(np.arange(MOST_BINS + 1, dtype=np.float64) * interval)
    if not surviving[0] >= 1 - _MOST_BELOW_ZERO:
        raise refusal("not_a_distribution", name="life")
    count = int(np.sum(surviving > _NEGLIGIBLE))
    refuse_long_binned(count)
    weight = -np.diff(np.concatenate([[1], surviving[1:count], [0]]))
    return EmpiricalLife((np.arange(count) + 0.5) * interval, np.maximum(weight, 0))


def _shares(name: str, values: ArrayLike, dimensions: int) -> Floats:
    try:
        shares = np.atleast_1d(np.asarray(values, np.float64))
    except (TypeError, ValueError):
        shares = np.zeros(0)
    if shares.ndim != dimensions or not shares.size or not np.all((shares >= 0) & (shares <= 1)):
        raise refusal("not_a_rate_table" if dimensions == 2 else "not_a_list_of_shares", name=name)
    return shares


def _at_whole_intervals(table: Floats, alphas: ArrayLike, columns: int) -> Floats:
    given = _shares("alphas", alphas, dimensions=1)
    if len(given) != table.shape[1] or given[0] != 0 or np.any(np.diff(given) <= 0):
        raise refusal("alphas_do_not_fit")
    wanted = np.arange(columns) / np.arange(1, columns + 1)
    return np.array([np.interp(wanted, [*given, 1], [*row, 0]) for row in table])
