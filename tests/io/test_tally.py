import dataclasses
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rulworth as rw
from rulworth import _core
from rulworth.domain.checks import check_predictions, life_bins
from rulworth.domain.forecasts import Forecast
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.record import Ending
from rulworth.domain.tally import Tally, count_alarms

INTERVAL, BINS = 4, 5
rows = st.dictionaries(st.integers(0, 30), st.integers(-2, 40) | st.just(np.inf), max_size=12)
on_checks = st.lists(st.integers(-2, 40), min_size=8, max_size=8).map(
    lambda values: dict(zip(range(4, 33, 4), values, strict=True))
)
fleets = st.lists(st.tuples(st.integers(1, 33), rows | on_checks), min_size=1, max_size=6)


def model_of(fleet, unit=1.0):
    pairs = np.array([pair for _, r in fleet for pair in sorted(r.items())], float).reshape(-1, 2)
    life = np.array([life for life, _ in fleet]) * unit
    return ModelPredictions(
        name="model",
        units=np.arange(len(fleet)).astype(str),
        offsets=np.cumsum([0, *(len(r) for _, r in fleet)]),
        ending=np.full(len(life), Ending.FAILED),
        last_seen=life,
        time=pairs[:, 0] * unit,
        forecast=Forecast(pairs[:, 1] * unit),
        true_rul=np.full(len(pairs), np.nan),
    )


def by_definition(fleet, threshold, depth):
    """In whole numbers and fractions, so with no rounding at all."""
    seen, alarms, early = [], [], np.zeros((BINS, depth), int)
    checks, due, missed = np.zeros((3, BINS), int)
    for life, unit_rows in fleet:
        alarms.append(0)
        for now in range(INTERVAL, life, INTERVAL):
            latest = max((time for time in unit_rows if time <= now), default=None)
            predicted = np.inf if latest is None else unit_rows[latest] - (now - latest)
            seen.append(predicted)
            if predicted <= threshold and not alarms[-1]:
                alarms[-1] = now // INTERVAL
            part, true_rul = now * BINS // life, life - now
            checks[part] += 1
            early[part] += [predicted <= Fraction(true_rul, i + 1) for i in range(depth)]
            due[part] += true_rul <= INTERVAL
            missed[part] += true_rul <= INTERVAL < predicted
    return seen, alarms, (checks, early, due, missed)


@settings(max_examples=150)
@given(fleets, st.integers(0, 12), st.sampled_from([1.0, 0.1, 0.3, 1e-7, 7e9]))
def test_counts_follow_their_definitions_in_any_unit_of_time(fleet, threshold, unit):
    model, interval = model_of(fleet, unit), INTERVAL * unit
    checks = life_bins(model.life, interval)
    alarms, counts = count_alarms(model, interval, threshold * unit, checks, BINS)
    seen, expected_alarms, expected = by_definition(fleet, threshold, counts.early.shape[1])
    assert check_predictions(model, interval, checks) / unit == pytest.approx(seen, abs=1e-9)
    assert alarms.tolist() == expected_alarms
    assert all(map(np.array_equal, vars(counts).values(), expected))


@given(fleets, fleets)
def test_tallies_add(first, second):
    def tally(fleet):
        model = model_of([*fleet, (33, {})])  # the longest life gives every tally one depth
        checks = life_bins(model.life, INTERVAL) * (np.arange(len(fleet) + 1) < len(fleet))
        alarms, counts = count_alarms(model, INTERVAL, 6, checks, BINS)
        return dataclasses.replace(Tally.of(model.life[:-1], alarms[:-1]), alarm_counts=counts)

    np.testing.assert_equal(
        dataclasses.astuple(tally(first) + tally(second)),
        dataclasses.astuple(tally(first + second)),
    )


def test_threads_change_no_count():
    model = rw.Campaign(predictor="mbi", units=5000).predictions(30).models[0]
    arrays = model.offsets, model.time, model.predicted, model.life, np.diff(model.offsets)
    one, many = (_core.accumulate(*arrays, 30, 30, 10, 40, threads=n) for n in (1, 7))
    np.testing.assert_equal(one, many)


SOUND = {
    "offsets": np.array([0, 2, 3]),
    "time": np.array([10.0, 20.0, 10.0]),
    "predicted": np.array([18.0, 8.0, 30.0]),
    "life": np.array([25.0, 15.0]),
    "checks": np.array([2, 1]),
    "interval": 10.0,
    "threshold": 10.0,
    "bins": 3,
    "depth": 2,
}


def test_strided_misaligned_and_empty_arrays_are_served():
    def misaligned(array):
        return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1)

    for reshape in (lambda a: np.repeat(a, 2)[::2], lambda a: a[::-1].copy()[::-1], misaligned):
        awkward = {k: reshape(v) if isinstance(v, np.ndarray) else v for k, v in SOUND.items()}
        np.testing.assert_equal(_core.accumulate(**awkward), _core.accumulate(**SOUND))
    empty = {k: v[:0] if isinstance(v, np.ndarray) else v for k, v in SOUND.items()}
    alarms, (checks, *_) = _core.accumulate(**empty | {"offsets": np.array([0])})
    assert (alarms.tolist(), checks.tolist()) == ([], [0, 0, 0])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("offsets", np.array([], int)),
        ("offsets", np.array([0, 4, 3])),
        ("offsets", np.array([-1, 2, 3])),
        ("offsets", np.array([0.0, 2, 3])),
        ("time", np.array([20.0, 10, 10])),
        ("time", np.array([10.0, np.inf, 10])),
        ("time", np.array([10.0, 20, np.nan])),
        ("time", np.array([10, 20, 10], "f4")),
        ("time", np.array([10, 20, 10], ">f8")),
        ("time", [10.0, 20.0, 10.0]),
        ("predicted", np.array([1.0, np.nan, 2])),
        ("predicted", np.zeros(2)),
        ("predicted", np.zeros((3, 1))),
        ("life", np.zeros(5)),
        ("checks", np.array([2, -1])),
        ("checks", np.array([2, 2**62])),
        ("interval", 0.0),
        ("interval", np.nan),
        ("threshold", np.nan),
        ("bins", 2**62),
    ],
)
def test_awkward_arguments_are_refused(name, value):
    with pytest.raises(rw.InputError):
        _core.accumulate(**SOUND | {name: value})


@settings(max_examples=200)
@given(
    st.lists(st.floats(allow_nan=False), min_size=3, max_size=3),
    st.lists(st.floats(), min_size=2, max_size=2),
    st.floats(1e-300, 1e300),
)
def test_no_life_or_prediction_puts_a_count_out_of_range(predicted, life, interval):
    wild = {"predicted": np.array(predicted), "life": np.array(life), "interval": interval}
    _, (checks, early, due, missed) = _core.accumulate(**SOUND | wild)
    assert checks.sum() <= 3
    assert np.all((early[:, 0] <= checks) & (missed <= due) & (due <= checks))
