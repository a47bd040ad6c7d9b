import pytest

from rulworth import InputError
from rulworth.io.lives.read import LivesChoices, read_lives
from tests.support import codes, refused


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("failed", [1, 0, 1]),
        ("event", [True, False, True]),
        ("Failed?", ["yes", "No", "Y"]),
        ("failed", ["T", "F", "T"]),
        ("censored", [0, 1, 0]),
        ("censored", ["F", "T", "F"]),
        ("is_running", [False, True, False]),
        ("not failed", [0, 1, 0]),
        ("State", ["F", "S", "F"]),
        ("Censoring Indicator", ["Fail", "Right-censored", "FAILED"]),
        ("remark", ["failure", "suspended", "failure"]),
    ],
)
def test_a_status_is_read_however_it_is_written(name, cells):
    assert read_lives({"Hours": [5, 6, 7], name: cells}).records.failed.tolist() == [
        True,
        False,
        True,
    ]


def test_a_status_that_could_mean_either_needs_the_failed_value():
    data = {"time": [5, 6], "censoring": [1, 0]}
    with refused("two_way_status"):
        read_lives(data)
    assert read_lives(data, LivesChoices(failed_value=0)).records.failed.tolist() == [False, True]


def test_one_failure_mode_can_be_chosen():
    data = {"km": [5, 6, 7], "mode": ["Wear", "Crack", "None yet"]}
    lives = read_lives(data, LivesChoices({"failed": "mode"}, "wear"))
    assert lives.records.failed.tolist() == [True, False, False]


@pytest.mark.parametrize(
    "row",
    [
        "0,1,1,0",
        "-4,1,1,0",
        ",1,1,0",
        "5,2,1,0",
        "5,,1,0",
        "5,interval,1,0",
        "5,1,1.5,0",
        "5,1,1,5",
    ],
)
def test_a_bad_row_is_refused_by_its_number(tmp_path, row):
    path = tmp_path / "lives.csv"
    path.write_text(f"time,failed,count,entry\n3,1,1,0\n{row}\n8,0,1,0\n")
    with pytest.raises(InputError, match="Row 3 "):
        read_lives(path)


def test_a_column_that_was_passed_over_is_named():
    lives = read_lives({"time": [5, 6], "kaputt": [1, 0], "unit": [1, 2]})
    assert lives.records.failed.all()
    assert lives.unused == ("kaputt",)


def test_a_spoilt_first_row_is_not_dropped(tmp_path):
    path = tmp_path / "lives.csv"
    path.write_text("Kilometers,Status\n#DIV/0!,Failed\n6,Censored\n7,Failed\n8,Failed\n")
    with pytest.raises(InputError):
        read_lives(path)


def test_a_plain_list_is_ages_at_failure():
    assert read_lives([3, 4.5]).records.lower.tolist() == [3, 4.5]


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Failed (yes/no)", ["yes", "no", "yes"]),
        ("Censored (no/yes)", ["no", "yes", "no"]),
        ("Failed (0=no, 1=yes)", [1, 0, 1]),
        ("No. of failures", [1, 0, 1]),
        ("no_failure", [0, 1, 0]),
        ("failure_free", [0, 1, 0]),
        ("n_failed", [1, 0, 1]),
        ("censored_count", [0, 1, 0]),
    ],
)
def test_a_wordy_heading_does_not_turn_the_status_round(name, cells):
    lives = read_lives({"time": [5, 6, 7], name: cells})
    assert lives.records.failed.tolist() == [True, False, True]
    assert lives.records.count.tolist() == [1, 1, 1]
    assert not lives.warnings and not lives.unused
    assert "no_status_column" not in codes(lives)


@pytest.mark.parametrize(
    "name", ["Status (1=failed, 0=censored)", "status (0=censored)", "failed while running"]
)
def test_a_heading_that_points_both_ways_is_refused(name):
    with refused("two_way_status"):
        read_lives({"time": [5, 6], name: [1, 0]})


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("n", [1, 2, 3, 4, 5]),
        ("entry", [1, 2, 3, 4, 5]),
        ("repair_count", [3, 0, 1, 2, 2]),
        ("inspection frequency", [3, 1, 1, 2, 2]),
        ("asset_removed", [1, 0, 0, 1, 1]),
    ],
)
def test_a_column_that_only_sounds_like_a_role_is_named_and_left_out(name, cells):
    lives = read_lives({name: cells, "time": [50, 60, 70, 80, 90]})
    assert (lives.records.count == 1).all() and not lives.records.entry.any()
    assert lives.unused == (name,)


