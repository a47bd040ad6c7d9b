"""A score costs what the RUL in the same order costs, and is tuned alike on any scale."""

import numpy as np
import polars as pl
import pytest

import rulworth as rw
from rulworth.domain.checks import check_predictions
from rulworth.domain.rule import Rule
from rulworth.domain.score_scale import ScoreScale, threshold_between
from tests.analyses.scores.fleets import COSTS, FLAGS, SCALES, fleet, scored
from tests.support import codes, refused

FLEET = fleet()


def cost(frame, **settings):
    return rw.life_cycle_cost(rw.read_predictions(frame), costs=COSTS, **settings)


def tuned(frame, **settings):
    return rw.optimize(rw.read_predictions(frame), costs=COSTS, **settings)


def by_hand(frame, alarms, interval):
    """The cost rate, from the latest row at each check."""
    spent = served = 0
    for rows in frame.with_columns(alarm=alarms).partition_by("unit"):
        life = rows["time"][0] + rows["true_rul"][0]
        checks = np.arange(interval, life, interval)
        latest = np.searchsorted(rows["time"], checks, side="right") - 1
        raised = checks[(latest >= 0) & rows["alarm"].to_numpy()[latest]]
        spent += 10 if len(raised) else 100
        served += raised[0] if len(raised) else life
    return spent / served


@pytest.mark.parametrize(("scale", "running"), [*((x, False) for x in SCALES), ("chance", True)])
def test_a_monotone_function_of_a_rul_costs_the_same(scale, running):
    frame = FLEET
    if running:
        failed = pl.col("unit") % 4 > 0
        frame = frame.filter(failed | (pl.col("time") < 150)).with_columns(
            true_rul=pl.when(failed).then("true_rul"), failed=failed
        )
    for threshold, lead_time in ((8.0, 0), (15.0, 0), (40.0, 12)):
        plain = cost(frame, threshold=threshold, lead_time=lead_time)
        same = cost(scored(frame, scale), threshold=SCALES[scale](threshold), lead_time=lead_time)
        assert (same.cost_rate, same.lcc) == pytest.approx((plain.cost_rate, plain.lcc))
    lowest = tuned(scored(frame, scale)).best.lowest_cost_rate
    assert lowest == pytest.approx(tuned(frame).best.lowest_cost_rate)


@pytest.mark.parametrize("interval", [3, 10, 17])
def test_a_score_is_not_aged_between_rows(interval):
    frame = FLEET.rename({"predicted_rul": "score"})
    expected = by_hand(frame, pl.col("score") <= 12, interval)
    assert cost(frame, threshold=12, interval=interval).cost_rate == pytest.approx(expected)
    best = tuned(frame, interval=interval).best
    for threshold, rate in zip(
        best.curve.thresholds[::25], best.curve.cost_rates[::25], strict=True
    ):
        assert rate == pytest.approx(by_hand(frame, pl.col("score") <= threshold, interval))


def test_held_values_at_checks_by_hand():
    rows = {"unit": list("aaabb"), "time": [0, 4, 9, 5, 6], "true_rul": [12, 8, 3, 2, 1]}
    model = rw.read_predictions(rows | {"score": [1, 2, 5, 3, 4]}).models[0]
    scale = ScoreScale.of(model, 2)
    at = dict(zip(model.forecast.point, scale.model.predicted, strict=True)) | {0: np.inf}
    seen = check_predictions(scale.model, 2, np.array([5, 3]))
    assert seen.tolist() == [at[score] for score in (1, 2, 2, 2, 5, 0, 0, 4)]


def test_the_recommendation_depends_only_on_the_order_of_the_scores():
    found = []
    for scale in SCALES:
        frame = scored(FLEET, scale)
        best = tuned(frame).best
        assert cost(frame, threshold=best.threshold).cost_rate == pytest.approx(best.cost_rate)
        at_lowest = cost(frame, threshold=best.lowest.threshold).cost_rate
        assert at_lowest == pytest.approx(best.lowest_cost_rate)
        found.append((best.cost_rate, best.held_out_cost_rate))
    assert np.ptp(found, axis=0) == pytest.approx([0, 0], abs=1e-12)


def test_new_units_cost_no_more_under_a_tuned_score_than_under_a_tuned_rul():
    fresh, extra = fleet(4000, seed=99), []
    life = pl.col("time") + pl.col("true_rul")

    def rate(threshold):
        removal = pl.col("time").filter(pl.col("predicted_rul") <= threshold).min()
        units = fresh.group_by("unit").agg(removal=removal, life=life.first())
        cost = 10 + 90 * units["removal"].is_null().to_numpy()
        return cost.sum() / units["removal"].fill_null(units["life"]).sum()

    for seed in range(8):
        small = fleet(20, seed)
        rul, score = tuned({"rul": small, "score": scored(small, "tiny")}).results
        extra.append(rate(1e-14 / score.threshold) / rate(rul.threshold) - 1)
    assert np.mean(extra) < 0.005 + 3 * np.std(extra) / np.sqrt(len(extra))


