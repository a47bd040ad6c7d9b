"""Every family on every kind of record, against SciPy, a peer and lives whose truth is known."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import rulworth as rw
from rulworth.domain.record import Record
from rulworth.lifetimes import likelihood
from rulworth.lifetimes.families import FAMILIES
from rulworth.lifetimes.fitted import CompetingRisks, FamilyLife
from rulworth.lifetimes.fitting import fit, likelihood_of, ranked
from rulworth.lifetimes.observed import observed_survival
from rulworth.lifetimes.tail import tail_life
from tests.lifetimes.simulated import KINDS, TRUE, log_likelihood, records, repair_log
from tests.support import codes, refused

COSTS = rw.Costs(100, 10)


def made(kind, family="weibull", units=200, seed=0, scale=1.0):
    return records(kind, TRUE[family], units, np.random.default_rng(seed), scale)


def as_records(table):
    return Record.of_bounds(
        table["lower"], table["upper"], count=table["count"], entry=table["entry"]
    )


@pytest.mark.parametrize("spread", [0.02, 0.6, 3])
@pytest.mark.parametrize("name", FAMILIES)
def test_a_family_is_scipys(name, spread):
    life = FamilyLife(FAMILIES[name], 1.5, spread if FAMILIES[name].has_shape else 1)
    peer, shares = life.to_scipy(), np.array([1e-12, 0.01, 0.5, 0.999])
    ages = life.quantile(shares)
    assert ages == pytest.approx(peer.ppf(shares), rel=1e-8, abs=0)
    assert life.failed(ages) == pytest.approx(shares, rel=1e-8, abs=0)
    assert life.density(ages) == pytest.approx(peer.pdf(ages), rel=1e-8, abs=0)
    assert life.mean == pytest.approx(np.nan_to_num(peer.mean(), nan=np.inf, posinf=np.inf))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", FAMILIES)
def test_a_fit_agrees_with_surpyval_at_every_scale(name, kind):
    surpyval = pytest.importorskip("surpyval")
    table = made(kind, name)
    lower, upper = table["lower"], table["upper"]
    left, right = lower == 0, upper == np.inf
    model = {"lognormal": "LogNormal", "log-logistic": "LogLogistic"}.get(name, name.title())
    peer = getattr(surpyval, model).fit(
        x=np.c_[np.where(left, upper, lower), np.where(right, lower, upper)],
        c=np.select([left, right, lower < upper], [-1, 1, 2]),
        n=table["count"],
        tl=np.where(table["entry"] > 0, table["entry"], -np.inf),
    )
    shares = np.array([0.1, 0.9])
    for scale in (1e-6, 1, 1e9):
        life = fit(likelihood_of(as_records(made(kind, name, scale=scale))), FAMILIES[name])
        assert life.quantile(shares) / scale == pytest.approx(peer.qf(shares), rel=1e-4)


@pytest.mark.parametrize("name", [name for name in FAMILIES if name != "exponential"])
def test_each_interval_ends_where_its_profile_has_dropped_by_chi_squared(name):
    table = made("mixed", name, units=40)
    found, family = rw.fit_lives(table, family=name), TRUE[name].dist
    assert found.log_likelihood == pytest.approx(log_likelihood(table, found.distribution))
    for ends, quantity in (
        (found.b10_life_interval, lambda shape: family.ppf(0.1, shape)),
        (found.median_life_interval, family.median),
        (found.mean_life_interval, family.mean),
    ):
        for end in ends:
            best = optimize.minimize_scalar(
                lambda k, q=quantity, end=end: -log_likelihood(table, family(k, scale=end / q(k))),
                bounds=found.shape_interval,
            )
            assert found.log_likelihood + best.fun == pytest.approx(1.92073, abs=1e-4)


def test_an_exponential_by_hand_and_where_no_shape_fits():
    table = {"time": [4, 4, 4], "failed": [1, 1, 0]}
    found = rw.fit_lives(table, family="Exponential")
    assert found.mean_life == pytest.approx(6)
    drops = [2 * np.log(mean / 6) + 12 / mean - 2 for mean in found.mean_life_interval]
    assert drops == pytest.approx([1.92073] * 2, abs=1e-5)
    with refused("failures_all_at_end"):
        rw.fit_lives(table, family="best")


@pytest.mark.parametrize(
    ("table", "code"),
    [
        ({"lower": [0, 5], "upper": [5, None], "count": [3, 9]}, "inspections_fix_no_shape"),
        ({"lower": [0, 0], "upper": [5, 9]}, "inspections_fix_no_shape"),
        (
            {"lower": [0, 0, 1, 9], "upper": [1, 9, None, None], "count": [8, 2, 2, 8]},
            "no_finite_fit",
        ),
    ],
)
def test_inspections_with_no_finite_fit(table, code):
    with refused(code):
        rw.fit_lives(table)


def test_condensing_many_lives_changes_no_fit(monkeypatch):
    table = as_records(made("mixed", units=30_000))
    condensed = likelihood_of(table)
    monkeypatch.setattr(likelihood, "_CONDENSE_FROM", 10**9)
    plain = likelihood_of(table)
    assert len(condensed.exact.x) < len(plain.exact.x) / 10
    for quick, slow in zip(ranked(condensed), ranked(plain), strict=True):
        assert quick.parameters == pytest.approx(slow.parameters, rel=1e-7)
        assert quick.log_likelihood == pytest.approx(slow.log_likelihood, abs=1e-4)


def test_turnbulls_estimate_agrees_with_isotonic_regression():
    table = made("inspected once", units=300)
    failed, observed = table["lower"] == 0, observed_survival(as_records(table))
    ages, index, sizes = np.unique(
        np.where(failed, table["upper"], table["lower"]), return_inverse=True, return_counts=True
    )
    right = optimize.isotonic_regression(np.bincount(index, failed) / sizes, weights=sizes).x
    assert 1 - observed.survival == pytest.approx(right[np.isin(ages, observed.ages)], abs=1e-5)


def test_turnbulls_estimate_of_many_mixed_and_late_lives_is_near_the_truth():
    observed = observed_survival(as_records(made("mixed", units=6000)))
    gap = np.abs(observed.survival - TRUE["weibull"].sf(observed.ages)).max()
    assert gap < 1.63 / np.sqrt(
        6000 / 4
    )  # the 1% point of the widest gap, for the exact ones alone


@pytest.mark.parametrize("kind", ["running", "late", "inspected"])
def test_the_true_family_is_best_and_passes_the_test_that_the_weibull_fails(kind):
    found = rw.fit_lives(made(kind, "lognormal", units=3000))
    p_values = {each.name: each.p_value for each in found.families}
    assert found.families[0].name == "lognormal"
    assert p_values["lognormal"] > 0.001 > p_values["weibull"]
    assert (found.family, codes(found, "warning")) == ("weibull", ["another_family_fits_better"])
    assert rw.evaluate_investment(found, costs=COSTS).family == "lognormal"


def test_a_mixture_fits_no_family_and_its_groups_are_found():
    random = np.random.default_rng(0)
    table = {"time": random.weibull(4, 200) * np.repeat([1, 5], 100)}
    assert "no_family_fits" in codes(rw.fit_lives(table))
    found = rw.fit_lives(table | {"shift": [1, 2] * 100, "maker": np.repeat(["a", "b"], 100)})
    assert found.group_test.column == "maker" and "groups_differ" in codes(found)
    apart = sum(rw.fit_lives(half).log_likelihood for half in table["time"].reshape(2, -1))
    assert found.group_test.statistic == pytest.approx(2 * (apart - found.log_likelihood))
    assert found.group_test.degrees_of_freedom == 2


def test_groups_that_are_alike_show_only_when_named():
    table = made("running") | {"maker": ["a", "b"] * 100}
    assert rw.fit_lives(table).groups == ()
    named = rw.fit_lives(table, group_column="maker")
    assert len(named.groups) == 2 and not named.group_test.differ


def test_a_group_with_no_failure_still_counts():
    table = {"time": [3, 5, 6, 8, 9, *[40] * 5], "failed": [1] * 5 + [0] * 5}
    found = rw.fit_lives(table | {"load": ["high"] * 5 + ["low"] * 5})
    assert found.group_test.differ and found.groups[1].shape is None


@pytest.mark.parametrize(
    ("settings", "sign"),
    [
        ({"shape": 4, "units": 100}, 0),
        ({"shape": 1, "units": 100, "spread": 0.7}, 0),
        ({"shape": 2, "trend": 2, "units": 20}, 1),
        ({"shape": 2, "trend": 0.6, "units": 20}, -1),
    ],
)
def test_a_trend_is_told_from_wear_out_and_from_unequal_units(settings, sign):
    trend = rw.fit_lives(repair_log(np.random.default_rng(0), **settings)).trend
    assert (0 if trend.as_good_as_new else np.sign(trend.statistic)) == sign


def test_competing_risks_against_direct_formulas():
    modes = FamilyLife(FAMILIES["gamma"], 0, 0.3), FamilyLife(FAMILIES["log-logistic"], 1, 1.5)
    life, (first, second) = CompetingRisks(modes), (mode.to_scipy() for mode in modes)
    assert life.mean == pytest.approx(integrate.quad(lambda t: first.sf(t) * second.sf(t), 0, 9)[0])
    assert life.density(0.8) == pytest.approx(
        first.pdf(0.8) * second.sf(0.8) + first.sf(0.8) * second.pdf(0.8)
    )
    assert life.failed(life.quantile([1e-9, 0.9])) == pytest.approx([1e-9, 0.9], abs=0, rel=1e-9)


def test_a_decision_says_when_a_close_family_would_turn_it():
    table = made("running", units=25, seed=1)
    own, *rivals = rw.evaluate_investment(table, costs=COSTS).families
    needs = [each.break_even_hit_rate for each in (own, *rivals)]
    torn = rw.evaluate_investment(table, costs=COSTS, hit_rate=(min(needs) + max(needs)) / 2)
    assert {"close_family_pays", "close_family_does_not_pay"} & set(codes(torn))
    assert "close_family_does_not_pay" not in codes(
        rw.evaluate_investment(table, costs=COSTS, hit_rate=1)
    )
    direct = rw.evaluate_investment(table, costs=COSTS, family=rivals[0].name)
    assert rivals[0].best_age == pytest.approx(direct.best_age)


def test_a_resample_keeps_the_family_of_the_whole_fleet():
    whole = as_records(made("late", "lognormal", units=3000))
    part = as_records(made("running", "weibull", units=3000))
    assert tail_life(part).family.name == "weibull"
    direct = fit(likelihood_of(part), FAMILIES["lognormal"])
    assert tail_life(part, whole).parameters == pytest.approx(direct.parameters)


def test_a_tail_leaves_the_weibull_for_a_family_that_is_clearly_better():
    truth = stats.lognorm(0.6, scale=100)
    life = truth.rvs(20_000, random_state=np.random.default_rng(0))
    tail = tail_life(Record.of_ages(np.minimum(life, 100), life < 100))
    assert tail.family.name == "lognormal"
    few = Record.of_ages(np.minimum(life, 100)[:30], life[:30] < 100)
    assert ranked(likelihood_of(few))[0].family.name != tail_life(few).family.name == "weibull"
    assert tail.beyond(100, 0.5) == pytest.approx(truth.ppf(0.75), rel=4 * 0.007)


def test_many_rare_modes_do_not_hide_wear_out():
    ages = np.random.default_rng(0).weibull(5, 24)
    causes = ["leak"] * 4 + [f"part {letter}" for letter in "abcdefghij" * 2]
    found = rw.fit_lives({"time": ages, "cause": causes})
    assert [mode.failures for mode in found.modes] == [4, 20] and found.modes[1].wears_out
    assert rw.evaluate_investment(found, costs=COSTS).best_age is not None
