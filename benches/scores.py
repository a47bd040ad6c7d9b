"""Whether a threshold tuned on a score serves new units as well as one tuned on a RUL.

Run ``python benches/scores.py [FLEETS]``. Each small fleet of `advice.py` is tuned on its predicted
RUL, and again on monotone functions of it. Each threshold is turned back into a RUL and priced on
a large fresh fleet. Regret is that price over the fresh fleet's own optimum, less 1. The
second table is for one decision on each unit, where the true cost has a closed form.
"""

import sys

import numpy as np
from advice import INTERVAL, SETTINGS, SUDDEN, Fleet, covers, fresh_fleet, lives
from scipy.stats import norm

import rulworth as rw
from rulworth.renewal.recorded import RecordedUnits
from rulworth.renewal.settings import Request
from rulworth.tuning.search import Search, Space

SCALES = {  # the score of a RUL, and the RUL of a score
    "logistic": (
        lambda x: 1 / (1 + np.exp(x.clip(0, 2000) / 4 - 5)),
        lambda s: 20 + 4 * np.log(1 / s - 1),
    ),
    "logarithm": (np.log, np.exp),
    "inverse cube": (lambda x: x**-3.0, lambda s: s ** (-1 / 3)),
}
CASES = [
    *((errors, 0, 20) for errors in ("normal", "normal, sd 0.6", "Student t(3)", "uniform")),
    ("normal", 0, 100),
    ("normal", SUDDEN, 100),
]


def tuned(columns):
    """The threshold that `optimize` recommends, without the rest of its answer."""
    (model,) = rw.read_predictions(columns).models
    source = RecordedUnits(model)
    settings = Request(**SETTINGS, horizon=2000).settings([source], tuned=True)
    search = Search.of(source, settings, Space(intervals=(INTERVAL,), risks=(None,)))
    return search.rule_of(search.best()).threshold


def regrets(errors, sudden, units, fleets):
    """By fleet, the regret of the RUL and then that of each scale."""
    rng, fresh = np.random.default_rng(units), fresh_fleet(errors, sudden)
    optimum = min(map(fresh.at_threshold, np.arange(10, 50, 1.0)))
    rows = []
    for _ in range(fleets):
        columns = Fleet(rng, lives(rng, units, sudden), errors).columns()
        thresholds = [tuned(columns)]
        rul = columns.pop("predicted_rul")
        for score_of, rul_of in SCALES.values():
            thresholds.append(rul_of(tuned(columns | {"score": score_of(rul)})))
        if not rows:  # the short cut must be the real thing
            whole = rw.optimize(rw.read_predictions(columns | {"score": score_of(rul)}), **SETTINGS)
            assert rul_of(whole.best.threshold) == thresholds[-1]
        rows.append([fresh.at_threshold(round(each, 1)) / optimum - 1 for each in thresholds])
    return 100 * np.array(rows)


def one_decision(skill, units, tables):
    """Means over tables in which 15% fail, and a failure moves a normal score by `skill`."""
    rng, costs, rows = np.random.default_rng(0), rw.Costs(failure=60, preventive=10), []

    def cost(threshold):
        missed, spared = norm.cdf(threshold - skill), norm.cdf(threshold)
        return 0.15 * (60 * missed + 10 * (1 - missed)) + 0.85 * 10 * (1 - spared)

    optimum = cost(np.linspace(-5, 9, 1401)).min()
    for _ in range(tables):
        failed = rng.random(units) < 0.15
        table = {"score": rng.normal(skill * failed), "outcome": failed}
        best = rw.choose_threshold(rw.read_predictions(table, alarm_when="above"), costs=costs).best
        truth = cost(np.inf if best.threshold is None else best.threshold)
        saving = (9 if best.advice.against == "keep_all" else 10) - truth
        rows.append(
            [truth / optimum - 1, covers(best.saving_interval, saving), best.advice.action == "use"]
        )
    return 100 * np.mean(rows, axis=0)


def main(fleets=200):
    names = ["errors", "sudden", "units", "RUL", *SCALES, "largest gap to the RUL"]
    print(
        f"Mean regret over {fleets} fleets a row\n\n| {' | '.join(names)} |\n|{'---|' * len(names)}"
    )
    for case in CASES:
        found = regrets(*case, fleets)
        extra = found[:, 1:] - found[:, :1]
        worst = extra[:, extra.mean(axis=0).argmax()]
        gap = f"{worst.mean():+.2f} ± {worst.std() / fleets**0.5:.2f}"
        cells = [*map(str, case), *(f"{each:.1f}%" for each in found.mean(axis=0)), gap]
        print(f"| {' | '.join(cells)} |", flush=True)
    print("\n| skill | units | regret | interval holds the saving | use |\n|---|---|---|---|---|")
    for case in ((0, 300), (0.7, 300), (1.5, 100), (1.5, 1000)):
        cells = [*map(str, case), *(f"{each:.1f}%" for each in one_decision(*case, fleets))]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
