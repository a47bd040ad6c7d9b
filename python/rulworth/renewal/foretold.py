"""How long the units that were removed on condition would have lasted.

A unit leaves when its prediction errs low, so that prediction is a poor guide to its life. But the
removal follows from predictions that are all on record. So a model of the lives and of their
predictions can be fitted by maximum likelihood, with no model of the removals. Each unit's life
then follows from its age and from all its predictions, by Bayes' rule.

Failures show how much life a low prediction stands for. With only a few on record, the predictions
at which units left are taken at their word.
"""

import functools
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.special import logsumexp, softmax

from rulworth._types import Bools, Floats, Ints
from rulworth.domain.advice import FEWEST_FAILURES
from rulworth.domain.life import even_shares
from rulworth.domain.predictions import ModelPredictions

_FEWEST_REMOVALS = 10
"""With fewer, there is too little to fit, and each unit gets the life that its rows foretell."""
_RECENT = 0.2
"""The share of such a unit's service whose rows are taken for that."""
_STEPS_A_LIFE = 20
"""The fit counts time in steps, of which the usual unit served this many."""
_MOST_ROWS, _MOST_UNITS = 12, 150
"""A unit's last rows, about a step apart; and the units to fit on. All get a life from the fit."""
_LEFT_RANGES = 24
_FREEDOM = 6
"""Of Student's t, for the errors."""
_TRUST = 0.25
"""The prior's standard deviation of the bias, as a share of the usual prediction at a removal."""
_FACTORS, _FACTOR_CHANCES = np.array([-1, 0, 1]) * 3**0.5, np.array([1, 4, 1]) / 6
"""Three points that stand for a normal (Gauss and Hermite)."""
_PACES = (0.5, 1, 2, 4, 8)
"""To start the search from."""


def foretold_lives(model: ModelPredictions, removed: Bools) -> Floats:
    """Each removed unit's life; NaN for the others, and for those with no prediction."""
    model = model.keep_rows(np.isfinite(model.forecast.point))
    is_seen = (np.diff(model.offsets) > 0) & (model.last_seen > 0)
    lives, removed = np.full(len(removed), np.nan), removed & is_seen
    if removed.sum() >= _FEWEST_REMOVALS:
        last = np.append(0, model.forecast.point)[model.offsets[1:]]
        order = np.lexsort((last, removed, model.failed, model.last_seen))  # so no name matters
        order = order[is_seen[order]]
        lives[order[removed[order]]] = _fitted(model.take(order), removed[order])
    elif removed.any() and not model.alarm_when:
        lives[removed] = _on_trust(model.take(removed))
    return lives


def _on_trust(units: ModelPredictions) -> Floats:
    """The age at failure that each unit's last row foretells.

    All are moved by as much as their recent rows, on the whole, foretell longer lives than that.
    """
    foretold = units.time + units.predicted
    is_recent = units.time >= (1 - _RECENT) * units.per_row(units.last_row_time)
    first, last = units.offsets[:-1], foretold[units.offsets[1:] - 1]
    recent = np.add.reduceat(foretold * is_recent, first) / np.add.reduceat(1.0 * is_recent, first)
    return np.asarray(last + np.mean(recent - last))


