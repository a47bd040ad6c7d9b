"""The policy-comparison paper: its nominal case (Table 10) and its Tables 3 to 9."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rulworth.analyses.policies.api import compare_policies, monitored
from rulworth.analyses.policies.model import PolicyOutcome, PolicyRequest
from rulworth.analyses.policies.result import PolicyComparison
from rulworth.analyses.policies.studies import sweep_policies
from rulworth.analyses.reproduce.agreement import UNEXPLAINED, Paper, Row
from rulworth.missions.engine import is_clearly_less
from rulworth.missions.sweeps import keywords_of

PAPER = Paper("policy-comparison")

_PAPER_MISSIONS, _MISSIONS, _FILTERED_MISSIONS = 1000, 5000, 500
"""The predictive policy runs a particle filter in each mission, and so gets fewer."""
_RUNS = _MISSIONS / _PAPER_MISSIONS
_SIGMAS = (0.32, 1, 1.7)

_TABLE_10 = {
    "corrective": "0.20±1.98e-4",
    "age": "0.143±3.30e-4",
    "condition": "0.127±2.37e-4",
    "predictive": "0.137±4.03e-4",
}

_MEASURES = ("failures", "preventive", "depth")
_BY_SIGMA = {
    (3, "age"): {
        0.32: ("0.25±0.016", "2.75±0.016", "100.5±0.034"),
        1: ("0.46±0.021", "4.54±0.021", "91.74±0.11"),
        1.7: ("1.24±0.034", "11.76±0.034", "62.45±0.17"),
    },
    (5, "condition"): {
        0.32: ("0", "3.01±3.13e-3", "78.63±0.32"),
        1: ("0", "5.04±6.01e-3", "80.93±0.26"),
        1.7: ("0.511±0.021", "11.62±0.026", "86.38±0.22"),
    },
    (6, "predictive"): {
        0.32: ("0.32±0.016", "2.68±0.016", "104.4±0.05"),
        1: ("0.54±0.021", "4.45±0.021", "103±0.048"),
        1.7: ("2.21±0.041", "9.22±0.048", "98±0.047"),
    },
}
_PREDICTIVE: dict[tuple[int, str], dict[float, tuple[str, str, str]]] = {
    (7, "interval"): {
        5: ("4.33±0.050", "6.71±0.054", "103.33±0.039"),
        50: ("1.68±0.038", "10.06±0.042", "93.2±0.067"),
        100: ("1.57±0.036", "10.38±0.039", "88.1±0.094"),
    },
    (8, "risk"): {
        0.05: ("1.34±0.03", "10.41±0.0384", "94.66±0.05"),
        0.2: ("4.14±0.049", "6.97±0.052", "101.54±0.041"),
        0.5: ("8.41±0.0395", "2.14±0.042", "105.06±0.051"),
    },
    (9, "noise"): {
        0.22: ("2.56±0.047", "8.81±0.042", "99.7±0.039"),
        1: ("1.51±0.039", "10.24±0.035", "94.2±0.067"),
        2.22: ("2.55±0.0471", "9.14±0.043", "90.4±0.094"),
    },
}
"""Each of these tables also repeats the nominal row of Table 6, which is counted once."""

_THRESHOLDS = range(60, 105, 5)
_TABLE_4 = {  # the interval: failures at each threshold, with a noise of 2.23
    5: "0 0 0 0 0 0.0030 0.0040 0.0100 0.2330",
    20: "0.0120 0.0100 0.0200 0.0130 0.0350 0.0690 0.1160 0.3050 1.5670",
    50: "0.1730 0.2560 0.3720 0.4800 0.6400 0.8960 1.4290 2.1520 4.2360",
    100: "1.4140 1.6110 1.9560 2.2430 2.6640 3.1770 3.7980 4.8610 6.5390",
}
_BEST_THRESHOLDS = {5: "95", 20: "90", 50: "75", 100: "60"}

_NEAR_TIE = (
    "near tie: The paper's best value and ours give the same result, to within sampling error."
)
_TENTH_PERCENTILE = (
    "against §4: At the 10th percentile of life, 0.30 of the 3 units of a mission fail, and the "
    "paper prints 0.25. Ours is 0.32, since a failure in the very hour of the age counts."
)


def rows(seed: int, threads: int | None) -> Iterator[Row]:
    run: dict[str, Any] = {"missions": _MISSIONS, "seed": seed, "threads": threads}
    filtered: dict[str, Any] = run | {"missions": _FILTERED_MISSIONS, "policies": ["predictive"]}
    unfiltered: dict[str, Any] = run | {"policies": ["corrective", "age", "condition"]}
    plain = {sigma: compare_policies(sigma=sigma, **unfiltered) for sigma in _SIGMAS}
    by_sigma = {
        sigma: plain[sigma].outcomes | compare_policies(sigma=sigma, **filtered).outcomes
        for sigma in _SIGMAS
    }
    for policy, figure in _TABLE_10.items():
        ours = by_sigma[1.7][policy]
        mean, error = ours.unavailability, ours.unavailability_se
        yield PAPER.value(f"Table 10: unavailability, {policy}", figure, mean, error)
    yield from _peaks(plain[1.7])
    yield from _ages(run)
    for (table, policy), published in _BY_SIGMA.items():
        for sigma, printed in published.items():
            reason = _TENTH_PERCENTILE if (policy, sigma) == ("age", 0.32) else UNEXPLAINED
            case, ours = f"{policy}, σ {sigma}", by_sigma[sigma][policy]
            yield from _measures(table, case, printed, ours, reason)
    yield from _thresholds(run)
    for (table, setting), published in _PREDICTIVE.items():
        for row in sweep_policies(setting, values=published, **filtered).rows:
            ours = row.outcomes["predictive"]
            yield from _measures(table, f"{setting} {row.value:g}", published[row.value], ours)


def _peaks(result: PolicyComparison) -> Iterator[Row]:
    trace = result.over_time
    for time, printed in ((850, "0.8"), (1790, "0.65")):
        mean, error = (
            float(np.interp(time, trace["time"], trace[column]))
            for column in ("corrective", "corrective_se")
        )
        yield PAPER.value(
            f"§3: corrective, share down at {time} h", printed, mean, error, runs=_RUNS
        )


def _ages(run: dict[str, Any]) -> Iterator[Row]:
    model = monitored(None, PolicyRequest(**keywords_of(compare_policies, run)))
    ages = {percent: model.age_at(percent / 100) for percent in (5, *range(10, 100, 10))}
    yield PAPER.value("§4: 10th percentile of life", "627", ages[10])
    yield PAPER.value("§4: 90th percentile of life", "844", ages[90])
    sweep = sweep_policies("age", values=ages.values(), policies=["age"], **run)
    best = np.argmin([row.outcomes["age"].unavailability for row in sweep.rows])
    yield PAPER.value("§4: best percentile to replace at", "10", list(ages)[best])


def _thresholds(run: dict[str, Any]) -> Iterator[Row]:
    def outcomes(**settings: Any) -> list[PolicyOutcome]:
        sweep = sweep_policies(
            "safety_threshold", values=_THRESHOLDS, policies=["condition"], **settings, **run
        )
        return [row.outcomes["condition"] for row in sweep.rows]

    for interval, printed in _BEST_THRESHOLDS.items():
        tried = dict(zip(_THRESHOLDS, outcomes(interval=interval), strict=True))
        best = min(tried, key=lambda threshold: tried[threshold].unavailability)
        reason = UNEXPLAINED if is_clearly_less(tried[best], tried[int(printed)]) else _NEAR_TIE
        yield PAPER.value(f"§5: best threshold, interval {interval}", printed, best, reason=reason)
    for interval, line in _TABLE_4.items():
        noisy = outcomes(interval=interval, noise=2.23)
        for threshold, printed, ours in zip(_THRESHOLDS, line.split(), noisy, strict=True):
            quantity = f"Table 4: failures, interval {interval}, {threshold} mm"
            yield PAPER.value(quantity, printed, ours.failures, ours.failures_se, runs=_RUNS)


def _measures(
    table: int, case: str, printed: Sequence[str], ours: PolicyOutcome, reason: str = UNEXPLAINED
) -> Iterator[Row]:
    for measure, figure in zip(_MEASURES, printed, strict=True):
        mean, error = getattr(ours, measure), getattr(ours, f"{measure}_se")
        yield PAPER.value(f"Table {table}: {measure}, {case}", figure, mean, error, reason=reason)
