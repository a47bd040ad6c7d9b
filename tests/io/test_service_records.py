"""Records of a fleet in service: removals, late entry and weights."""

import datetime as dt

import numpy as np
import polars as pl
import pytest

import rulworth as rw
from rulworth.io.predictions.choices import Choices
from rulworth.io.predictions.read import read_with
from tests.support import codes, refused

SPANS = {"a": (0, 50), "b": (30, 70), "c": (60, 90), "d": (90, 140)}
ENDS = {"a": "failed", "b": "removed", "c": "running", "d": "failed"}
LOG = pl.DataFrame(
    [
        (unit, time, end - time if ENDS[unit] == "failed" else None, end - time + 2.0, ENDS[unit])
        for unit, (start, end) in SPANS.items()
        for time in range(start, end + 1, 10)
    ],
    ["unit", "time", "true_rul", "predicted_rul", "status"],
    orient="row",
)
TIME, STATUS, UNIT = pl.col("time"), pl.col("status"), pl.col("unit")
START, IS_LAST = TIME.min().over("unit"), TIME.max().over("unit") == TIME
DAY = pl.lit(dt.date(2024, 1, 1)) + pl.duration(days=TIME - START)


def read(frame, **options):
    (model,) = rw.read_predictions(frame, **options).models
    return model


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (LOG, {}),
        (LOG.drop("true_rul"), {}),
        (LOG.with_columns(true_rul=TIME.max().over("unit") - TIME), {}),
        (LOG.with_columns(pl.when(IS_LAST).then(STATUS)), {}),
        (LOG.with_columns(pl.when(IS_LAST).then(STATUS).otherwise(pl.lit("OK"))), {}),
        (LOG.with_columns(STATUS.replace("removed", "Preventive replacement")), {}),
        (LOG.rename({"status": "fate"}), {"status_column": "fate"}),
        (LOG.with_columns(failed=STATUS == "failed", removed=STATUS == "removed").drop(STATUS), {}),
        (LOG.with_columns(failed=STATUS == "failed"), {}),
        (
            LOG.drop("true_rul", "status"),
            {"lives": {"unit": [*ENDS], "life": [50, 70, 90, 140], "status": [*ENDS.values()]}},
        ),
    ],
)
def test_a_unit_fails_is_removed_or_runs(frame, options):
    model = read(frame, **options)
    np.testing.assert_equal(model.life, [50, np.nan, np.nan, 140])
    assert model.removed.tolist() == [False, True, False, False]
    assert model.last_seen.tolist() == [50, 70, 90, 140]
    assert not (model.has_late_entry or model.is_sampled)


def test_a_plain_flag_of_failure_does_not_say_who_was_removed():
    assert not read(LOG.with_columns(failed=STATUS == "failed").drop(STATUS)).tells_removals
    assert not read(LOG.with_columns(STATUS.replace("removed", "running"))).removed.any()
    with refused("unknown_unit_status"):
        read(LOG.with_columns(STATUS.replace("running", "lost")))


def test_a_models_advice_is_no_status():
    advice = pl.when(pl.col("predicted_rul") < 20).then(pl.lit("Preventive action"))
    model = read(LOG.with_columns(status=advice.otherwise(pl.lit("OK"))))
    assert (model.tells_removals, model.life[0]) == (False, 50)


@pytest.mark.parametrize(
    "spelled", [lambda day: day, lambda day: day.cast(int) + 25569, lambda day: day.dt.epoch("s")]
)
def test_dates_of_failure_however_they_are_spelled(spelled):
    failure = spelled(DAY + pl.duration(days="true_rul"))
    frame = LOG.select(UNIT, date=spelled(DAY), failure_date=failure, risk_score=TIME / 200)
    np.testing.assert_equal(read(frame).life, [50, np.nan, np.nan, 50])


def test_a_mark_on_several_rows_does_not_say_when_a_unit_failed():
    soon = LOG.with_columns(failure=(pl.col("true_rul") < 20).fill_null(False))
    with refused("no_truth_for_failure"):
        read(soon.drop("true_rul", "status"))


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (LOG, {"late_entry": True}),
        (LOG.with_columns(entry=START), {}),
        (LOG.with_columns(age_at_entry=START).drop(TIME), {}),
        (LOG.with_columns(date=DAY), {}),
        (LOG.with_columns(time=DAY, entry=START), {"time_unit": "days"}),
        (LOG.with_columns(time=DAY, power_on_hours=24 * TIME), {"time_unit": "days"}),
        (LOG.with_columns(time=DAY, installed=DAY - pl.duration(days=TIME)), {"time_unit": "days"}),
    ],
)
def test_late_entry(frame, options):
    if "time" not in frame.columns:
        frame = frame.with_columns(true_rul=pl.col("predicted_rul") - 2).drop(STATUS)
    model = read(frame, **options)
    assert (model.entry.tolist(), model.time.tolist()) == ([0, 30, 60, 90], LOG["time"].to_list())
    assert model.life[3] == 140


