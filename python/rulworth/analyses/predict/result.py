"""What `predict_rul` returns."""

from dataclasses import dataclass, field

import numpy as np

from rulworth._plain import DETAIL, PathLike
from rulworth.analyses.result import Result
from rulworth.degradation.follow import LEVELS
from rulworth.domain.remark import warning
from rulworth.io.predictions.collection import Predictions
from rulworth.io.readings import Readings
from rulworth.words.figures import counted, show
from rulworth.words.table import Table

_POOR_COVERAGE = 0.7
_ENOUGH_FAILURES = 10


@dataclass(frozen=True)
class RunningUnit:
    """A unit that has not failed, at its last row."""

    unit: str
    time: float
    value: float
    """As read; NaN if that reading is missing."""
    length: float
    """A crack's name for `value`."""
    q05: float
    q50: float
    q95: float


@dataclass(frozen=True, kw_only=True, eq=False)
class CrackForecast(Result):
    """RUL predictions for measured units, and how they did on the units that failed."""

    units: int
    failures: int
    rows: int
    coverage: float | None
    """The share of the known true RULs that lie between `q05` and `q95`."""
    mae: float | None
    """The mean absolute error of `q50` against them."""
    running: tuple[RunningUnit, ...]
    """The most urgent first, by `q05`."""
    predictions: Predictions = field(metadata=DETAIL)
    """Every row, as `optimize`, `life_cycle_cost` and `score_predictions` take them."""
    time_name: str = field(metadata=DETAIL)

    def write(self, path: PathLike) -> None:
        """Write the predictions as a canonical .csv or .parquet file."""
        self.predictions.write(path)

    @property
    def verdict(self) -> str:
        sentences = []
        if self.running:
            first = self.running[0]
            sentences.append(
                f"Of {counted(len(self.running), 'unit')} still running, the most urgent is "
                f"{first.unit!r}, with about {show(first.q50, 3)} left after its last row "
                f"({show(first.q05, 3)} to {show(first.q95, 3)}, at 90%)."
            )
        if self.coverage is not None:
            sentences.append(
                f"For the {counted(self.failures, 'unit')} that failed, the 90% bands held "
                f"{self.coverage:.0%} of the true RULs, and the median was out by "
                f"{show(self.mae, 3)} on average."
            )
        return " ".join(sentences)

    def tables(self) -> list[Table]:
        columns = ("unit", "time", "reading", "RUL at 5%", "median RUL", "RUL at 95%")
        running = Table(
            "Units still running",
            columns,
            [(x.unit, x.time, x.value, x.q05, x.q50, x.q95) for x in self.running],
        )
        summary = Table(
            "Predictions",
            ("units", "failed", "rows", "90% band's coverage", "median's mean error"),
            [(self.units, self.failures, self.rows, self.coverage, self.mae)],
        )
        return [running, summary] if self.running else [summary]


def summarise(predictions: Predictions, rows: Readings) -> CrackForecast:
    """The result for one model's predictions, made at these rows."""
    (model,) = predictions.models
    low, median, high = map(model.quantile, LEVELS)
    truth, known = model.true_rul, ~np.isnan(model.true_rul)
    last = model.offsets[1:][model.censored] - 1
    figures = rows.time, rows.value, rows.value, low, median, high
    running = [
        RunningUnit(str(rows.labels[rows.unit[row]]), *(float(each[row]) for each in figures))
        for row in last[np.argsort(low[last], kind="stable")]
    ]
    failures, remarks = len(model.units) - len(running), predictions.remarks
    coverage = float(((low <= truth) & (truth <= high))[known].mean()) if failures else None
    if coverage is not None and coverage < _POOR_COVERAGE and failures >= _ENOUGH_FAILURES:
        remarks += (warning("narrow_bands", coverage=coverage),)
    return CrackForecast(
        units=len(model.units),
        failures=failures,
        rows=len(truth),
        coverage=coverage,
        mae=float(np.abs(median - truth)[known].mean()) if failures else None,
        running=tuple(running),
        predictions=predictions,
        time_name=rows.time_name,
        remarks=remarks,
        sources=predictions.sources,
    )
