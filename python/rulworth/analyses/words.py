"""Advice in plain words, the same in every command."""

from rulworth.domain.advice import Advice, Saving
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
HIDDEN_LIVES = "since they hide how long the removed units would have lasted"


def baseline_in_words(key: str, age: float | None = None, time_unit: str | None = None) -> str:
    """A baseline as it reads after "keep to". `age` is that of "best_age"."""
    if key != "best_age":
        return BASELINES[key]
    if age is None:
        return BASELINES["run_to_failure"]
    return f"replacing at a fixed age of {time_in(age, time_unit)}"


def advice_in_words(
    advice: Advice, rival: str, rule: str, why_not: str, *, is_change: bool = False
) -> str:
    """The advice in a sentence. `rule` is an order, and `why_not` the reason for a "keep".

    `is_change` says that the rival is known not to be today's practice.
    """
    saving, interval = whole_percent(advice.saving_share), interval_in_words(advice)
    if advice.action == "keep":
        if advice.is_tie:
            why_not = f"{advice.model} looks {saving} cheaper{interval}, which is as good as a tie"
        if advice.settled:
            return f"{'Change' if is_change else 'Keep'} to {rival}: {why_not}."
        doubt = f"records cannot tell yet whether {advice.model} would cost less"
        if advice.hidden_baseline:
            doubt += f"{f' than {rival}' if is_change else ''}, {HIDDEN_LIVES}"
        else:
            doubt += f" than {rival}" if is_change else ""
            doubt += "" if advice.is_tie else interval_in_words(advice, " of the saving")
        start = "The" if is_change else f"Keep to {rival} for now: the"
        return f"{start} {doubt}. So far, {why_not}."
    if advice.action == "use":
        return (
            f"Use {advice.model}: {rule}, and expect to spend {saving} less{interval} than by "
            f"{rival}."
        )
    settle = "that is unproven"
    if advice.hidden_baseline:
        settle, interval = f"the records cannot prove it, {HIDDEN_LIVES}", ""
    elif advice.more_failures:
        settle = f"it takes about {counted(advice.more_failures, 'more failure')} to be sure"
    return (
        f"Try {advice.model} on more units before you give up {rival}: {rule}. That looks "
        f"{saving} cheaper{interval}, but {settle}."
    )


def interval_in_words(saving: Saving, of: str = "") -> str:
    """In brackets, after a space; nothing if there is none."""
    ends = saving.saving_share_interval
    return f" (95% interval{of}: {' to '.join(map(whole_percent, ends))})" if ends else ""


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