def _fitted(units: ModelPredictions, removed: Bools) -> Floats:
    """The lives of the `removed` among these units, which are in order of age."""
    step = float(np.median(units.last_seen)) / _STEPS_A_LIFE
    histories = _Histories.of(units, step)
    laws = _most_likely(histories.sample(), float(np.median(histories.predicted[removed, -1])))
    batches = np.array_split(np.flatnonzero(removed), removed.sum() // _MOST_UNITS + 1)
    chances = np.vstack([_chances(histories.take(each), *laws) for each in batches])
    return step * _one_life_each(histories.age[removed], histories.edges, chances)


@dataclass(frozen=True, eq=False)
class _Histories:
    """Each unit's last rows, the oldest first. All times are in steps."""

    age: Floats
    """When it was last seen."""
    entry: Floats
    failed: Bools
    weight: Floats
    before: Floats
    """By unit and row: how long before that age the row came."""
    predicted: Floats
    has_row: Bools
    edges: Floats
    """Of the ranges of life that a unit may have had left."""

    @classmethod
    def of(cls, units: ModelPredictions, step: float) -> Self:
        stride = max(round(step / (units.row_spacing or step)), 1)
        row = units.offsets[1:, None] - 1 - stride * np.arange(_MOST_ROWS)[::-1]
        has_row = row >= units.offsets[:-1, None]
        row, age = np.maximum(row, units.offsets[:-1, None]), units.last_seen / step
        return cls(
            age=age,
            entry=units.entry / step,
            failed=units.failed,
            weight=units.weight,
            before=np.maximum(age[:, None] - units.time[row] / step, 0),
            predicted=np.clip(_as_times(units)[row] / step, -age.max(), 4 * age.max()),
            has_row=has_row,
            edges=np.expm1(np.linspace(0, np.log1p(2 * age.max()), _LEFT_RANGES + 1)),
        )

    @property
    def left(self) -> Floats:
        """No life left, and then the middle of each range."""
        return np.append(0, (self.edges[:-1] + self.edges[1:]) / 2)

    def sample(self) -> Self:
        """Enough units to fit on. Failures tell most, so they are sampled apart from the rest."""
        chosen, weights = [], []
        for kind, most in ((self.failed, _MOST_UNITS // 3), (~self.failed, _MOST_UNITS)):
            units = np.flatnonzero(kind)
            count = min(len(units), most)
            chosen.append(some := units[(even_shares(count) * len(units)).astype(np.int64)])
            weights.append(self.weight[some] * len(units) / max(count, 1))
        weight = np.concatenate(weights)
        return replace(self.take(np.concatenate(chosen)), weight=weight / weight.mean())

    def take(self, units: Ints) -> Self:
        by_unit = "age", "entry", "failed", "weight", "before", "predicted", "has_row"
        return replace(self, **{name: getattr(self, name)[units] for name in by_unit})


def _as_times(units: ModelPredictions) -> Floats:
    """The predictions. For a score, it is the time that a unit spends at that score or worse."""
    if not units.alarm_when:
        return units.predicted
    _, rank, rows = np.unique(-units.forecast.urgency, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(rows) - rows / 2)[rank] * units.row_spacing / units.unit_count)


class _Errors(NamedTuple):
    """Predictions that follow the life left until they level off, and their scatter about that."""

    usual_removal: float
    """The usual prediction at a removal. It is given, and the rest are fitted."""
    bias: float
    """How much more life than that a unit then has."""
    log_pace: float
    """Of how fast the predictions fall; 0 for a true RUL."""
    log_plateau: float
    """Of the life left beyond which they say nothing more."""
    log_scatter: float
    log_growth: float
    """Of the scatter at a failure, and of what each step of life left adds to it."""
    persistence: float
    """The correlation of the errors in two rows."""
    unit_spread: float
    """Of the logarithm of a factor by which all of one unit's predictions are out."""

    @functools.lru_cache(maxsize=8)  # noqa: B019  a search varies the lives and these in turn
    def log_likelihood(self, units: _Histories) -> Floats:
        """Of each unit's predictions, by the life that it had left."""
        by_factor = [self._with_factor(units, np.exp(x * self.unit_spread)) for x in _FACTORS]
        return np.asarray(logsumexp(by_factor, axis=0, b=_FACTOR_CHANCES[:, None, None]))

    def _with_factor(self, units: _Histories, factor: float) -> Floats:
        left = units.before[:, :, None] + units.left
        seen = np.minimum(factor * left, np.exp(self.log_plateau))
        surplus = seen - (self.usual_removal + self.bias)
        usual = self.usual_removal + np.exp(self.log_pace) * surplus
        scatter = np.exp(self.log_scatter) + np.exp(self.log_growth) * seen
        error = (units.predicted[:, :, None] - usual) / scatter
        carried = self.persistence * units.has_row[:, :-1, None]
        error[:, 1:] = (error[:, 1:] - carried * error[:, :-1]) / np.sqrt(1 - carried**2)
        scatter[:, 1:] *= np.sqrt(1 - carried**2)
        each = np.log(scatter) + (_FREEDOM + 1) / 2 * np.log(_FREEDOM + error**2)
        return np.asarray(-(1.0 * units.has_row[:, None] @ each)[:, 0])


class _Lives(NamedTuple):
    """Lognormal lives that may lean to either side, and failures that come with no sign."""

    log_life: float
    log_spread_below: float
    log_spread_above: float
    log_sudden: float
    """Of the rate of those failures."""

    def log_chance(self, units: _Histories) -> Floats:
        """Of each unit's ending, together with the life that wear had left it.

        A unit that failed with some left, failed with no sign.
        """
        life = units.age[:, None] + units.left
        excess = np.log(life) - self.log_life
        below, above = np.exp([self.log_spread_below, self.log_spread_above])
        score = excess / np.where(excess < 0, below, above)
        found = -(score**2) / 2 - np.log((below + above) * life)
        found[:, 0] += np.where(units.failed, 0, -np.inf)
        found[:, 1:] += np.log(np.diff(units.edges)) + self.log_sudden * units.failed[:, None]
        return np.asarray(found - np.exp(self.log_sudden) * (units.age - units.entry)[:, None])


def _most_likely(units: _Histories, usual_removal: float) -> tuple[_Errors, _Lives]:
    from scipy.optimize import Bounds, minimize

    def laws(values: Floats) -> tuple[_Errors, _Lives]:
        return _Errors(usual_removal, *values[:7]), _Lives(*values[7:])

    def misfit(values: Floats) -> float:
        errors, lives = laws(values)
        each = logsumexp(errors.log_likelihood(units) + lives.log_chance(units), axis=1)
        return float((errors.bias / (_TRUST * size)) ** 2 / 2 - units.weight @ each) / len(each)

    size = max(abs(usual_removal), 1)
    room = size if units.failed.sum() >= FEWEST_FAILURES else 0
    life, oldest = np.log(np.median(units.age) + max(usual_removal, 0)), np.log(units.age.max())

    def ranges(log_pace: float) -> Floats:
        """Where the search starts if the predictions fall at this pace, and its two bounds."""
        by_name = {
            "bias": (room * np.expm1(-log_pace), -room, 2 * room),
            "log_pace": (log_pace, -3, 5),
            "log_plateau": (life - 0.5 - log_pace, -1, oldest + 1),
            "log_scatter": (0, -2.5, 3),
            "log_growth": (log_pace - 2, -6, 2),
            "persistence": (0.3, 0, 0.95),
            "unit_spread": (0.15, 0, 1),
            "log_life": (life, 0, oldest + 1),
            "log_spread_below": (-1, -4, 1),
            "log_spread_above": (-1, -4, 1),
            "log_sudden": (-life - 3, -life - 9, 0),
        }
        start, low, high = np.array(list(by_name.values())).T
        return np.array([start.clip(low, high), low, high])

    start, *bounds = min(map(ranges, np.log(_PACES)), key=lambda each: misfit(each[0]))
    found = minimize(
        misfit, start, method="SLSQP", bounds=Bounds(*bounds), tol=1e-4, options={"eps": 1e-5}
    )
    # The wide step and the rounding keep a processor's own rounding errors out of the lives.
    return laws(found.x.round(2))


def _chances(units: _Histories, errors: _Errors, lives: _Lives) -> Floats:
    """By unit that did not fail, and by range of life left."""
    worn_out = softmax(errors.log_likelihood(units) + lives.log_chance(units), axis=1).cumsum(1)
    lasts = (1 - worn_out).clip(0) * np.exp(-np.exp(lives.log_sudden) * units.edges)
    return np.asarray(-np.diff(lasts, axis=1))


def _one_life_each(age: Floats, edges: Floats, chances: Floats) -> Floats:
    """Lives that are spread as all the units' chances together, in the order of their medians.

    Each unit's own mean would hide how much the lives differ, and flatter a fixed age.
    """
    ends = (age[:, None] + edges).ravel()
    order = np.argsort(ends)
    changes = np.diff(chances / np.diff(edges), prepend=0, append=0).ravel()
    density = np.cumsum(changes[order]).clip(0)
    failed = np.append(0, np.cumsum(density[:-1] * np.diff(ends[order])))
    lives = np.interp(even_shares(len(age)) * failed[-1], failed, ends[order])
    below_median = np.clip((0.5 - np.cumsum(chances, axis=1)) / (chances + 1e-12) + 1, 0, 1)
    medians = age + below_median @ np.diff(edges)
    return np.asarray(lives[np.argsort(np.argsort(medians, kind="stable"))])
