"""The results of the availability model: one run, a sweep and the design map."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from operator import attrgetter

from rulworth._plain import DETAIL
from rulworth._types import Floats
from rulworth.analyses.availability.alarms import Metrics
from rulworth.analyses.availability.model import CostedOutcome
from rulworth.analyses.result import Result
from rulworth.missions.engine import is_clearly_less
from rulworth.words.figures import Cell, percent, show
from rulworth.words.missions import headings
from rulworth.words.table import Table

_ERRORS = ("chebyshev", "normal")
_percent = partial(percent, digits=4)


@dataclass(frozen=True, kw_only=True, eq=False)
class _OverMissions(Result):
    corrective: CostedOutcome
    scheduled: CostedOutcome
    settings: Mapping[str, float | None]

    def _means(self, title: str = "Without predictions", *others: str) -> Table:
        names = (*others, "corrective", "scheduled")
        rows = [(name, *getattr(self, name).cells()) for name in names]
        return Table(title, ("policy", *headings("cost")), rows)


@dataclass(frozen=True, kw_only=True, eq=False)
class Availability(_OverMissions):
    """Maintenance by predictions, beside running to failure and replacement at a fixed age."""

    chebyshev: CostedOutcome
    """The least that the metrics promise, whatever the shape of the errors."""
    normal: CostedOutcome
    """What they give if the errors are normal."""
    metrics: Metrics
    over_time: Mapping[str, Floats] = field(repr=False)
    """The columns `time`, each policy's unavailability then, and its standard error."""
    _is_too_hopeful: bool = field(metadata=DETAIL, repr=False)
    """Whether a warning says that the model may show too few failures."""

    @property
    def verdict(self) -> str:
        verdict = (
            f"{self._standing('unavailability', 'downtime')}: unavailability is "
            f"{_percent(self.chebyshev.unavailability)} by the Chebyshev bound and "
            f"{_percent(self.normal.unavailability)} for normal errors, against "
            f"{_percent(self.scheduled.unavailability)} for replacement at age "
            f"{show(self.settings['age'])} and {_percent(self.corrective.unavailability)} for "
            "running to failure."
        )
        if self.normal.cost is not None and (
            self._standing("cost") != self._standing("unavailability")
        ):
            verdict += f" {self._standing('cost', 'cost')}."
        caveat = "Do not rely on this: the model may show too few failures, as the warning says. "
        return caveat + verdict if self._is_too_hopeful else verdict

    def tables(self) -> list[Table]:
        title = f"Means over missions of length {show(self.settings['horizon'])}"
        metrics, parts = vars(self.metrics), len(self.metrics.spread)
        spans = [f"{part / parts:.3g} to {(part + 1) / parts:.3g}" for part in range(parts)]
        columns = ("part of life", *(name.replace("_", " ") for name in metrics))
        by_part = Table("Metrics", columns, list(zip(spans, *metrics.values(), strict=True)))
        return [self._means(title, *_ERRORS), by_part]

    def _standing(self, measure: str, noun: str = "") -> str:
        rival = min(self.corrective, self.scheduled, key=lambda each: getattr(each, measure))
        bound, normal = (is_clearly_less(p, rival, measure) for p in (self.chebyshev, self.normal))
        if bound and normal:
            return f"These predictions cut {noun}, whatever the shape of their errors"
        if normal:
            return f"These predictions cut {noun} if their errors are normal, but not for certain"
        if bound:
            return f"These predictions cut {noun} only if they alarm earlier than normal errors do"
        return f"These predictions give no clear cut in {noun}"


def at_setting(name: str, value: float) -> str:
    """What a remark is about, if it holds at one value of a sweep."""
    return f"At {name.replace('_', ' ')} {value:g}"


@dataclass(frozen=True, kw_only=True, eq=False)
class SweepRow:
    value: float
    """The setting; for a metric, its value in the last part of life."""
    first: float | None
    """A metric's value in the first part, where that is swept too."""
    chebyshev: CostedOutcome
    normal: CostedOutcome

    @property
    def label(self) -> str:
        return f"{self.value:g}" if self.first is None else f"{self.first:g} to {self.value:g}"


