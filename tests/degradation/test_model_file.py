"""The model file: today's and the first version's, and whatever else a user may give."""

import dataclasses
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rulworth as rw
from tests.support import refused

FIXTURE = Path(__file__).parents[1] / "fixtures" / "model_v1.toml"
TEXT = FIXTURE.read_text()
MODEL = rw.CrackModel(
    step=250,
    initial_length=9,
    failure_length=50,
    coefficient=1.5e-4,
    exponent=3.7,
    sigma=0.6,
    unit_spread=0.12,
    wander=0.004,
    noise=0.002,
)
KEYS = ["version", *vars(MODEL)]


def test_a_file_of_version_1_opens():
    assert rw.read_model(FIXTURE) == MODEL


def test_a_model_is_written_exactly_and_never_over_an_input(tmp_path):
    model, path = dataclasses.replace(MODEL, coefficient=math.pi * 1e-20), tmp_path / "m.toml"
    model.write(path)
    assert rw.read_model(path) == model
    with pytest.raises(rw.InputError, match="is an input"):
        MODEL.write(path, inputs=[path])


def test_a_file_saved_by_notepad_opens(tmp_path):
    (tmp_path / "m.toml").write_text(TEXT, encoding="utf-16", newline="\r\n")
    assert rw.read_model(tmp_path / "m.toml") == MODEL


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("version = 1", "version = 3\nnew_key = 1", "newer_file_version"),
        ("version = 1", "", "no_file_version"),
        ("version = 1", "version = true", "no_file_version"),
        ("unit_spread =", "unitspread =", "unknown_file_key"),
        ("exponent =", "# exponent =", "missing_file_key"),
        ("sigma = 0.6", "sigma = '0.6'", "bad_file_value"),
        ("initial_length = 9.0", "initial_length = 90", "bad_file_value"),
    ],
)
def test_refusals(tmp_path, old, new, code):
    (tmp_path / "m.toml").write_text(TEXT.replace(old, new))
    with refused(code):
        rw.read_model(tmp_path / "m.toml")


ODD_VALUES = ("nan", "-inf", "0", "-1", "1e400", "9" * 400, "0x" + "f" * 5000, "[1]", "{a = 1}")
VALUES = st.sampled_from([*ODD_VALUES, "true", "1979-05-27", "''"]) | st.floats().map(repr)
EDITS = st.tuples(st.integers(0, len(TEXT)), st.integers(0, 20), st.binary(max_size=8))


@settings(max_examples=300)
@given(st.dictionaries(st.sampled_from(KEYS), VALUES, max_size=2), st.lists(EDITS, max_size=2))
def test_any_file_gives_a_sound_model_or_a_refusal(tmp_path_factory, values, edits):
    text = TEXT
    for key, value in values.items():
        text = text.replace(f"\n{key} =", f"\n{key} = {value} #")
    raw, path = text.encode(), tmp_path_factory.getbasetemp() / "fuzzed.toml"
    for start, cut, inserted in edits:
        raw = raw[:start] + inserted + raw[start + cut :]
    path.write_bytes(raw)
    try:
        model = rw.read_model(path)
    except rw.InputError as error:
        assert "fuzzed.toml" in str(error)
    else:
        figures = [value for key, value in vars(model).items() if key != "time_unit"]
        assert all(0 <= value < math.inf for value in np.hstack(figures))


def test_a_simulating_command_takes_the_file(cli):
    data = cli.json("lcc", "--model", FIXTURE, "--units", 500, "--particles", 200)
    mean_life = rw.simulate_lives(MODEL, units=500).mean()
    assert data["baselines"]["run_to_failure"]["cost_rate"] == pytest.approx(100 / mean_life)
    assert [each["name"] for each in data["results"]] == ["pf", "mbi"]
