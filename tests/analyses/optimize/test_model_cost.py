"""The model's own cost is paid by every policy that uses it."""

import re

import pytest
from pytest import approx

import rulworth as rw
from benches import worlds
from tests.support import codes

FLEET = {"costs": rw.Costs(100, 10), "fleet_size": 100, "time_per_year": 100}
SERVICE = 100 * 100
WHOLE = worlds.usual(200, 0)


def priced(log, yearly_cost, **settings):
    return rw.optimize(log, yearly_cost=yearly_cost, **FLEET, **settings)


def test_a_licence_does_not_count_against_retuning_a_model_that_is_in_use():
    log = worlds.kept_under(WHOLE, 25)
    free = priced(log, 0).best
    paid = priced(log, 1.5 * SERVICE * free.saving, threshold=free.threshold, investment=0)
    assert (free.advice.against, paid.advice.action != "keep") == ("current", True)
    small = priced(log, 50)
    case = small.best.business_case
    assert (small.advice.against, case.baseline_pays_yearly_cost) == ("current", True)
    assert case.net_yearly_saving == approx(SERVICE * free.saving)
    assert "model_paid_today" in codes(small)


def test_a_dear_licence_is_cancelled_for_a_fixed_age():
    result = priced(worlds.kept_under(WHOLE, 32), 2000)
    assert (result.advice.action, result.advice.against) == ("keep", "best_age")
    assert result.advice.settled
    assert "cancel" in result.decision
    case = result.best.business_case
    assert case.net_yearly_saving == approx(case.yearly_saving - 2000)


@pytest.mark.parametrize("settings", [{}, {"current_age": 110}])
def test_a_calendar_pays_no_licence(settings):
    result = priced(worlds.on_schedule(WHOLE, 110, 5, 0), 100, **settings)
    assert not result.best.business_case.baseline_pays_yearly_cost
    assert "model_paid_today" not in codes(result)


def test_the_table_and_the_page_count_it_for_each_policy_that_pays(tmp_path):
    result = priced(worlds.kept_under(WHOLE, 18), 200)
    best, rows = result.best, {row[0]: row[2] for row in result.summary().rows}
    assert rows["model"] == approx(best.held_out_cost_rate + 200 / SERVICE)
    assert rows["today's practice"] == approx(best.current.held_out_cost_rate + 200 / SERVICE)
    assert rows["run to failure"] == approx(best.run_to_failure.held_out_cost_rate)
    rw.write_report(result, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")

    def shown(pattern):
        return float(re.search(pattern, page)[1].replace(",", ""))

    cost = shown(r"With the model</th>(?:<td>[^<]*</td>){2}<td>([\d,.]+)")
    assert cost == approx(SERVICE * rows["model"], abs=1)
    net = shown(r"Net saving a year</dt><dd>([\d,.]+)")
    assert net == approx(best.business_case.net_yearly_saving, abs=1)
    assert net == approx(SERVICE * best.fixed_age.held_out_cost_rate - cost, abs=2)
