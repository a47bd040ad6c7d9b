"""The metrics of each model and unit. NaN (null in JSON) means that one is not defined there."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rulworth._plain import DETAIL
from rulworth.analyses.metrics.alarms import AlarmsOverLife
from rulworth.analyses.metrics.calibration import Calibration
from rulworth.analyses.metrics.over_life import ErrorsOverLife
from rulworth.analyses.metrics.rows import LastRowErrors
from rulworth.analyses.metrics.scores import ProbabilityCalibration
from rulworth.analyses.result import Result
from rulworth.domain.forecasts import AlarmWhen
from rulworth.domain.rule import Rule
from rulworth.io.predictions.collection import Predictions
from rulworth.words.figures import Cell, counted, exact, percent, show
from rulworth.words.table import Table

_ERRORS_OVER_LIFE = "rows,share under,accuracy under,spread under,accuracy over,spread over"
_LAST_ROW = {"last_row.rmse": "last-row RMSE", "last_row.phm08_score": "last-row PHM08"}


def _metric(topic: str, heading: str) -> Any:
    return field(default=math.nan, metadata={"topic": topic, "heading": heading})


@dataclass(frozen=True, kw_only=True, eq=False)
class UnitMetrics:
    """Errors are predicted minus true RUL, so that above 0 is late."""

    name: str
    rows: int = _metric("errors", "rows")
    """The rows with a prediction and a true RUL."""
    rmse: float = _metric("errors", "RMSE")
    mae: float = _metric("errors", "MAE")
    bias: float = _metric("errors", "bias")
    mape: float = _metric("errors", "MAPE %")
    """In percent, over the rows whose true RUL is above 0."""
    phm08_score: float = _metric("errors", "PHM08 score")
    precision: float = _metric("alarms", "precision")
    recall: float = _metric("alarms", "recall")
    unexpected_breaks: float = _metric("alarms", "unexpected breaks")
    """1 for a unit that fails before any alarm; for a model, the share of such units."""
    unexploited_lifetime: float = _metric("alarms", "unexploited lifetime")
    alpha_lambda_accuracy: float = _metric("life", "α-λ accuracy")
    prognostic_horizon: float = _metric("life", "prognostic horizon")
    relative_accuracy: float = _metric("life", "relative accuracy")
    cumulative_relative_accuracy: float = _metric("life", "cumulative rel. acc.")
    convergence: float = _metric("life", "convergence")
    monotonicity: float = _metric("life", "monotonicity")
    coverage: float = _metric("uncertainty", "coverage")
    width: float = _metric("uncertainty", "width")
    pinball_loss: float = _metric("uncertainty", "pinball loss")
    crps: float = _metric("uncertainty", "CRPS")
    roc_area: float = _metric("ranking", "ROC area")
    brier_score: float = _metric("ranking", "Brier score")
    failing_share: float = _metric("ranking", "failing share")
    """Of the rows. Always to state this share has a Brier score of share × (1 - share)."""
    flagged: float = _metric("units", "flagged")
    """The units of the file that alarm before any failure, without weights."""
    caught: float = _metric("units", "caught")
    """Those that alarm in the time `within` before their failure."""
    unit_precision: float = _metric("units", "precision")
    """The share of first alarms that a failure follows in that time."""
    unit_recall: float = _metric("units", "recall")
    """The share caught, of the failed units with a row in that time."""
    warning_time: float = _metric("units", "warning time")
    """From the first alarm to the failure; for a model, the median."""


@dataclass(frozen=True, kw_only=True, eq=False)
class ModelMetrics(UnitMetrics):
    """Metrics of rows are taken over all rows, and those of a life are the mean over units."""

    units: int | None
    """None where no column tells them apart."""
    threshold: float | None
    alarm_when: AlarmWhen | None
    """The side of the threshold on which a score alarms; None for a RUL."""
    last_row: LastRowErrors | None = None
    is_test_set: bool = field(default=False, metadata=DETAIL)
    """Whether most units' rows stop well before their failure."""
    nominal_coverage: float | None = None
    """What `coverage` would be if the stated uncertainty were right."""
    calibration: Calibration | None = None
    probability_calibration: ProbabilityCalibration | None = None
    errors_over_life: ErrorsOverLife | None = None
    alarms_over_life: AlarmsOverLife | None = None
    by_unit: tuple[UnitMetrics, ...] | None


