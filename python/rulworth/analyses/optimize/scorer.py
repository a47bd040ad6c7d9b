"""A scorer that lets scikit-learn choose a model by what it costs. It imports none of it."""

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from rulworth._errors import InputError, refusal
from rulworth._validate import non_negative, positive
from rulworth.domain.costs import Costs, checked_costs
from rulworth.domain.predictions import ModelPredictions
from rulworth.io import vocabulary as v
from rulworth.io.predictions.read import read_predictions
from rulworth.renewal.recorded import RecordedUnits
from rulworth.renewal.settings import Request
from rulworth.tuning.curve import no_folds
from rulworth.tuning.sweep import Sweep


@dataclass(frozen=True, kw_only=True)
class CostScorer:
    """``scorer(estimator, X, y)`` is minus a cost rate, so that higher is better."""

    request: Request
    unit_column: str | int | None
    time_column: str | int | None

    def __call__(self, estimator: Any, X: Any, y: Any, sample_weight: Any = None) -> float:
        named = {"unit": self.unit_column, "time": self.time_column}
        given = {role: _column(X, key, role) for role, key in named.items() if key is not None}
        columns = {
            **({} if len(given) == len(named) else _identifying(X)),
            **given,
            "true_rul": np.ravel(y),
            "predicted_rul": np.ravel(estimator.predict(X)),
        }
        if len({len(column) for column in columns.values()}) > 1:
            raise refusal("scorer_lengths_differ")
        if not np.isfinite(columns["predicted_rul"]).all():
            raise refusal("scorer_not_finite")
        (source,) = RecordedUnits.of([_read(columns, list(given), sample_weight)], "exact")
        model, fixed = source.model, self.request.threshold is not None
        settings = self.request.settings([source])
        curve = Sweep.of(model, settings, no_folds(model.unit_count), fixed=fixed).curve
        return -float((curve.rates if fixed else curve.expected)(settings.costs).min())

    def _accept_sample_weight(self) -> bool:
        """scikit-learn asks this of each scorer in a search with several."""
        return True


def make_scorer(
    *,
    costs: Costs,
    unit_column: str | int | None = None,
    time_column: str | int | None = None,
    interval: float | None = None,
    threshold: float | None = None,
    lead_time: float = 0.0,
    discount_rate: float = 0.0,
) -> CostScorer:
    """Make a ``scoring`` for scikit-learn, which gives minus the cost rate of a RUL model.

    ``y`` is the true RUL. Split by unit (``GroupKFold``), so that each test fold has whole lives.
    A sample weight that is the same in all of a unit's rows is that unit's weight in the fleet.
    One that varies along a life serves the fit alone, and does not change the cost.

    Parameters
    ----------
    costs, interval, lead_time, discount_rate
        As in `life_cycle_cost`.
    unit_column, time_column
        Where ``X`` has each row's unit and age: a column's name, its index from 0 as in
        scikit-learn, or the name of a level of a pandas index, which the model does not see.
        Default: found by name, as `read_predictions` does.
    threshold
        Score at this threshold. Default: each model's own, by the cost that `optimize` expects
        of new units there, which allows for failures that the test fold happens not to show.
    """
    request = Request(
        costs=checked_costs(costs),
        interval=None if interval is None else positive("interval", interval),
        threshold=None if threshold is None else non_negative("threshold", threshold),
        lead_time=non_negative("lead time", lead_time),
        discount_rate=non_negative("discount rate", discount_rate),
    )
    return CostScorer(request=request, unit_column=unit_column, time_column=time_column)


def _read(columns: dict[str, Any], given: list[str], weight: Any) -> ModelPredictions:
    roles: dict[str, Any] = {f"{role}_column": role for role in given}
    roles |= {"true_column": "true_rul", "predicted_column": "predicted_rul"}
    if not v.matching(columns, v.ASSET | v.ID):
        raise refusal("scorer_no_column", key="unit", role="unit")
    read = read_predictions(columns, **roles)
    if weight is not None:
        with contextlib.suppress(InputError):  # it varies within a unit
            read = read_predictions(columns | {"weight": np.ravel(weight)}, **roles)
    return read.models[0]


def _identifying(X: Any) -> dict[str, np.ndarray]:
    """The columns and index levels of X whose names could be those of a unit or a time."""
    names = [*getattr(X, "columns", ()), *getattr(getattr(X, "index", None), "names", ())]
    words = v.ASSET | v.ID | v.FLEET | v.TIME
    found = v.matching([name for name in names if isinstance(name, str)], words)
    return {name: _column(X, name, "unit") for name in found}


def _column(X: Any, key: str | int, role: str) -> np.ndarray:
    names = list(getattr(X, "columns", ()))
    if key in names:
        return np.asarray(X[key])
    if key in getattr(getattr(X, "index", None), "names", ()):
        return np.asarray(X.index.get_level_values(key))
    shape = np.shape(X)
    if isinstance(key, int) and len(shape) == 2 and -shape[1] <= key < shape[1]:
        return np.asarray(X[names[key]]) if names else np.asarray(X)[:, key]
    raise refusal("scorer_no_column", key=key, role=role)
