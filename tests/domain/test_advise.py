"""Use, try or keep, from savings worked by hand."""

from dataclasses import replace

import pytest
from pytest import approx

from rulworth.analyses.words import advice_in_words
from rulworth.domain.advice import Saving, advise


def against(interval, cost=8.0, key="best_age", baseline=10.0):
    return Saving.of(key, baseline, cost, interval)


@pytest.mark.parametrize(
    ("cost", "interval", "hurdle", "action"),
    [
        (8, (0.1, 4), 0, "use"),
        (8, (0, 4), 0, "try"),
        (8, None, 0, "try"),
        (8, (0.1, 4), 1, "try"),
        (8, (1.1, 4), 1, "use"),
        (8, (0.1, 4), 2, "keep"),
        (10 - 1e-12, (-1, 1), 0, "keep"),
        (11, (0.1, 4), 0, "keep"),
        (9.95, (-3, 3), 0, "keep"),
        (9.95, (-0.4, 0.5), 0, "try"),
        (9.95, (0.01, 0.1), 0, "use"),
        (9.8, (-3, 3), 0, "try"),
    ],
)
def test_the_action(cost, interval, hurdle, action):
    advice = advise("m", [against(interval, cost)], failures=50, hurdle=hurdle)
    assert (advice.action, advice.model, advice.against) == (action, "m", "best_age")
    assert (advice.more_failures is not None) == (action == "try" and interval is not None)


def test_a_tie_is_not_given_the_reason_for_a_loss():
    tie, loss = (advise("m", [against((-3, 3), cost)], 50) for cost in (9.99, 10.01))
    assert (tie.is_tie, loss.is_tie) == (True, False)
    said = [advice_in_words(each, "the age", "the rule", "it costs more") for each in (tie, loss)]
    assert ["it costs more" in each for each in said] == [False, True]


def test_the_saving_must_hold_against_every_baseline_and_is_stated_against_the_cheapest():
    dear, cheap = against((-1, 9), key="current", baseline=12), against((1, 3))
    advice = advise("m", [dear, cheap], failures=16)
    assert (advice.action, advice.against, advice.saving) == ("try", "best_age", 2)
    assert advice.more_failures == 9  # 16 × ((5/4)² − 1)
    assert advise("m", [against((1, 3), key="run_to_failure"), cheap]).against == "run_to_failure"


@pytest.mark.parametrize(
    ("low", "hurdle", "more"), [(-2, 0, 150), (-0.5, 0, 29), (0, 0, 1), (-7, 0, 970), (0, 1, 150)]
)
def test_more_failures_narrow_the_interval_as_their_root(low, hurdle, more):
    assert advise("m", [against((low, 5))], 50, hurdle).more_failures == more


def test_the_baseline_that_is_hardest_to_beat_sets_the_failures_needed():
    savings = [against((-2, 5)), against((-1, 9), key="current", baseline=12)]
    assert advise("m", savings, failures=16).more_failures == 48  # 16 × ((4/2)² − 1)


@pytest.mark.parametrize(("failures", "action", "more"), [(3, "try", 2), (5, "use", None)])
def test_a_handful_of_lives_proves_no_saving(failures, action, more):
    advice = advise("m", [against((1, 3))], failures)
    assert (advice.action, advice.more_failures) == (action, more)


def test_a_saving_is_a_share_of_the_baseline_and_lies_in_its_interval():
    saving = against((3, 12))
    assert (saving.saving_interval, saving.saving_share) == ((2, 12), 0.2)
    assert saving.saving_share_interval == approx((0.2, 1))
    assert against((-4, 1)).saving_share_interval == approx((-0.4, 0.2))
    free = against((-9, 0), baseline=0)
    assert (free.saving, free.saving_share, free.saving_share_interval) == (-8, 0, None)


@pytest.mark.parametrize(
    ("cost", "interval", "failures", "action", "settled"),
    [
        (8, (0.1, 4), 50, "use", True),
        (8, (-1, 4), 50, "try", False),
        (10.5, (-3.9, 3), 50, "keep", False),
        (12, (-3.9, 0.05), 50, "keep", True),
        (12, None, 1, "keep", False),
        (12, None, None, "keep", True),
    ],
)
def test_advice_is_settled_only_where_the_records_can_tell(
    cost, interval, failures, action, settled
):
    advice = advise("m", [against(interval, cost)], failures)
    assert (advice.action, advice.settled) == (action, settled)
    said = advice_in_words(advice, "the age", "the rule", "it costs more")
    assert ("cannot tell yet" in said) == (action == "keep" and not settled)


def test_todays_practice_pays_its_part_of_the_hurdle():
    savings = [against((0.5, 1.5), key="current", baseline=9), against((5, 7), baseline=14)]
    assert advise("m", savings, 50, hurdle=2).action == "keep"
    assert advise("m", savings, 50, hurdle=2, paid_today=2).action == "use"
    cancel = advise("m", savings, 50, hurdle=8, paid_today=8)
    assert (cancel.action, cancel.against, cancel.settled) == ("keep", "best_age", True)


def test_more_failures_are_not_promised_to_settle_what_removals_hide():
    advice = advise("m", [replace(against((-2, 4)), hidden=(-3, 0))], 50)
    assert (advice.more_failures, advice.hidden_baseline) == (None, "best_age")
