"""A rule that is ready for use, and the TOML file that holds it."""

import dataclasses
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from rulworth import _validate
from rulworth._errors import refusal
from rulworth._plain import Interval, PathLike, given, plain
from rulworth.domain.costs import Costs, checked_costs
from rulworth.domain.forecasts import AlarmWhen
from rulworth.domain.labels import Labels
from rulworth.domain.outlook import Group, Incidence, Outlook
from rulworth.domain.remark import Remark, note
from rulworth.domain.rule import Response, Rule, Schedule, Trigger
from rulworth.io.files import atomic_output, settings_text
from rulworth.io.stored import Format
from rulworth.io.time_units import are_one_unit

_COMMENTS = {
    "model": "whose predictions the rule is for",
    "interval": "check each unit this often",
    "threshold": "remove it when its prediction reaches this",
    "risk": "the prediction is the RUL at this probability",
    "alarm_when": "the side of the threshold on which a score alarms",
    "lead_time": "from an alarm to the removal",
    "confirm_window": "an alarm is checked first, and stands this close to failure",
    "discount_rate": "continuous, per unit of time",
    "estimator": "how the record was priced",
    "costs": "The cost of one of each.",
    "expected": "What new units were expected to cost per unit of time, with its 95% interval.",
    "tuned": "The rest was worked out for these settings. Tune again rather than edit it.",
    "summary": "When units met the rule or failed, by age and prediction. `rulworth due` reads it.",
}
_FORMAT = Format(
    "rule",
    1,
    "rulworth optimize predictions.csv --save-rule rule.toml",
    "# A maintenance rule, for the --rule of `rulworth due`, `lcc` and `fleet`.\n",
    _COMMENTS,
)
_PRICED_AT = "# Keep this line. Priced at: "
"""It is a comment, since a release that reads version 1 refuses any key that it does not know."""


@dataclass(frozen=True, kw_only=True)
class Expected:
    """What a rule was expected to cost on new units."""

    cost_rate: float
    cost_rate_interval: Interval | None = None
    failure_share: float = 0.0
    """The share of units that fail in service."""
    bolder_than_record: bool = False
    """Whether units on record were removed before this rule would have acted."""
    priced_at: str | None = None
    """The `prices` behind these figures, by which an edit of the costs is noticed."""

    def __post_init__(self) -> None:
        if _validate.finite("expected cost rate", self.cost_rate, any_size=True) < 0:
            raise refusal("negative", name="expected cost rate", value=self.cost_rate)
        _validate.share("expected share of failures", self.failure_share)
        if (ends := self.cost_rate_interval) is not None:
            if not isinstance(ends, list | tuple) or len(ends) != 2:
                raise refusal("damaged_summary")
            vars(self)["cost_rate_interval"] = tuple(
                _validate.finite("cost rate", x, any_size=True) for x in ends
            )


@dataclass(frozen=True, kw_only=True)
class SavedRule:
    """A rule with its model's name and its costs, and what the units that it was tuned on did.

    `optimize` gives one as its `rule`. One written by hand needs only an interval and a threshold.
    """

    interval: float
    """The time between checks."""
    threshold: float
    """A predicted RUL at or under this is an alarm. For a score it is in the score's own units."""
    risk: float | None = None
    """If given, the alarm comes when P(RUL ≤ threshold) reaches this."""
    lead_time: float = 0.0
    """The time from an alarm to the removal."""
    confirm_window: float | None = None
    """If given, an alarm is checked first, and stands only if the true RUL is at most this."""
    alarm_when: AlarmWhen | None = None
    """For a score: whether it alarms at or "above" the threshold, or at or "below" it."""
    rule: Rule = field(init=False, repr=False, compare=False)
    """Those six settings, as the rule that acts on them."""
    model: str | None = None
    """The name of the model whose predictions the rule is for."""
    time_unit: str | None = None
    """What the rule counts time in, such as "days"."""
    currency: str | None = None
    """What its costs are in, such as "EUR"."""
    discount_rate: float = 0.0
    """Continuous, per unit of time."""
    estimator: str = "exact"
    """How the record was priced: "exact" or "window"."""
    costs: Costs | None = None
    """The costs that it was tuned for."""
    expected: Expected | None = None
    """What it was expected to cost on new units."""
    tuned: Rule | None = field(default=None, repr=False)
    """The rule that `expected` and `summary` are true of."""
    summary: Outlook | None = field(default=None, repr=False)
    """When the units of the tuning met the rule or failed. `due` forecasts from it."""
    sources: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """The files that it came from, which no output may replace."""

    def __post_init__(self) -> None:
        trigger = Trigger(self.threshold, self.risk, self.alarm_when)
        rule = Rule(Schedule(self.interval), trigger, Response(self.lead_time, self.confirm_window))
        vars(self).update(rule.to_dict(), rule=rule)
        Labels(self.currency, self.time_unit)
        _validate.non_negative("discount rate", self.discount_rate)
        _validate.one_of("estimator", self.estimator, ("exact", "window"))
        if not isinstance(self.model, str | None):
            raise refusal("model_name_not_text", value=self.model)
        if self.costs is not None:
            checked_costs(self.costs)

    @property
    def settings(self) -> dict[str, Any]:
        """When to look and when to act, under the names of `life_cycle_cost`'s arguments."""
        return self.rule.to_dict()

    @property
    def quantity(self) -> str:
        """What is compared with the threshold, for a label."""
        return self.rule.trigger.quantity

    @property
    def condition(self) -> str:
        """When a unit alarms, in words: "its score is 0.5 or more"."""
        return self.rule.condition

    def condition_with(self, time: float | str) -> str:
        """The same, with a threshold that is a RUL written as this, such as "20 hours"."""
        return self.rule.condition_with(time)

    def at(self, threshold: float) -> Self:
        """The same rule with another threshold."""
        return dataclasses.replace(self, threshold=threshold)

    @property
    def is_edited(self) -> bool:
        """Whether it or its costs were changed after it was tuned."""
        then = self.expected and self.expected.priced_at
        is_repriced = then is not None and then != prices(self.costs, self.discount_rate)
        return is_repriced or self.tuned not in (None, self.rule)

    def unit_of_time(self, given: str | None) -> str | None:
        """The unit that the user gave, which may not contradict the rule's own."""
        own = self.time_unit
        if Labels(time_unit=given).time_unit and own and not are_one_unit(own, str(given)):
            raise refusal("rule_in_other_time_unit", own=own, given=given)
        return own or given

    def model_among(self, names: Sequence[str]) -> tuple[str, list[Remark]]:
        """The name of the model that the rule is for, with a note if that had to be assumed."""
        if self.model in names:
            return str(self.model), []
        if len(names) > 1:
            code = "rule_model_missing" if self.model else "rule_model_unnamed"
            raise refusal(code, model=self.model, models=names)
        assumed = note("rule_of_other_name", tuned=self.model, model=names[0])
        return names[0], [assumed] if self.model else []

    def save(self, path: PathLike) -> None:
        """Write the .toml file that `read_rule` reads back exactly."""
        values = {"model": self.model} | self.settings | vars(self)
        del values["sources"], values["rule"]
        text = f"{_FORMAT.preamble}version = {_FORMAT.version}\n\n{''.join(_lines(values))}"
        records = [each for each in self.sources if not each.lower().endswith(".toml")]
        with atomic_output(path, inputs=records, suffixes=(".toml",)) as draft:
            draft.write_text(text, "utf-8", errors="replace")


