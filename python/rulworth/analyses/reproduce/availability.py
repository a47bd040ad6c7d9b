"""The availability paper: its case study, Table II, its sensitivities and its costs."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from rulworth._types import Floats
from rulworth.analyses.availability.api import estimate_availability
from rulworth.analyses.availability.studies import map_availability, sweep_availability
from rulworth.analyses.reproduce.agreement import Paper, Row
from rulworth.degradation.cracks import TwoStageCrack, simulate_lives
from rulworth.missions.engine import MissionOutcome

PAPER = Paper("availability")

_TRIALS = 15_000
_TABLE_II = {  # the first and the last fp: corrective and preventive actions in all the trials
    (0.3, 0.3): ("8034", "37105"),
    (0.3, 0.4): ("7953", "37395"),
    (0.3, 0.5): ("7850", "37799"),
    (0.3, 0.6): ("7839", "38072"),
    (0.4, 0.4): ("7829", "39394"),
    (0.4, 0.5): ("7756", "39726"),
    (0.4, 0.6): ("7732", "40021"),
    (0.5, 0.5): ("7642", "41456"),
    (0.5, 0.6): ("7639", "41756"),
    (0.6, 0.6): ("7449", "43491"),
}

_DELAY = "no delay given: The paper does not give its detection delay. Ours is 0; 75 matches."
_FEW_FAILURES = (
    "against eq. 19: With the paper's metrics, its eq. 19 gives an alarm in time in over 99% of "
    "lives, so half a failure in each trial cannot follow."
)
_FEW_REPLACEMENTS = (
    "against eq. 21: By the paper's eq. 21 this cost takes over 4 replacements, and a mission at "
    "its age of 650 has about 3."
)
_TOO_LITTLE_DOWNTIME = (
    "against §IV: Table II's nominal counts give an unavailability of at most 0.124, and the paper "
    "reports 0.1326. Without the failures that eq. 19 rules out, that takes 3.8 actions a trial."
)
_CORRECTIVE_COST = (
    "against eq. 21: With the paper's own unavailability of 0.1856, this cost takes 4.7 failures, "
    "and that downtime holds under 3."
)
_LOWEST_COST = (
    "against eq. 21: This cost takes over 3.6 replacements. At the map's best metrics a unit "
    "serves nearly its whole life, so a mission has 3."
)
_STOPS_AT_ONCE = (
    "stops at once: The paper's figures follow if a unit stops at its alarm. By its §III, and "
    "here, the unit works for j more intervals."
)


def rows(seed: int, threads: int | None) -> Iterator[Row]:
    run = {"missions": _TRIALS, "seed": seed, "threads": threads}
    yield from _case_study(run)
    yield from _table_2(run)
    yield from _timings(run)
    lives = simulate_lives(TwoStageCrack(), units=_TRIALS, seed=seed, threads=threads)
    yield PAPER.value("§V: 10th percentile of life", "650", *_tenth_percentile(lives))
    yield from _costs(run)


def _case_study(run: dict[str, Any]) -> Iterator[Row]:
    def row(name: str, printed: str, ours: MissionOutcome, **remarks: Any) -> Row:
        mean, error = ours.unavailability, ours.unavailability_se
        return PAPER.value(f"§IV: unavailability, {name}", printed, mean, error, **remarks)

    plain, delayed = estimate_availability(**run), estimate_availability(detection_delay=75, **run)
    yield row("corrective", "0.1856", plain.corrective)
    yield row("chebyshev", "0.1326", plain.chebyshev, reason=_DELAY)
    yield row("chebyshev, delay 75", "0.1326", delayed.chebyshev, set_to_match=True)
    yield row("normal", "0.1040", plain.normal)


def _table_2(run: dict[str, Any]) -> Iterator[Row]:
    sweep = sweep_availability("false_positive", values=(0.3, 0.4, 0.5, 0.6), **run)
    outcomes = {(row.first, row.value): row.chebyshev for row in sweep.rows}
    for (first, last), (failures, preventive) in _TABLE_II.items():
        ours, case = outcomes[first, last], f"fp {first} to {last}"
        total, error = _TRIALS * ours.failures, _TRIALS * ours.failures_se
        yield PAPER.value(
            f"Table II: failures, {case}", failures, total, error, reason=_FEW_FAILURES
        )
        total, error = _TRIALS * ours.preventive, _TRIALS * ours.preventive_se
        yield PAPER.value(
            f"Table II: preventive, {case}", preventive, total, error, reason=_TOO_LITTLE_DOWNTIME
        )


def _timings(run: dict[str, Any]) -> Iterator[Row]:
    def downtimes(name: str, *values: float) -> list[float]:
        sweep = sweep_availability(name, values=values, **run)
        return [row.chebyshev.unavailability for row in sweep.rows]

    by_lead = downtimes("lead_steps", 1, 2, 3, 4, 5)
    yield PAPER.claim("Fig. 6: j 5 is the worst", [by_lead[-1] == max(by_lead)])
    yield PAPER.claim(
        "Fig. 6: downtime rises with j",
        (a < b for a, b in pairwise(by_lead)),
        reason=_STOPS_AT_ONCE,
    )
    at_1, at_10, at_25, at_50 = downtimes("interval", 1, 10, 25, 50)
    yield PAPER.claim("Fig. 7: Δt 1 is the worst", [at_1 > max(at_10, at_25, at_50)])
    yield PAPER.claim("Fig. 7: Δt 10 is better than 25", [at_10 < at_25], reason=_STOPS_AT_ONCE)
    yield PAPER.claim("Fig. 7: Δt 25 is better than 50", [at_25 < at_50])


def _costs(run: dict[str, Any]) -> Iterator[Row]:
    def cost(outcome: Any) -> tuple[float, float]:
        return outcome.cost, outcome.cost_se

    grid = map_availability(**run)
    yield PAPER.value(
        "§V: cost, corrective", "30690", *cost(grid.corrective), reason=_CORRECTIVE_COST
    )
    scheduled, error = cost(grid.scheduled)
    yield PAPER.value("§V: cost, scheduled", "25600", scheduled, error, reason=_FEW_REPLACEMENTS)
    costs = [cost(point.chebyshev) for point in grid.points]
    yield PAPER.value("Fig. 13: lowest cost", "20000", *min(costs), reason=_LOWEST_COST)
    yield PAPER.value("Fig. 13: highest cost", "37000", *max(costs))
    spreads = np.array([point.spread for point in grid.points])
    cheaper = np.array(costs)[:, 0] < scheduled
    yield PAPER.claim("Fig. 12: spread 0.01 beats scheduled", cheaper[spreads <= 0.01])
    yield PAPER.claim("Fig. 12: spread ≥ 0.07 loses to it", ~cheaper[spreads >= 0.07])


def _tenth_percentile(lives: Floats) -> tuple[float, float]:
    """It, and its standard error: half the span of one binomial standard error either side."""
    step = np.sqrt(0.1 * 0.9 / len(lives))
    low, middle, high = np.quantile(lives, [0.1 - step, 0.1, 0.1 + step])
    return middle, (high - low) / 2
