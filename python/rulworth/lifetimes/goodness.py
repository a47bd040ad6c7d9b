"""Whether a fitted family agrees with the records: chi-squared tests of fit."""

import math

import numpy as np
from scipy.special import chdtrc, xlogy

from rulworth._types import Floats
from rulworth.lifetimes.fitted import FamilyLife
from rulworth.lifetimes.likelihood import Likelihood
from rulworth.lifetimes.maximum import maximise
from rulworth.lifetimes.observed import Observed

_FEWEST_IN_CELL = 5
_MOST_CELLS = 10
_MOST_INSPECTION_AGES = 50


class FitTest:
    """The p-value of each family on one set of records; None where they allow no test."""

    def __init__(self, likelihood: Likelihood, observed: Observed) -> None:
        self._likelihood, self._observed = likelihood, observed
        records = likelihood.records
        if observed.exact:
            step = observed.ages.searchsorted(np.sort(records.upper[records.failed]))
            so_far = np.cumsum(np.bincount(step, _by_age(records.upper, records.count)))
            cells = min(int(likelihood.failures // _FEWEST_IN_CELL), _MOST_CELLS)
            ends = np.unique(so_far.searchsorted(so_far[-1] * np.arange(1, cells) / cells))
            ends = ends[ends < len(so_far) - 1]
            self._edges = np.log(observed.ages[ends]) - likelihood.pivot
            self._failures = np.diff([0, *so_far[ends], so_far[-1]])

    def p_value(self, life: FamilyLife) -> float | None:
        """The chance of so poor a fit, were the family right."""
        cells, deviance = self._by_age(life) if self._observed.exact else self._by_inspection(life)
        freedom = cells - len(life.family.parameters)
        return float(chdtrc(freedom, max(deviance, 0))) if freedom > 0 else None

    def _by_age(self, life: FamilyLife) -> tuple[int, float]:
        """The failures in ranges of age, against the hazard that the units ran in each."""
        seen, found, family = self._failures, self._likelihood, life.family
        if len(seen) <= len(family.parameters):
            return 0, math.nan
        x = np.concatenate([found.exact.x, found.running.x, found.entering.x, self._edges])
        weight = np.concatenate([found.exact.weight, found.running.weight, -found.entering.weight])
        # Column j adds up each unit's cumulative hazard at edge j, or on leaving if that is sooner.
        sooner = x[: len(weight), None] <= np.append(self._edges, np.inf)
        later = np.eye(len(self._edges), len(seen)) * (weight @ ~sooner)
        sums = np.diff(np.vstack([weight[:, None] * sooner, later]), axis=1, prepend=0)

        @np.errstate(all="ignore")
        def agreement(offset: Floats, slope: Floats) -> Floats:
            z = offset[:, None] + slope[:, None] * x
            expected = -family.log_survival(z, 1 / slope[:, None]) @ sums
            total = (seen * np.log(expected / seen) + seen - expected).sum(axis=1)
            return np.where(np.isfinite(total), total, -np.inf)

        best = maximise(agreement, found.position(life), family.has_shape)
        return (len(seen), -2 * best.value) if best else (0, math.nan)

    def _by_inspection(self, life: FamilyLife) -> tuple[int, float]:
        """The likelihood ratio to Turnbull's estimate, where many units share a few ages."""
        records, observed = self._likelihood.records, self._observed
        ages = np.unique([records.lower, records.upper])
        count = int(np.sum((ages > observed.first_entry) & (ages < np.inf)))
        most = min(_MOST_INSPECTION_AGES, self._likelihood.failures / 2)
        if count > most or (records.lower == records.upper).any():
            return 0, math.nan
        survival = np.concatenate([[1], observed.survival, [0]])
        lower, upper, entry = (
            survival[np.append(observed.ages, np.inf).searchsorted(each, "right")]
            for each in (records.lower, records.upper, records.entry)
        )
        with np.errstate(all="ignore"):
            best = float(xlogy(records.count, (lower - upper) / entry).sum())
        return (count, 2 * (best - life.log_likelihood)) if math.isfinite(best) else (0, math.nan)


def _by_age(upper: Floats, weight: Floats) -> Floats:
    """The weights of the failures, the youngest first."""
    ages, weights = upper[upper < np.inf], weight[upper < np.inf]
    return weights if np.ptp(weights) == 0 else weights[np.argsort(ages)]