@pytest.mark.parametrize(
    ("alarming", "silent", "expected"),
    [
        (0.771, 0.479, 0.6),
        (4, 3, 4),
        (-3, -4, -3),
        (1, 1 - 2e-12, 1),
        (np.inf, 0.97, 1),
        (0, -np.inf, 0),
    ],
)
def test_a_threshold_is_the_roundest_number_between_two_scores(alarming, silent, expected):
    assert threshold_between(alarming, silent) == expected


def test_scores_and_ruls_are_ranked_together_and_reported(tmp_path):
    noisy = FLEET.with_columns(pl.col("predicted_rul") * (1 + 30 * (pl.col("unit") % 3 == 0)))
    result = tuned({"rul": noisy, "chance": scored(FLEET, "chance"), "hi": scored(FLEET, "health")})
    assert (result.ranking[-1].name, result.ranking[-1].rmse_rank) == ("rul", 1)
    assert result.best.rmse is None
    assert "its score is" in result.verdict
    rw.plot(result)
    rw.write_report(result, tmp_path / "report.html")
    assert "ROC area" in (tmp_path / "report.html").read_text("utf-8")


def test_improve_gives_a_score_what_it_gives_the_rul():
    plain, same = (
        rw.improve(rw.read_predictions(frame), costs=COSTS, threshold=threshold).overall
        for frame, threshold in ((FLEET, 30), (scored(FLEET, "negative"), -27_000))
    )
    assert same.cost_rate_saving == pytest.approx(plain.cost_rate_saving)
    assert plain.cost_rate_saving > 0


def test_what_a_score_cannot_do_is_refused():
    frame = scored(FLEET, "health")
    with refused("score_needs_threshold"):
        cost(frame)
    with refused("binned_with_score"):
        cost(frame, threshold=10, estimator="binned")
    with refused("no_uncertainty"):
        cost(frame, threshold=-6, risk=0.1)
    with refused("one_threshold_for_unlike_models"):
        rw.compare_costs(rw.read_predictions({"a": FLEET, "b": frame}), costs=COSTS, threshold=5)
    model = rw.read_predictions(frame).models[0]
    with refused("needs_rul"):
        _ = model.predicted
    with refused("rule_for_other_forecast"):
        Rule.of(interval=10, threshold=5).trigger.read(model)


def test_a_probability_needs_no_flag_and_a_threshold_may_be_negative(cli, tmp_path):
    path = tmp_path / "p.csv"
    scored(FLEET, "chance", "predicted_failure_probability").write_csv(path)
    found = cli.json("lcc", path, *FLAGS, "--plot", tmp_path / "p.png")
    expected = pytest.approx(cost(FLEET, threshold=20).cost_rate)
    assert found["results"][0]["cost_rate"] == expected
    assert (found["settings"]["threshold"], found["settings"]["alarm_when"]) == (0.5, "above")
    scored(FLEET, "negative", "x").write_csv(path)
    found = cli.json("lcc", path, *FLAGS, "--score-column", "x", "--threshold", -8000)
    assert found["results"][0]["cost_rate"] == expected
    assert "score_rises" in codes(found)


def test_a_threshold_is_never_shown_rounded_into_another_rule():
    frame = scored(FLEET, "chance").with_columns(score=1 - 1e-9 * (1 - pl.col("score")))
    result = tuned(frame)
    assert repr(result.best.threshold) in result.verdict
    assert repr(result.best.threshold) in str(result.tables()[0].text_rows())


@pytest.mark.parametrize(
    "score",
    [
        pl.lit(0.3),
        (pl.col("predicted_rul") < 20).cast(int),
        pl.when(pl.col("predicted_rul") < 20).then(np.inf).otherwise(-np.inf),
        (-20 * pl.col("predicted_rul")).exp(),
    ],
)
def test_ties_and_extreme_scores_cost_what_the_curve_says(score):
    frame = fleet(8).with_columns(score=score).drop("predicted_rul")
    best = tuned(frame).best
    for threshold, rate in zip(best.curve.thresholds, best.curve.cost_rates, strict=True):
        assert rate == pytest.approx(by_hand(frame, pl.col("score") >= threshold, 10))


def test_a_score_is_tuned_on_a_record_that_was_kept_under_it():
    first = pl.col("time").filter(pl.col("predicted_rul") <= 11).min().over("unit")
    kept = FLEET.filter((pl.col("time") <= first) | first.is_null()).with_columns(
        true_rul=pl.when(first.is_null()).then("true_rul"),
        status=pl.when(first.is_null()).then(pl.lit("failed")).otherwise(pl.lit("removed")),
    )
    record = scored(kept, "health")
    whole = cost(FLEET, threshold=25).cost_rate
    assert cost(record, threshold=np.log(25) - 9).cost_rate == pytest.approx(whole)
    curve = tuned(record).best.curve
    for threshold, rate in zip(curve.thresholds[::12], curve.cost_rates[::12], strict=True):
        assert cost(record, threshold=threshold).cost_rate == pytest.approx(rate)
    assert "removed_units_not_scored" in codes(rw.score_predictions(record))
