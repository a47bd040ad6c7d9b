"""What cutting a model's mistakes would save."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from rulworth._plain import DETAIL, Interval
from rulworth.analyses.lcc.advice import TunedThreshold
from rulworth.analyses.lcc.result import plain_policy
from rulworth.analyses.result import Result
from rulworth.analyses.words import advice_in_words, baseline_in_words, rule_in_words
from rulworth.domain.advice import Advice
from rulworth.renewal.baselines import Baselines
from rulworth.renewal.replacement import TIE
from rulworth.renewal.settings import Settings
from rulworth.words.figures import Cell, exact, percent, show
from rulworth.words.table import Table

Measure: TypeAlias = Literal["cost_rate", "lcc"]
MEASURES: dict[Measure, str] = {"cost_rate": "cost rate", "lcc": "life-cycle cost"}

_FIGURES = ("cost rate", "rate saved", "LCC", "LCC saved", "failures")
_MOST_ROWS = 12
_SLIGHT = 0.01
"""A share of the cost rate that is not worth a change of threshold."""


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The cost with a share `delta` of the mistakes cut. A negative saving is a loss."""

    delta: float
    lcc: float
    cost_rate: float
    failures: float
    preventive: float
    lcc_saving: float
    cost_rate_saving: float


@dataclass(frozen=True, kw_only=True)
class CheckScenario(Scenario):
    """Only the mistakes at one check are cut."""

    check: int
    age: float


@dataclass(frozen=True, kw_only=True)
class AlphaScenario(Scenario):
    """Only the mistakes at α = (i - 1)/i are cut. Misses go with α = 0."""

    alpha: float
    intervals_left: int


@dataclass(frozen=True, kw_only=True)
class Gain:
    """What cutting all mistakes saves at one threshold, per unit of time. Intervals are 95%."""

    threshold: float
    cost_rate: float
    cost_rate_interval: Interval | None
    improved_cost_rate: float
    improved_interval: Interval | None
    saving: float
    saving_interval: Interval | None


