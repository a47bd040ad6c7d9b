"""Lists as planners keep them: who is due must not depend on how the list was written."""

import re
from pathlib import Path

import polars as pl
import pytest

import rulworth as rw
from rulworth.cli.app import app
from rulworth.cli.study import flags_of
from tests.support import codes, remark

CASES = Path(__file__).parents[2] / "fixtures" / "due"
RULE = CASES / "rule.toml"


def removed(rows, rule=RULE, **settings):
    return [x.unit for x in rw.due(rows, rule=rule, **settings).units if x.action == "remove"]


@pytest.mark.parametrize(
    ("line", "due"),
    [
        ("names_with_spaces.tsv rule.toml", ["Pump 1"]),
        ("outage.csv rule.toml", ["B"]),
        ("replaced.csv rule.toml", []),
        ("components.csv rule.toml", ["P-102"]),
        ("same_day.csv rule.toml --now 2024-06-02", ["A"]),
        ("same_day.csv rule.toml --now 2024-06-02T05:00", []),
        ("zoned.csv rule.toml --now 2024-06-02", ["A"]),
        ("zoned.csv rule.toml --now 2024-06-02T07:00", ["A"]),
        ("zoned.csv rule.toml --now 2024-06-02T07:00Z", []),
        ("zoned.csv rule.toml --now 2024-06-02T13:00Z", ["A"]),
        ("percent.csv score_rule.toml", ["B"]),
    ],
)
def test_who_is_due(cli, line, due):
    name, rule, *flags = line.split()
    units = cli.json("due", CASES / name, "--rule", CASES / rule, *flags)["units"]
    assert [each["unit"] for each in units if each["action"] == "remove"] == due


@pytest.mark.parametrize("suffix", [".tsv", ".txt", ".csv"])
@pytest.mark.parametrize("mark", ["\t", ";", ",", "|"])
@pytest.mark.parametrize("comment", [True, False])
def test_names_with_spaces_under_any_separator(tmp_path, suffix, mark, comment):
    text = (CASES / "names_with_spaces.tsv").read_text()
    text = text if comment else re.sub(r"\t(comment)?\n", "\n", text)
    (path := tmp_path / f"list{suffix}").write_text(text.replace("\t", mark))
    first = rw.due(path, rule=RULE).units[0]
    assert (first.unit, first.time, first.prediction) == ("Pump 1", 167, 9.3)


def test_a_unit_ages_through_rows_with_no_prediction():
    due = rw.due(CASES / "outage.csv", rule=RULE)
    assert (due.units[0].time, due.units[0].prediction) == (240, -30)
    assert remark(due, "stale_rows")["units"].tolist() == ["B"]


@pytest.mark.parametrize("layout", ["as it is", "newest first", "dated and shuffled"])
def test_a_falling_age_is_a_new_part(layout):
    rows = pl.read_csv(CASES / "replaced.csv")
    if layout == "newest first":
        rows = rows.reverse()
    elif layout == "dated and shuffled":
        dates = pl.Series(["2024-03-01", "2024-03-08", "2024-03-15"] * 2)
        rows = rows.rename({"time": "age"}).with_columns(date=dates)[[2, 4, 0, 5, 1, 3]]
    due = rw.due(rows, rule=RULE)
    assert {x.unit: (x.time, x.prediction) for x in due.units} == {"A": (3, 210), "B": (114, 80)}
    assert remark(due, "unit_replaced")["units"].tolist() == ["A"]


def test_rows_that_are_only_out_of_order_replace_nothing():
    rows = {"unit": ["A"] * 4, "time": [30, 10, 40, 20], "predicted_rul": [30, 50, 20, 40]}
    assert removed(rows) == ["A"]
    assert "unit_replaced" not in codes(rw.due(rows, rule=RULE))


def test_each_component_of_an_asset_is_a_unit():
    rows = pl.read_csv(CASES / "components.csv")
    seals = rows.with_columns(component=pl.lit("seal"), predicted_rul=pl.Series([5, 70, 90]))
    assert removed(pl.concat([rows, seals])) == ["P-101/seal", "P-102/bearing"]


@pytest.mark.parametrize(
    "text",
    [
        "unit,time,predicted_rul\nA,5,30\nA,5,10\nB,5,50\n",
        "unit,time,note\nA,5,x\nB,5,y\n",
        "time,predicted_rul\n5,30\n5,10\n",
        "unit,time,prediction\nA,5,0\nB,5,1\n",
        "unit,predicted_rul\nA,30\nA,10\n",
        "unit,date,predicted_rul,kind\nA,2024-01-01,30,x\nA,2024-01-01,9,y\n",
    ],
)
def test_due_advises_only_flags_that_it_has(cli, tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    run = cli("due", tmp_path / "t.csv", "--rule", RULE)
    advised = {flag.replace("-", "_") for flag in re.findall(r"--([a-z-]+)", run.err)}
    assert run.status in (0, 2) and advised <= set(flags_of(app["due"]))


def test_a_unit_that_is_never_predicted_to_fail_has_no_due_date(cli, tmp_path):
    (tmp_path / "t.csv").write_text("unit,date,predicted_rul\nA,2024-01-01,inf\nB,2024-01-01,30\n")
    units = cli.json("due", tmp_path / "t.csv", "--rule", RULE)["units"]
    assert [(x["due_in"], x["due_date"]) for x in units] == [(6, "2024-01-07"), (None, None)]
