"""One model's cost under one rule, with the baselines on the same lives."""

import dataclasses
import math

import numpy as np

from rulworth._errors import refusal
from rulworth._plain import Interval
from rulworth.analyses.lcc.advice import TunedThreshold, savings_on
from rulworth.analyses.lcc.result import LifeCycleCost
from rulworth.domain.advice import Advice, advise, holding
from rulworth.domain.checks import ROUNDING, life_bins
from rulworth.domain.costs import swapped_costs
from rulworth.domain.remark import Remark, note, warning
from rulworth.domain.replay import Replay
from rulworth.domain.source import PredictionSource
from rulworth.lifetimes.empirical import EmpiricalLife
from rulworth.renewal.baselines import Baselines, PolicyCost, baselines_on
from rulworth.renewal.binned import BinnedRates
from rulworth.renewal.chain import Chain
from rulworth.renewal.contributions import Contributions
from rulworth.renewal.courses import lives_of
from rulworth.renewal.cut_off import CutOff, as_expected
from rulworth.renewal.incomplete import renewals_of
from rulworth.renewal.intervals import lcc_contributions, lcc_interval, rate_interval
from rulworth.renewal.renewals import Renewals
from rulworth.renewal.settings import NOTABLE_SHARE, Settings
from rulworth.renewal.window import without_backlog

_SLIGHT = 0.02
"""A share of the cost rate by which the estimators may differ without a warning."""
_AS_RULED = 2 / 3
"""The share of the removals that must follow a rule, for the record to have been kept under it."""
_STEEP_DISCOUNT = 5
"""The discount rate times the mean life beyond which the rate is probably in the wrong unit."""


def cost_of(
    source: PredictionSource,
    settings: Settings,
    recorded: Replay | None = None,
    *,
    is_saved: bool = False,
) -> LifeCycleCost:
    """What one model costs under these settings. `recorded` is its replay, if that is at hand.

    A rule that `is_saved` may be the one that the record was kept under.
    """
    recorded = recorded or source.replay(settings.rule, settings.lambda_bins)
    replay = as_expected(recorded)
    renewals, remarks = renewals_of(replay), list(replay.remarks)
    if not renewals.time.any():
        raise refusal("nobody_passes_a_check")
    chain, baselines = Chain.of(renewals, settings), baselines_on(replay, settings)
    if is_saved and settings.current_age is None and _was_in_force(replay):
        baselines = dataclasses.replace(baselines, current_is_the_rule=True)
    cost, cut_off = PolicyCost.of(renewals, chain), CutOff.of(replay, settings)
    if chain.is_known:
        lives, units = lives_of(replay), lcc_contributions(replay, chain)
        lccs = holding(lcc_interval(units, cost.lcc), cost.lcc)
        remarks += [*_estimated(replay, lives, renewals.extrapolated), *misfits(lives, settings)]
    else:
        units, lccs = Contributions.under_rule(replay, settings.ledger), None
        remarks += [*swapped_costs(settings.costs), *_backlog(replay, settings, cost.cost_rate)]
    rates = holding(rate_interval(units, settings.costs.failure), cost.cost_rate)
    if cut_off and rates:
        rates = cut_off.around(rates)
        lccs = lccs and cut_off.around(lccs, cost.lcc / (cost.cost_rate or 1))
    remarks += _of_service(recorded, baselines, cut_off)
    if replay.alarm_counts is not None:
        # Tables cannot be resampled by unit, so the exact intervals stretch to the new estimates.
        counted, exact = renewals, cost
        renewals = BinnedRates.of_counts(replay.alarm_counts, lives, settings.interval).renewals()
        chain = Chain.of(renewals, settings)
        cost = PolicyCost.of(renewals, chain)
        if not (
            _cost_alike(cost, exact, rates) and _fail_alike(renewals, counted, replay.unit_count)
        ):
            remarks.append(warning("binned_differs", binned=cost, exact=exact))
        lccs = _stretched(lccs, cost.lcc - exact.lcc)
        rates = _stretched(rates, cost.cost_rate - exact.cost_rate)
    savings = savings_on(baselines, cost.cost_rate, units, replay, settings, cut_off)
    return dataclasses.replace(
        priced(renewals, chain, baselines, advise(source.name, savings, round(replay.failures))),
        units=replay.unit_count,
        lcc_interval=lccs,
        cost_rate_interval=rates,
        source=source.detached(),
        remarks=tuple(remarks),
    )


def priced(renewals: Renewals, chain: Chain, baselines: Baselines, advice: Advice) -> LifeCycleCost:
    """All that follows from how units end, with nothing yet of the units themselves."""
    settings, perfect = chain.settings, baselines.perfect.cost_rate
    rate = settings.cost_rate(renewals)
    return LifeCycleCost.of(
        renewals,
        chain,
        name=advice.model,
        units=None,
        lcc_interval=None,
        cost_rate_interval=None,
        excess_over_perfect=rate / perfect - 1 if perfect else None,
        inspection_rate=rate - settings.cost_rate(renewals.uninspected()),
        baselines=baselines,
        settings=settings,
        chain=chain,
        source=None,
        advice=advice,
    )