@dataclass(frozen=True, kw_only=True)
class Target:
    cost: float
    measure: Measure
    delta: float | None
    """The least share of mistakes to cut; None if cutting them all is not enough."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Improvement(Result):
    """What one model would save with fewer false alarms and misses."""

    name: str
    advice: Advice
    """On the model as it is, at the threshold that was given or else at a tuned one."""
    advised: TunedThreshold | None = field(metadata=DETAIL, repr=False)
    """That tuned threshold."""
    gain: Gain
    """The `overall` scenario, with intervals."""
    after_tuning: Gain | None
    """The same at the tuned threshold: what a better model adds to what tuning gives."""
    base: Scenario
    overall: Scenario
    by_check: tuple[CheckScenario, ...]
    by_alpha: tuple[AlphaScenario, ...]
    by_delta: tuple[Scenario, ...]
    """All mistakes cut by each share from 0 to 1."""
    target: Target | None
    baselines: Baselines
    settings: Settings

    @property
    def verdict(self) -> str:
        if self._tuning_does_as_well():
            sentences: list[str | None] = [self._advice(), self._tune_first(), self._target()]
        else:
            sentences = [self._advice(), self._overall(), self._where(), self._tuning()]
            sentences += [self._against_baseline(), self._target()]
        return " ".join(filter(None, sentences))

    @property
    def finding(self) -> str:
        before, after = show(self.base.cost_rate, 3), show(self.overall.cost_rate, 3)
        effect = (
            f"At a threshold of {self._shown(self.settings.rule.threshold)}, "
            f"{percent(self.overall.delta)} fewer mistakes take the cost rate from {before} to "
            f"{after}."
        )
        return " ".join(filter(None, [effect, self._where()]))

    def summary(self) -> Table:
        """The gain at this threshold and at the tuned one."""
        return self.tables()[1]

    def tables(self) -> list[Table]:
        cut = f"cut by {percent(self.overall.delta)}"
        checks = [[each.check, each.age, *_row(each)] for each in self.by_check]
        alphas = [[each.alpha, each.intervals_left, *_row(each)] for each in self.by_alpha]
        gains, where = [self.gain], "at this threshold"
        if self.after_tuning and self.after_tuning.threshold != self.gain.threshold:
            gains, where = [self.gain, self.after_tuning], f"{where} and at the tuned one"
        return [
            Table(
                f"False alarms and misses of {self.name}",
                ("mistakes", *_FIGURES),
                [["as they are", *_row(self.base)], [f"all {cut}", *_row(self.overall)]],
                digits=6,
            ),
            Table(
                f"With all mistakes {cut}, {where}",
                ("threshold", "cost rate", "improved", "rate saved", "95% from", "95% to"),
                [_gain_row(each) for each in gains],
            ),
            _largest(f"At one check, {cut}", ("check", "age"), checks),
            _largest(f"At one α, {cut}; misses are at α = 0", ("α", "intervals left"), alphas),
        ]

    def _shown(self, threshold: float) -> str:
        return show(exact(threshold, of_score=self.settings.rule.alarm_when))

    def _advice(self) -> str:
        settings, tuned = self.settings, self.advised
        rival = baseline_in_words(self.advice.against, (tuned or self.baselines.best_age).age)
        threshold = (tuned or settings.rule).threshold
        rule = rule_in_words(settings.rule.at(threshold))
        at = "even tuned" if tuned else f"at a threshold of {self._shown(threshold)}"
        return advice_in_words(
            self.advice, rival, rule, f"{at}, {self.name} saves nothing as it is"
        )

    def _tuning_does_as_well(self) -> bool:
        tuned, cut = self.after_tuning, self.gain
        if not tuned or tuned.cost_rate >= cut.cost_rate * (1 - _SLIGHT):
            return False
        return tuned.cost_rate <= cut.improved_cost_rate

    def _tune_first(self) -> str:
        tuned, cut = self.after_tuning, self.gain
        assert tuned
        return (
            f"Tune before you improve: a threshold of {self._shown(tuned.threshold)} costs "
            f"{show(tuned.cost_rate, 4)} per unit of time with no new model, while at "
            f"{self._shown(cut.threshold)}, {percent(self.overall.delta)} fewer false alarms and "
            f"misses only take it from {show(cut.cost_rate, 4)} to "
            f"{show(cut.improved_cost_rate, 4)}. "
            f"Once it is tuned, the same cut {_saves(tuned)}."
        )

    def _tuning(self) -> str | None:
        tuned = self.after_tuning
        if not tuned or tuned.cost_rate >= self.gain.cost_rate * (1 - _SLIGHT):
            return None
        return (
            f"A threshold of {self._shown(tuned.threshold)} gives {show(tuned.cost_rate, 4)} with "
            f"no new model; there the same cut {_saves(tuned)}."
        )

    def _overall(self) -> str:
        share = percent(self.overall.delta)
        at = f"At a threshold of {self._shown(self.settings.rule.threshold)}"
        start = f"{at}, cutting its false alarms and misses by {share}"
        before, saving = self.base.cost_rate, self.overall.cost_rate_saving
        if abs(saving) <= TIE * before:
            return f"{start} leaves its cost rate at {show(before, 4)}."
        return (
            f"{start} {'lowers' if saving > 0 else 'raises'} its cost rate from {show(before, 4)} "
            f"to {show(self.overall.cost_rate, 4)}{_interval(self.gain)}."
        )

    def _where(self) -> str | None:
        misses, *false_alarms = self.by_alpha
        of_alarms = sum(each.cost_rate_saving for each in false_alarms)
        if max(misses.cost_rate_saving, of_alarms) <= TIE * self.base.cost_rate:
            return None
        dearer = "Misses" if misses.cost_rate_saving >= of_alarms else "False alarms"
        return f"{dearer} matter most."

    def _against_baseline(self) -> str | None:
        rival, policy = self.baselines.best_age.cost_rate, plain_policy(self.baselines)
        if self.overall.cost_rate > rival * (1 + TIE):
            return f"{policy.capitalize()} would still be cheaper, at {show(rival, 4)}."
        if self.base.cost_rate >= rival > self.overall.cost_rate * (1 + TIE):
            return f"It would then beat {policy} ({show(rival, 4)})."
        return None

    def _target(self) -> str | None:
        if self.target is None:
            return None
        goal = f"A {MEASURES[self.target.measure]} of {show(self.target.cost)}"
        if self.target.delta is None:
            lowest = min(getattr(each, self.target.measure) for each in self.by_delta)
            return f"{goal} is out of reach: no cut of the mistakes gets under {show(lowest, 4)}."
        if self.target.delta == 0:
            return f"{goal} is met already."
        return f"{goal} needs {percent(self.target.delta)} fewer mistakes."


def _saves(gain: Gain) -> str:
    if not gain.saving:
        return "saves nothing"
    verb = "saves" if gain.saving > 0 else "loses"
    return f"{verb} {show(abs(gain.saving), 2)}{_interval(gain)}"


def _interval(gain: Gain) -> str:
    if gain.saving_interval is None:
        return ""
    low, high = gain.saving_interval
    return f" (95% interval of the saving: {show(low, 2)} to {show(high, 2)})"


def _gain_row(gain: Gain) -> list[Cell]:
    ends = gain.saving_interval or (None, None)
    return [gain.threshold, gain.cost_rate, gain.improved_cost_rate, gain.saving, *ends]


def _row(each: Scenario) -> list[Cell]:
    return [each.cost_rate, each.cost_rate_saving, each.lcc, each.lcc_saving, each.failures]


def _largest(title: str, keys: tuple[str, str], rows: Sequence[list[Cell]]) -> Table:
    """The rows that change the cost rate most, in their own order. JSON has them all."""
    saving = len(keys) + _FIGURES.index("rate saved")
    sizes = {place: abs(float(row[saving] or 0)) for place, row in enumerate(rows) if row[saving]}
    shown = sorted(sorted(sizes, key=sizes.__getitem__, reverse=True)[:_MOST_ROWS])
    if len(shown) < len(sizes):
        title += f" (the {len(shown)} largest of {len(sizes)})"
    return Table(title, (*keys, *_FIGURES), [rows[place] for place in shown])
