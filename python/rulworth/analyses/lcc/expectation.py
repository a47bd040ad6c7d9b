"""A saved rule priced on new records, beside what it was expected to cost."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from rulworth._plain import DETAIL, Interval
from rulworth.domain.remark import Remark, note, warning
from rulworth.domain.replay import Replay
from rulworth.io.rule_file import SavedRule
from rulworth.renewal.courses import Courses
from rulworth.renewal.cycle import Cycle
from rulworth.renewal.settings import Settings

_SUMMARY_ERROR = 0.2
"""The share by which a cost rate from a rule's summary may lie outside the expected interval."""
_CLOSE = 0.4
"""The share above the expected cost rate that a record must rule out, to bear it out."""
_UNLIKELY = 0.025


@dataclass(frozen=True, kw_only=True)
class Expectation:
    """What a saved rule was expected to cost, and how these records compare."""

    cost_rate: float
    cost_rate_interval: Interval | None
    outcome: Literal["as_expected", "dearer", "cheaper"]
    """A difference counts when it is beyond the sampling error of the two records together."""
    settled: bool
    """False where no difference shows, but the records leave room for a large one."""
    failures: float
    """Expected among the units that ended."""
    failures_seen: int
    ended: int = field(metadata=DETAIL)
    """The units that failed, or that the rule removed."""


def expectation_of(
    saved: SavedRule,
    settings: Settings,
    replay: Replay,
    cost_rate: float,
    interval: Interval | None,
) -> tuple[Expectation | None, list[Remark]]:
    """None, with the reason, where the two costs cannot be compared."""
    if (expected := saved.expected) is None:
        return None, []
    if saved.is_edited:
        return None, [warning("rule_edited")]
    if (settings.costs, settings.discount_rate) != (saved.costs, saved.discount_rate):
        return None, [note("costs_unlike_rule")]
    if settings.rule != saved.rule:
        return None, [
            note("lead_time_unlike_rule", given=settings.rule.lead_time, own=saved.lead_time)
        ]
    low, high = interval or (cost_rate, cost_rate)
    least, most = expected.cost_rate_interval or (expected.cost_rate, expected.cost_rate)
    excess, rounding = cost_rate - expected.cost_rate, 1e-5 * expected.cost_rate
    dearer = excess > math.hypot(cost_rate - low, most - expected.cost_rate) + rounding
    cheaper = -excess > math.hypot(high - cost_rate, expected.cost_rate - least) + rounding
    implied = _implied_rate(saved) or expected.cost_rate
    too_dear = implied > most * (1 + _SUMMARY_ERROR)
    too_cheap = implied < least * (1 - _SUMMARY_ERROR)
    if (dearer and too_dear) or (cheaper and too_cheap):
        return None, [warning("rule_edited")]
    seen, ended = _failed_and_ended(replay)
    if settings.costs.failure > settings.costs.preventive and _too_many(seen, ended, saved):
        dearer, cheaper = True, False
    found = Expectation(
        cost_rate=expected.cost_rate,
        cost_rate_interval=expected.cost_rate_interval,
        outcome="dearer" if dearer else "cheaper" if cheaper else "as_expected",
        settled=dearer or cheaper or high <= expected.cost_rate * (1 + _CLOSE),
        failures=expected.failure_share * ended,
        failures_seen=seen,
        ended=ended,
    )
    return found, [warning("rule_costs_more")] if dearer else []


def _failed_and_ended(replay: Replay) -> tuple[int, int]:
    """How many units were seen to fail under the rule, and how many to fail or to be removed."""
    weight = replay.fleet_count if replay.is_window else Courses.of(replay).weight
    removal = replay.rule.removal_age(replay.alarm)
    is_known = (replay.alarm > 0) | ~replay.cut_short
    failed = replay.failed & is_known & (replay.life <= removal)
    return round(float(weight @ failed)), round(float(weight @ (failed | (replay.alarm > 0))))


def _too_many(failed: int, ended: int, saved: SavedRule) -> bool:
    """Whether so many failures are beyond chance.

    The share that was promised is itself from a sample, and is as uncertain as that was.
    """
    from scipy.stats import betabinom

    assert saved.expected
    tuned_on = saved.summary.units if saved.summary else ended
    share = float(np.clip(saved.expected.failure_share, 0.1 / (tuned_on + 1), 0.999))
    weight = max(tuned_on, 0.5 / share)  # as after Jeffreys's prior, at the least
    chance = betabinom.sf(failed - 1, ended, share * weight, (1 - share) * weight)
    return bool(failed and chance < _UNLIKELY)


def _implied_rate(saved: SavedRule) -> float | None:
    """For a file that does not say what it was priced at: its summary's events, at its costs.

    That is far from the expected cost rate only if the costs were edited. It is None where the
    summary does not give the events: with a discount, closer looks or a window.
    """
    expected, summary, costs = saved.expected, saved.summary, saved.costs
    if not (expected and summary and costs) or expected.priced_at:
        return None
    ends_per_time = summary.alarm_rate + summary.failure_rate
    if saved.discount_rate or costs.confirm or saved.estimator == "window" or not ends_per_time:
        return None
    until_alarm, failures = 1 / ends_per_time, expected.failure_share
    service = until_alarm + saved.lead_time * (1 - failures)
    checks = max(until_alarm / saved.interval - 1, 0)
    return float(Cycle(failures, 1 - failures, service, checks).cost_rate(costs))
