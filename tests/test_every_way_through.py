"""Every kind of source, under every estimator, through every analysis that prices it, to every
output. A way that cannot work is refused when it is asked for, and never when it is read."""

import dataclasses
import functools
import json
import pickle
import types

import numpy as np
import pandas as pd
import pytest

import rulworth as rw
from rulworth.domain.replay import Replay
from rulworth.tuning.study import Study
from tests.support import refused

COSTS = rw.Costs(100, 10)
UNITS = 24


def whole_lives():
    random = np.random.default_rng(1)
    life = np.round(60 + 120 * random.weibull(3, UNITS))
    rows = [(u, t, life[u] - t) for u in range(UNITS) for t in range(0, int(life[u]), 10)]
    frame = pd.DataFrame(rows, columns=["unit", "time", "true_rul"])
    return frame.assign(predicted_rul=(frame.true_rul + random.normal(4, 5, len(frame))).clip(0))


def ended(frame, at, status):
    """The record of units that leave at these ages, unless they fail first."""
    left = frame.time + frame.true_rul > at
    told = frame.assign(true_rul=frame.true_rul.mask(left), status=np.where(left, status, "failed"))
    return told[frame.time <= at]


def removed(frame):
    first_alarm = frame.time.where(frame.predicted_rul <= 12).groupby(frame.unit).transform("min")
    return ended(frame, first_alarm.fillna(np.inf), "removed")


def late(frame):
    entry = 20 * (frame.unit % 3)
    return frame.assign(entry=entry)[frame.time >= entry]


def instead(frame, **columns):
    return frame.assign(**columns).drop(columns="predicted_rul")


LIVES = whole_lives()
SAID = LIVES.predicted_rul
SOURCES = {
    "whole lives": LIVES,
    "cut short": LIVES[(LIVES.unit % 4 > 0) | (LIVES.true_rul > 40)],
    "running": ended(LIVES, 120 + 20 * (LIVES.unit % 6), "running"),
    "removed": removed(LIVES),
    "scheduled": ended(LIVES, 150 + 10 * (LIVES.unit % 4), "scheduled"),
    "late entry": late(LIVES),
    "weighted": LIVES.assign(weight=1 + LIVES.unit % 3),
    "quantiles": instead(LIVES, q10=0.8 * SAID, q50=SAID, q90=1.2 * SAID),
    "probability": instead(LIVES, probability=np.exp(-SAID / 30)),
    "campaign": rw.Campaign(predictor="mbi", units=100),
    "large campaign": rw.Campaign(predictor="mbi", units=5100),
}
ANALYSES = {"lcc": rw.life_cycle_cost, "improve": rw.improve, "optimize": rw.optimize}


def reason_to_refuse(source, estimator, analysis):
    if estimator == "binned" and analysis == "optimize":
        return "binned_cannot_tune"
    if estimator == "binned" and source == "probability":
        return "binned_with_score"
    if estimator == "binned" and source in ("removed", "scheduled", "late entry", "weighted"):
        return "binned_with_service_record"
    if estimator == "window" and "campaign" in source:
        return "window_needs_records"
    return None


def parts_of(value):
    """Everything that a value holds, however deep."""
    yield value
    if dataclasses.is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict | list | tuple):
        for part in value.values() if isinstance(value, dict) else value:
            yield from parts_of(part)


def assert_every_output_works(result):
    engines = Study, functools.partial, types.FunctionType, types.MethodType
    assert not [part for part in parts_of(result) if isinstance(part, engines)]
    assert " ".join(repr(result).split()).startswith(" ".join(result.verdict.split()))
    assert result._repr_html_().count("<table>") == len(result.tables()) + 1
    printed = json.dumps(result.to_dict(), allow_nan=False)
    copy = pickle.loads(pickle.dumps(result))
    assert json.dumps(copy.to_dict(), allow_nan=False) == printed
    assert copy.plot().axes


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.parametrize("estimator", ["exact", "binned", "window"])
@pytest.mark.parametrize("source", SOURCES)
def test_every_source_estimator_and_output(source, estimator, analysis):
    settings = {"costs": COSTS, "estimator": estimator}
    if (source, analysis) == ("removed", "improve") and estimator != "binned":
        settings["threshold"] = 20  # a bolder rule's false alarms are not on record
    if code := reason_to_refuse(source, estimator, analysis):
        with refused(code):
            ANALYSES[analysis](SOURCES[source], **settings)
    else:
        assert_every_output_works(ANALYSES[analysis](SOURCES[source], **settings))


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.parametrize("source", ["whole lives", "large campaign"])
def test_every_output_beside_todays_fixed_age(source, analysis):
    result = ANALYSES[analysis](SOURCES[source], costs=COSTS, current_age=100)
    assert result.baselines.current.cost_rate > 0
    assert_every_output_works(result)


@pytest.mark.parametrize("command", ["lcc", "improve"])
def test_the_papers_estimator_on_the_command_line(cli, example_folder, command):
    words = command, "model_b.csv", "--failure-cost=100", "--preventive-cost=10", "--interval=10"
    assert cli(*words, "--estimator=binned").status == 0
    assert cli.json(*words, "--estimator=binned")["settings"]["estimator"] == "binned"


@pytest.mark.parametrize("analysis", ANALYSES)
def test_reading_a_result_prices_nothing(monkeypatch, analysis):
    result = ANALYSES[analysis](SOURCES["running"], costs=COSTS)
    monkeypatch.setattr(Replay, "__post_init__", pytest.fail)
    monkeypatch.setattr(Study, "__init__", pytest.fail)
    assert result.to_dict()["verdict"] and repr(result) and result.tables()
    if analysis == "optimize":
        assert (result.rule.threshold, len(result.per_unit)) == (result.best.threshold, UNITS)


def test_a_report_is_written_from_a_pickled_result(tmp_path):
    result = rw.optimize(SOURCES["removed"], costs=COSTS, current_age=100)
    rw.write_report(result, tmp_path / "first.html")
    rw.write_report(pickle.loads(pickle.dumps(result)), tmp_path / "second.html")
    assert (tmp_path / "first.html").read_bytes() == (tmp_path / "second.html").read_bytes()


def test_the_rule_of_a_result_takes_any_cost_rate_that_the_result_does():
    result = rw.optimize(LIVES, costs=rw.Costs(1e-99, 1e-100))
    assert result.rule.expected.cost_rate == pytest.approx(result.best.judged_rate, rel=1e-5, abs=0)


def test_a_window_in_which_every_unit_alarms_at_once_is_refused():
    with refused("nobody_passes_a_check"):
        rw.optimize(LIVES.assign(predicted_rul=0.0), costs=COSTS, estimator="window", threshold=20)
