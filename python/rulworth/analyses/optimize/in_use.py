"""A recommendation put to use: as a rule to save, and unit by unit."""

import dataclasses

import numpy as np
import polars as pl

from rulworth.analyses.optimize.recommendation import Rates, Recommendation
from rulworth.domain.checks import ROUNDING
from rulworth.domain.replay import Replay
from rulworth.io.rule_file import Expected, SavedRule, prices
from rulworth.renewal.contributions import Contributions
from rulworth.renewal.outlook import outlook_of
from rulworth.renewal.renewals import Renewals

_DRAWS = 2000


def saved_rule(model: Recommendation, units: Contributions, sources: tuple[str, ...]) -> SavedRule:
    """The recommended rule, with what is expected of it."""
    settings, expected = model.costing.settings, _expected(model, units)
    return SavedRule(
        **settings.rule.to_dict(),
        model=model.name,
        time_unit=model.labels.time_unit,
        currency=model.labels.currency,
        discount_rate=settings.discount_rate,
        estimator=settings.estimator,
        costs=settings.costs,
        expected=expected,
        tuned=settings.rule,
        summary=outlook_of(model.model, settings.rule, expected.failure_share),
        sources=sources,
    )


def _expected(model: Recommendation, units: Contributions) -> Expected:
    """A rule is tuned to just miss the failures on record, so new units will show more."""
    costing, settings, rates = model.costing, model.costing.settings, model.rates
    ends = model.held_out_interval or model.cost_rate_interval
    if units.unseen is not None:
        means = units.means + units.unseen(np.random.default_rng(0), _DRAWS).mean(axis=1)
        rates = Rates.of(means, settings, costing.inspection_rate)
    return Expected(
        cost_rate=_short(model.judged_rate),
        cost_rate_interval=ends and (_short(ends[0]), _short(ends[1])),
        failure_share=_short(float(np.nan_to_num(rates.failure_share))),
        bolder_than_record=costing.is_bolder_than_record,
        priced_at=prices(settings.costs, settings.discount_rate),
    )


def unit_outcomes(model: Recommendation) -> pl.DataFrame:
    """What the rule would have done with each unit on record. What was not seen is null."""
    rule, costs = model.costing.settings.rule, model.costing.settings.costs
    replay = Replay.by_unit(rule.trigger.read(model.model), rule)
    alarmed = replay.alarm > 0
    life = np.where(replay.censored & alarmed, np.inf, replay.least_life)
    renewals = Renewals.of(life, replay.alarm, replay.count, rule)
    if replay.false_alarms is not None:
        renewals = dataclasses.replace(renewals, looks=replay.false_alarms + alarmed)
    outlasts_record = ~alarmed | (renewals.time > replay.last_seen + ROUNDING * rule.interval)
    unknown = (replay.estimated & outlasts_record) | (replay.cut_short & ~alarmed)
    running = replay.censored & outlasts_record
    known, ended = replay.as_recorded().life, ~unknown & ~running
    kinds = [running, unknown, renewals.failed], ["running", "unknown", "failed"]
    return pl.DataFrame(
        {
            "unit": model.model.units.tolist(),
            "outcome": np.select(*kinds, "removed").tolist(),
            "alarm_time": np.where(alarmed, rule.schedule.age_at(replay.alarm), np.nan),
            "end_time": np.where(ended, renewals.time, np.fmin(replay.watched, replay.last_seen)),
            "life": known,
            "unused_life": np.where(ended, known - renewals.time, np.nan),
            "cost": np.where(ended, renewals.cycles().cost(costs), np.nan),
        },
        nan_to_null=True,  # which needs none of polars' threads, and so works in a forked child
    )


def _short(value: float) -> float:
    return float(f"{value:.6g}")
