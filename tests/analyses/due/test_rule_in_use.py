"""A saved rule beside a model that it is not for, beside flags, and after an edit."""

import dataclasses
import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import rulworth as rw
from tests.support import codes, refused

PRICING = "--interval=10", "--failure-cost=100", "--preventive-cost=10"
COMMANDS = [("lcc",), ("fleet", "--replications=2"), ("due",)]
FUNCTIONS = [rw.life_cycle_cost, rw.compare_costs, rw.simulate_fleet]


def tuned(cli, file, *flags):
    assert cli("optimize", file, *PRICING, *flags, "--save-rule=own.toml").status == 0
    return Path("own.toml")


@pytest.mark.parametrize("words", COMMANDS, ids=lambda words: words[0])
def test_a_rule_on_a_rul_is_refused_for_a_score(cli, example_folder, words):
    code = cli.refusal_code(*words, "model_probability.csv", "--rule=rule.toml")
    assert code == "rule_for_other_forecast"


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_rule_on_a_score_is_refused_for_a_rul_and_for_the_other_direction(
    example_folder, function
):
    falling = rw.SavedRule(interval=10, threshold=0.5, alarm_when="below", costs=rw.Costs(100, 10))
    for data in (rw.read_predictions("model_b.csv"), rw.Campaign(predictor="mbi", units=10)):
        with refused("rule_for_other_forecast"):
            function(data, rule=falling)
    for data in ("model_probability.csv", rw.read_predictions("model_probability.csv")):
        with refused("rule_for_other_direction"):
            function(data, rule=falling)


@pytest.mark.parametrize("words", COMMANDS[:2], ids=lambda words: words[0])
def test_a_flag_does_not_turn_a_rules_direction(cli, example_folder, words):
    words = *words, "model_probability.csv", "--rule", tuned(cli, "model_probability.csv")
    assert cli.refusal_code(*words, "--alarm-when=below") == "rule_for_other_direction"
    assert cli(*words, "--alarm-when=above").status == 0


def test_a_record_too_small_to_show_a_direction_takes_the_rules():
    rows = {"unit": [1, 1, 2, 2], "time": [10, 20] * 2, "true_rul": [15, 5] * 2, "score": [1] * 4}
    for side in ("above", "below"):
        rule = rw.SavedRule(interval=10, threshold=0.5, alarm_when=side, costs=rw.Costs(100, 10))
        assert rw.life_cycle_cost(pd.DataFrame(rows), rule=rule).settings.alarm_when == side


@pytest.mark.parametrize("lead_time", [0, 30])
def test_a_lead_time_beside_a_rule_holds(cli, example_folder, lead_time):
    rule = tuned(cli, "model_b.csv", "--lead-time=15", "--threshold=30")
    flag = f"--lead-time={lead_time}"
    given = cli.json("lcc", "model_b.csv", "--rule", rule, flag)
    assert (
        given["results"]
        == cli.json("lcc", "model_b.csv", *PRICING, "--threshold=30", flag)["results"]
    )
    assert (given["expected"], codes(given)[-1]) == (None, "lead_time_unlike_rule")
    assert cli.json("lcc", "model_b.csv", "--rule", rule)["settings"]["lead_time"] == 15
    fleet = cli.json("fleet", "model_b.csv", "--rule", rule, flag, "--replications=2")
    assert fleet["rule"]["lead_time"] == lead_time


def test_a_discount_rate_of_0_beside_a_rule_holds(cli, example_folder):
    words = "lcc", "model_b.csv", "--rule", tuned(cli, "model_b.csv", "--discount-rate=0.001")
    assert cli.json(*words)["settings"]["discount_rate"] == 0.001
    assert cli.json(*words, "--discount-rate=0")["settings"]["discount_rate"] == 0


@pytest.mark.parametrize("says_its_prices", [True, False])
@pytest.mark.parametrize("edit", ["preventive = 40", "preventive = 2", "inspection = 1"])
def test_edited_costs_are_not_blamed_on_the_model(cli, example_folder, edit, says_its_prices):
    text = Path("rule.toml").read_text(encoding="utf-8")
    if not says_its_prices:  # as an earlier release wrote it
        text = re.sub("# Keep this line.*\n", "", text)
    Path("rule.toml").write_text(text, encoding="utf-8")
    assert (
        cli.json("lcc", "model_b.csv", "--rule=rule.toml")["expected"]["outcome"] == "as_expected"
    )
    Path("rule.toml").write_text(re.sub(f"{edit.split()[0]} = .*", edit, text), encoding="utf-8")
    priced = cli.json("lcc", "model_b.csv", "--rule=rule.toml")
    assert (priced["expected"], codes(priced, "warning")) == (None, ["rule_edited"])


def test_any_edit_of_the_prices_is_noticed(example_folder):
    rule = rw.read_rule("rule.toml")
    assert not rule.is_edited
    assert dataclasses.replace(rule, costs=rw.Costs(101, 10)).is_edited
    assert dataclasses.replace(rule, discount_rate=1e-6).is_edited


def test_a_model_that_got_worse_is_still_blamed_under_an_earlier_releases_file(example_folder):
    rule = rw.read_rule("rule.toml")
    rule = dataclasses.replace(rule, expected=dataclasses.replace(rule.expected, priced_at=None))
    worse = pd.read_csv("model_b.csv").eval("predicted_rul = predicted_rul + 25")
    assert rw.life_cycle_cost(worse, rule=rule).expected.outcome == "dearer"


def test_a_saved_rule_has_only_the_keys_of_version_1(example_folder):
    saved = tomllib.loads(Path("rule.toml").read_text(encoding="utf-8"))
    known = {"cost_rate", "cost_rate_interval", "failure_share", "bolder_than_record"}
    assert (saved["version"], set(saved["expected"])) == (1, known)
    assert set(saved["tuned"]) == {"interval", "threshold", "lead_time"}


@pytest.mark.parametrize("words", COMMANDS[:2], ids=lambda words: words[0])
def test_the_rules_unit_of_time_and_currency_are_shown(cli, example_folder, words):
    rule = tuned(cli, "model_b.csv", "--currency=EUR", "--time-unit=hours")
    words = *words, "model_b.csv", "--rule", rule
    printed, said = cli.json(*words), " ".join(cli(*words).out.split())
    assert (printed["currency"], printed["time_unit"]) == ("EUR", "hours")
    assert "24 hours or less" in said
    assert "in EUR and hours" in said
