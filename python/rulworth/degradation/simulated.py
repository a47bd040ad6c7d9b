"""A campaign as a `PredictionSource`."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Floats, Ints
from rulworth.degradation.campaign import FILTERS, Campaign, restart_warnings
from rulworth.degradation.cluster import total_of
from rulworth.degradation.cracks import Law, law_of
from rulworth.degradation.jobs import alarm_units, scan_units
from rulworth.domain.costs import Costs
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.process import Process
from rulworth.domain.remark import Remark, note
from rulworth.domain.replay import Replay
from rulworth.domain.rule import Rule
from rulworth.domain.scan import Scan
from rulworth.domain.source import Scanner
from rulworth.domain.tally import Tally

BOGIE_COSTS = Costs(failure=100, preventive=50, inspection=10)
_FILTER_QUANTILES = (0.02, 0.1, 0.2)
"""Tried beside a filter's own. They are few, as each slows the simulation."""
_MOST_UNITS_IN_ROWS = 5000
"""Up to this, a search keeps the rows, so that models can be compared unit by unit."""


def costs_for(process: Process | None) -> Costs:
    """A simulation's default costs. Only a crack's checks cost what the bogie's do."""
    is_crack = process is None or isinstance(law_of(process), Law)
    return BOGIE_COSTS if is_crack else replace(BOGIE_COSTS, inspection=0)


@dataclass(frozen=True)
class SimulatedUnits:
    """Units that are simulated when they are asked for. Replaying them keeps no rows."""

    campaign: Campaign
    is_window = False
    alarm_when = None

    @property
    def name(self) -> str:
        return self.campaign.name

    @property
    def default_costs(self) -> Costs:
        return costs_for(self.campaign.crack)

    @property
    def origin(self) -> tuple[Remark, ...]:
        code = "simulated" if self.campaign.noise is None else "simulated_with_noise"
        return (note(code, **{n: getattr(self.campaign, n) for n in ("units", "seed", "noise")}),)

    @property
    def quantile(self) -> float | None:
        return self.campaign.quantile if self.campaign.predictor in FILTERS else None

    @property
    def risks(self) -> tuple[float, ...]:
        return tuple(risk for risk in _FILTER_QUANTILES if self.quantile not in (None, risk))

    def default_threshold(self, interval: float) -> float:
        return interval

    def default_interval(self) -> float:
        return self.campaign.default_interval

    def default_horizon(self, interval: float) -> float:
        return self.campaign.default_horizon

    def check(self, interval: float | None) -> None:
        """Every simulated unit is watched to its failure, so any rule can be priced."""

    def at_risk(self, risk: float | None) -> Self:
        if risk is None:
            return self
        if self.quantile is None:
            raise refusal("predictor_has_no_uncertainty", predictor=self.name)
        if self.quantile != Campaign.quantile:
            raise refusal("risk_and_quantile")
        return type(self)(replace(self.campaign, quantile=risk))

    def replay(self, rule: Rule, bins: int | Literal["auto"] | None = None) -> Replay:
        units = self.at_risk(rule.risk)
        if rule.response.looks_closer:  # a tally keeps only each unit's first alarm
            model, remarks = units.rows(rule.interval)
            return replace(Replay.of(model, rule), remarks=remarks)
        tally, remarks = units.campaign.tally(rule.interval, rule.threshold, bins)
        return replace(Replay.of_tally(tally, rule), remarks=remarks)

    def rows(
        self, interval: float, risks: Sequence[float] = (), most_units: int | None = None
    ) -> tuple[ModelPredictions, tuple[Remark, ...]]:
        # Rows state an uncertainty only if they have two quantiles.
        levels = [*risks, risks[0] / 2] if len(risks) == 1 else risks
        units = min(self.campaign.units, most_units or self.campaign.units)
        executor = None if most_units else self.campaign.executor  # a sample needs no cluster
        made = replace(self.campaign, units=units, executor=executor).predictions(interval, levels)
        return made.models[0], made.remarks

    def scanner(self, rule: Rule) -> Scanner | None:
        if self.campaign.units <= _MOST_UNITS_IN_ROWS or rule.response.looks_closer:
            return None
        return ScannedUnits(self.campaign)

    def detached(self) -> Self:
        return type(self)(replace(self.campaign, executor=None))

    def paths(self, units: int) -> tuple[Floats, Floats]:
        return self.campaign.paths(min(units, self.campaign.units))


@dataclass(frozen=True)
class ScannedUnits(SimulatedUnits):
    """A campaign with too many units to keep their rows."""

    def at_risk(self, risk: float | None) -> Self:
        """A search may try risks beside a quantile that the user chose."""
        return self if risk is None else type(self)(replace(self.campaign, quantile=risk))

    def scan(
        self, rule: Rule, thresholds: Floats, risks: Sequence[float], folds: int
    ) -> tuple[Scan, tuple[Remark, ...]]:
        work = functools.partial(
            scan_units, thresholds=thresholds.tolist(), lead_time=rule.lead_time, folds=folds
        )
        job = self.campaign._job(rule.interval, tuple(risks))
        scan, unexplained = total_of(work, job, self.campaign.executor)
        return scan, restart_warnings(unexplained, scan.checks)

    def alarms(self, rule: Rule) -> tuple[Replay, Ints, Ints]:
        job = self.at_risk(rule.risk).campaign._job(rule.interval)
        work = functools.partial(alarm_units, threshold=rule.threshold)
        counts, _ = total_of(work, job, self.campaign.executor)
        groups = sorted(counts)
        life, first, count = np.array([(*(*each, 0)[:2], counts[each]) for each in groups]).T.copy()
        group = np.repeat(np.arange(len(groups)), [len(each) - 1 for each in groups])
        check = np.array([check for each in groups for check in each[1:]], np.int64)
        tally = Tally(life * float(job.step), first, count)
        return Replay.of_tally(tally, rule), group, check
