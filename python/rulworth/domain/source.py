"""Where one model's predictions come from: a file's units, or a simulated campaign."""

from collections.abc import Sequence
from typing import Literal, Protocol, Self

from rulworth._types import Floats, Ints
from rulworth.domain.costs import Costs
from rulworth.domain.forecasts import AlarmWhen
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.remark import Remark
from rulworth.domain.replay import Replay
from rulworth.domain.rule import Rule
from rulworth.domain.scan import Scan


class PredictionSource(Protocol):
    """One model's units. An analysis asks only these things, and never which kind it has."""

    @property
    def name(self) -> str: ...

    @property
    def origin(self) -> tuple[Remark, ...]:
        """Notes on how the predictions were made."""

    @property
    def quantile(self) -> float | None:
        """The quantile of the RUL that the point prediction is, where that is known."""

    @property
    def risks(self) -> tuple[float, ...]:
        """The risks that are worth trying beside the point prediction."""

    @property
    def alarm_when(self) -> AlarmWhen | None:
        """The side of a threshold on which a score alarms; None for a RUL."""

    def default_threshold(self, interval: float) -> float | None: ...

    @property
    def is_window(self) -> bool:
        """Whether the units were watched for a window of their lives, and are priced on it."""

    @property
    def default_costs(self) -> Costs | None: ...

    def default_interval(self) -> float: ...

    def default_horizon(self, interval: float) -> float: ...

    def check(self, interval: float | None) -> None:
        """Refuse predictions from which no rule's cost can be known."""

    def at_risk(self, risk: float | None) -> Self:
        """The same units, with the RUL at this probability as their prediction."""

    def replay(self, rule: Rule, bins: int | Literal["auto"] | None = None) -> Replay:
        """The units by life and first alarm. `bins` of λ add the counts behind fp and fn."""

    def rows(
        self, interval: float, risks: Sequence[float] = (), most_units: int | None = None
    ) -> tuple[ModelPredictions, tuple[Remark, ...]]:
        """The predictions, able to answer these risks. A simulation makes at most `most_units`."""

    def scanner(self, rule: Rule) -> "Scanner | None":
        """The same units, if they are too many for rows and this rule can be tuned without."""

    def detached(self) -> Self:
        """The same units with no hold on a cluster, for a result to keep."""

    def paths(self, units: int) -> tuple[Floats, Floats] | None:
        """Times, and some units' true degradation at them, where that is known."""


class Scanner(PredictionSource, Protocol):
    """A source that can count, in flat memory, what would otherwise be read from its rows."""

    def scan(
        self, rule: Rule, thresholds: Floats, risks: Sequence[float], folds: int
    ) -> tuple[Scan, tuple[Remark, ...]]:
        """At the rule's interval and lead time: the point prediction, and then each risk.

        A unit's fold is its number modulo `folds`.
        """

    def alarms(self, rule: Rule) -> tuple[Replay, Ints, Ints]:
        """Groups of like units, and the group and the check of every alarm, if none is acted on."""
