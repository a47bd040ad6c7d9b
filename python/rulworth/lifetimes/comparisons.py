"""Whether lives are all of one kind: tests between groups, and for a trend along a repair log."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtr

from rulworth._types import Floats
from rulworth.domain.life import even_shares
from rulworth.domain.record import Record
from rulworth.lifetimes.fitted import FamilyLife
from rulworth.lifetimes.fitting import fit
from rulworth.lifetimes.likelihood import Likelihood

_FEWEST_FOR_OWN_SHAPE = 10
"""With fewer failures, a free shape makes a likelihood-ratio test reject too often."""


class Comparison(NamedTuple):
    """A likelihood-ratio test."""

    statistic: float
    freedom: int
    p_value: float


def compare_groups(groups: Sequence[Record], together: FamilyLife) -> Comparison:
    """The groups fitted apart, against the fit to them all. Small groups share its shape."""
    family, apart, own_shapes = together.family, 0.0, 0
    for group in groups:
        if not group.failures:
            continue  # the best fit never fails, and has a likelihood of 1
        likelihood = Likelihood(group)
        enough = family.has_shape and group.failures >= _FEWEST_FOR_OWN_SHAPE
        life = fit(likelihood, family) if enough else None
        own_shapes += life is not None
        if life := life or fit(likelihood, family, together.spread):
            apart += life.log_likelihood
    freedom = len(groups) - 1 + min(own_shapes, len(groups) - 1)
    statistic = max(2 * (apart - together.log_likelihood), 0)
    return Comparison(statistic, freedom, float(chdtrc(freedom, statistic)))


def trend_test(gaps: Record, start: Floats, end: Floats, life: FamilyLife) -> tuple[float, float]:
    """Whether lives get shorter as their unit ages: a normal score, and its p-value.

    Each life began at the unit's age `start`, in a record that ran to `end`. Two tests must agree,
    so the score is the smaller. That for age as a factor on the hazard of `life` is misled by
    units that are worse than others from new. Lewis and Robinson's, of whether repairs fall late in
    their records, is misled by the quiet start of parts that wear out.
    """
    expected = -life.log_survival(gaps.lower)
    centred = start - np.average(start, weights=expected)
    by_hazard = _score(centred @ (gaps.failed - expected), centred**2 @ expected)
    place = ((start + gaps.lower) / end)[gaps.failed]
    place = place[place < 1 - 1e-12]  # a repair that ends its record is late by definition
    typical = life.quantile(even_shares(256))
    by_rate = _score(np.sum(place - 0.5), len(place) / 12 * typical.var() / typical.mean() ** 2)
    score = min(by_hazard, by_rate, key=abs) if by_hazard * by_rate > 0 else 0.0
    return score, float(2 * ndtr(-abs(score)))


def _score(total: Floats | float, variance: Floats | float) -> float:
    return float(total) / math.sqrt(variance) if variance > 0 else 0.0
