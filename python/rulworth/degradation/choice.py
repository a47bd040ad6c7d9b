"""Fit every law to measured paths, and choose by how each predicts units that it has not seen."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rulworth import _progress
from rulworth._errors import InputError
from rulworth._types import Bools, Floats
from rulworth.degradation.crossings import crossing_times, farthest
from rulworth.degradation.follow import LEVELS, Filtering
from rulworth.degradation.laws import SIGNAL_LAWS
from rulworth.degradation.laws.fit import fit_law, usable
from rulworth.degradation.laws.model import Fixed, SignalModel
from rulworth.degradation.paris.fit import fit_paris
from rulworth.degradation.paris.model import CrackModel
from rulworth.domain.remark import Remark, note
from rulworth.io.readings import Readings

FEWEST_HELD_OUT = 3
_FOLDS = 5
_MOST_HELD_OUT = 100
_SHARE_REACHING = 0.8
_FILTERING = Filtering(particles=500, seed=0, threads=0)


@dataclass(frozen=True)
class FittedLaw:
    """A law as fitted to some paths."""

    model: CrackModel | SignalModel
    own_pace: bool
    """Whether each unit has a pace of its own."""
    log_likelihood: float | None
    remarks: tuple[Remark, ...]


@dataclass(frozen=True, eq=False)
class Accuracy:
    """How a law predicted each unit held out, as means over the unit's readings."""

    loss: Floats
    """The pinball loss of the three quantiles, which rewards bands both honest and narrow."""
    error: Floats
    coverage: Floats


@dataclass(frozen=True, eq=False)
class LawChoice:
    """The laws that fit, with the chosen one first."""

    laws: list[tuple[FittedLaw, Accuracy | None]]
    level: float | None
    """What the units held out were predicted to reach: the limit, if most of them do."""
    age_error: float | None
    """The error of predicting the other units' mean time to that level, less the age."""


Fitter = Callable[[Readings], FittedLaw | None]


def choose_law(paths: Readings, limit: float, names: Collection[str], fixed: Fixed) -> LawChoice:
    """Fit the named laws to readings with no missing value. There may be none that fits.

    Of those within a standard error of the best, the first in order is chosen.
    """
    fitted = [(fit, found) for fit in _fitters(limit, names, fixed) if (found := fit(paths))]
    # A pace for each unit that comes out the same for all is the law with one pace over again.
    fitted = [x for x in fitted if x[1].model._law().unit_spread or not _is_double(x[1])]
    trial = _Trial.of(paths, limit)
    laws = []
    for done, (fit, found) in enumerate(fitted):
        _progress.report("Predicting units held out", done, len(fitted))
        with _progress.listening(None):
            laws.append((found, trial.accuracy(fit) if trial else None))
    if not trial or not (losses := [each.loss for _, each in laws if each]):
        return LawChoice(laws, None, None)
    least = min(losses, key=np.mean)
    chosen = next(law for law in laws if law[1] and _is_tied(law[1].loss - least))
    others = (law for law in laws if law is not chosen)
    ranked = sorted(others, key=lambda law: law[1].loss.mean() if law[1] else np.inf)
    return LawChoice([chosen, *ranked], trial.level, trial.age_error())


def _is_double(candidate: FittedLaw) -> bool:
    return candidate.own_pace and isinstance(candidate.model, SignalModel)


def _is_tied(excess: Floats) -> bool:
    return bool(excess.mean() <= excess.std(ddof=1) / np.sqrt(len(excess)))


def _fitters(limit: float, names: Collection[str], fixed: Fixed) -> Iterator[Fitter]:
    """Laws with a pace for each unit come first, since their bands are the safer."""
    for alike in (True,) if fixed.alike else (False, True):
        for name in (name for name in SIGNAL_LAWS if name in names):
            yield partial(_signal, SIGNAL_LAWS[name], limit, replace(fixed, alike=alike))
    if CrackModel.law in names and fixed == Fixed():
        yield partial(_paris, limit)


