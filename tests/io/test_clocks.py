"""Evenly dated rows are evenly spaced, through summer time and months of any length."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest

import rulworth as rw
from rulworth.io.lives.read import read_lives
from rulworth.io.readings import ReadingColumns, read_readings
from rulworth.io.signals import SignalColumns, read_signal
from tests.io.samples import COSTS
from tests.support import codes

ZONES = ["Europe/Berlin", "Europe/London", "America/New_York", "Australia/Sydney"]
RULE = rw.SavedRule(interval=10, threshold=20, time_unit="days")


def fleet(step=10):
    """Units of 15 to 40 steps, each with a row at every step from age 0."""
    rng = np.random.default_rng(0)
    life = rng.uniform(15, 40, 30).round(1)
    unit, steps = np.nonzero(life[:, None] > np.arange(40))
    true = step * (life[unit] - steps)
    noise = rng.normal(0, 0.3 * step, len(true))
    rows = {"unit": unit, "time": step * steps, "true_rul": true, "predicted_rul": true + noise}
    return pl.DataFrame(rows)


def dated(rows, zone, start=dt.datetime(2022, 6, 1, 6)):
    """The ages as dates on the wall, with each unit installed 17 days after the one before."""
    date = start + pl.duration(days=pl.col("time") + 17 * pl.col("unit"))
    return rows.with_columns(date=date.dt.replace_time_zone(zone)).drop("time")


def cost(source, time_unit, step=10):
    read = rw.read_predictions(source, time_unit=time_unit)
    return rw.life_cycle_cost(read, costs=COSTS, interval=step, threshold=1.5 * step).cost_rate


@pytest.fixture(params=["polars", "pandas", "csv", "parquet"])
def saved(request, tmp_path):
    def save(rows):
        if request.param in ("polars", "pandas"):
            return rows if request.param == "polars" else rows.to_pandas()
        path = tmp_path / f"t.{request.param}"
        getattr(rows.to_pandas(), f"to_{request.param}")(path, index=False)
        return path

    return save


@pytest.mark.parametrize("zone", ZONES)
def test_summer_time_does_not_move_the_cost(saved, zone):
    assert cost(saved(dated(fleet(), zone)), "days") == pytest.approx(cost(fleet(), None), 1e-9)


def test_a_truth_that_was_counted_in_hours_that_passed():
    rows = dated(fleet(), "Europe/Berlin")
    end = pl.col("date").dt.replace_time_zone(None) + pl.duration(hours=24 * pl.col("true_rul"))
    end = end.first().over("unit").dt.replace_time_zone("Europe/Berlin")
    rows = rows.with_columns(true_rul=(end - pl.col("date")).dt.total_seconds() / 86400)
    assert cost(rows, "days") == pytest.approx(cost(fleet(), None), 1e-3)


@pytest.mark.parametrize("start", [dt.datetime(2022, 3, 26, 12), dt.datetime(2022, 10, 29, 12)])
def test_hourly_rows_count_the_hours_that_passed(saved, start):
    date = (start + pl.duration(hours=pl.col("time"))).dt.replace_time_zone("UTC")
    rows = fleet(1).with_columns(date=date.dt.convert_time_zone("Europe/Berlin")).drop("time")
    assert cost(saved(rows), "hours", 1) == pytest.approx(cost(fleet(1), None, 1), 1e-9)


def test_daily_rows_of_a_logger_that_keeps_utc(saved):
    rows = dated(fleet(), "UTC").with_columns(pl.col("date").dt.convert_time_zone("Europe/Berlin"))
    assert cost(saved(rows), "days") == pytest.approx(cost(fleet(), None), 1e-9)


@pytest.mark.parametrize("day", ["first", "last"])
def test_monthly_rows_count_calendar_months(saved, day):
    months = (pl.col("time") + pl.col("unit")).cast(pl.String) + "mo"
    date = pl.lit(dt.date(2019, 1, 1)).dt.offset_by(months)
    rows = fleet(1).with_columns(date=date if day == "first" else date.dt.month_end()).drop("time")
    assert cost(saved(rows), "months", 1) == pytest.approx(cost(fleet(1), None, 1), 1e-9)
    assert "dates_by_month" in codes(rw.read_predictions(rows, time_unit="months"))


@pytest.mark.parametrize("zone", ZONES)
def test_readings_and_signals_on_the_wall_clock(saved, zone):
    rows = fleet().select("unit", "time", value=1 + pl.col("time") / 50)
    readings = read_readings(saved(dated(rows, zone)), ReadingColumns(time_unit="days"))
    assert np.unique(readings.time.round(6)).tolist() == np.unique(rows["time"]).tolist()
    rows = rows.with_columns(event=pl.col("time") == pl.col("time").max().over("unit"))
    signal = read_signal(saved(dated(rows, zone)), SignalColumns(time_unit="days"))
    assert not (signal.age.round(6) % 10).any()


@pytest.mark.parametrize("zone", ZONES)
def test_lives_between_two_dates_are_whole_days(saved, zone):
    start = dt.datetime(2022, 1, 10, tzinfo=ZoneInfo(zone))
    ends = [start + dt.timedelta(days) for days in (30, 150, 200, 340)]
    rows = pl.DataFrame({"installed": [start] * 4, "failed": ends})
    assert read_lives(saved(rows)).records.last_seen.tolist() == [30, 150, 200, 340]


@pytest.mark.parametrize("zone", ZONES)
@pytest.mark.parametrize("day", [(2024, 3, 1), (2024, 10, 1)])
def test_a_due_date_is_a_day_on_the_wall(saved, zone, day):
    now = dt.datetime(*day, tzinfo=ZoneInfo(zone))
    rows = pl.DataFrame({"unit": ["A"], "date": [now], "predicted_rul": [80]})
    due = rw.due(saved(rows), rule=RULE)
    assert due.now == str(now.date())
    assert due.units[0].due_date == str(now.date() + dt.timedelta(60))


@pytest.mark.parametrize(("frequency", "unit"), [("D", "days"), ("W", "weeks"), ("M", "months")])
@pytest.mark.parametrize("kept", ["column", "index", "parquet"])
def test_the_periods_of_pandas(tmp_path, frequency, unit, kept):
    rows = fleet(1).to_pandas()
    rows["date"] = [pd.Period("2021-01-04", frequency) + age for age in rows.pop("time")]
    rows.to_parquet(tmp_path / "t.parquet")
    source = {"column": rows, "index": rows.set_index("date"), "parquet": tmp_path / "t.parquet"}
    assert cost(source[kept], unit, 1) == pytest.approx(cost(fleet(1), None, 1), 1e-9)


@pytest.mark.filterwarnings("ignore:.*epoch")
@pytest.mark.parametrize("orient", ["columns", "records", "index", "split", "table"])
@pytest.mark.parametrize("spelling", ["epoch", "iso"])
def test_durations_in_json(tmp_path, orient, spelling):
    rows = fleet().to_pandas()
    for name in ("time", "true_rul", "predicted_rul"):
        rows[name] = pd.to_timedelta(rows[name], unit="D")
    rows.to_json(
        tmp_path / "t.json", orient=orient, date_format="iso" if orient == "table" else spelling
    )
    assert cost(tmp_path / "t.json", "days") == pytest.approx(cost(fleet(), None), 1e-6)


@pytest.mark.parametrize("orient", ["split", "table"])
def test_ages_in_the_index_of_json(tmp_path, orient):
    rows = fleet().with_columns(time=pl.col("time") + 50)
    rows.to_pandas().set_index("time").to_json(tmp_path / "t.json", orient=orient)
    assert cost(tmp_path / "t.json", None) == cost(rows, None)


@pytest.mark.parametrize("orient", ["columns", "index"])
def test_a_nameless_index_that_may_number_the_rows_is_taken_only_when_named(tmp_path, orient):
    rows = fleet().filter(unit=3).with_columns(time=pl.col("time") + 50).to_pandas()
    rows.set_index("time").to_json(path := tmp_path / "t.json", orient=orient)
    assert "time_from_truth" in codes(rw.read_predictions(path), "warning")
    (model,) = rw.read_predictions(path, time_column="index").models
    assert model.time.tolist() == rows["time"].tolist()


def test_durations_in_csv(tmp_path):
    rows = fleet().to_pandas()
    rows["time"] = pd.to_timedelta(rows["time"], unit="D")
    rows.to_csv(tmp_path / "t.csv", index=False)
    assert cost(tmp_path / "t.csv", "days") == pytest.approx(cost(fleet(), None), 1e-9)