def test_the_last_stretch_of_each_life_is_no_late_entry():
    lives = np.random.default_rng(0).integers(100, 300, 200).tolist()
    rows = [(u, t, life - t) for u, life in enumerate(lives) for t in range(life - 20, life)]
    frame = pl.DataFrame(rows, ["unit", "time", "rul"], orient="row").with_columns(
        pred=pl.col("rul")
    )
    from_new = pl.lit(dt.date(2024, 1, 1)) + pl.duration(days=TIME)
    assert not any(read(frame.with_columns(date=date)).has_late_entry for date in (from_new, DAY))


def test_units_that_come_on_record_steadily_have_no_common_start():
    rows = [
        (unit, unit // 4 + day, unit % 9 * 10 + day)
        for unit in range(80)
        for day in range(3 + unit % 5)
    ]
    frame = pl.DataFrame(rows, ["unit", "date", "time"], orient="row")
    frame = frame.with_columns(pl.col("date").cast(pl.Date), rul=200 - TIME, pred=200 - TIME)
    assert not read(frame).has_late_entry


def test_an_entry_or_a_weight_that_cannot_be():
    for columns, code in [
        ({"entry": START + 10}, "entry_after_first_row"),
        ({"entry": TIME}, "varies_within_unit"),
        ({"weight": 0}, "weight_not_positive"),
    ]:
        with refused(code):
            read(LOG.with_columns(**columns))
    assert not read(LOG.with_columns(weight=TIME)).is_sampled
    with refused("varies_within_unit"):
        read(LOG.with_columns(weight=TIME), weight_column="weight")
    assert "weight_may_be_mass" in codes(rw.read_predictions(LOG.with_columns(weight=900)))


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
def test_what_is_written_reads_back(tmp_path, suffix):
    frame = LOG.with_columns(n=pl.when(STATUS == "running").then(10.5).otherwise(1))
    before = rw.read_predictions(frame, late_entry=True, weight_column="n")
    before.write(tmp_path / f"p{suffix}")
    after = read(tmp_path / f"p{suffix}")
    assert after.weight.tolist() == [1, 1, 10.5, 1]
    for name in ("life", "last_seen", "removed", "entry", "time"):
        np.testing.assert_equal(getattr(after, name), getattr(before.models[0], name), name)


def test_units_in_service_need_no_truth():
    latest = LOG.drop("true_rul", "status")
    for frame in (latest, latest.filter(IS_LAST), latest.filter(IS_LAST).drop(TIME)):
        predictions = read_with([frame], Choices(in_service=True))
        assert np.isnan(predictions.models[0].life).all()
        assert not codes(predictions, "warning")
    dated = latest.with_columns(date=DAY).rename({"time": "age"}).filter(pl.col("age") == 90)
    (model,) = read_with([dated], Choices(in_service=True, time_unit="days")).models
    assert (model.time.tolist(), (model.start + 90 - 19723).tolist()) == ([90, 90], [30, 0])


def test_a_fleet_of_disks(shared_data):
    path = shared_data / "field" / "disks_scores.parquet"
    predictions = rw.read_predictions(path)
    (model,) = predictions.models
    assert not codes(predictions, "warning")
    assert {"model_is_make", "common_start", "weighted"} <= set(codes(predictions))
    assert np.dot(np.diff(model.offsets), model.weight) == pytest.approx(947_283, abs=5)
    after_last_row = (model.life - model.last_row_time)[np.isfinite(model.life)]
    assert (len(after_last_row), sum(after_last_row == 1), sum(after_last_row <= 7)) == (67, 35, 54)
    hours = pl.read_parquet(path).group_by("serial_number").agg(pl.col("power_on_hours").min())
    entry = dict(zip(model.units, model.entry, strict=True))
    assert all(abs(entry[name] - first / 24) < 2 for name, first in hours.rows())


def one_cell(frame, name, value):
    return frame.with_columns(frame[name].cast(pl.String).scatter(2, value))


def test_one_wrong_cell_does_not_make_a_status_or_weight_pass_unseen():
    weighted = LOG.with_columns(weight=pl.when(UNIT == "c").then(20).otherwise(1))
    for cell, code in (("2", "varies_within_unit"), ("about 1", "unreadable_number")):
        with refused(code):
            read(one_cell(weighted, "weight", cell))
    with refused("unknown_unit_status"):
        read(one_cell(LOG.with_columns(STATUS.replace("removed", "running")), "status", "faild"))


def test_a_status_or_weight_that_is_not_used_is_named():
    coded = LOG.with_columns(STATUS.str.slice(0, 3), weight=TIME + 1)
    assert "status_not_used" in codes(rw.read_predictions(coded), "warning")
    assert "weight_not_used" in codes(rw.read_predictions(coded))
    advice = LOG.with_columns(status=pl.when(TIME - START < 20).then(1).otherwise(2))
    assert "status_not_used" not in codes(rw.read_predictions(advice))


def test_blank_scores_may_leave_only_one_outcome():
    with refused("one_outcome_in_column"):
        read({"unit": ["a", "b", "c"], "score": [1, 3, None], "failed": [1, 1, 0]})
