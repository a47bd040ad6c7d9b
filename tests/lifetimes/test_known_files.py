"""Made-up files and public ones, each against the Weibull fit that it is known to have."""

from pathlib import Path

import numpy as np
import pytest

import rulworth as rw
from tests.support import codes

CASES = Path(__file__).parents[1] / "fixtures" / "lives"
COSTS = rw.Costs(100, 10)


def check(fit, whole, parts):
    found = {part["name"]: part for part in (*fit["modes"], *fit["groups"])}
    for each, right in [(fit, whole), *((found[name], pair) for name, pair in parts.items())]:
        assert (each["shape"], each["scale"])[: len(right)] == pytest.approx(right, rel=6e-5)


@pytest.mark.parametrize(
    ("line", "failures", "whole", "parts"),
    [
        ("status_suspensions.csv", 7, (2.3564, 960.75), {}),
        ("status_censorship.csv --failed-value 0", 9, (1.4123, 522.31), {}),
        (
            "mode_as_status.csv",
            9,
            (2.0017, 2329.3),
            {"Bearing": (1.6237, 3284.9), "Seal leak": (3.3834, 2811.3)},
        ),
        (
            "two_modes.csv",
            27,
            (1.0946, 63455),
            {"brush worn": (5.2072, 85627), "solder crack": (0.60428, 187970)},
        ),
        ("count_two_columns.csv", 42, (3.4846, 71.602), {}),
        ("interval_inspections.csv", 43, (2.1238, 3433.1), {}),
        ("current_status.csv", 64, (2.2473, 11.003), {}),
        ("install_removal_dates.csv --as-of 2024-12-31", 16, (2.4408, 890.22), {}),
        ("install_removal_dates.csv", 16, (2.4807, 871.52), {}),
        ("repair_log.csv", 29, (1.8170, 688.20), {}),
        (
            "pooled_voltages.csv",
            30,
            (),
            {"24": (4.0504, 6899.7), "36": (2.4868, 996.74), "48": (2.9464, 294.36)},
        ),
        ("pooled_voltages.csv --group-column test_volts --group 36", 10, (2.4868, 996.74), {}),
        ("downtime_as_life.csv", 21, (1.1141, 138.90), {}),
        ("dated_failures.csv", 21, (1.1141, 138.90), {}),
        ("open_end_date.csv", 31, (2.6279, 862.45), {}),
        ("group_by_outcome.csv", 82, (2.2938, 24.431), {}),
        ("log_unknown_noun.csv", 19, (0.86834, 89.727), {}),
        ("two_ages.csv", 23, (2.0831, 246.56), {}),
        ("before_after.csv", 20, (2.2725, 97.115), {}),
        ("inspected_and_failed.csv", 58, (2.1922, 31.721), {}),
        ("count_named_weight.csv", 29, (2.8253, 135.01), {}),
        ("zero_age.csv", 10, (1.6829, 706.80), {}),
        ("plain_names.csv", 11, (2.2667, 4807.5), {}),
    ],
)
def test_made_up_files(cli, line, failures, whole, parts):
    name, *flags = line.split()
    fit = cli.json("fit", "lives", CASES / name, *flags)
    check(fit, whole, parts)
    assert fit["failures"] == failures


@pytest.mark.parametrize(
    ("name", "whole", "parts", "warned"),
    [
        ("shock_absorbers", (3.16047, 27718.7), {}, None),
        ("bearing_cages", (2.03532, 11792.2), {}, "few_failures_to_fit"),
        ("fans", (1.05845, 26296.8), {}, "fit_beyond_data"),
        ("transformers", (3.46597, 81.4432), {}, None),
        ("heat_exchanger", (1.3455, 23.620), {}, "fit_beyond_data"),
        ("turbine_wheel", (2.1758, 46.777), {}, None),
        ("device_n", (3.3505, 28.618), {}, "another_family_fits_better"),
        (
            "device_g",
            (0.92679, 242.59),
            {"Surge": (0.67099, 449.47), "Wearout": (4.3373, 340.38)},
            None,
        ),
        ("product_e", (1.8228, 95.828), {"Mode A": (2.6729, 87.062)}, None),
        ("laminate_panel", (), {"300": (2.5114, 2259.9)}, "groups_differ"),
        ("valve_seat", (1.0653, 542.13), {}, None),
        ("cylinder", (0.94461, 1283.8), {}, "repairs_have_trend"),
        ("titan_gpu_dates", (1.5557, 4427.3), {}, "rows_without_start"),
    ],
)
def test_public_files_need_no_flags(cli, shared_data, name, whole, parts, warned):
    fit = cli.json("fit", "lives", shared_data / "lives" / f"{name}.csv")
    check(fit, whole, parts)
    assert warned in codes(fit, "warning") if warned else not fit["warnings"]
    if name == "cylinder":
        assert fit["trend"]["power_law_shape"] == pytest.approx(4.06, abs=0.005)


@pytest.mark.parametrize(
    ("family", "log_likelihood", "age", "rate"),
    [
        ("weibull", -530.749, 104, 0.1252),
        ("gamma", -519.239, 120, 0.0927),
        ("log-logistic", -517.743, 121, 0.0938),
        ("best", -517.456, 123, 0.0886),
    ],
)
def test_the_turbofans_in_each_family(shared_data, family, log_likelihood, age, rate):
    units = np.loadtxt(shared_data / "signals" / "cmapss_train_FD001.txt", usecols=0, dtype=int)
    fit = rw.fit_lives(np.bincount(units)[1:], family=family)
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=5e-4)
    case = rw.evaluate_investment(fit, costs=COSTS)
    assert case.best_age == pytest.approx(age, abs=0.5)
    assert case.cost_rate.age_replacement == pytest.approx(rate, abs=5e-5)
    assert ("another_family_fits_better" in codes(case)) == (family == "weibull")
    if family == "best":
        assert fit.life.parameters == pytest.approx({"sigma": 0.212116, "median": 201.592}, 3e-6)


def test_a_mode_that_wears_out_makes_an_age_pay(cli):
    line = ("invest", "--lives", CASES / "two_modes.csv", "--family", "weibull")
    case = cli.json(*line, "--failure-cost", 100, "--preventive-cost", 10)
    ages = np.linspace(0, 4e5, 400_001)
    survival = np.exp(-((ages / 85627) ** 5.2072) - (ages / 187970) ** 0.60428)
    rates = (100 - 90 * survival[1:]) / np.cumsum((survival[1:] + survival[:-1]) / 2)
    assert case["best_age"] == pytest.approx(rates.argmin() + 1, rel=1e-4)
    assert case["cost_rate"]["age_replacement"] == pytest.approx(rates.min(), rel=1e-4)
    assert case["mean_life"] == pytest.approx(np.trapezoid(survival), rel=1e-4)


@pytest.mark.parametrize("name", ["two_modes", "pooled_voltages", "current_status", "repair_log"])
def test_each_kind_prints_and_plots(cli, tmp_path, name):
    run = cli("fit", "lives", CASES / f"{name}.csv", "--plot", tmp_path / "lives.svg")
    assert run.status == 0 and "shape" in run.out
    assert (tmp_path / "lives.svg").stat().st_size > 10_000
