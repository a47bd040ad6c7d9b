"""One model's search over intervals, risks and thresholds, and the choice that it makes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rulworth import _progress
from rulworth._types import Ints
from rulworth.domain.costs import Costs
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.remark import Remark
from rulworth.domain.replay import Replay
from rulworth.domain.rule import Rule
from rulworth.domain.score_scale import ScoreScale
from rulworth.domain.source import PredictionSource, Scanner
from rulworth.renewal.recorded import RecordedUnits
from rulworth.renewal.settings import Settings
from rulworth.tuning.curve import Curve
from rulworth.tuning.lows import Lows
from rulworth.tuning.streamed import FIRST_UNITS, sweep_of
from rulworth.tuning.sweep import Sweep
from rulworth.tuning.validation import Choice, choose, deal

FOLDS = 10

_RISK_MARGIN = 0.1
"""Over the root of the number of units: the share that a risk must save to be preferred to the
point prediction. Less than that is mostly the luck of having tried several."""


@dataclass(frozen=True, kw_only=True)
class Space:
    """What may be varied."""

    intervals: tuple[float, ...]
    risks: tuple[float | None, ...] | None
    """None in it is the point prediction; None for it leaves the list to each model."""
    fixed_threshold: bool = False
    folds: int = FOLDS
    most_units: int | None = None
    """To simulate."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """An interval and a risk, with the cost at each threshold."""

    source: PredictionSource
    """The units that the sweep was made from."""
    model: ModelPredictions
    """Their rows, or those of the first of them. A score is on its `ScoreScale`."""
    settings: Settings
    sweep: Sweep
    rmse: float | None
    """That of the point prediction, on all the units."""

    @property
    def curve(self) -> Curve:
        return self.sweep.curve

    @property
    def units(self) -> int:
        return round(float(self.curve.units[0]))

    @property
    def has_all_units(self) -> bool:
        return self.model.unit_count == self.units

    def replay(self, place: int) -> Replay:
        """The units at a threshold on the curve: in the model's order, if it has them all."""
        rule = self.settings.rule.at(self.curve.candidates[place])
        if self.has_all_units:
            return Replay.by_unit(rule.trigger.read(self.model), rule)
        return self.source.replay(rule)


@dataclass(frozen=True, eq=False)
class Search:
    """The cost of every rule in a space, for one model. It is plain data."""

    candidates: tuple[Candidate, ...]
    folds: Ints
    """Each unit's."""
    remarks: tuple[Remark, ...]
    """Those of a simulation."""
    space: Space
    given: Rule
    scale: ScoreScale | None = None
    """A score is tuned as a time that depends only on its order."""

    @classmethod
    def of(cls, source: PredictionSource, settings: Settings, space: Space) -> Self:
        for risk in space.risks or ():
            source.at_risk(risk)  # refuses, before any work, a model that states no uncertainty
        risks, given = space.risks or (None, *source.risks), settings.rule
        if not space.most_units and (scanner := source.scanner(given)):
            return cls._scanned(scanner, settings, space, risks)
        scale, tuned = None, given
        if source.alarm_when:
            scale = ScoreScale.of(source.rows(given.interval)[0], given.interval)
            tuned = (
                scale.in_time(given) if space.fixed_threshold else given.changed(alarm_when="below")
            )
        candidates: list[Candidate] = []
        remarks: list[Remark] = []
        stated = [risk for risk in risks if risk is not None]
        for interval in space.intervals:
            rows, said = source.rows(interval, stated, space.most_units)
            model, rmse = scale.model if scale else rows, rows.rmse
            folds = deal(candidates[0].model if candidates else model, space.folds)
            remarks += said
            for risk in risks:
                tried = settings.under(tuned.changed(interval=interval, risk=risk))
                sweep = Sweep.of(model.at_risk(risk), tried, folds, fixed=space.fixed_threshold)
                candidates.append(Candidate(RecordedUnits(rows), model, tried, sweep, rmse))
                total = len(space.intervals) * len(risks)
                _progress.report(f"Tuning {source.name}", len(candidates), total)
        return cls(tuple(candidates), folds, tuple(remarks), space, given, scale)

    @classmethod
    def _scanned(
        cls, source: Scanner, settings: Settings, space: Space, risks: Sequence[float | None]
    ) -> Self:
        """The same for very many units, of which only the first leave rows."""
        candidates: list[Candidate] = []
        remarks: list[Remark] = []
        stated, given = [risk for risk in risks if risk is not None], settings.rule
        for interval in space.intervals:
            timed = settings.under(given.changed(interval=interval))
            model, _ = source.rows(interval, stated, FIRST_UNITS)
            lows = [Lows.of(model.at_risk(risk), timed) for risk in risks]
            thresholds = np.unique(np.concatenate([each.round_thresholds() for each in lows]))
            if space.fixed_threshold:
                thresholds = np.array([given.threshold])
            scan, said = source.scan(timed.rule, thresholds, stated, space.folds)
            remarks += said
            for risk, first in zip(risks, lows, strict=True):
                sweep = sweep_of(scan, [None, *stated].index(risk), thresholds, first.top, timed)
                tried = timed.under(timed.rule.changed(risk=risk))
                candidates.append(Candidate(source, model, tried, sweep, scan.rmse))
        folds = np.arange(FIRST_UNITS) % space.folds
        return cls(tuple(candidates), folds, tuple(remarks), space, given)

    @property
    def curves(self) -> list[Curve]:
        return [each.curve for each in self.candidates]

    @property
    def failures(self) -> int:
        """The units that were seen to fail."""
        first = self.candidates[0]
        return round(first.model.failures) if first.has_all_units else first.units

    def choices(self, costs: Costs) -> list[Choice | None]:
        """The rule and threshold that all the units choose, and then those without each fold."""
        return choose(self.curves, costs, [_handicap(each) for each in self.candidates])

    def best(self, allowed: Callable[[Rule], bool] = lambda rule: True) -> Choice:
        """The choice of all the units, among the intervals and risks that are allowed."""
        among = [i for i, each in enumerate(self.candidates) if allowed(each.settings.rule)]
        some = tuple(self.candidates[index] for index in among)
        choice = replace(self, candidates=some).choices(some[0].settings.costs)[0]
        assert choice is not None  # only a row without a fold can be NaN
        return Choice(among[choice.curve], choice.place)

    def own_threshold(self, threshold: float) -> float:
        """A threshold on a curve, in the model's own units."""
        if self.scale is None:
            return float(threshold)
        return (
            self.given.threshold if self.space.fixed_threshold else self.scale.threshold(threshold)
        )

    def rule_of(self, choice: Choice) -> Rule:
        """In the model's own units."""
        candidate = self.candidates[choice.curve]
        threshold = self.own_threshold(candidate.curve.candidates[choice.place])
        side = candidate.source.alarm_when
        return candidate.settings.rule.changed(threshold=threshold, alarm_when=side)

    def detached(self) -> Self:
        """The same, to keep: a simulation that is asked again runs in this process."""
        kept = tuple(replace(each, source=each.source.detached()) for each in self.candidates)
        return replace(self, candidates=kept)


def _handicap(candidate: Candidate) -> float:
    if candidate.settings.rule.risk is None:
        return 1
    return 1 + _RISK_MARGIN / math.sqrt(candidate.units)
