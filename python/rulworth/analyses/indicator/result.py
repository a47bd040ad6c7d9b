"""What scoring, tuning and valuing a health indicator return."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from rulworth._errors import refusal
from rulworth._plain import DETAIL
from rulworth._types import Floats, Ints
from rulworth.analyses.result import Result
from rulworth.analyses.words import baseline_in_words, whole_percent
from rulworth.domain.advice import Advice
from rulworth.io.predictions.collection import Predictions
from rulworth.words.figures import counted, show
from rulworth.words.table import Table

_HEADINGS = {
    "critical_z": "critical Z",
    "score": "score",
    "correlation": "correlation",
    "trend_p_value": "p-value of the trend",
    "recovery": "recovery",
    "nominal_stability": "nominal stability",
    "monotonicity": "monotonicity",
    "estimate_uncertainty": "estimate uncertainty",
    "error": "error (spread of Z at the lead time)",
    "slope": "slope (Z per unit of time)",
    "rul_uncertainty": "RUL uncertainty at the lead time",
    "rul_mae": "RUL MAE of the mean trace",
    "rul_mape": "RUL MAPE of the mean trace (%)",
    "rul_rmse": "RUL RMSE of the mean trace",
    "event_rul_rmse": "RUL RMSE of single events",
}
_MAIN = ("critical_z", "score", "correlation", "trend_p_value", "error", "slope", "event_rul_rmse")


@dataclass(frozen=True, kw_only=True)
class TunedFilter:
    """Y(k) = a₀U(k) + a₁U(k−1) + b₁Y(k−1) + b₂Y(k−2), and the RUL that Y stands for.

    Each life starts with every earlier U and Y at `start`.
    """

    a: tuple[float, float]
    b: tuple[float, float]
    poles: tuple[float, float]
    start: float
    failure_level: float | None
    rul_per_value: float | None
    """RUL = (failure_level − Y) × rul_per_value."""


@dataclass(frozen=True, eq=False)
class Traces:
    """Z at each of `lags` samples before the event: the mean, and some single events."""

    lags: Ints
    mean: Floats
    weights: Floats
    events: tuple[tuple[Ints, Floats], ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class IndicatorScore(Result):
    """The metrics of the mean trace Z before the events. One that the data cannot give is None.

    For a falling indicator, `critical_z`, `score`, `correlation`, `recovery` and `slope` are
    negative.
    """

    critical_z: float
    score: float
    correlation: float | None
    trend_p_value: float | None
    """How often events with no trend would agree this well on one, by a t test of their slopes."""
    recovery: float | None
    """The critical Z, less Z a settling time after the event."""
    nominal_stability: float | None
    """The standard deviation of Z over a settling time before the window."""
    monotonicity: float
    """The share of the window's steps in which Z moves in its direction."""
    estimate_uncertainty: float | None
    """`error` over the size of the critical Z."""
    error: float | None
    """ΔZ: the standard deviation between events at the lead time."""
    slope: float
    """Z′, per unit of time."""
    rul_uncertainty: float | None
    """Eq. 15: ΔZ/Z′."""
    rul_mae: float | None
    rul_mape: float | None
    rul_rmse: float | None
    """Of the RUL read from the mean trace, as in the paper."""
    event_rul_rmse: float | None
    """Of the RUL read from each event's own values, as it would be in service."""
    direction: str
    events: int
    mean_life: float
    """Of the lives that ended in an event."""
    window: int
    lead_time: int
    weight: str
    traces: Traces = field(metadata=DETAIL)

    @property
    def may_be_chance(self) -> bool:
        """Whether the events fail to agree on a trend, at the 5% level."""
        return self.trend_p_value is not None and self.trend_p_value > 0.05

    @property
    def verdict(self) -> str:
        if self.correlation is None:
            return "The indicator is level before its events, so it gives no warning of them."
        side = "below" if self.critical_z < 0 else "above"
        caution = " The events do not agree on a trend, so that may be chance."
        warns = self.trend_p_value is not None and not self.may_be_chance
        moves = "falls" if self.slope < 0 else "rises"
        lead = f"The indicator {moves} before its events, so it can warn of them. " if warns else ""
        return (
            f"{lead}At the lead time the indicator is {show(abs(self.critical_z), 3)} standard "
            f"deviations {side} its mean, and its correlation with the nearing event is "
            f"{self.correlation:.2f}.{caution if self.may_be_chance else ''}"
        )

    def tables(self) -> list[Table]:
        return [score_table({"value": self})]

    def summary(self) -> Table:
        return score_table({"value": self}, _MAIN)


def score_table(scores: Mapping[str, IndicatorScore], metrics: Iterable[str] = _HEADINGS) -> Table:
    """The metrics of one or more scores of the same events, side by side."""
    first = next(iter(scores.values()))
    title = (
        f"A {first.direction} indicator, {first.window:,} to {first.lead_time:,} samples before "
        f"{counted(first.events, 'event')}, {first.weight} weight"
    )
    rows = [
        (_HEADINGS[name], *(getattr(score, name) for score in scores.values())) for name in metrics
    ]
    return Table(title, ("metric", *scores), rows)


