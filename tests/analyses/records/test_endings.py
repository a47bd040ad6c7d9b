"""The four endings of a life mean the same to every reader, and failures are those seen."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import rulworth as rw
from rulworth.domain.record import Ending
from rulworth.io.lives.read import read_lives
from tests.support import codes, remark

COSTS = rw.Costs(100, 10)
WORDS = {
    Ending.FAILED: [
        *("failed", "unscheduled removal", "Unscheduled Engine Removal", "unplanned replacement"),
        *("non-scheduled removal", "corrective", "emergency repair", "UNSCHEDULED_REMOVAL"),
    ],
    Ending.REMOVED: ["removed", "removed on condition", "pulled", "preventive", "PM", "planned"],
    Ending.SCHEDULED: ["scheduled", "calendar", "scheduled removal", "Scheduled Replacement"],
    Ending.RUNNING: ["running", "in service", "suspended"],
}


def log(ages, statuses):
    """A row every 10 up to each unit's last age, predicting 5 more. The status dates a failure."""
    rows = [
        (unit, time, age - time + 5.0, status)
        for unit, (age, status) in enumerate(zip(ages, statuses, strict=True))
        for time in range(0, age + 1, 10)
    ]
    return pd.DataFrame(rows, columns=["unit", "time", "predicted_rul", "status"])


@pytest.mark.parametrize(("ending", "word"), [(e, w) for e, words in WORDS.items() for w in words])
def test_a_status_means_the_same_to_both_readers(ending, word):
    ages, statuses = [50, 60, 70, 80], [word, "failed", "removed", "running"]
    right = [ending, Ending.FAILED, Ending.REMOVED, Ending.RUNNING]
    (model,) = rw.read_predictions(log(ages, statuses)).models
    lives = read_lives({"time": ages, "status": statuses}).records
    assert model.ending.tolist() == lives.ending.tolist() == right
    assert model.last_seen.tolist() == lives.last_seen.tolist() == ages


def test_unscheduled_removals_cost_what_failures_do(cli, example_folder):
    frame = pd.read_csv("service_log.csv")
    frame.replace("failed", "unscheduled removal").to_csv("worded.csv", index=False)
    flags = "--failure-cost=100", "--preventive-cost=10", "--threshold=25"
    plain, worded = (cli.json("lcc", name, *flags) for name in ("service_log.csv", "worded.csv"))
    assert worded["baselines"] == plain["baselines"]


def test_a_scheduled_replacement_is_censoring_but_counts_in_todays_cost():
    ages = [40, 60, 70, 90, 100, 120]
    scheduled, running = (
        rw.life_cycle_cost(log(ages, ["failed", word] * 2 + ["failed"] * 2), costs=COSTS)
        for word in ("scheduled", "running")
    )
    assert scheduled.cost_rate == running.cost_rate
    assert (
        scheduled.baselines.run_to_failure.cost_rate == running.baselines.run_to_failure.cost_rate
    )
    assert scheduled.baselines.current.cost_rate == approx((4 * 100 + 2 * 10) / sum(ages))
    assert running.baselines.current is None


def test_the_four_endings_are_written_and_read_back(tmp_path):
    statuses = ["failed", "removed", "scheduled", "running"]
    rw.read_predictions(log([50, 60, 70, 80], statuses)).write(tmp_path / "log.csv")
    assert rw.read_predictions(tmp_path / "log.csv").models[0].ending.tolist() == list(Ending)


def test_a_removal_after_the_last_prediction_counts_at_its_own_age():
    frame = log([50, 60, 70], ["failed", "removed", "removed"]).drop(columns="status")
    lives = {"unit": [0, 1, 2], "life": [50, 68, 77], "status": ["failed", "removed", "removed"]}
    result = rw.life_cycle_cost(rw.read_predictions(frame, lives=lives), costs=COSTS)
    assert result.baselines.current.cost_rate == approx(120 / (50 + 68 + 77))


def test_a_log_of_2_failures_and_58_removals_counts_2_failures():
    ages = 10 * np.append([6, 7], np.random.default_rng(0).integers(10, 40, 58))
    frame = log(ages, ["failed"] * 2 + ["removed"] * 58)
    frame.loc[frame.unit < 2, "predicted_rul"] += 20  # so a more cautious rule would save them
    costs = rw.Costs(1000, 10)
    tuned = rw.optimize(frame, costs=costs)
    assert remark(tuned, "few_failures_to_tune") == {"failed": 2}
    priced = rw.life_cycle_cost(frame, costs=costs, threshold=40)
    in_fleet = rw.simulate_fleet(frame, costs=costs, threshold=40, replications=2)
    for advice in (tuned.advice, priced.advice, in_fleet.advice):
        assert advice.action == "try"
        assert 3 <= advice.more_failures < 58
    assert "no_failure_to_tune" in codes(rw.optimize(frame[frame.unit >= 2], costs=costs))
