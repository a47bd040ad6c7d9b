"""A column has a role only where its name and its values agree. A question gives the way on."""

import numpy as np
import polars as pl
import pytest

import rulworth as rw
from rulworth.io.readings import read_readings
from rulworth.io.roles import Columns, Role, heading
from rulworth.io.tables.read import read_table
from tests.io.samples import COSTS, FIXTURES
from tests.io.small_table import CLEAN, PREDICTION, TIME, TRUE, assert_clean, read, refusal, said
from tests.support import codes, refused

CASES = FIXTURES / "predictions"
LENGTH = Role(
    name="value",
    headings=[heading({"length"})],
    hints=[heading({"size"})],
    fits=lambda column: column.is_number,
    borne_out=lambda column: (
        None if column.distinct == 1 else bool(np.all(np.diff(column.values) > 0))
    ),
)


def columns(**cells):
    return Columns(read_table(cells), {})


@pytest.mark.parametrize(
    ("cells", "chosen", "remarks"),
    [
        ({"size": [1, 2], "length": [2, 1]}, "length", []),
        ({"size": [1, 2], "length": ["long", "short"]}, "size", []),
        ({"size": [2, 1]}, None, []),
        ({"size": [2, 2]}, "size", ["column_guessed"]),
        ({"other": [1, 2]}, None, []),
        ({"length_a": [1, 2], "length_b": [1, 2]}, "length_a", []),
    ],
)
def test_a_role_needs_a_name_and_values(cells, chosen, remarks):
    table = columns(**cells)
    assert getattr(table.choose(LENGTH), "name", None) == chosen
    assert [each.code for each in table.remarks] == remarks


def test_two_columns_that_suit_alike_are_a_question():
    with refused("ambiguous_column") as caught:
        columns(length_a=[1, 2], length_b=[1, 3]).choose(LENGTH)
    assert "`value_column='length_a'` or `value_column='length_b'`" in str(caught.value)


def test_an_alarm_beside_a_sensors_mean_and_spread(cli):
    words = "metrics", CASES / "sensor_mean_std_alarm.csv", "--within", 30
    (way,) = cli.offers("prediction_is_alarm", *words)
    assert cli.json(*way)["results"][0]["roc_area"] == pytest.approx(0.9167, abs=5e-5)


def test_a_prediction_of_health_is_no_rul(cli):
    (way,) = cli.offers("prediction_of_other", "metrics", CASES / "predicts_health.csv")
    assert way[-2:] == ["--score-column", "y_pred"]
    result = cli.json(*way)
    assert result["results"][0]["rmse"] is None
    assert "score_falls" in codes(result)


@pytest.mark.parametrize("flags", [[], ["--model-column", "model"]])
def test_models_in_a_file_of_labels(cli, flags):
    results = cli.json("metrics", CASES / "models_in_labelled.csv", *flags)["results"]
    areas = {each["name"]: each["roc_area"] for each in results}
    assert areas == pytest.approx({"forest": 1, "linear": 0.7431}, abs=5e-5)


def test_models_that_two_columns_tell_apart(cli):
    results = cli.json("metrics", CASES / "window_as_model.csv")["results"]
    errors = sorted(each["rmse"] for each in results)
    assert errors == pytest.approx([0.5416, 3.5614, 4.5783, 11.522], rel=1e-4)


@pytest.mark.parametrize("clock", ["timestamp", "hour"])
def test_one_machines_series_is_scored_and_not_priced(clock):
    rows = pl.read_csv(CASES / "one_machine_series.csv")
    rows = rows if clock == "timestamp" else rows.drop("timestamp").with_row_index("hour")
    with refused("one_machine_series") as caught:
        rw.optimize(rw.read_predictions(rows), costs=COSTS)
    assert "2 episodes" in str(caught.value)
    assert rw.score_predictions(rw.read_predictions(rows)).results[0].roc_area > 0.5


def test_units_that_were_each_scored_on_some_date_are_priced():
    rng = np.random.default_rng(0)
    failed = rng.random(200) < 0.2
    dates = np.datetime64("2024-01-01") + rng.integers(0, 3000, 200)
    rows = {"date": dates, "score": rng.normal(2 * failed), "label": failed.astype(int)}
    assert rw.read_predictions(rows).models[0].no_cost is None


@pytest.mark.parametrize("name", ["vibration", "sensor_3", "T24", "bearing temp"])
@pytest.mark.parametrize("level", [60 + TIME / 10, 600 - TIME / 10, TRUE / 100])
def test_the_mean_and_spread_of_a_sensor_are_no_forecast(name, level):
    sensor = {f"{name}_mean": level, f"{name}_std": 0.4 + TIME / 100}
    assert refusal(CLEAN.drop("predicted_rul").with_columns(**sensor)) == "no_column"
    assert_clean(model := read(CLEAN.with_columns(**sensor)))
    assert not model.has_uncertainty


def test_a_mean_and_spread_that_follow_the_truth_are_a_forecast():
    rows = CLEAN.rename({"predicted_rul": "lstm_mean"}).with_columns(lstm_std=2 + TIME / 10)
    assert_clean(model := read(rows))
    assert model.has_uncertainty


@pytest.mark.parametrize("name", ["y_pred", "prediction", "predicted"])
@pytest.mark.parametrize(
    ("values", "code"),
    [
        (pl.col("capacity") + TIME % 3 / 1000, "prediction_of_other"),
        ((TRUE < 20).cast(int), "prediction_is_alarm"),
        (50 - TRUE, "prediction_rises"),
    ],
)
def test_a_prediction_of_something_else(name, values, code):
    rows = CLEAN.drop("predicted_rul").with_columns(capacity=1.4 + TRUE / 80)
    rows = pl.concat([rows, rows.with_columns(pl.col("unit") + "b")])
    rows = rows.with_columns(values.alias(name))
    assert refusal(rows) == code
    assert read(rows, score_column=name).alarm_when is not None


def test_a_poor_or_biased_prediction_is_still_one():
    for values in (PREDICTION * 3, PREDICTION.shuffle(1), pl.lit(20.0)):
        rows = CLEAN.with_columns(y_pred=values, load=TIME % 7).drop("predicted_rul")
        assert read(rows).predicted.tolist() == rows["y_pred"].to_list()
        assert "column_guessed" not in said(rows)


def test_the_command_in_a_question_is_quoted_for_a_shell(cli, tmp_path):
    path = tmp_path / "my model's file.csv"
    CLEAN.rename({"predicted_rul": "-net (v2)"}).write_csv(path)
    (way,) = cli.offers("unnamed_prediction", "metrics", path)
    assert (
        cli.json(*way)["results"][0]["mae"] == CLEAN.select((PREDICTION - TRUE).abs()).mean().item()
    )


@pytest.mark.parametrize("name", ["rul_pred", "true_rul", "cost", "downtime"])
def test_the_only_column_left_is_not_thereby_a_reading(name):
    with refused("no_column"):
        read_readings(CLEAN.select("unit", "time", PREDICTION.alias(name)), cracks=False)


def test_a_weight_is_found_for_units_that_have_no_column():
    rows = CLEAN.with_columns(weight=pl.col("unit").cast(int))
    assert read(rows.drop("unit")).weight.tolist() == [1, 2, 3, 4]
