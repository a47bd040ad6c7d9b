"""The life that running units probably have left, to settle the alarms that their records do not.

A closer look finds a fault if the true RUL is within a window. For a unit that was still running
soon after its alarm, that is not known. To count all such alarms as true can overstate a cost by
half, so each unit is ranked by its last prediction among the rows whose outcome is known.
"""

import functools

import numpy as np

from rulworth._types import Floats
from rulworth.domain.predictions import ModelPredictions


@functools.lru_cache(maxsize=2)  # a search asks again at every threshold
def likely_lives(model: ModelPredictions, window: float) -> Floats:
    """Each unit's life. A running unit gets the true RUL of the same rank as its last prediction.

    Only ranks matter, so this serves a score or a biased model. It is infinite where the rank is
    among those of the rows that outlasted the `window`.
    """
    running = model.censored & (np.diff(model.offsets) > 0)
    lives = np.where(running, np.inf, model.least_life)
    left = model.per_row(model.least_life) - model.time
    is_known = (left > window) | model.per_row(~running)
    failing = np.flatnonzero(is_known & (left <= window))
    if not (running.any() and len(failing)):
        return lives
    weight, margin = model.per_row(model.weight), -model.forecast.urgency
    last_row = model.offsets[1:][running] - 1
    # The weight of the known rows that look worse than each last row, with half of any that tie.
    by_margin = np.flatnonzero(is_known)[np.argsort(margin[is_known])]
    worse = np.append(0, np.cumsum(weight[by_margin]))
    without_ties = worse[margin[by_margin].searchsorted(margin[last_row], "left")]
    with_ties = worse[margin[by_margin].searchsorted(margin[last_row], "right")]
    # The true RUL that has as much weight below it.
    by_life = failing[np.argsort(left[failing])]
    place = np.cumsum(weight[by_life]).searchsorted((without_ties + with_ties) / 2)
    likely_left = np.append(left[by_life], np.inf)[place]
    lives[running] = np.maximum(model.time[last_row] + likely_left, model.last_seen[running])
    return lives
