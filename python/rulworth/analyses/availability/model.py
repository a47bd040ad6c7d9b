"""Missions in which alarms come with the chances that a predictor's metrics imply."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from rulworth import _core, _validate
from rulworth._errors import refusal
from rulworth._types import Floats
from rulworth.analyses.availability.alarms import Metrics, OverLife
from rulworth.degradation import settings
from rulworth.degradation.cracks import Law, TwoStageCrack, law_of, simulate_lives
from rulworth.domain.costs import Costs, checked_costs, swapped_costs
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.process import Process
from rulworth.domain.remark import Remark, Remarked, note
from rulworth.io.predictions.collection import Predictions
from rulworth.io.predictions.read import read_predictions
from rulworth.lifetimes.from_scipy import is_distribution
from rulworth.missions import engine
from rulworth.missions.engine import MissionOutcome, Missions, MissionSums, WalledCrack
from rulworth.missions.lives import LifeSource, delays_of
from rulworth.missions.settings import Defaults, MissionRequest

MOST_PREDICTIONS = 1_000_000
"""In the longest life."""
_MOST_CHANCES = 20_000_000
"""Held at once."""
_LIVES_OF_A_LAW = 100_000
_BOGIE_LIFE = 772


@dataclass(frozen=True, kw_only=True, eq=False)
class CostedOutcome(MissionOutcome):
    cost: float | None
    """Of a mission's failures, preventive actions and downtime; None where no costs are known."""
    cost_se: float | None


@dataclass(frozen=True, kw_only=True, eq=False)
class AvailabilityRequest(MissionRequest):
    """The arguments of `estimate_availability`."""

    accuracy: OverLife | None
    false_positive: OverLife | None
    spread: OverLife | None
    over_accuracy: OverLife | None
    over_spread: OverLife | None
    bins: int | None
    alarm_steps: int
    lead_steps: int
    detection_delay: Any
    costs: Costs | None
    downtime_cost: float | None


@dataclass(frozen=True, eq=False)
class Timing:
    """When predictions start and recur, and how an alarm leads to a stop."""

    alarm_steps: int
    lead_steps: int
    interval: float
    detection_delay: Any

    def checked(self, longest_life: float) -> Self:
        alarm = _validate.whole("number of alarm steps", self.alarm_steps, most=MOST_PREDICTIONS)
        lead = _validate.whole("number of lead steps", self.lead_steps)
        if lead > alarm:
            raise refusal("alarm_too_late", lead=lead, alarm=alarm)
        interval = _validate.positive("interval", self.interval)
        if (least := longest_life / MOST_PREDICTIONS) > interval:
            raise refusal("too_many_predictions_a_life", interval=interval, least=1.1 * least)
        return replace(self, alarm_steps=alarm, lead_steps=lead, interval=interval)


