"""The cost of a rule at every threshold, from a model's rows."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rulworth._types import Bools, Floats, Ints
from rulworth.domain.checks import alarm_limit
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.replay import Replay
from rulworth.renewal.cycle import FAILURES, cost_rate
from rulworth.renewal.incomplete import renewals_of
from rulworth.renewal.replacement import first_lowest
from rulworth.renewal.settings import Settings
from rulworth.tuning.curve import Curve, ledgers_by_fold, no_folds, units_by_row
from rulworth.tuning.lows import Lows
from rulworth.tuning.tail import Tail

_EDGES = 20
"""With incomplete lives, the lowest cost is also sought at this many critical thresholds."""
_MANY_UNITS, _MANY_FAILURES, _STRIDE = 1000, 200, 5
"""A large fleet of incomplete lives is priced at every fifth threshold, and at all near the best.
With many failures too, what a fold changes is taken from plain totals."""


@dataclass(frozen=True, eq=False)
class Sweep:
    """One model at one interval and risk, over the thresholds."""

    curve: Curve
    lowest_cost_rate: float
    """On these units, at any threshold."""
    lowest_threshold: float
    critical: Floats | None = None
    """Each unit's critical threshold, where the curve has a tail."""

    @classmethod
    def of(cls, model: ModelPredictions, settings: Settings, folds: Ints, *, fixed: bool) -> Self:
        """Over round thresholds, or at that of the settings alone if it is `fixed`."""
        lows = Lows.of(model, settings)
        critical, is_known = lows.critical, ~np.isnan(lows.critical)
        rows = [is_known, *(is_known & (folds != fold) for fold in range(folds.max() + 1))]
        tails = [Tail.fit(critical[row], settings.interval, lows.top) for row in rows]
        candidates = np.array([settings.rule.threshold]) if fixed else lows.round_thresholds()
        below_tails = max(min((each.start for each in tails if each), default=0), 0)
        thresholds = np.union1d(candidates, below_tails)
        # The cost is lowest at an edge: a threshold that only just gives some unit an alarm.
        if lows.replay.is_plain:
            means = lows.means(thresholds, folds)
            edges = candidates if fixed else np.append(0, lows.value[lows.value > 0])
            at_edges = lows.means_of_all(edges)
        else:
            thresholds, means = _incomplete(model, settings, lows, thresholds, below_tails, folds)
            edges = candidates = np.intersect1d(candidates, thresholds)
            at_edges = means[:, 0, np.isin(thresholds, candidates)]
            if not fixed and len(critical) < _MANY_UNITS:
                highest = np.unique(critical[(critical > 0) & (critical < np.inf)])[-_EDGES:]
                at_highest = _estimated(model, settings, highest, no_folds(len(folds)))[:, 0]
                edges, at_edges = np.append(edges, highest), np.hstack([at_edges, at_highest])
        failures = means[FAILURES, :, thresholds.searchsorted(below_tails)]
        pairs = zip(tails, failures, strict=True)
        tails = [tail and tail.weighed(below_tails, share) for tail, share in pairs]
        at_candidates = means[..., np.isin(thresholds, candidates)]
        curve = Curve.of(candidates, at_candidates, units_by_row(model.count, folds), tails)
        if model.estimated.any():
            share = _share_assumed(model, critical, alarm_limit(candidates, settings.interval))
            curve = replace(curve, assumed=share * at_candidates[FAILURES, 0])
        rates = cost_rate(at_edges, settings.costs.failure)
        lowest = first_lowest(rates)
        return cls(curve, float(rates[lowest]), float(edges[lowest]), critical)


def _share_assumed(model: ModelPredictions, critical: Floats, thresholds: Floats) -> Floats:
    """Of the units that fail at each threshold, the share whose life was only estimated."""

    def failing(units: Bools) -> Ints:
        return np.asarray(units.sum() - np.sort(critical[units]).searchsorted(thresholds, "right"))

    is_known = ~np.isnan(critical)
    return np.asarray(failing(is_known & model.estimated) / np.maximum(failing(is_known), 1))


def _incomplete(
    model: ModelPredictions,
    settings: Settings,
    lows: Lows,
    thresholds: Floats,
    needed: float,
    folds: Ints,
) -> tuple[Floats, Floats]:
    """Those of the thresholds that were priced, among them the `needed` one, and their means."""
    if len(folds) < _MANY_UNITS or len(thresholds) <= 2:
        return thresholds, _estimated(model, settings, thresholds, folds)
    has_many_failures = np.sum(~np.isnan(lows.critical)) >= _MANY_FAILURES
    refolded = no_folds(len(folds)) if has_many_failures else folds
    coarse = np.union1d(thresholds[::_STRIDE], needed)
    at_coarse = _estimated(model, settings, coarse, refolded)
    best = coarse[first_lowest(cost_rate(at_coarse[:, 0], settings.costs.failure))]
    place = int(thresholds.searchsorted(best))
    fine = np.setdiff1d(thresholds[max(place - _STRIDE, 0) : place + 2 * _STRIDE], coarse)
    priced, order = np.unique(np.append(coarse, fine), return_index=True)
    means = np.dstack([at_coarse, _estimated(model, settings, fine, refolded)])[..., order]
    if has_many_failures:
        plain = lows.means(priced, folds)
        of_all = plain[:, :1]
        means = means * np.divide(plain, of_all, out=np.ones(plain.shape), where=of_all > 1e-12)
    return priced, means


def _estimated(
    model: ModelPredictions, settings: Settings, thresholds: Floats, folds: Ints
) -> Floats:
    """Incomplete lives do not add up unit by unit, so each threshold is estimated anew."""
    means = np.empty((3, folds.max() + 2, len(thresholds)))
    for place, threshold in enumerate(thresholds):
        replay = Replay.by_unit(model, settings.rule.at(threshold))
        means[..., place] = ledgers_by_fold(replay, folds, renewals_of, settings)
    return means
