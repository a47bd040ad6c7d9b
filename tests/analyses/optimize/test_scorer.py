"""`make_scorer` in scikit-learn's own searches."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold, cross_val_score
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

import rulworth as rw
from tests.support import refused

COSTS = rw.Costs(failure=100, preventive=10)


class OneSensor(RegressorMixin, BaseEstimator):
    def __init__(self, sensor="sharp"):
        self.sensor = sensor

    def fit(self, X, y):
        self.tree_ = DecisionTreeRegressor(min_samples_leaf=10).fit(self._read(X), y)
        return self

    def predict(self, X):
        return self.tree_.predict(self._read(X))

    def _read(self, X):
        is_array = isinstance(X, np.ndarray)
        return X[:, [2]] if is_array else np.asarray(X[self.sensor]).reshape(-1, 1)


@pytest.fixture(scope="module")
def fleet():
    """`sharp` sees only the last 40 cycles, and `broad` sees all of life roughly."""
    rng = np.random.default_rng(0)
    life = rng.integers(120, 300, 45)
    unit, step = np.nonzero(life[:, None] > np.arange(5, 300, 5))
    rul = life[unit] - 5.0 * (step + 1)
    columns = {
        "unit": unit,
        "time": 5 * (step + 1),
        "sharp": np.minimum(rul, 40) + rng.normal(0, 1, len(rul)),
        "broad": rul + rng.normal(0, 25, 45)[unit],
    }
    return pd.DataFrame(columns), rul


@pytest.mark.parametrize("routing", [False, True])
def test_a_grid_search_by_cost_picks_another_model_than_by_rmse(fleet, routing):
    X, y = fleet
    scoring = {"cost": rw.make_scorer(costs=COSTS), "rmse": "neg_root_mean_squared_error"}
    grid = {"sensor": ["broad", "sharp"]}
    search = GridSearchCV(
        OneSensor(), grid, scoring=scoring, refit="cost", cv=GroupKFold(3), error_score="raise"
    )
    with sklearn.config_context(enable_metadata_routing=routing):
        search.fit(X, y, groups=X["unit"])
    assert search.best_params_ == {"sensor": "sharp"}
    assert list(search.cv_results_["rank_test_rmse"]) == [1, 2]


def test_at_a_threshold_the_score_is_minus_the_cost_rate_of_lcc(fleet):
    X, y = fleet
    model = OneSensor("broad").fit(X, y)
    rows = X[["unit", "time"]].assign(true_rul=y, predicted_rul=model.predict(X))
    settings = {"interval": 10, "threshold": 25, "lead_time": 3, "discount_rate": 0.001}
    costed = rw.life_cycle_cost(rw.read_predictions(rows), costs=COSTS, **settings)
    scorer = pickle.loads(pickle.dumps(rw.make_scorer(costs=COSTS, **settings)))
    assert scorer(model, X, y) == pytest.approx(-costed.cost_rate)


def test_a_tuned_score_allows_for_failures_that_were_not_seen(fleet):
    X, y = fleet
    model = OneSensor("broad").fit(X, y)
    rows = X[["unit", "time"]].assign(true_rul=y, predicted_rul=model.predict(X))
    best = rw.optimize(rw.read_predictions(rows), costs=COSTS).best
    assert best.cost_rate < -rw.make_scorer(costs=COSTS)(model, X, y) < best.cost_rate_interval[1]


def test_units_come_from_columns_an_index_or_positions_in_any_order(fleet):
    X, y = fleet
    model, named = OneSensor().fit(X, y), rw.make_scorer(costs=COSTS)
    placed = rw.make_scorer(costs=COSTS, unit_column=0, time_column=1)
    scores = [
        named(model, X[::-1], y[::-1]),
        named(model, X.set_index(["unit", "time"]), pd.Series(y)),
        named(model, pl.DataFrame(X.to_dict("list")), y),
        placed(model, X, y),
        placed(model, X.to_numpy(), y),
    ]
    assert scores == pytest.approx([named(model, X, y)] * 5)


def test_what_cannot_be_scored_is_refused(fleet):
    X, y = fleet
    model = OneSensor().fit(X, y)
    with refused("scorer_no_column"):
        rw.make_scorer(costs=COSTS)(model, X.drop(columns="unit"), y)
    with refused("scorer_lengths_differ"):
        rw.make_scorer(costs=COSTS)(model, X, y[1:])
    with refused("not_costs"):
        rw.make_scorer(costs=(100, 10))


def test_scikit_learn_stays_optional():
    code = "import sys, rulworth as rw; rw.make_scorer; sys.exit('sklearn' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_columns_are_found_by_the_readers_names(fleet):
    X, y = fleet
    model, scorer = OneSensor().fit(X, y), rw.make_scorer(costs=COSTS)
    renamed = X.rename(columns={"unit": "Engine No", "time": "flights"})
    expected = scorer(model, X, y)
    assert scorer(model, renamed, y) == expected
    assert scorer(model, renamed.set_index(["Engine No", "flights"]), y) == expected


def test_sample_weights_in_a_search_with_several_scorers(fleet):
    X, y = fleet
    X, scorer = X[["unit", "time", "sharp"]], rw.make_scorer(costs=COSTS, threshold=20)
    tree = DecisionTreeRegressor(random_state=0)
    scoring = {"cost": scorer, "rmse": "neg_root_mean_squared_error"}
    search = GridSearchCV(
        tree, {"max_depth": [3, 6]}, scoring=scoring, refit="cost", cv=GroupKFold(3)
    )
    search.fit(X, y, groups=X["unit"], sample_weight=1 / (1 + y))
    assert np.isfinite(search.cv_results_["mean_test_cost"]).all()
    model, twice = search.best_estimator_, X["unit"] < 20
    assert scorer(model, X, y, sample_weight=1 / (1 + y)) == scorer(model, X, y)
    fixed = OneSensor().fit(X, y)
    copies = pd.concat([X, X[twice].assign(unit=X["unit"] + 100)]), np.append(y, y[twice])
    assert scorer(fixed, X, y, sample_weight=1 + twice) == pytest.approx(scorer(fixed, *copies))


@pytest.mark.parametrize("name", ["sample_weight", "fleet_weight"])
def test_metadata_routing_brings_the_weights(fleet, name):
    X, y = fleet
    scorer, weight = rw.make_scorer(costs=COSTS, threshold=20), 1 + 4.0 * (X["unit"] % 2)
    folds = list(GroupKFold(3).split(X, groups=X["unit"]))
    if name != "sample_weight":
        scorer.set_score_request(sample_weight=name)
    with sklearn.config_context(enable_metadata_routing=True):
        routed = cross_val_score(OneSensor(), X, y, scoring=scorer, cv=folds, params={name: weight})
    for score, (train, test) in zip(routed, folds, strict=True):
        fold = OneSensor().fit(X.iloc[train], y[train]), X.iloc[test], y[test]
        assert score == scorer(*fold, sample_weight=weight[test]) != scorer(*fold)


def test_a_classifier_is_named(fleet):
    X, y = fleet
    with refused("scorer_of_classifier") as caught:
        rw.make_scorer(costs=COSTS)(DecisionTreeClassifier().fit(X, y < 30), X, y < 30)
    assert "DecisionTreeClassifier" in str(caught.value)


@pytest.mark.parametrize("array", [False, True])
@pytest.mark.parametrize(
    "folds",
    [KFold(5, shuffle=True, random_state=0), KFold(2, shuffle=True, random_state=0), KFold(4)],
)
def test_folds_that_split_a_unit_draw_a_warning(fleet, folds, array):
    X, y = fleet
    scorer = rw.make_scorer(costs=COSTS, unit_column=0, time_column=1)
    with pytest.warns(UserWarning, match="GroupKFold"):
        cross_val_score(OneSensor(), X.to_numpy() if array else X, y, scoring=scorer, cv=folds)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize("count", [3, 5, 15])
def test_folds_of_whole_units_draw_none(fleet, count, shuffled):
    X, y = fleet
    order = np.random.default_rng(0).permutation(len(y)) if shuffled else np.arange(len(y))
    X, y, scorer = X.iloc[order], y[order], rw.make_scorer(costs=COSTS)
    scores = cross_val_score(
        OneSensor(), X, y, scoring=scorer, cv=GroupKFold(count), groups=X["unit"]
    )
    assert np.isfinite(scores).all()
