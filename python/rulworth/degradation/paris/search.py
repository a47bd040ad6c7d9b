"""The parameters of greatest likelihood, by Fisher scoring, and their covariance."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from rulworth import _progress
from rulworth._types import Floats
from rulworth.degradation.paris.likelihood import ParisLikelihood

LOWEST = np.array([-60, 0, 0, 0, -6, 0], float)
HIGHEST = np.array([60, 20, 0.05, 4, np.log(100), 1], float)

_SMALLEST = np.array([1, 1, 1e-7, 1e-5, 1, 1e-11])
_LONGEST_MOVES = np.array([2, 3, np.inf, np.inf, 1.5, np.inf])
_SHARES_TRIED = np.array([2, 1, 0.7, 0.4, 0.15, 0.04, 0.01, 0.001])
_MOST_ROUNDS = 80
_SETTLED = 1e-4


@dataclass(frozen=True)
class Prior:
    """What is known beside the readings: a normal for each parameter, or a precision of 0."""

    mean: Floats
    precision: Floats


@dataclass(frozen=True)
class ParisEstimate:
    values: Floats
    covariances: tuple[Floats, Floats]
    """By the model, and by the scatter between units' scores, which holds if the model is wrong."""
    settled: bool

    def error(self, gradient: Floats) -> float:
        """The larger standard error of a function with this gradient."""
        return math.sqrt(max(0, *(float(gradient @ each @ gradient) for each in self.covariances)))


def maximise(likelihood: ParisLikelihood, prior: Prior, start: Floats) -> ParisEstimate:
    """Climb from `start`, within the bounds."""
    values, settled = start.clip(LOWEST, HIGHEST), False
    height = log_posterior(likelihood, prior, values[None])[0]
    for done in range(_MOST_ROUNDS):
        _progress.report("Fitting the growth law", done, _MOST_ROUNDS)
        scores, information = _slopes(likelihood, prior, values)
        move = _move(values, scores.sum(axis=1), information)
        trials = (values + _SHARES_TRIED[:, None] * move).clip(LOWEST, HIGHEST)
        reached = log_posterior(likelihood, prior, trials)
        if settled := bool(reached.max() < height + _SETTLED):
            break
        values, height = trials[reached.argmax()], reached.max()
    scale = np.sqrt(np.diag(information))
    inverse = np.linalg.inv(information / np.outer(scale, scale)) / np.outer(scale, scale)
    centred = inverse @ (scores - scores.mean(axis=1, keepdims=True))
    between = centred @ centred.T * likelihood.units / max(likelihood.units - 1, 1)
    return ParisEstimate(values, (inverse, between), settled)


def log_posterior(likelihood: ParisLikelihood, prior: Prior, trials: Floats) -> Floats:
    """The log likelihood of each row of parameters, with the prior."""
    with np.errstate(all="ignore"):
        terms = ((e**2 / v + np.log(v)).sum(axis=1) for e, v in likelihood.innovations(trials))
        total = -(sum(terms) + (trials - prior.mean) ** 2 @ prior.precision) / 2
    return np.where(np.isfinite(total), total, -np.inf)


def _slopes(likelihood: ParisLikelihood, prior: Prior, values: Floats) -> tuple[Floats, Floats]:
    """Each unit's score, and the expected information."""
    nudges = 1e-5 * np.maximum(np.abs(values), _SMALLEST)
    trials = np.vstack([values, values + np.diag(nudges)])
    scores, information = np.zeros((len(values), likelihood.units)), np.zeros((len(values),) * 2)
    for error, variance in likelihood.innovations(trials):
        sd = np.sqrt(variance[0])
        shift = (error[1:] - error[0]) / sd / nudges[:, None]
        stretch = np.log(variance[1:] / variance[0]) / nudges[:, None]
        z = error[0] / sd
        scores[:, : len(z)] += stretch * (z**2 - 1) / 2 - shift * z
        information += shift @ shift.T + stretch @ stretch.T / 2
    scores -= ((values - prior.mean) * prior.precision / likelihood.units)[:, None]
    information += np.diag(prior.precision)
    # What the readings cannot tell apart is still known to lie within its bounds.
    return scores, information + np.diag(1e-10 * np.diag(information) + (HIGHEST - LOWEST) ** -2.0)


def _move(values: Floats, score: Floats, information: Floats) -> Floats:
    """To the top of the likelihood's quadratic, within the bounds."""
    scale = np.sqrt(np.diag(information))
    root = np.linalg.cholesky(information / np.outer(scale, scale))
    low = np.maximum(LOWEST - values, -_LONGEST_MOVES) * scale
    high = np.minimum(HIGHEST - values, _LONGEST_MOVES) * scale
    best = lsq_linear(root.T, np.linalg.solve(root, score / scale), (low, high), method="bvls")
    return np.asarray(best.x / scale)