def test_a_log_of_readings_does_not_pass_for_lives():
    units = [1, 2, 1, 2, 1, 2]
    assert "lives_look_like_a_log" in codes(read_lives({"unit": units, "time": [1, 1, 2, 2, 3, 3]}))
    assert not read_lives({"unit": units, "time": [5, 1, 2, 2, 3, 3]}).warnings


@pytest.mark.parametrize(
    ("name", "cells", "failed"),
    [
        ("suspensions", [0, 1, 0], [1, 0, 1]),
        ("susp", [0, 1, 0], [1, 0, 1]),
        ("still_in_service", [0, 1, 0], [1, 0, 1]),
        ("not in use", [1, 0, 1], [1, 0, 1]),
        ("withdrawn", [0, 1, 0], [1, 0, 1]),
        ("runout", ["no", "yes", "no"], [1, 0, 1]),
        ("status", ["Failed", "still running", "In service"], [1, 0, 0]),
        ("status", ["failed", "removed", "running"], [1, 0, 0]),
        ("status", ["Seal failure", "OK", "Bearing failure"], [1, 0, 1]),
        ("status", ["Crack", "Censored", "Wear"], [1, 0, 1]),
        ("removal type", ["unscheduled", "scheduled", "suspended"], [1, 0, 0]),
        ("event", ["DBE", None, "OTB"], [1, 0, 1]),
        ("Failure mode", ["normal wear", "none", "-"], [1, 0, 0]),
        ("Failure mode", ["Leak", "No fault found", "preventive replacement"], [1, 0, 0]),
        ("cause", ["not working", "End of test", "lost pressure"], [1, 0, 1]),
        ("operating mode", ["Eco", "Sport", "Eco"], [1, 1, 1]),
    ],
)
def test_words_and_modes_as_a_status(name, cells, failed):
    assert read_lives({"time": [5, 6, 7], name: cells}).records.failed.tolist() == failed


@pytest.mark.parametrize(
    ("name", "cells", "code"),
    [
        ("censorship", [1, 0, 1], "two_way_status"),
        ("status", [1, 2, 1], "unknown_status"),
        ("event", [1, 2, 1], "unknown_status"),
        ("status", ["Failed", "Faild", "Censored"], "unknown_status"),
        ("status", ["Damaged", "Running", "Loaned"], "unknown_status"),
        ("status", ["removed", "running", "removed"], "unknown_status"),
        ("status", ["replaced", "running", "replaced"], "unknown_status"),
        ("status", ["failed", None, "failed"], "unknown_status"),
    ],
)
def test_a_status_that_could_mean_either_is_a_question(name, cells, code):
    with refused(code):
        read_lives({"time": [5, 6, 7], name: cells})
    chosen = read_lives({"time": [5, 6, 7], name: cells}, LivesChoices(failed_value=cells[0]))
    assert chosen.records.failed.tolist() == [cell == cells[0] for cell in cells]


def test_numbered_modes_have_0_for_none():
    lives = read_lives({"time": [5, 6, 7], "why": [2, 0, 1]}, LivesChoices({"mode": "why"}))
    assert lives.records.failed.tolist() == [True, False, True]
    assert lives.modes.names == ["2", "0", "1"]


@pytest.mark.parametrize(
    "names",
    [("lower", "upper"), ("left", "right"), ("from_h", "to_h"), ("last_ok", "first_failed")],
)
def test_bounds_are_known_by_their_names(names):
    records = read_lives(dict(zip(names, [[None, 2, 3, 4], [1, 5, 3, None]], strict=True))).records
    assert records.lower.tolist() == [0, 2, 3, 4]
    assert records.upper.tolist() == [1, 5, 3, float("inf")]


