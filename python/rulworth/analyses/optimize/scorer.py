"""A scorer that lets scikit-learn choose a model by what it costs."""

import contextlib
import warnings
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from rulworth._errors import InputError, refusal
from rulworth._validate import non_negative, positive
from rulworth.domain.costs import Costs, checked_costs
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.remark import warning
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
    weight_request: bool | str | None = True
    """Whether metadata routing passes `sample_weight`, or the name under which it does."""

    def __call__(self, estimator: Any, X: Any, y: Any, sample_weight: Any = None) -> float:
        if hasattr(estimator, "classes_"):
            raise refusal("scorer_of_classifier", estimator=type(estimator).__name__)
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
        if _is_split(model, np.asarray(getattr(X, "index", ()))):
            warnings.warn(warning("scorer_units_split").text, stacklevel=2)
        settings = self.request.settings([source])
        curve = Sweep.of(model, settings, no_folds(model.unit_count), fixed=fixed).curve
        return -float((curve.rates if fixed else curve.expected)(settings.costs).min())

    def set_score_request(self, *, sample_weight: bool | str | None) -> Self:
        """Set `weight_request`, as for scikit-learn's own scorers."""
        vars(self).update(weight_request=sample_weight)
        return self

    def get_metadata_routing(self) -> Any:
        """What scikit-learn, which alone calls this, is to pass beside X and y."""
        from sklearn.utils.metadata_routing import MetadataRequest

        request = MetadataRequest(owner=type(self).__name__)
        request.score.add_request(param="sample_weight", alias=self.weight_request)
        return request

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
    A fold that looks cut from the middle of lives draws a warning.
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


def _is_split(model: ModelPredictions, index: np.ndarray) -> bool:
    """Whether the rows look like a part of each unit's, as a split that ignores units leaves.

    A shuffle leaves gaps of one step, two, three and so on, each rarer than the last. A split in
    order leaves one unit that alone starts late, or alone stops early. A pandas index that runs
    on unbroken shows that no shuffle took place.
    """
    steps = model.row_gaps()
    if len(steps) < 10:
        return False
    gaps = steps / steps.min()
    is_unbroken = index.dtype.kind == "i" and np.mean(np.diff(index) == 1) > 0.6 and index.min() > 0
    if np.allclose(gaps, gaps.round()) and gaps.max() >= 3 and not is_unbroken:
        counts = np.unique(gaps.round(), return_counts=True)[1]
        if counts[0] < 0.85 * len(gaps) and counts[0] > 2 * counts[len(counts) // 2 :].mean():
            return True
    step, left = np.median(steps), model.life - model.last_row_time
    odd = [
        ends > np.nanmin(ends) + 2 * step for ends in (model.first_row_time, np.nan_to_num(left))
    ]
    return model.unit_count > 2 and any(each.sum() == 1 for each in odd)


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