@dataclass(frozen=True, kw_only=True, eq=False)
class IndicatorTuning(Result):
    """The indicator's scores as it is, filtered, and filtered by fits that did not see it."""

    raw: IndicatorScore
    filtered: IndicatorScore
    held_out: IndicatorScore
    filter: TunedFilter
    objective: str
    folds: int
    coverage: float | None
    """The share of the window's true RULs within 1.96 uncertainties of the held-out estimate."""
    _predictions: Predictions | None = field(metadata=DETAIL, repr=False)

    @property
    def predictions(self) -> Predictions:
        """The RUL and its uncertainty at each reading, from a fit made without that unit."""
        if self._predictions is None:
            raise refusal("indicator_without_trend")
        return self._predictions

    @property
    def verdict(self) -> str:
        held_out = self.held_out
        if self._predictions is None:
            return "The indicator has no trend towards its events, so it gives no RUL."
        if self.raw.may_be_chance:
            return (
                "The events do not agree on a trend, so do not rely on this RUL: a filter can "
                "draw a high correlation out of pure noise."
            )
        return (
            f"Filtering takes the correlation from {show(self.raw.correlation, 3)} to "
            f"{show(self.filtered.correlation, 3)}, and to {show(held_out.correlation, 3)} on "
            "events that it was not tuned on. There the RUL of a single event has an RMSE of "
            f"{show(held_out.event_rul_rmse, 3)}, against {show(self.raw.event_rul_rmse, 3)} "
            "unfiltered."
        )

    def tables(self) -> list[Table]:
        tuned = self.filter
        rows = [
            *zip(("a0", "a1", "b1", "b2"), (*tuned.a, *tuned.b), strict=True),
            ("start", tuned.start),
            ("failure level", tuned.failure_level),
            ("RUL per value", tuned.rul_per_value),
        ]
        title = f"Tuned for {self.objective}: Y(k) = a0 U(k) + a1 U(k-1) + b1 Y(k-1) + b2 Y(k-2)"
        return [score_table(self._scores), Table(title, ("term", "value"), rows, digits=10)]

    @property
    def finding(self) -> str:
        if self._predictions is None or self.raw.may_be_chance:
            return self.verdict
        before, after = (show(each.event_rul_rmse, 3) for each in (self.raw, self.held_out))
        return f"Filtering takes the RMSE of the RUL from {before} to {after}, on held-out events"

    def summary(self) -> Table:
        return score_table(self._scores, _MAIN)

    @property
    def _scores(self) -> dict[str, IndicatorScore]:
        return {"raw": self.raw, "filtered": self.filtered, "held out": self.held_out}


@dataclass(frozen=True)
class StrategyRates:
    """Cost per unit of time. `prognostic` is the paper's simplification of `prognostic_exact`."""

    run_to_failure: float
    inspection: float | None
    prognostic: float
    prognostic_exact: float


@dataclass(frozen=True, kw_only=True, eq=False)
class IndicatorValue(Result):
    """The cost rates with and without an indicator, and where it breaks even."""

    advice: Advice
    """By the exact formula. It is at most "try" where the paper's figures fill gaps in yours."""
    life_lost: float
    """K·ΔZ/Z′ + lead time: the life given up at each early removal."""
    removal_age: float
    """Eq. 14: the mean age of a unit that is removed early."""
    break_even_cost_gap: float
    """The failure cost less the preventive cost at which `saving_rate` is 0."""
    break_even_cost_gap_exact: float
    """The same for `saving_rate_exact`, at this failure cost."""
    break_even_life_lost: float | None
    """The life lost at which `saving_rate` is 0 (eq. 25); None if life has no value."""
    saving_rate: float
    """On running to failure, by eq. 23."""
    saving_rate_exact: float
    """On running to failure, by eq. 22, which also counts that lives get shorter."""
    saving_per_unit: float
    """`saving_rate` over the life of a unit that is removed early."""
    cost_rate: StrategyRates

    @property
    def verdict(self) -> str:
        advice, rival = self.advice, baseline_in_words(self.advice.against)
        gap = f"{show(abs(advice.saving), 4)} per unit of time"
        share = whole_percent(abs(advice.saving_share))
        decision = {
            "use": f"Use the indicator: it saves {gap} ({share}) on {rival}.",
            "try": (
                f"Try the indicator before you give up {rival}: it would save {gap} ({share}), "
                "but that rests on figures from the paper's example. Give your own."
            ),
            "keep": f"Keep to {rival}: the indicator does not pay, and costs {gap} more.",
        }[advice.action]
        return (
            f"{decision} The paper's simpler formula gives a saving of {show(self.saving_rate, 4)} "
            "on running to failure."
        )

    @property
    def strategies(self) -> dict[str, float]:
        """The cost rate of each strategy that was compared, under its name in words."""
        rates = self.cost_rate
        named = {
            "run to failure": rates.run_to_failure,
            "inspection": rates.inspection,
            "prognostic, simplified": rates.prognostic,
            "prognostic, exact": rates.prognostic_exact,
        }
        return {name: rate for name, rate in named.items() if rate is not None}

    def tables(self) -> list[Table]:
        unaided = self.cost_rate.run_to_failure
        rows = [(name, rate, unaided - rate) for name, rate in self.strategies.items()]
        margins = [
            ("life lost at each early removal", self.life_lost),
            ("mean age at an early removal", self.removal_age),
            ("break-even life lost, simplified", self.break_even_life_lost),
            ("break-even cost gap, simplified", self.break_even_cost_gap),
            ("break-even cost gap, exact", self.break_even_cost_gap_exact),
            ("saving per unit, simplified", self.saving_per_unit),
        ]
        return [
            Table("Cost per unit of time", ("strategy", "cost rate", "saving"), rows, digits=5),
            Table("Break-even", ("quantity", "value"), margins, digits=5),
        ]