def test_other_ranges_do_not_pass_for_bounds():
    table = {"hours": [50, 60], "temp_low": [1, 2], "temp_high": [8, 9]}
    assert read_lives(table).records.upper.tolist() == [50, 60]


STAYS = {
    "installed": ["2024-01-01", "2024-01-11", "2024-01-21", "2024-03-01"],
    "removed": ["2024-01-15", None, "2024-02-20", None],
}


def test_the_record_is_cut_back_to_an_earlier_date():
    records = read_lives(STAYS, LivesChoices(as_of="2024-02-01", time_unit="hours")).records
    assert (records.lower / 24).tolist() == [14, 21, 11]
    assert records.failed.tolist() == [True, False, False]


def test_a_status_beside_dates_tells_failures_from_other_removals():
    lives = read_lives(STAYS | {"status": ["failed", None, "planned", None]})
    assert lives.records.failed.tolist() == [True, False, False, False]
    assert "removals_taken_as_failures" not in codes(lives)
    assert "as_of_assumed" in codes(lives)


def test_a_full_column_of_ages_is_preferred_to_dates():
    assert read_lives(STAYS | {"hours": [1, 2, 3, 5]}).records.lower.tolist() == [1, 2, 3, 5]


def test_several_lives_in_one_position_are_no_repair_log():
    table = {"unit": [1, 1, 1, 2, 2], "time": [9, 4, 2, 7, 3], "failed": [1, 1, 0, 1, 0]}
    assert read_lives(table).log is None
    with refused("log_ends_early"):
        read_lives(table, LivesChoices({"unit": "unit"}))


def test_a_log_with_no_ends_needs_its_unit_named():
    table = {"pump": ["a", "a", "b", "b"], "hours": [5, 12, 3, 4]}
    assert "lives_look_like_a_log" in codes(read_lives(table))
    assert read_lives(table, LivesChoices({"unit": "pump"})).records.lower.tolist() == [5, 7, 3, 1]


@pytest.mark.parametrize(
    ("table", "choices", "code"),
    [
        ({"lower": [3, 1], "upper": [2, 4]}, LivesChoices(), "bounds_reversed"),
        (
            {"lower": [1], "upper": [2], "status": ["censored"]},
            LivesChoices(),
            "running_with_upper_bound",
        ),
        ({"lower": [1], "upper": [2]}, LivesChoices({"time": 1, "upper": 2}), "ages_given_twice"),
        ({"time": [1, 2]}, LivesChoices(as_of="2024-01-01"), "setting_needs_dates"),
        ({"time": [1, 2]}, LivesChoices(group="a"), "group_needs_column"),
        (
            {"time": [1, 2], "failures": [3, 4], "on test": [9, 6]},
            LivesChoices(),
            "failure_counts_need_running",
        ),
        (STAYS, LivesChoices(as_of="soon"), "unreadable_as_of"),
        (STAYS, LivesChoices(as_of="2020-01-01"), "nothing_started"),
        (STAYS, LivesChoices({"start": "removed", "end": "installed"}), "bounds_reversed"),
        (STAYS | {"failed": [1, 1, 0, 0]}, LivesChoices(), "date_missing"),
    ],
)
def test_refusals(table, choices, code):
    with refused(code):
        read_lives(table, choices)


def test_a_heading_that_gives_1_no_meaning_is_warned_of():
    lives = read_lives({"time": [5, 6], "c": [1, 0]}, LivesChoices({"failed": "c"}))
    assert codes(lives, "warning") == ["one_taken_as_failure"]


@pytest.mark.parametrize("name", ["replacement cost", "preventive", "running cost", "removed"])
def test_other_numbers_do_not_pass_for_counts_of_running_units(name):
    lives = read_lives({"time": [5, 6, 7], "failed": [1, 0, 1], name: [3, 9, 4]})
    assert lives.records.count.tolist() == [1, 1, 1] and lives.unused == (name,)


def test_a_life_table_counts_failures_within_each_range_and_withdrawals_at_its_end():
    table = {"from": [0, 10], "to": [10, 20], "failed": [2, 5], "withdrawn": [None, 3]}
    records = read_lives(table).records.informative()
    assert records.lower.tolist() == [0, 10, 20] and records.count.tolist() == [2, 5, 3]
    assert records.failed.tolist() == [True, True, False]


