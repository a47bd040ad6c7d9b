import json
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

FIXTURE = Path(__file__).parents[1] / "fixtures" / "study_v1.toml"
TYPED = ["--predictor", "mbi", "--predictor", "perfect", "--units", 300, "--inspection-cost", 0]


def test_a_version_1_study_equals_its_flags(cli):
    from_file = json.loads(cli("lcc", "--study", FIXTURE).out)
    assert from_file == cli.json("lcc", *TYPED, "--interval", 20, "--failure-cost", 500)


def test_a_typed_flag_wins(cli):
    result = cli.json("lcc", f"--study={FIXTURE}", "--units=50", "--predictor", "perfect")
    assert [(each["name"], each["units"]) for each in result["results"]] == [("perfect", 50)]


def test_paths_start_from_the_study(cli, tmp_path):
    study = tmp_path / "study.toml"
    study.write_text('out = "made.csv"\nunits = 3\npredictor = "mbi"', encoding="utf-16")
    assert cli.json("simulate", "--study", study)["units"] == 3
    assert (tmp_path / "made.csv").exists()


def test_every_command_takes_a_study_and_names_the_nearest_key(cli, tmp_path, command):
    study = tmp_path / "study.toml"
    study.write_text("jsno = true")
    assert "Did you mean 'json'?" in cli.refusal(*command, "--study", study)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version = 2", "Upgrade"),
        ("units 5", "not valid TOML"),
        ("units = " + "[" * 5000, "not valid TOML"),
        ("json = 1", "true or false"),
        ("[units]\nmany = 1", "a number, text or a list"),
        ("units = []", "a number, text or a list"),
        ("units = -5", "at least 1"),
        ("failure_cost = nan", "finite"),
        ("failure_cost = 1\nfailure-cost = 2", "failure-cost"),
        ('plot = "a\\u0000.png"', "Give the path"),
        ('model = "a\\u0000.toml"', "Give the path"),
    ],
)
def test_a_bad_study_is_refused(cli, tmp_path, text, words):
    study = tmp_path / "study.toml"
    study.write_text(text)
    assert words in cli.refusal("lcc", "--study", study)


values = st.recursive(
    st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text() | st.booleans(),
    lambda inner: st.lists(inner, max_size=2),
    max_leaves=3,
)
keys = st.sampled_from(["shape", "scale", "failure_cost", "period", "version", "study", "lives"])
lines = st.builds(lambda key, value: f"{key} = {json.dumps(value)}".encode(), keys, values)


@settings(max_examples=100, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(lines, max_size=2).map(b"\n".join) | st.binary(max_size=30))
def test_any_study_gives_an_answer_or_one_message(cli, tmp_path, content):
    study = tmp_path / "study.toml"
    study.write_bytes(content)
    run = cli("invest", "--study", study, "--preventive-cost", 1)
    assert run.status == 0 or (run.status, run.err.count("\n")) == (2, 1)


PLANNERS = """failure_cost = 40000
preventive_cost = 4000
fleet_size = 40
time_per_year = 365
currency = "EUR"
time_unit = "days"
"""
COSTS = "--failure-cost=40000 --preventive-cost=4000"


@pytest.mark.parametrize(
    ("line", "taken"),
    [
        ("lcc service_log.csv", COSTS),
        ("improve model_b.csv --interval=10", COSTS),
        ("fleet service_log.csv --replications=2", f"{COSTS} --fleet-size=40"),
        ("fleet --shape=3 --scale=100 --replications=2", f"{COSTS} --fleet-size=40"),
        ("fleet --lives=lives.csv --replications=2", f"{COSTS} --fleet-size=40"),
        ("invest --shape=3 --scale=100", COSTS),
        ("invest --lives=lives.csv", COSTS),
        ("due today.csv --rule=rule.toml", "--time-unit=days"),
        ("optimize one_decision.csv", COSTS),
        ("metrics model_b.csv", ""),
        ("fit lives lives.csv", ""),
        ("fit crack readings.csv", ""),
        ("indicator score signal.csv", ""),
        ("indicator score", ""),
        ("availability --missions=8", COSTS),
    ],
)
def test_one_study_serves_every_command(cli, example_folder, line, taken):
    Path("costs.toml").write_text(PLANNERS)
    assert cli.json(*line.split(), "--study=costs.toml") == cli.json(*line.split(), *taken.split())


def test_the_keys_that_were_passed_over_are_named(cli, example_folder):
    Path("costs.toml").write_text(PLANNERS)
    run = cli("invest", "--shape=3", "--scale=100", "--study=costs.toml")
    assert "fleet_size, time_per_year, currency, time_unit." in run.err
    assert "--time-unit" in cli.refusal("invest", "--study=costs.toml", "--time-unit=days")


def test_an_investment_in_a_business_case_is_not_one_for_each_period(cli, tmp_path):
    study, words = tmp_path / "study.toml", "invest --shape=3 --scale=100 --hit-rate=0.9 --period=9"
    study.write_text(PLANNERS + "investment = 500")
    assert cli.json(*words.split(), "--study", study) == cli.json(*f"{words} {COSTS}".split())
    study.write_text("investment = 500")  # as a study for `invest` alone was released
    typed = cli.json(*f"{words} {COSTS} --investment-per-period=500".split())
    assert cli.json(*f"{words} {COSTS}".split(), "--study", study) == typed