def _signal(
    law: type[SignalModel], limit: float, fixed: Fixed, paths: Readings
) -> FittedLaw | None:
    if not (fit := fit_law(law, usable(paths, limit)[0], limit, fixed)):
        return None
    remarks = (note("fitted_to_long_gaps", spacing=fit.spacing),) if fit.spacing else ()
    return FittedLaw(fit.model, not fixed.alike, fit.log_likelihood, remarks)


def _paris(limit: float, paths: Readings) -> FittedLaw | None:
    """The law needs lengths that rise from above 0."""
    if paths.value.min() <= 0 or limit <= np.median(paths.value[paths.is_first]):
        return None
    try:
        fit = fit_paris(paths, None, limit)
    except InputError:
        return None
    said_elsewhere = (
        "initial_length_assumed",
        "failure_beyond_readings",
        "growth_does_not_quicken",
    )
    remarks = tuple(each for each in fit.remarks if each.code not in said_elsewhere)
    return FittedLaw(fit.model, True, None, remarks)


@dataclass(frozen=True, eq=False)
class _Trial:
    """Cross-validation by unit, on the time to a level that nearly all units reach.

    Scoring only those that reach the limit would, in a short test, score only the fastest.
    """

    paths: Readings
    level: float
    reached: Floats
    """When each unit reached the level; NaN if it is not scored."""

    @classmethod
    def of(cls, paths: Readings, limit: float) -> "_Trial | None":
        start = float(np.median(paths.value[paths.is_first]))
        side, count = float(np.sign(limit - start)), len(paths.labels)
        paths = paths.of_units(np.arange(count) % -(-count // _MOST_HELD_OUT) == 0)
        reach = (side * farthest(paths, side))[np.diff(paths.offsets) > 2]
        if len(reach) < FEWEST_HELD_OUT:
            return None
        common = float(np.quantile(reach, 1 - _SHARE_REACHING, method="lower"))
        level = side * min(side * limit, common)
        reached = crossing_times(paths, level, side)
        reached[~(reached > paths.time[paths.is_first])] = np.nan
        enough = np.isfinite(reached).sum() >= FEWEST_HELD_OUT and (level - start) * side > 0
        return cls(paths, level, reached) if enough else None

    def folds(self) -> Iterator[tuple[Bools, Readings, Floats]]:
        """The units to fit to, the others' rows before the level, and their true times to it."""
        scored = np.isfinite(self.reached)
        fold = np.argsort(np.argsort(~scored, kind="stable")) % _FOLDS
        before = self.paths.take(self.paths.time < self.reached[self.paths.unit])
        for index in np.unique(fold[scored]):
            rows = before.of_units(fold == index)
            yield fold != index, rows, self.reached[scored & (fold == index)][rows.unit] - rows.time

    def accuracy(self, fit: Fitter) -> Accuracy | None:
        """None if the law cannot be fitted without some fold."""
        parts, levels = [], np.array(LEVELS)
        for seen, rows, truth in self.folds():
            if not (found := fit(self.paths.of_units(seen))):
                return None
            try:
                quantiles = found.model.with_limit(self.level)._follow(rows, _FILTERING).quantiles
            except InputError:  # the level is behind this fold's start
                return None
            miss = truth[:, None] - quantiles
            loss = np.maximum(levels * miss, (levels - 1) * miss).mean(axis=1)
            held = (miss[:, 0] >= 0) & (miss[:, -1] <= 0)
            parts.append(
                [_by_unit(rows, x) for x in (loss, np.abs(miss[:, 1]), held.astype(float))]
            )
        return Accuracy(*np.concatenate(parts, axis=1))

    def age_error(self) -> float:
        errors = []
        for seen, rows, truth in self.folds():
            by_age = np.maximum(np.nanmean(self.reached[seen]) - rows.time, 0)
            errors.append(_by_unit(rows, np.abs(by_age - truth)))
        return float(np.concatenate(errors).mean())


def _by_unit(rows: Readings, values: Floats) -> Floats:
    return np.asarray(np.bincount(rows.unit, values) / np.bincount(rows.unit))