def test_a_mode_that_running_units_have_too_is_no_failure_mode():
    table = {"time": [5, 6, 7, 8], "failed": [1, 0, 1, 0], "mode": ["Eco", "Eco", "Sport", "Sport"]}
    lives = read_lives(table)
    assert lives.modes is None and list(lives.splits) == ["mode"]


@pytest.mark.parametrize(
    "sound", ["Operating", "still operating", "In operation", "good", "Susp.", "Run-out", "#N/A"]
)
def test_a_survivor_among_the_modes_is_no_failure(sound):
    lives = read_lives({"hours": [5, 6, 7], "failure mode": ["Seal", sound, "Operation"]})
    assert lives.records.failed.tolist() == [True, False, True]


@pytest.mark.parametrize("name", ["status", "cause"])
def test_a_ditto_mark_is_no_status_or_mode(name):
    with refused("label_missing"):
        read_lives({"hours": [5, 6, 7], name: ["failed", '"', "running"]})


def test_a_full_stop_makes_no_failure_mode():
    lives = read_lives({"hours": [5, 6, 7], "event": ["failure", "Failure.", "running"]})
    assert (lives.records.failed.tolist(), lives.modes) == ([True, True, False], None)


@pytest.mark.parametrize(
    "names", [("failures", "right censored"), ("Failure times", "Suspension times")]
)
@pytest.mark.parametrize("order", [1, -1])
def test_failures_and_survivors_side_by_side(names, order):
    lives = read_lives(dict([*zip(names, ([5, 6, 7], [8, 9, None]), strict=True)][::order]))
    assert lives.records.lower.tolist() == [5, 6, 7, 8, 9]
    assert lives.records.failed.tolist() == [True, True, True, False, False]


def test_a_flag_beside_the_times_of_failure_is_no_second_list():
    lives = read_lives({"failure time": [5, 6, 7], "censored": [0, 1, 0]})
    assert lives.records.failed.tolist() == [True, False, True]


@pytest.mark.parametrize(
    "text",
    [
        "hours\n120.5\n560+\n300\n1200 +\n",
        'id,hours,band\na,120.5,60+\nb,560+,60+\nc,300,40\nd,"1,200+",40\n',
        "id;hours\na;120,5\nb;560+\nc;300\nd;1.200+\n",
        "120.5\n560+\n300\n1200+\n",
        "hours,status\n120.5,failed\n560+,running\n300,failed\n1200,running\n",
    ],
)
def test_a_plus_after_an_age_marks_a_running_unit(tmp_path, text):
    (path := tmp_path / "lives.csv").write_text(text)
    lives = read_lives(path)
    assert lives.records.lower.tolist() == [120.5, 560, 300, 1200]
    assert lives.records.failed.tolist() == [True, False, True, False]
    assert "no_status_column" not in codes(lives)


@pytest.mark.parametrize("heading", ["", "hours\n"])
@pytest.mark.parametrize("rows", [["560+"] * 3 + ["7"] + ["9+"] * 9, ["7"] * 400_000 + ["9+"]])
def test_no_row_with_a_plus_is_lost_at_either_end_of_a_file(tmp_path, heading, rows):
    (path := tmp_path / "lives.csv").write_text(heading + "\n".join(rows))
    assert read_lives(path).records.failed.tolist() == [row == "7" for row in rows]


def test_a_plus_elsewhere_is_part_of_a_label_and_one_on_a_failure_is_refused():
    lives = read_lives({"hours": [5, 6, 7, 8], "band": ["60+", "60", "60+", "60"]})
    assert (lives.records.failed.all(), sorted(lives.splits["band"].names)) == (True, ["60", "60+"])
    with refused("plus_on_failure"):
        read_lives({"hours": ["5", "6+"], "failed": [1, 1]})


@pytest.mark.parametrize("others", [{}, {"No. withdrawn": [0, 1, 0]}])
def test_a_plus_beside_counts_of_failures_is_not_dropped(others):
    with refused("unreadable_number"):
        read_lives({"hours": ["120", "560+", "700"], "No. failed": [2, 3, 1], **others})
