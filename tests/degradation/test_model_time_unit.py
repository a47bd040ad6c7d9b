"""A model knows the unit of time of its readings, and is used in no other."""

import datetime as dt

import polars as pl
import pytest

import rulworth as rw
from tests.io.samples import FIXTURES
from tests.support import codes, refused, remark

IN_DAYS = FIXTURES / "model_v2_in_days.toml"
COSTS = "--failure-cost", 100, "--preventive-cost", 10


@pytest.fixture(scope="module")
def cells(made_up_files):
    return pl.read_csv(made_up_files / "capacity.csv").filter(pl.col("unit") < "cell09")


def fitted(rows, **settings):
    return rw.fit_degradation(rows, limit=80, law="wiener", **settings)


def test_the_unit_comes_from_a_heading_or_from_dates_and_is_stored(cells, tmp_path):
    dated = cells.with_columns(date=dt.date(2024, 1, 1) + pl.duration(days="cycle")).drop("cycle")
    models = {
        None: fitted(cells).model,
        "hours": fitted(cells.rename({"cycle": "Age (h)"})).model,
        "weeks": fitted(dated, time_unit="weeks").model,
    }
    for unit, model in models.items():
        model.write(tmp_path / "m.toml")
        assert rw.read_model(tmp_path / "m.toml").time_unit == model.time_unit == unit


def test_a_stored_model_in_days_opens():
    model = rw.read_model(IN_DAYS)
    assert (model.time_unit, model.drift, model.limit) == ("days", -0.09234118, 80)


@pytest.mark.parametrize("command", ["lcc", "optimize", "improve", "fleet"])
def test_a_simulation_in_another_unit_is_refused(cli, command):
    words = command, "--model", IN_DAYS, *COSTS, "--time-unit", "weeks"
    (way,) = cli.offers("model_in_other_time_unit", *words)
    assert way[-2:] == ["--time-unit", "days"] and "weeks" not in way


def test_readings_in_another_unit_are_refused(cells):
    dated = cells.with_columns(date=dt.date(2024, 1, 1) + pl.duration(days="cycle")).drop("cycle")
    with refused("model_in_other_time_unit"):
        rw.predict_rul(dated, model=IN_DAYS, time_unit="weeks")
    with refused("model_in_other_time_unit"):
        rw.predict_rul(cells.rename({"cycle": "weeks"}), model=IN_DAYS)
    by_date = rw.predict_rul(dated, model=IN_DAYS, time_unit="days", particles=200)
    by_age = rw.predict_rul(cells, model=IN_DAYS, particles=200)
    assert by_date.running == by_age.running and by_date.mae == by_age.mae


def test_a_unit_that_starts_past_its_limit_is_warned_of(cells):
    low = pl.col("capacity") - 25 * (pl.col("unit") == "cell03")
    assert remark(fitted(cells.with_columns(low)), "start_past_limit")["units"].tolist() == [
        "cell03"
    ]
    assert "start_past_limit" not in codes(fitted(cells))
