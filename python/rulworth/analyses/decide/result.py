"""What `choose_threshold` returns."""

from dataclasses import dataclass, field

from rulworth._plain import DETAIL, Interval
from rulworth._types import Floats
from rulworth.analyses.result import Result
from rulworth.analyses.words import advice_in_words, alarm_in_words, baseline_in_words
from rulworth.domain.advice import Advice
from rulworth.domain.forecasts import AlarmWhen
from rulworth.domain.roc import Roc
from rulworth.domain.rule import Rule
from rulworth.words.figures import Cell, exact, percent, show
from rulworth.words.table import Table


@dataclass(frozen=True, kw_only=True, eq=False)
class Decision:
    """One model's threshold. Every cost is for one unit of the fleet."""

    name: str
    units: int
    threshold: float | None
    """None if it is cheapest to remove no unit."""
    alarm_when: AlarmWhen
    cost: float
    """On these units."""
    held_out_cost: float
    """On units that took no part in the choice."""
    saving: float
    """The cheaper of `keep_all` and `remove_all`, less the held-out cost."""
    saving_interval: Interval
    advice: Advice
    keep_all: float
    remove_all: float
    removed_share: float
    hit_rate: float
    false_alarm_rate: float
    roc_area: float
    roc: Roc = field(metadata=DETAIL, repr=False)
    cost_curve: Floats = field(metadata=DETAIL, repr=False)
    """At each point of `roc`."""


@dataclass(frozen=True, kw_only=True, eq=False)
class ThresholdChoice(Result):
    """The threshold of each model, in the order given."""

    results: tuple[Decision, ...]
    advice: Advice
    """Whether to use the best model, against the cheaper policy that needs no score."""

    @property
    def best(self) -> Decision:
        """The model with the lowest held-out cost."""
        return min(self.results, key=lambda each: each.held_out_cost)

    @property
    def verdict(self) -> str:
        best, rival = self.best, baseline_in_words(self.advice.against)
        order = ""
        if best.threshold is not None:
            order = alarm_in_words(Rule.of(1, best.threshold, alarm_when=best.alarm_when))
        words = advice_in_words(self.advice, rival, order, f"{best.name} saves nothing")
        if self.advice.action != "keep":
            words += (
                f" The rule takes {percent(best.removed_share, 2)} of the units and "
                f"{percent(best.hit_rate, 2)} of the failures."
            )
        return (
            f"{words} On units that it was not tuned on, it costs {show(best.held_out_cost, 3)} "
            f"a unit, against {show(min(best.keep_all, best.remove_all), 3)}."
        )

    def tables(self) -> list[Table]:
        rows: list[list[Cell]] = [
            [
                x.name,
                exact(x.threshold),
                x.cost,
                x.held_out_cost,
                x.hit_rate,
                x.false_alarm_rate,
                x.roc_area,
            ]
            for x in self.results
        ]
        keep, remove = self.best.keep_all, self.best.remove_all
        rows += [
            ["keep all", None, keep, keep, 0, 0, None],
            ["remove all", None, remove, remove, 1, 1, None],
        ]
        columns = (
            "policy",
            "threshold",
            "cost",
            "held out",
            "hit rate",
            "false alarm rate",
            "ROC area",
        )
        return [Table("Cost for each unit, with one decision on each", columns, rows, digits=4)]