@dataclass(frozen=True, kw_only=True, eq=False)
class PredictionMetrics(Result):
    """The metrics of each model. `to_frame` and `to_csv` give them all in one table."""

    results: tuple[ModelMetrics, ...]
    alpha: float
    at_lambda: float
    interval: float | None
    threshold: float | None
    """None where the models have none, or each its own."""
    within: float | None
    """The time in which a failure must follow for a score's alarm to be right."""
    predictions: Predictions = field(metadata=DETAIL, repr=False)

    @property
    def has_scores(self) -> bool:
        """Whether some model gives a score and no RUL."""
        return any(each.alarm_when for each in self.results)

    @property
    def verdict(self) -> str:
        if self.has_scores:
            return self._verdict_on_scores()
        test_set = all(each.is_test_set for each in self.results)
        best = min(self.results, key=lambda each: each.rmse)
        if math.isinf(best.rmse):
            return "Some predictions are infinite, and so is the RMSE."
        lead = "has the lowest RMSE," if len(self.results) > 1 else "has an RMSE of"
        leaning = "late" if best.bias > 0 else "early"
        bias = f", and is {show(abs(best.bias), 3)} {leaning} on average" if best.bias else ""
        more = " For the cost, run `rulworth optimize`." if best.alarms_over_life else ""
        if test_set and best.last_row:
            last = show(best.last_row.rmse, 4)
            more = f" On each unit's last row, which papers compare, its RMSE is {last}."
        return f"{best.name} {lead} {show(best.rmse, 4)}{bias}.{more}"

    def _verdict_on_scores(self) -> str:
        best = max(
            self.results, key=lambda each: -1 if math.isnan(each.roc_area) else each.roc_area
        )
        if math.isnan(best.roc_area):
            return "A ROC area needs rows that a failure follows and rows that none does."
        lead = "has the highest ROC area," if len(self.results) > 1 else "has a ROC area of"
        text = f"{best.name} {lead} {show(best.roc_area, 4)}{self._for_failure}."
        if best.threshold is not None and not math.isnan(best.unit_recall):
            rule = Rule.of(1, best.threshold, alarm_when=best.alarm_when)
            text += (
                f" Alarming when {rule.condition} flags {counted(int(best.flagged), 'unit')} and "
                f"catches {percent(best.unit_recall, 3)} of the failures."
            )
        return (
            f"{text} For the cheapest threshold, run `rulworth optimize`." if best.units else text
        )

    @property
    def _for_failure(self) -> str:
        return f" for a failure within {show(self.within)}" if self.within else ""

    def tables(self) -> list[Table]:
        errors = "Under- and overestimates, from first row to failure"
        alarms = f"False alarms and misses at checks, over age/life (α = {self.alpha:g})"
        bands = [
            [model.name, *band]
            for model in self.results
            if (curve := model.probability_calibration)
            for band in zip(*(each.tolist() for each in vars(curve).values()), strict=True)
        ]
        curves = (
            Table(
                "Calibration of the probabilities",
                ("model", "rows", "stated", "failed"),
                bands,
                digits=3,
            ),
            self._over_life(errors, "errors_over_life", _ERRORS_OVER_LIFE),
            self._over_life(alarms, "alarms_over_life", "checks,FP,FN,CFFP"),
        )
        return self.tables_by_topic() + [table for table in curves if table.rows]

    def tables_by_topic(self) -> list[Table]:
        """A table for each kind of metric that some model has."""
        topics, ruls = _topics(), [each for each in self.results if not each.alarm_when]
        by_score = {"roc_area": "ROC area", "brier_score": "Brier score", "threshold": "threshold"}
        errors = topics["errors"] | (_LAST_ROW if any(each.is_test_set for each in ruls) else {})
        own = self.has_scores or self.within or self.threshold is None
        at = "by row" if own else f"at a predicted RUL of {self.threshold:g} or less"
        by_unit = any(each.units for each in self.results)
        alarms = topics["units" if by_unit or not self.has_scores else "alarms"]
        scores = f"Scores, and alarms by {'unit' if by_unit else 'row'}{self._for_failure}"
        laid_out = (
            (
                scores,
                by_score | alarms,
                self.results,
            ),
            ("Errors (predicted - true RUL)", errors, ruls),
            (f"Alarms {at}", topics["alarms"], self.results if self.within and by_unit else ruls),
            (f"Along a life (α = {self.alpha:g}, λ = {self.at_lambda:g})", topics["life"], ruls),
            ("Uncertainty", topics["uncertainty"], ruls),
        )
        tables = []
        for title, headings, models in laid_out:
            filled = {
                k: v
                for k, v in headings.items()
                if any(_cell(_value(m, k)) is not None for m in models)
            }
            if filled.keys() - {"threshold"}:
                tables.append(
                    self._laid_out(title, filled if self.has_scores else headings, models)
                )
        return tables

    def _table(self, table: int | str) -> Table:
        """The first has every metric under its JSON key: too wide to print, right for a frame."""
        topics = _topics()
        if not (self.has_scores or self.within):
            del topics["ranking"], topics["units"]
        keys = [key for headings in topics.values() for key in headings]
        keys += _LAST_ROW if any(each.is_test_set for each in self.results) else ()
        everything = self._laid_out("Metrics", {key: key for key in keys}, self.results)
        return everything if table == 0 else super()._table(table)

    def _laid_out(
        self, title: str, headings: Mapping[str, str], models: Sequence[ModelMetrics]
    ) -> Table:
        def cells(model: ModelMetrics, of: UnitMetrics) -> list[Cell]:
            values = {
                key: _cell(_value(of if hasattr(of, key) else model, key)) for key in headings
            }
            return [
                exact(model.threshold, of_score=model.alarm_when)
                if key == "threshold"
                else values[key]
                for key in values
            ]

        if self.results[0].by_unit is not None:
            rows = [[m.name, u.name, *cells(m, u)] for m in models for u in m.by_unit or ()]
            return Table(title, ["model", "unit", *headings.values()], rows)
        headings = {"units": "units", **headings} if "rows" in headings else headings
        rows = [[model.name, *cells(model, model)] for model in models]
        return Table(title, ["model", *headings.values()], rows)

    def _over_life(self, title: str, curves: str, headings: str) -> Table:
        """A row for each model and part of life, and a column for each field of the curves."""
        rows: list[list[Cell]] = []
        for model in (each for each in self.results if getattr(each, curves)):
            columns = [each.tolist() for each in vars(getattr(model, curves)).values()]
            for part, values in enumerate(zip(*columns, strict=True)):
                span = f"{part / len(columns[0]):.3g} to {(part + 1) / len(columns[0]):.3g}"
                rows.append([model.name, span, *map(_cell, values)])
        return Table(title, ["model", "λ", *headings.split(",")], rows, digits=3)


def _topics() -> dict[str, dict[str, str]]:
    """The heading of each metric, by its topic and its key."""
    topics: dict[str, dict[str, str]] = {"errors": {}, "alarms": {}, "life": {}}
    topics["uncertainty"] = {"nominal_coverage": "nominal coverage"}
    for each in dataclasses.fields(UnitMetrics)[1:]:
        topics.setdefault(each.metadata["topic"], {})[each.name] = each.metadata["heading"]
    return topics


def _value(metrics: UnitMetrics, key: str) -> Any:
    last_row, _, own = key.rpartition(".")
    return getattr(getattr(metrics, last_row) if last_row else metrics, own, None)


def _cell(value: float | None) -> Cell:
    return None if value is None or math.isnan(value) else value
