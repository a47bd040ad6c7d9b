"""Tables of lives in which a heading alone would mislead, against the lives that they hold."""

import datetime as dt

import numpy as np
import polars as pl
import pytest

import rulworth as rw
from rulworth.io.lives.read import LivesChoices, read_lives
from tests.io.samples import FIXTURES
from tests.support import codes, refused, remark

CASES = FIXTURES / "lives"
LOG = pl.read_csv(CASES / "dated_failures.csv", try_parse_dates=True)
LOG_FIT = (1.1141, 138.90)
HOURS = pl.Series(np.random.default_rng(0).uniform(2, 12, len(LOG)).round(1))


def weibull(rows, **settings):
    fit = rw.fit_lives(rows, **settings)
    return pytest.approx((fit.shape, fit.scale), rel=6e-5)


def followed(cli, tmp_path, code, rows):
    """The shape and scale from each command that the question offers."""
    rows.write_csv(path := tmp_path / "lives.csv")
    fits = [cli.json(*way) for way in cli.offers(code, "fit", "lives", path)]
    return [pytest.approx((fit["shape"], fit["scale"]), rel=6e-5) for fit in fits]


@pytest.mark.parametrize(
    "name",
    ["downtime", "Down time (h)", "repair_time", "time to repair", "cost", "MTTR", "outage_h"],
)
def test_what_a_failure_brought_is_never_a_life(name):
    assert weibull(LOG.with_columns(HOURS.alias(name))) == LOG_FIT
    with refused("only_aftermath"):
        rw.fit_lives({"machine": LOG["machine_id"], name: HOURS})


def test_a_downtime_that_the_user_names_is_fitted_with_a_warning():
    assert "life_is_aftermath" in codes(rw.fit_lives({"downtime": HOURS}, time_column="downtime"))


@pytest.mark.parametrize("name", ["duration", "hours", "minutes"])
def test_a_bare_duration_beside_dated_failures_is_a_question(cli, tmp_path, name):
    fits = followed(cli, tmp_path, "life_or_aftermath", LOG.with_columns(HOURS.alias(name)))
    assert fits == [LOG_FIT, weibull({"time": HOURS}).expected]


def test_ages_that_follow_the_dates_need_no_question():
    gaps = LOG.with_columns(days=pl.col("date").diff().over("machine_id").dt.total_days())
    gaps = gaps.drop_nulls()
    assert weibull(gaps) == weibull(gaps.select("days")).expected


def test_the_start_and_end_of_an_outage_are_a_question(cli, tmp_path):
    rows = LOG.select("machine_id", start=pl.col("date").cast(pl.Datetime))
    rows = rows.with_columns(end=pl.col("start") + pl.duration(minutes=(60 * HOURS).cast(int)))
    assert followed(cli, tmp_path, "stays_or_outages", rows)[0] == LOG_FIT


def test_failures_since_one_installation_are_a_question(cli, tmp_path):
    rows = LOG.rename({"date": "failure_date"}).with_columns(installed=dt.date(2022, 1, 1))
    as_log, as_parts = followed(cli, tmp_path, "stays_or_log", rows)
    ages = (LOG["date"] - dt.date(2022, 1, 1)).dt.total_days()
    assert (as_log, as_parts) == (LOG_FIT, weibull({"days": ages}).expected)


def test_a_dated_log_by_hand():
    rows = {
        "pump": ["P 1", "P 2", "P 1", "P 1", "P 2"],
        "failure date": ["2024-01-01", "2024-01-05", "2024-01-11", "2024-01-31", "2024-01-20"],
    }
    records = read_lives(rows, LivesChoices(as_of="2024-02-10")).records
    lives = sorted(zip(records.last_seen.tolist(), records.failed.tolist(), strict=True))
    assert lives == [(10, False), (10, True), (15, True), (20, True), (21, False)]


def test_dates_that_are_not_called_failures_draw_a_warning():
    assert "dated_rows_taken_as_failures" in codes(rw.fit_lives(LOG), "warning")


def test_evenly_dated_rows_are_no_log_of_failures():
    dates = np.tile(np.datetime64("2024-01-01") + 7 * np.arange(8), 2)
    with refused("no_column"):
        rw.fit_lives({"pump": ["A"] * 8 + ["B"] * 8, "date": dates})


