"""A small table of each kind that rulworth reads, and the figures that it gives."""

import datetime as dt
import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import polars as pl

import rulworth as rw
from rulworth.io.lives.read import read_lives
from rulworth.io.readings import ReadingColumns, read_readings
from rulworth.io.scores import read_scores
from rulworth.io.signals import SignalColumns, read_signal

FIXTURES = Path(__file__).parents[1] / "fixtures"
COSTS = rw.Costs(100, 10)


@dataclass(frozen=True)
class Sample:
    table: pl.DataFrame = field(repr=False)
    read: Callable
    """From a source to arrays that do not depend on the order of its rows."""
    analyse: Callable
    """From a source to a result, by way of the public function."""


def _lives(source):
    records = read_lives(source).records
    rows = np.column_stack([records.lower, records.upper, records.count, records.entry])
    return [rows[np.lexsort(rows.T)]]


def _predictions(source):
    (model,) = rw.read_predictions(source).models
    names = ("units", "offsets", "time", "life", "last_seen", "removed", "entry")
    spread = [model.quantile(0.3)] if model.has_uncertainty else []
    return [*(getattr(model, name) for name in (*names, "weight")), model.forecast.point, *spread]


def _decisions(source):
    (model,) = rw.read_predictions(source).models
    order = np.argsort(model.units)
    return [model.units[order], model.forecast.point[order], model.life[order]]


def _readings(source):
    found = read_readings(source, ReadingColumns(), cracks=False)
    order = np.lexsort((found.time, found.labels[found.unit]))
    return [found.labels[found.unit][order], found.time[order], found.value[order]]


def _signal(source):
    signal = read_signal(source, SignalColumns())
    order = np.lexsort((signal.age, signal.labels[signal.life]))
    return [signal.value[order], signal.true_rul[order]]


def _scores(source):
    scores = read_scores(source)
    return [np.sort(scores.score[scores.failed]), np.sort(scores.score[~scores.failed])]


def _due(source):
    return rw.due(source, rule=FIXTURES / "rule_v1.toml", within=30)


def _lives_sample(**columns):
    return Sample(pl.DataFrame(columns), _lives, rw.fit_lives)


def _priced(table, **rule):
    cost = functools.partial(rw.life_cycle_cost, costs=COSTS, interval=10, **rule)
    return Sample(table, _predictions, cost)


def _fitted(table):
    fit = functools.partial(rw.fit_degradation, limit=6, law="wiener", same_pace=True)
    return Sample(table, _readings, fit)


_LIFE = {"A": 45, "B": 52, "C": 38, "D": 61}
_ROWS = pl.DataFrame(
    [(unit, t, life - t) for unit, life in _LIFE.items() for t in range(10, life, 10)],
    ["unit", "time", "true_rul"],
    orient="row",
)
_UNIT, _TIME, _TRUE = map(pl.col, _ROWS.columns)
_GUESS = _TRUE + _TIME % 7 - 2.5
_WEAR = (1 + _TIME * 5 / (_TIME + _TRUE) + _TIME % 7 / 20).round(2)
_AGES = [12.5, 340.0, 56.0, 61.25, 720.0, 805.5, 95.0, 101.0]
_FAILED = [1, 1, 0, 1, 0, 1, 1, 0]
_STARTS = [dt.date(2020, month, 13 + month) for month in range(1, 9)]
_DECIDED = pl.DataFrame({"unit": list("ABCDEFGH"), "score": _AGES, "failed": _FAILED})

SAMPLES = {
    "lives": _lives_sample(
        hours=_AGES, failed=_FAILED, count=[1, 2, 9, 1, 4, 1, 3, 7], entry=[5] * 8
    ),
    "counts": _lives_sample(weeks=_AGES, failures=range(8), suspensions=[3, 0, 2, 9] * 2),
    "intervals": _lives_sample(
        lower=_AGES, upper=[2 * x if y else None for x, y in zip(_AGES, _FAILED, strict=True)]
    ),
    "dates": _lives_sample(
        installed=_STARTS,
        failed=[
            start + dt.timedelta(int(age)) if failed else None
            for start, age, failed in zip(_STARTS, _AGES, _FAILED, strict=True)
        ],
    ),
    "modes": _lives_sample(km=_AGES, cause=["Seal", "Wear", "Censored", "Wear"] * 2),
    "repairs": _lives_sample(
        pump=list("AAABBBCCC"),
        hours=[10.5, 44, 80, 31, 52, 90, 25, 61, 70],
        event=["failure", "failure", "running"] * 3,
    ),
    "service": _priced(
        _ROWS.select(
            _UNIT,
            _TIME,
            predicted_rul=_GUESS,
            status=_UNIT.replace({"A": "failed", "B": "removed", "C": "running", "D": "failed"}),
            entry=_UNIT.replace_strict({"B": 10}, default=0),
            weight=_UNIT.replace_strict({"C": 2.5}, default=1.0),
        ),
        threshold=20,
    ),
    "probability": _priced(_ROWS.with_columns(probability=(64 - _GUESS) / 128), threshold=0.4),
    "samples": _priced(
        _ROWS.with_columns(**{f"sample_{k}": _GUESS + k for k in range(1, 4)}), risk=0.3
    ),
    "decisions": Sample(_DECIDED, _decisions, rw.score_predictions),
    "scores": Sample(
        _DECIDED,
        _scores,
        lambda source: rw.evaluate_investment(
            shape=3, scale=100, costs=COSTS, scores=source, scoring_rate=0.01
        ),
    ),
    "today": Sample(
        _ROWS.select(_UNIT, _TIME, predicted_rul=_GUESS),
        lambda source: [_due(source).frame[name].to_numpy() for name in ("unit", "prediction")],
        _due,
    ),
    "readings": _fitted(_ROWS.select(_UNIT, _TIME, value=_WEAR)),
    "wide readings": _fitted(
        _ROWS.select(_TIME, name="shaft_" + _UNIT, value=_WEAR).pivot("name", index="time")
    ),
    "signal": Sample(
        _ROWS.select(_UNIT, _TIME, value=_WEAR, event=(_TRUE <= 10).cast(int)),
        _signal,
        rw.score_indicator,
    ),
}