@dataclass(frozen=True, kw_only=True, eq=False)
class AvailabilityModel(Remarked):
    """Lives, a predictor and a mission, with every setting checked and filled in."""

    source: LifeSource
    record: ModelPredictions | None
    """The predictions that the lives and metrics came from."""
    metrics: Metrics
    timing: Timing
    age: float
    missions: Missions
    costs: Costs | None
    downtime_cost: float | None

    @classmethod
    def of(cls, data: Any, request: AvailabilityRequest) -> Self:
        given = {name: x for name in vars(Metrics()) if (x := getattr(request, name)) is not None}
        age, bins, interval = request.age, request.bins, request.interval
        threads = settings.threads(request.threads)
        file = _predictions_in(data, list(given), bins)
        remarks = list(file.remarks if file else ())
        if record := file.models[0] if file else None:
            source = LifeSource.recorded(record, interval)
            metrics, sparse = Metrics.measured(record, 4 if bins is None else bins)
            remarks += [*sparse, note("metrics_from_file", units=len(record.units))]
            if interval is None:
                interval = record.row_spacing
                remarks.append(note("mission_interval_from_rows", interval=interval))
            if request.horizon is None:
                request = replace(request, horizon=float(f"{10 * source.mean:.2g}"))
                remarks.append(note("horizon_from_lives", horizon=request.horizon))
        else:
            source, metrics = _source_of(data, threads), Metrics().updated(**given)
        is_bogie = source.crack == WalledCrack(TwoStageCrack()._law())
        defaults = Defaults(None if is_bogie else source.mean / _BOGIE_LIFE)
        if age is None and not is_bogie:
            age = source.age_at(0.1, threads)
            remarks.append(note("age_from_lives", age=age))
        interval = defaults.time("interval", interval, 10)
        timing = Timing(request.alarm_steps, request.lead_steps, interval, request.detection_delay)
        missions = defaults.missions(request, horizon=2900)
        remarks += [*missions.check_length(source.mean), *source.remarks]
        remarks += [*delays_of(timing.detection_delay)[1], *defaults.remarks]
        costs, downtime_cost, assumed = _costs(request, defaults.scale, is_file=bool(file))
        return cls(
            source=source,
            record=record,
            metrics=metrics,
            timing=timing.checked(source.longest),
            age=_validate.positive("age", 650 if age is None else age),
            missions=missions,
            costs=costs,
            downtime_cost=downtime_cost,
            remarks=(*remarks, *assumed, *(swapped_costs(costs) if costs else ())),
            sources=file.sources if file else (),
        )

    def simulate(
        self, predictors: Sequence[Metrics]
    ) -> tuple[dict[str, CostedOutcome], list[dict[str, CostedOutcome]]]:
        """The corrective and scheduled outcomes, and each predictor's two, on the same units."""
        width = math.ceil(self.source.longest / self.timing.interval) + 2
        largest = 2 * width * max(len(each.spelled_out().spread) for each in predictors)
        if largest > 5 * _MOST_CHANCES:
            raise refusal("too_many_alarm_chances")
        at_once, outcomes = min(max(_MOST_CHANCES // largest, 1), 400), []
        for first in range(0, len(predictors), at_once):
            some, steps = predictors[first : first + at_once], self.timing.alarm_steps
            chances = [rows.ravel() for each in some for rows in each.chances(steps, width)]
            corrective, scheduled, *rest = self._run(chances, width)
            pairs = zip(rest[::2], rest[1::2], strict=True)
            outcomes += [{"chebyshev": bound, "normal": normal} for bound, normal in pairs]
        return {"corrective": corrective, "scheduled": scheduled}, outcomes

    def settings(self) -> dict[str, float | None]:
        """What a result says that it used."""
        return {
            **{
                name: getattr(self.timing, name)
                for name in ("alarm_steps", "lead_steps", "interval")
            },
            "mean_detection_delay": float(delays_of(self.timing.detection_delay)[0].mean()),
            **self.missions.settings(),
            "age": self.age,
            "failure_cost": self.costs.failure if self.costs else None,
            "preventive_cost": self.costs.preventive if self.costs else None,
            "downtime_cost": self.downtime_cost,
        }

    def _run(self, chances: list[Floats], width: int) -> list[CostedOutcome]:
        sums = _core.missions_from_metrics(
            self.missions,
            self.source.crack,
            self.source.lives,
            self.source.starts,
            delays_of(self.timing.detection_delay)[0],
            self.timing.interval,
            self.timing.lead_steps,
            np.array([np.inf, self.age]),
            chances,
            width,
            self.missions.progress("Missions"),
        )
        return [self._costed(each) for each in MissionSums.of_each(*sums)]

    def _costed(self, sums: MissionSums) -> CostedOutcome:
        cost = error = None
        if self.costs:
            idle = (self.downtime_cost or 0) * self.missions.horizon * engine.DOWNTIME
            actions = (
                self.costs.failure * engine.FAILURES + self.costs.preventive * engine.PREVENTIVE
            )
            cost, error = sums.mean(actions + idle)
        return CostedOutcome(**vars(sums.outcome()), cost=cost, cost_se=error)


def _predictions_in(data: Any, metrics: Sequence[str], bins: int | None) -> Predictions | None:
    """The one model's predictions, if that is what the data are."""
    if data is None or isinstance(data, Process) or is_distribution(data):
        if bins is not None:
            raise refusal("bins_without_file")
        return None
    if metrics:
        raise refusal("metrics_with_file", name=metrics[0])
    file = data if isinstance(data, Predictions) else read_predictions(data)
    if len(file.models) > 1:
        raise refusal("one_model_needed", models=file.names)
    if cause := file.models[0].no_cost:
        raise refusal(cause.code, **cause.values)
    if file.models[0].is_snapshot:
        raise refusal("availability_of_snapshots")
    return file


def _source_of(data: Any, threads: int) -> LifeSource:
    if is_distribution(data):
        return LifeSource.distributed(data)
    if isinstance(law := law_of(TwoStageCrack() if data is None else data), Law):
        return LifeSource.simulated(WalledCrack(law), threads)
    lives = simulate_lives(data, units=_LIVES_OF_A_LAW, threads=threads or None)
    return LifeSource(lives=lives, starts=np.zeros_like(lives))


def _costs(
    request: AvailabilityRequest, scale: float | None, *, is_file: bool
) -> tuple[Costs | None, float | None, list[Remark]]:
    """The costs of actions and of downtime, and notes. The paper's never stand in for a file's."""
    costs, downtime = request.costs, request.downtime_cost
    if costs is not None and checked_costs(costs).inspection:
        raise refusal("inspection_cost_unused")
    if downtime is not None:
        downtime = _validate.non_negative("downtime cost", downtime)
    if is_file and not costs:
        if downtime is not None:
            raise refusal("downtime_cost_alone")
        return None, None, [note("mission_not_costed")]
    if downtime is None and costs and scale is not None:
        return costs, 0.0, [note("downtime_free")]
    if downtime is None:
        downtime = float(f"{50 / (scale or 1):.2g}")
    assumed = [] if costs or scale is None else [note("mission_costs_assumed", downtime=downtime)]
    return costs or Costs(800, 500), downtime, assumed