def read_rule(path: PathLike) -> SavedRule:
    """Read a rule file, as `rulworth optimize --save-rule` and `result.rule.save` write it."""
    text = settings_text(path)
    values = _FORMAT.values(path, text) | {"sources": (str(path),)}
    if isinstance(expected := values.get("expected"), dict):
        line = re.search(f"{re.escape(_PRICED_AT)}(.*)", text)
        expected["priced_at"] = line and " ".join(line[1].split())
    if isinstance(summary := values.get("summary"), dict):
        if not isinstance(groups := summary.get("groups"), list):
            raise refusal("missing_file_key", key="groups", path=path)
        summary["new"] = _FORMAT.built(Incidence, summary.get("new"), path)
        summary["groups"] = tuple(_FORMAT.built(Group, each, path) for each in groups)
    tables: dict[str, Any] = {"costs": Costs, "expected": Expected, "tuned": Rule.of}
    for key, record in (tables | {"summary": Outlook}).items():
        if key in values:
            values[key] = _FORMAT.built(record, values[key], path)
    return _FORMAT.built(SavedRule, values, path)


def as_rule(rule: "SavedRule | PathLike") -> SavedRule:
    """The rule that a user gave, or the one in the file that they named."""
    return rule if isinstance(rule, SavedRule) else read_rule(rule)


def prices(costs: Costs | None, discount_rate: float) -> str:
    """The figures that a cost rate is worked out from, as one line of text."""
    paid = dataclasses.astuple(costs) if costs else ()
    return ", ".join(f"{each:.15g}" for each in (*paid, discount_rate))


def _lines(values: Mapping[str, Any]) -> Iterator[str]:
    """The plain keys with their comments, and then a table for each record."""
    tables = {key: value for key, value in values.items() if dataclasses.is_dataclass(value)}
    for key, value in values.items():
        if value is not None and key not in tables:
            line = f"{key} = {_toml(value)}"
            yield f"{line:<28} # {_COMMENTS[key]}\n" if key in _COMMENTS else f"{line}\n"
    for key, record in tables.items():
        yield f"\n# {_COMMENTS[key]}\n[{key}]\n"
        entries = record.to_dict() if isinstance(record, Rule) else vars(record)
        for name, item in given(**entries).items():
            yield f"{_PRICED_AT}{item}\n" if name == "priced_at" else f"{name} = {_toml(item)}\n"


def _toml(value: Any) -> str:
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if dataclasses.is_dataclass(value):
        pairs = sorted(vars(value).items(), key=lambda pair: isinstance(pair[1], tuple))
        return f"{{ {', '.join(f'{key} = {_toml(item)}' for key, item in pairs if item != ())} }}"
    if not isinstance(value, tuple):
        return repr(plain(value))
    if value and dataclasses.is_dataclass(value[0]):
        return "[\n" + "".join(f"  {_toml(item)},\n" for item in value) + "]"
    return f"[{', '.join(_toml(item).removesuffix('.0') for item in value)}]"