@pytest.mark.parametrize("end", ["2099-12-31", "2099-01-01", "2999-12-31", "9999-01-01", ""])
def test_a_far_end_date_means_still_running(tmp_path, end):
    text = (CASES / "open_end_date.csv").read_text().replace("9999-12-31", end)
    (tmp_path / "t.csv").write_text(text)
    assert weibull(tmp_path / "t.csv") == (2.6279, 862.45)


@pytest.mark.parametrize("start", ["1900-01-01", "1899-12-30", "1753-01-01"])
def test_a_start_in_1900_is_unknown(tmp_path, start):
    text = (CASES / "open_end_date.csv").read_text() + f"Pump 99,{start},2021-03-09,seal,North\n"
    (tmp_path / "t.csv").write_text(text)
    assert weibull(tmp_path / "t.csv") == (2.6279, 862.45)
    assert len(rw.fit_lives(tmp_path / "t.csv").warnings) == 2


@pytest.mark.parametrize("name", ["verdict", "finding", "colour"])
def test_a_column_that_restates_the_status_is_no_group(name):
    rows = pl.read_csv(CASES / "group_by_outcome.csv").rename({"verdict": name})
    fit = rw.fit_lives(rows)
    assert not fit.groups and weibull(rows) == (2.2938, 24.431)
    assert "group_is_outcome" in codes(rw.fit_lives(rows, group_column=name), "warning")


@pytest.mark.parametrize("name", ["Kiln", "Loom No", "Zamboni", "Elevator #"])
def test_a_repair_log_whatever_its_unit_is_called(name):
    rows = pl.read_csv(CASES / "log_unknown_noun.csv").rename({"Press Number": name})
    assert weibull(rows) == (0.86834, 89.727)


@pytest.mark.parametrize("names", [("start", "stop"), ("age_from", "age_to"), ("t1", "t2")])
def test_two_ages_that_follow_on_within_a_unit(names):
    rows = pl.read_csv(CASES / "two_ages.csv").rename(
        dict(zip(("day1", "day2"), names, strict=True))
    )
    assert weibull(rows) == (2.0831, 246.56)


def test_two_ages_with_no_unit_are_a_question(cli, tmp_path):
    rows = pl.read_csv(CASES / "two_ages.csv").drop("bus")
    fits = followed(cli, tmp_path, "two_ages", rows)
    assert len(fits) == 2 and fits[0] == (2.0831, 246.56)


def test_before_and_after_go_either_way():
    rows = pl.read_csv(CASES / "before_after.csv")
    assert weibull(rows.rename({"before": "after", "after": "before"})) == (2.2725, 97.115)


def test_an_unnamed_count_beside_the_failures_is_a_question(cli, tmp_path):
    rows = pl.read_csv(CASES / "inspected_and_failed.csv").rename({"inspected": "wheels"})
    assert followed(cli, tmp_path, "failure_counts_need_running", rows)[0] == (2.1922, 31.721)


def test_one_batch_that_is_inspected_again_and_again():
    rows = {"months": [5, 10, 15], "inspected": [30, 28, 23], "failed": [2, 5, 9]}
    same = {"lower": [0, 5, 10, 15], "upper": [5, 10, 15, None], "count": [2, 5, 9, 14]}
    assert weibull(rows) == weibull(same).expected


def test_a_weight_that_is_a_mass_counts_no_units():
    rows = {"time": [10, 25, 31, 48, 52, 70], "failed": [1, 1, 0, 1, 1, 0]}
    assert weibull(rows | {"weight": [410, 395, 402, 388, 420, 399]}) == weibull(rows).expected


def test_a_few_failures_at_age_zero_are_left_out_and_many_refused():
    assert remark(rw.fit_lives(CASES / "zero_age.csv"), "failures_at_age_zero")["row"] == 2
    with refused("life_not_positive"):
        rw.fit_lives({"time": [0, 0, 0, 4, 9]})


@pytest.mark.parametrize("spelling", ["wear", "Wear.", "\uff37\uff45\uff41\uff52"])
def test_one_mode_in_two_spellings(spelling):
    rows = {"km": [5, 9, 12, 20, 22, 31, 40], "cause": ["Wear", "Seal"] * 3 + [spelling]}
    assert {x.name: x.failures for x in rw.fit_lives(rows).modes} == {"Wear": 4, "Seal": 3}
