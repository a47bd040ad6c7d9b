"""A maintenance rule: when to look at a unit, what counts as an alarm, and what follows one."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Bools, Floats, Ints
from rulworth._validate import finite, non_negative, one_of, positive, share
from rulworth.domain.checks import check_predictions, is_alarm
from rulworth.domain.forecasts import AlarmWhen, Forecast
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.remark import note
from rulworth.domain.tally import first_alarms

MOST_CHECKS = 50_000_000
"""Over all units, where each check is held in memory."""


@dataclass(frozen=True)
class Schedule:
    """When to look. Checks are numbered from 1, and 0 stands for none."""

    interval: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "interval", positive("interval", self.interval))

    def age_at(self, check: Ints) -> Floats:
        """The age at each of these checks; infinity for none."""
        return np.where(check > 0, check * self.interval, np.inf)


@dataclass(frozen=True)
class Trigger:
    """What counts as an alarm."""

    threshold: float
    """A predicted RUL at or under this is an alarm. For a score it is in the score's own units."""
    risk: float | None = None
    """If given, the alarm comes when P(RUL ≤ threshold) reaches this."""
    alarm_when: AlarmWhen | None = None
    """For a score: whether it alarms at or "above" the threshold, or at or "below" it."""

    def __post_init__(self) -> None:
        if self.alarm_when is None:
            threshold = non_negative("threshold", self.threshold)
        else:
            one_of("side of the alarm", self.alarm_when, ("above", "below"))
            threshold = finite("threshold", self.threshold, any_size=True)
        object.__setattr__(self, "threshold", threshold)
        if self.risk is not None:
            object.__setattr__(self, "risk", share("risk", self.risk, ends=False))

    @property
    def quantity(self) -> str:
        """What is compared with the threshold, for a label."""
        return _quantity(self.alarm_when)

    def condition(self, time: float | str) -> str:
        """In words: "its score is 0.5 or more". `time` spells a RUL's threshold, as "20 hours"."""
        if self.alarm_when:
            side = "more" if self.alarm_when == "above" else "less"
            return note("score_condition", threshold=self.threshold, side=side).text
        if self.risk is None:
            return note("rul_condition", threshold=time).text
        return note("risk_condition", threshold=time, percent=100 * self.risk).text

    def check_fits(self, model: str, alarm_when: AlarmWhen | None) -> None:
        """Refuse a score where the trigger is for a RUL, and the other way round."""
        if bool(alarm_when) != bool(self.alarm_when):
            gives = _quantity(alarm_when)
            raise refusal("rule_for_other_forecast", model=model, rule=self.quantity, gives=gives)

    def read(self, model: ModelPredictions) -> ModelPredictions:
        """The model as the trigger reads it: at its risk, or in its direction."""
        self.check_fits(model.name, model.alarm_when)
        return model.alarming(self.alarm_when).at_risk(self.risk)


@dataclass(frozen=True)
class Response:
    """What follows an alarm."""

    lead_time: float = 0.0
    """The time from an alarm to the removal."""
    confirm_window: float | None = None
    """If given, an alarm gets a closer look, and stands only if the true RUL is at most this."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "lead_time", non_negative("lead time", self.lead_time))
        if (window := self.confirm_window) is not None:
            object.__setattr__(self, "confirm_window", positive("confirm window", window))

    @property
    def looks_closer(self) -> bool:
        return self.confirm_window is not None

    @property
    def action(self) -> Literal["remove", "confirm"]:
        """What a planner does with a unit that alarms."""
        return "confirm" if self.looks_closer else "remove"


@dataclass(frozen=True)
class Rule:
    """Look at each unit on the `schedule`, and give the `response` when the `trigger` is met.

    A method that takes a model takes it as the trigger has `read` it. Where it takes `checks`, it
    is about checks 1 to ``checks[u]`` of each unit u in turn.
    """

    schedule: Schedule
    trigger: Trigger
    response: Response = Response()

    @classmethod
    def of(
        cls,
        interval: float,
        threshold: float,
        risk: float | None = None,
        lead_time: float = 0.0,
        confirm_window: float | None = None,
        alarm_when: AlarmWhen | None = None,
    ) -> Self:
        """From the settings that users give."""
        schedule, trigger = Schedule(interval), Trigger(threshold, risk, alarm_when)
        return cls(schedule, trigger, Response(lead_time, confirm_window))

    def to_dict(self) -> dict[str, Any]:
        """The arguments of `of`, which are also the keys in JSON and in a rule file."""
        names = "interval", "threshold", "risk", "lead_time", "confirm_window", "alarm_when"
        return {name: getattr(self, name) for name in names}

    def changed(self, **settings: Any) -> Self:
        """The same rule, but for these arguments of `of`."""
        return self.of(**self.to_dict() | settings)

    def at(self, threshold: float) -> Self:
        """The same rule with another threshold."""
        return replace(self, trigger=replace(self.trigger, threshold=threshold))

    def margins(self, model: ModelPredictions, checks: Ints, most: int = MOST_CHECKS) -> Floats:
        """At each check, the time that the threshold cuts: at or under it is an alarm."""
        if checks.sum() > most:
            raise refusal("too_many_checks", most=most, interval=self.interval)
        return check_predictions(model, self.interval, checks)

    def alarms(self, model: ModelPredictions, checks: Ints) -> Bools:
        """Whether each check is an alarm."""
        timed, threshold = model.for_checks(self.threshold, self.interval)
        return is_alarm(self.margins(timed, checks), threshold, self.interval)

    def first_alarms(self, model: ModelPredictions, checks: Ints) -> Ints:
        """The check of each unit's first alarm; 0 for none."""
        return first_alarms(model, self.interval, self.threshold, checks)

    def is_met(self, forecast: Forecast) -> Bools:
        """Whether each prediction would be an alarm at a check at its own time."""
        return forecast.alarms(self.threshold, self.interval)

    def removal_age(self, alarm: Ints) -> Floats:
        """When a unit leaves that alarms at each of these checks; infinity for no alarm."""
        return self.schedule.age_at(alarm) + self.lead_time

    def condition_with(self, time: float | str) -> str:
        """When a unit alarms, in words, with a threshold that is a RUL written as `time`."""
        return self.trigger.condition(time)

    @property
    def condition(self) -> str:
        return self.condition_with(self.threshold)

    @property
    def notice(self) -> float:
        """The longest from a unit's meeting the rule to its removal."""
        return self.interval + self.lead_time

    @property
    def interval(self) -> float:
        return self.schedule.interval

    @property
    def threshold(self) -> float:
        return self.trigger.threshold

    @property
    def risk(self) -> float | None:
        return self.trigger.risk

    @property
    def alarm_when(self) -> AlarmWhen | None:
        return self.trigger.alarm_when

    @property
    def lead_time(self) -> float:
        return self.response.lead_time

    @property
    def confirm_window(self) -> float | None:
        return self.response.confirm_window


def _quantity(alarm_when: AlarmWhen | None) -> str:
    return "score" if alarm_when else "predicted RUL"
