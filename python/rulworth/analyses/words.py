"""Advice in plain words, the same in every command."""

from rulworth.domain.advice import Advice
from rulworth.domain.rule import Rule
from rulworth.words.amounts import time_in
from rulworth.words.figures import counted

BASELINES = {
    "run_to_failure": "running to failure",
    "current": "today's practice",
    "inspection": "regular inspections",
    "keep_all": "running to failure",
    "remove_all": "removing every unit",
}
"""The policies that need no model, by their keys in the JSON; all but the fixed age."""


def baseline_in_words(key: str, age: float | None = None, time_unit: str | None = None) -> str:
    """A baseline as it reads after "keep to". `age` is that of "best_age"."""
    if key != "best_age":
        return BASELINES[key]
    if age is None:
        return BASELINES["run_to_failure"]
    return f"replacing at a fixed age of {time_in(age, time_unit)}"


def advice_in_words(advice: Advice, rival: str, rule: str, why_not: str) -> str:
    """The advice in a sentence. `rule` is an order, and `why_not` the reason for a "keep"."""
    saving, ends = whole_percent(advice.saving_share), advice.saving_share_interval
    interval = f" (95% interval: {' to '.join(map(whole_percent, ends))})" if ends else ""
    if advice.is_tie:
        why_not = f"{advice.model} looks {saving} cheaper{interval}, which is as good as a tie"
    if advice.action == "keep":
        return f"Keep to {rival}: {why_not}."
    if advice.action == "use":
        return (
            f"Use {advice.model}: {rule}, and expect to spend {saving} less{interval} than by "
            f"{rival}."
        )
    settle = "that is unproven"
    if advice.more_failures:
        settle = f"it takes about {counted(advice.more_failures, 'more failure')} to be sure"
    return (
        f"Try {advice.model} on more units before you give up {rival}: {rule}. That looks "
        f"{saving} cheaper{interval}, but {settle}."
    )


def rule_in_words(rule: Rule, time_unit: str | None = None) -> str:
    """A rule, as an order."""
    order = alarm_in_words(rule, time_unit)
    return f"check at intervals of {time_in(rule.interval, time_unit)}, {order}"


def alarm_in_words(rule: Rule, time_unit: str | None = None) -> str:
    """What to do at an alarm, as an order."""
    condition = rule.condition_with(time_in(rule.threshold, time_unit))
    if not rule.response.looks_closer:
        return f"remove a unit when {condition}"
    return f"look closer at a unit when {condition}, remove it if the look finds a fault"


def whole_percent(share: float) -> str:
    """Whole percents, but for a share so small that it would read as none."""
    return f"{share:,.0%}" if abs(share) >= 0.01 else f"{100 * share:.1g}%"
