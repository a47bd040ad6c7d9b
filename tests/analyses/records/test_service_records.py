"""Records from service, held to the whole lives that they hide and to cases worked by hand."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

import rulworth as rw
from benches.service_records import (
    COSTS,
    ERRORS,
    PRICING,
    as_record,
    errors_of,
    kept_under,
    price,
    watched_for,
    whole_lives,
)
from rulworth.renewal.cut_off import as_expected, extremes
from tests.analyses.records.tables import HAND, optimized, table
from tests.support import codes, refused, remark


@pytest.mark.parametrize("errors", ERRORS)
@pytest.mark.parametrize("in_force", [11, 20])
def test_a_cautious_rule_is_exact(errors, in_force):
    rows = whole_lives(400, 1, errors)
    records = kept_under(rows, in_force), as_record(rows)
    result, truth = (price(each, 32, horizon=2000) for each in records)
    assert (result.cost_rate, result.lcc) == approx((truth.cost_rate, truth.lcc))
    assert "bolder_than_record" not in codes(result)
    current = price(as_record(rows), in_force).cost_rate
    assert result.baselines.current.cost_rate == approx(current)
    stated = remark(result, "lives_cut_off")
    assert stated["low"] < truth.baselines.run_to_failure.cost_rate < stated["high"]


@pytest.mark.parametrize("errors", ERRORS)
def test_the_baselines_of_an_unbiased_model_come_within_five_percent(errors):
    fleets = [whole_lives(400, seed, errors) for seed in range(4)]
    found = [errors_of(price(kept_under(x, 20), 25), price(as_record(x), 25)) for x in fleets]
    assert np.abs(np.mean(found, axis=0)).max() < 5


@pytest.mark.parametrize("bias", [0.7, 1, 1.3])
@pytest.mark.parametrize(("in_force", "threshold"), [(11, 5), (30, 12)])
def test_the_interval_of_a_bolder_rule_covers_the_truth(bias, in_force, threshold):
    rows = whole_lives(400, 2, "additive", bias)
    result = price(kept_under(rows, in_force), threshold)
    low, high = result.cost_rate_interval
    assert low < price(as_record(rows), threshold).cost_rate < high
    assert "bolder_than_record" in codes(result)
    assert result.advice.action != "use"


def test_a_bolder_threshold_that_is_given_to_optimize_is_priced_as_by_lcc():
    rows = whole_lives(200, 0)
    best = optimized(record := kept_under(rows, 15), threshold=8).best
    low, high = best.held_out_interval
    assert low < price(as_record(rows), 8).cost_rate < high
    assert best.held_out_cost_rate == approx(price(record, 8).cost_rate)


def test_removals_among_running_units():
    rows = whole_lives(3000, 3)
    until = pl.Series(np.random.default_rng(3).uniform(15, 400, 3000)).gather(rows["unit"])
    record = kept_under(rows, 30, until)
    marked = price(record, 35)
    flagged = record.with_columns(failed=(pl.col("status") == "failed").cast(int)).drop("status")
    guessed = price(flagged, 35)
    truth = price(as_record(rows), 35)
    # The mean life of the 1,700 or so that ended has a standard error of 0.7%.
    assert np.abs(errors_of(marked, truth)[:2]).max() < 3 * 0.7
    assert marked.baselines.current.cost_rate == approx(price(as_record(rows), 30).cost_rate, 0.03)
    assert guessed.cost_rate == approx(marked.cost_rate)
    assert guessed.baselines.run_to_failure.lcc == approx(marked.baselines.run_to_failure.lcc)
    removed = record.filter(status="removed")["unit"].n_unique()
    assert remark(guessed, "left_on_condition")["removed"] == removed


@pytest.mark.parametrize("seed", range(6))
def test_units_that_are_merely_running_are_not_taken_for_removed(seed):
    rows = whole_lives(300, seed, ERRORS[seed % 3])
    ages = np.random.default_rng(seed).uniform(15, 400, 300) if seed < 3 else np.full(300, 200)
    record = kept_under(rows, -1e9, pl.Series(ages).gather(rows["unit"]))
    result = price(record.drop("status"), 20)
    assert "left_on_condition" not in codes(result)
    assert result.baselines.current is None


def test_the_current_cost_by_hand():
    units = [(None, (18, 8)), (35, (30, 22, 12)), (None, (25, 9)), (None, (40, 30, 15, 10))]
    record = table(units, status=["removed", "failed", "removed", "removed"])
    result = price(record, 10, costs=rw.Costs(100, 20, 1), horizon=60)
    assert result.baselines.current.cost_rate == approx(168 / 115)
    assert result.baselines.current.lcc == approx(71.625)
    assert (result.advice.action, result.cost_rate) == ("keep", approx(168 / 115))


def test_a_removed_units_life_is_what_its_recent_rows_foretell():
    """The last fifth of its rows foretell 130, 124 and 106. Its early rows do not count."""
    removed = (None, (300,) * 7 + (50, 34, 6))
    record = table([removed, *HAND], status=["removed", *["failed"] * 4])
    result = price(record, 10)
    assert result.baselines.run_to_failure.cost_rate == approx(500 / (120 + 145))


def test_a_unit_removed_on_a_score_is_given_half_the_time_to_the_next_row():
    record = table([(None, (40, 9)), *HAND], status=["removed", *["failed"] * 4])
    result = price(record.rename({"predicted_rul": "score"}), 10)
    assert result.baselines.run_to_failure.cost_rate == approx(500 / (25 + 145))


@pytest.mark.parametrize(("at_the_oldest_age", "on_condition"), [(2, True), (3, False)])
def test_three_removals_at_the_oldest_age_are_a_fixed_age(at_the_oldest_age, on_condition):
    units = [*[(None, (90, 80, 70, 60, 50))] * at_the_oldest_age, *HAND]
    record = table(units, status=[*["removed"] * at_the_oldest_age, *["failed"] * 4])
    assert ("lives_cut_off" in codes(price(record, 10))) == on_condition


def test_a_window_counts_a_unit_from_new_only_if_its_rows_start_there():
    record = table([*HAND, (None, (90, 80, 70, 60))], entry=[0] * 5)
    record = record.filter((pl.col("unit") < 4) | (pl.col("time") >= 30))
    result = price(record, 10, estimator="window")
    assert result.baselines.run_to_failure.cost_rate == approx(400 / (145 + 10))


@pytest.mark.parametrize(("entry", "served"), [(0, 40), (5, 30), (10, 30)])
def test_a_window_does_not_count_service_from_before_a_unit_entered(entry, served):
    """The last unit has rows from 10 to 40. Only one watched from new served the 10 before them."""
    record = table([*HAND, (None, (90, 80, 70, 60))], entry=[0, 0, 0, 0, entry])
    result = price(record, 10, estimator="window")
    assert result.baselines.run_to_failure.cost_rate == approx(400 / (145 + served))


def test_todays_cost_where_a_running_unit_outlasts_the_record():
    # A third is removed at 20, and a third fails at 35. The rest ends at 40, half of it each way.
    units = [(None, (18, 8)), (35, (30, 22, 12)), (None, (70, 60, 50, 40))]
    result = price(table(units, status=["removed", "failed", "running"]), 10)
    assert result.baselines.current.cost_rate == approx((10 + 100 + 55) / (20 + 35 + 40))


def test_with_long_to_live_a_removed_unit_alarms_before_any_lead_time():
    record = kept_under(whole_lives(100, 3), 60)
    result = price(record, 5, lead_time=15)
    _, lasting = extremes(as_expected(result.source.replay(result.settings.rule)))
    cut = lasting.estimated & (lasting.alarm > lasting.last_seen // 10)
    left = lasting.life[cut] - 10 * lasting.alarm[cut]
    assert cut.sum() > 50
    assert ((left > 15) & (left <= 25)).all()


def test_advice_is_against_today_when_that_is_the_best_baseline():
    rows = whole_lives(400, 4)
    too_bold, good = optimized(kept_under(rows, 11)), optimized(kept_under(rows, 22))
    assert (too_bold.advice.action, too_bold.best.threshold > 15) == ("use", True)
    assert (good.advice.against, good.advice.action != "use") == ("current", True)
    assert good.best.current.cost_rate == approx(price(as_record(rows), 22).cost_rate)


def test_tuning_is_no_bolder_than_the_record_shows():
    result = optimized(kept_under(whole_lives(400, 5), 60))
    assert result.best.threshold >= 58
    assert (result.advice.action, result.advice.against) == ("keep", "current")
    assert "tuned_within_record" in codes(result)


def test_use_must_hold_if_the_removed_units_had_long_to_live():
    """The model claims 65 left at each removal. With three times that, an age would be cheaper."""
    result = price(kept_under(whole_lives(400, 6), 70), 70).to_dict()
    assert result["cost_rate"] < result["baselines"]["best_age"]["cost_rate"]
    best = price(kept_under(whole_lives(400, 6), 70), 72, current_age=20)
    assert (best.advice.against, best.advice.action) == ("best_age", "try")


def test_a_fleet_on_a_fixed_age():
    lives = [25, 35, 38, 47]
    result = price(table(HAND), 10, current_age=36)
    assert result.baselines.current.cost_rate == approx(220 / np.minimum(lives, 36).sum())
    rows = whole_lives(3000, 7)
    record = kept_under(rows, -1e9, 200).with_columns(
        pl.col("status").replace("running", "removed")
    )
    aged, truth = price(record, 25), price(as_record(rows), 25, current_age=200)
    assert "lives_cut_off" not in codes(aged)
    assert aged.baselines.current.cost_rate == approx(truth.baselines.current.cost_rate)
    tuned = optimized(as_record(whole_lives(100, 7)), current_age=90)
    assert tuned.best.current.age == 90
    assert tuned.best.current.cost_rate == approx(tuned.baselines.current.cost_rate)


def test_models_of_the_same_units_share_their_lives():
    record = kept_under(whole_lives(200, 8), 20)
    other = record.with_columns(pl.col("predicted_rul") * 2)
    both = rw.read_predictions({"a": record, "b": other})
    result = rw.compare_costs(both, **PRICING, threshold=45)
    assert "other_lives" not in codes(result)


def test_late_entry_by_hand():
    """Unit 4 joins after check 2 and fails after check 3. Unit 5 alarms at its first check."""
    late = pl.DataFrame(
        {
            "unit": [4, 4, 5],
            "time": [20, 30, 30],
            "true_rul": [13, 3, 9],
            "predicted_rul": [30, 20, 5],
        }
    )
    record = pl.concat([table(HAND), late]).with_columns(
        entry=pl.when(pl.col("unit") > 3).then(pl.col("time").min().over("unit")).otherwise(0)
    )
    # Half leave at 20. Of the three then at risk, two fail, at 35 and 33, and one leaves at 40.
    spent, served = 10 / 2 + (100 + 100 + 10) / 6, 20 / 2 + (35 + 33 + 40) / 6
    assert price(record, 10).cost_rate == approx(spent / served)


@pytest.mark.parametrize("errors", ["relative", "lasting"])
def test_late_entry_comes_within_five_percent(errors):
    truth = price(as_record(whole_lives(20_000, 99, errors)), 25)
    record = watched_for(whole_lives(12_000, 9, errors), 80, 9)
    assert np.abs(errors_of(price(record, 25), truth)).max() < 5
    ignored = price(record.drop("entry"), 25)
    assert errors_of(ignored, truth)[1] < -8
    assert "late_first_rows" in codes(ignored)


def test_the_last_stretch_of_each_life_is_not_late_entry():
    record = as_record(whole_lives(50, 10).filter(pl.col("life") - pl.col("time") <= 50))
    result = rw.life_cycle_cost(rw.read_predictions(record, late_entry=True), **PRICING)
    assert "entry_follows_life" in codes(result)


def test_a_weight_is_that_many_units():
    weighed = price(table(HAND, weight=[1, 3, 1, 2]), 10)
    repeated = price(table([HAND[u] for u in (0, 1, 1, 1, 2, 3, 3)]), 10)
    assert (weighed.cost_rate, weighed.lcc) == approx((repeated.cost_rate, repeated.lcc))
    assert weighed.baselines.best_age.cost_rate == approx(repeated.baselines.best_age.cost_rate)
    scaled = price(table(HAND, weight=[100, 300, 100, 200]), 10)
    assert scaled.cost_rate_interval == approx(weighed.cost_rate_interval)


def test_a_window_by_hand():
    units = [*HAND, (None, (50, 40)), (None, (50, 9, 30))]
    result = price(table(units, weight=[1, 1, 1, 1, 5, 1]), 10, estimator="window")
    assert result.cost_rate == approx((130 + 10) / (115 + 5 * 20 + 20))
    assert result.baselines.run_to_failure.cost_rate == approx(400 / (145 + 5 * 20 + 30))
    printed = result.to_dict()
    assert (printed["lcc"], printed["baselines"]["best_age"]["age"]) == (None, None)


def test_the_unwarned_share_of_a_window_is_of_the_units_that_fail_in_it():
    """One of the five failures comes before the first check, so no threshold saves it."""
    units = [*HAND, *[(None, (90, 80, 70))] * 20]
    early = {"unit": 99, "time": 2, "true_rul": 3, "predicted_rul": 90, "weight": 1}
    record = pl.concat([table(units, weight=[1] * 4 + [5] * 20), pl.DataFrame([early])])
    assert optimized(record, estimator="window").best.unwarned_share == approx(1 / 5)


def test_a_window_on_whole_lives_is_the_exact_estimator():
    result = price(table(HAND), 10, costs=rw.Costs(100, 20, 1), estimator="window")
    assert result.cost_rate == approx(168 / 115)


def test_a_window_and_its_backlog_against_whole_lives():
    truth = price(as_record(whole_lives(20_000, 99)), 25)
    result = price(watched_for(whole_lives(12_000, 11), 80, 11), 25, estimator="window")
    # About 2,000 failures are seen, so a standard error is 2.2%.
    assert abs(errors_of(result, truth)[1]) < 3 * 2.2
    assert remark(result, "alarm_backlog")["steady"] == approx(truth.cost_rate, 3 * 0.022)


def test_sampled_sound_units_are_restored_by_their_weight():
    record = watched_for(whole_lives(6000, 12), 30, 12)
    sound = pl.col("status") == "running"
    sampled = record.filter(~sound | (pl.col("unit") % 5 == 0))
    sampled = sampled.with_columns(weight=pl.when(sound).then(5).otherwise(1))
    whole, part = (price(x, 15, estimator="window") for x in (record, sampled))
    # Some 450 sound units are kept, so their service has a standard error of 4%.
    assert np.abs(errors_of(part, whole)[:2]).max() < 3 * 4


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"costs": rw.Costs(100, 10, confirm=1)}, "confirm_cost_without_window"),
        ({"confirm_window": 0}, "not_positive"),
        ({"current_age": -1}, "not_positive"),
        ({"current_age": 9, "estimator": "window"}, "current_age_in_window"),
        ({"confirm_window": 9, "estimator": "binned"}, "binned_with_setting"),
        ({"estimator": "binned"}, "binned_with_service_record"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, code):
    with refused(code):
        price(table(HAND, weight=[1, 2, 1, 1]), 10, **settings)


def test_a_simulation_has_no_window():
    with refused("window_needs_records"):
        rw.life_cycle_cost(rw.Campaign(), costs=COSTS, estimator="window")


def test_the_disks_against_a_count_by_hand(shared_data):
    path = shared_data / "field" / "disks_scores.parquet"
    rows, day = pl.read_parquet(path), pl.duration(days=1)
    fails = pl.col("failure_date") <= rows["date"].max() + day
    flagged = pl.col("date").filter(pl.col("risk_score") >= 0.5).min()
    end = pl.when(fails.first()).then("failure_date").otherwise(pl.col("date").max() + day).first()
    disks = rows.group_by("serial_number").agg(
        pl.col("weight").first(),
        failed=fails.first().fill_null(False),
        flagged=flagged.is_not_null(),
        served=(flagged.fill_null(end) - pl.col("date").min()).dt.total_days(),
    )
    assert disks["flagged"].sum() == 214
    spent = 10 * disks["flagged"].cast(int) + 100 * (disks["failed"] & ~disks["flagged"]).cast(int)
    result = rw.life_cycle_cost(rw.read_predictions(path), costs=COSTS, threshold=0.5)
    assert result.cost_rate == approx(
        spent.dot(disks["weight"]) / disks["served"].dot(disks["weight"])
    )
    assert result.settings.estimator == "window"


def test_improving_a_record_of_removals():
    rows = whole_lives(300, 14)
    record, whole = (rw.read_predictions(x) for x in (kept_under(rows, 11), as_record(rows)))
    ours, truth = (rw.improve(x, **PRICING, threshold=12, horizon=2000) for x in (record, whole))
    assert ours.base.cost_rate == approx(truth.base.cost_rate)
    # Misses are all on record. False alarms are so only where the unit outlasted them.
    assert ours.by_alpha[0].cost_rate == approx(truth.by_alpha[0].cost_rate)
    with refused("improve_bolder_than_record"):
        rw.improve(record, **PRICING, threshold=5)


@pytest.mark.parametrize("command", ["lcc", "optimize", "improve", "report"])
@pytest.mark.parametrize(
    "flags",
    [[], ["--estimator=window"], ["--current-age=90", "--confirm-cost=1", "--confirm-window=40"]],
)
def test_every_command_prints_and_draws_such_a_record(cli, tmp_path, command, flags):
    kept_under(whole_lives(30, 15), 8).write_csv(file := tmp_path / "log.csv")
    picture = tmp_path / ("report.html" if command == "report" else "plot.svg")
    drawn = ["--out" if command == "report" else "--plot", picture]
    costs = "--failure-cost=100", "--preventive-cost=10", "--threshold=25"
    run = cli(command, file, *costs, *flags, *drawn)
    assert run.status == 0, run.err
    assert "nan" not in run.out.replace("maintenance", "") and picture.exists()