def with_tuning(result: LifeCycleCost) -> LifeCycleCost:
    """The cost at a default threshold, with its advice at a tuned one if any could pay."""
    tuned = None
    if result.source and not result.is_hopeless:
        tuned = TunedThreshold.of(result.source, result.settings)
    advice = (tuned or result).advice
    return dataclasses.replace(result, threshold_is_default=True, tuned=tuned, advice=advice)


def misfits(lives: EmpiricalLife, settings: Settings) -> list[Remark]:
    """Warnings of settings that fit these lives badly."""
    found = list(swapped_costs(settings.costs))
    rule, interval, rate = settings.rule, settings.interval, settings.discount_rate
    if (share := lives.weight[life_bins(lives.life, interval) == 0].sum()) > NOTABLE_SHARE:
        found.append(warning("fail_before_first_check", share=share, interval=interval))
    if settings.horizon < lives.mean:
        found.append(warning("short_horizon", horizon=settings.horizon, life=lives.mean))
    if (steep := rate * lives.mean) > _STEEP_DISCOUNT:
        found.append(warning("discount_rate_too_steep", rate=rate, worth=math.exp(-steep)))
    if rule.lead_time and not rule.alarm_when and rule.threshold < rule.notice * (1 - ROUNDING):
        found.append(
            warning("threshold_within_lead_time", threshold=rule.threshold, needed=rule.notice)
        )
    return found


def _was_in_force(replay: Replay) -> bool:
    """Whether most of the units that were removed on condition left when this rule has it."""
    off_by = np.abs(replay.rule.removal_age(replay.alarm) - replay.last_seen)[replay.estimated]
    return bool(len(off_by) and np.mean(off_by < replay.interval * (1 - ROUNDING)) >= _AS_RULED)


def _estimated(replay: Replay, lives: EmpiricalLife, beyond: float) -> list[Remark]:
    """Remarks on what was estimated and not seen. `beyond` is the share that outlives the data."""
    found, units = [], replay.unit_count
    unseen = (replay.watched < replay.least_life) & (replay.alarm == 0)
    if cut := round(replay.count[unseen].sum()):
        found.append(warning("cut_short", cut=cut, units=units))
    if (outliving := lives.extrapolated) or beyond:
        found.append(warning("outlive_the_data", under_rule=beyond, unmaintained=outliving))
    if running := round(replay.count[replay.censored].sum()):
        found.append(note("running_units", running=running, units=units))
    return found


def _of_service(replay: Replay, baselines: Baselines, cut_off: CutOff | None) -> list[Remark]:
    """Remarks on removals and late entry."""
    found, units = [], replay.unit_count
    if cut_off:
        ends = baselines.run_to_failure.cost_rate + cut_off.rivals["run_to_failure"]
        counts = {"removed": int(replay.estimated.sum()), "units": units}
        found.append(warning("lives_cut_off", low=ends.min(), high=ends.max(), **counts))
    if bolder := int(replay.left_unalarmed.sum()):
        found.append(warning("bolder_than_record", units=bolder))
    if not replay.is_window and (late := int(np.sum(replay.joins > 0))):
        found.append(note("late_entry_counted", late=late, units=units))
    return found


def _backlog(replay: Replay, settings: Settings, rate: float) -> list[Remark]:
    """A warning where the alarms that a window starts with are a notable part of its cost."""
    rest = without_backlog(replay)
    if not rest.unit_count:
        return []
    steady = renewals_of(rest).cost_rate(settings.costs)
    found = warning(
        "alarm_backlog", units=replay.unit_count - rest.unit_count, rate=rate, steady=steady
    )
    return [found] if steady < rate * (1 - NOTABLE_SHARE) else []


def _cost_alike(binned: PolicyCost, exact: PolicyCost, interval: Interval | None) -> bool:
    low, high = interval or (0, math.inf)
    is_slight = abs(binned.cost_rate - exact.cost_rate) <= _SLIGHT * exact.cost_rate
    return is_slight or low <= binned.cost_rate <= high


def _fail_alike(binned: Renewals, counted: Renewals, units: int) -> bool:
    """Whether the binned share of failures is in the Wilson 95% interval of the counted one."""
    stated, seen = binned.mean(binned.failed), counted.mean(counted.failed)
    return bool(abs(seen - stated) <= 1.96 * math.sqrt(abs(stated * (1 - stated)) / units) + 1e-9)


def _stretched(interval: Interval | None, by: float) -> Interval | None:
    return interval and (max(interval[0] + min(by, 0), 0.0), interval[1] + max(by, 0))