@dataclass(frozen=True, kw_only=True, eq=False)
class AvailabilitySweep(_OverMissions):
    sweep: str
    rows: tuple[SweepRow, ...]
    times: Floats = field(metadata=DETAIL, repr=False)
    """Those of each outcome's `over_time`."""

    @property
    def swept(self) -> str:
        """The setting in words."""
        last_only = self.sweep.startswith("over_")
        return ("last " if last_only else "") + self.sweep.replace("_", " ")

    @property
    def verdict(self) -> str:
        best, *_, worst = sorted(self.rows * 2, key=lambda row: row.chebyshev.unavailability)
        return (
            f"By the Chebyshev bound, unavailability runs from "
            f"{_percent(best.chebyshev.unavailability)} ({self.swept} {best.label}) to "
            f"{_percent(worst.chebyshev.unavailability)} ({worst.label}). Scheduled maintenance "
            f"gives {_percent(self.scheduled.unavailability)}."
        )

    def tables(self) -> list[Table]:
        is_ramp = self.rows[0].first is not None
        swept = (f"first {self.swept}", f"last {self.swept}") if is_ramp else (self.swept,)
        rows: list[tuple[Cell, ...]] = [
            (errors, *(row.first, row.value)[-len(swept) :], *getattr(row, errors).cells())
            for errors in _ERRORS
            for row in self.rows
        ]
        columns = ("policy", *swept, *headings("cost"))
        return [Table(f"By {self.swept}", columns, rows), self._means()]


@dataclass(frozen=True, kw_only=True, eq=False)
class MapPoint:
    false_positive: float
    accuracy: float
    spread: float
    chebyshev: CostedOutcome
    normal: CostedOutcome


@dataclass(frozen=True)
class Need:
    """The widest spread of the map up to which the requirement is met; None if it never is."""

    false_positive: float
    accuracy: float
    chebyshev_spread: float | None
    normal_spread: float | None


@dataclass(frozen=True, kw_only=True, eq=False)
class AvailabilityMap(_OverMissions):
    required_availability: float
    needs: tuple[Need, ...]
    points: tuple[MapPoint, ...] = field(repr=False)

    @property
    def verdict(self) -> str:
        goal = f"availability of {_percent(self.required_availability)}"
        met = [need for need in self.needs if need.chebyshev_spread is not None]
        if not met:
            best = 1 - min(point.chebyshev.unavailability for point in self.points)
            return f"No line of the map assures an {goal}. Its best point gives {_percent(best)}."
        least = min(met, key=lambda need: (need.accuracy, -(need.chebyshev_spread or 0)))
        widest = max(met, key=lambda need: (need.chebyshev_spread, -need.accuracy))
        options = [
            f"accuracy {need.accuracy:g} with a spread of at most {show(need.chebyshev_spread)} "
            f"(false positives {need.false_positive:g})"
            for need in dict.fromkeys((least, widest))
        ]
        return f"By the Chebyshev bound, an {goal} is assured by {', or by '.join(options)}."

    def tables(self) -> list[Table]:
        measures = [
            (errors, measure) for measure in ("unavailability", "cost") for errors in _ERRORS
        ]
        points = [
            (x.false_positive, x.accuracy, x.spread, *attrgetter(*map(".".join, measures))(x))
            for x in self.points
        ]
        columns = ("false positive", "accuracy", "spread", *(" ".join(pair) for pair in measures))
        needs = Table(
            f"Widest spread on the map for availability {_percent(self.required_availability)}",
            ("false positive", "accuracy", *_ERRORS),
            [tuple(vars(need).values()) for need in self.needs],
        )
        return [Table("Design map", columns, points), self._means(), needs]

    def summary(self) -> Table:
        return self.tables()[-1]
