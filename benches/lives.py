"""How well `fit lives` and `invest` do on simulated records whose truth is known.

Run ``python -m benches.lives [RUNS]`` from the repository's root.
"""

import sys

import numpy as np

import rulworth as rw
from rulworth.analyses.fit_lives.parts import trend_of
from rulworth.domain.record import Record
from rulworth.io.lives.read import read_lives
from rulworth.lifetimes.comparisons import compare_groups
from rulworth.lifetimes.families import FAMILIES, WEIBULL
from rulworth.lifetimes.fitting import Intervals, fit, likelihood_of, ranked
from rulworth.lifetimes.from_scipy import as_life
from rulworth.lifetimes.goodness import FitTest
from rulworth.lifetimes.observed import observed_survival, with_fitted_tail
from rulworth.lifetimes.tail import tail_life
from rulworth.renewal.replacement import age_cycle, best_age
from tests.lifetimes.simulated import TRUE, records, repair_log

COSTS = rw.Costs(100, 10)
SHAPED = [name for name in TRUE if name != "exponential"]


def made(kind, name, units, random):
    table = records(kind, TRUE[name], units, random)
    return Record.of_bounds(
        table["lower"], table["upper"], count=table["count"], entry=table["entry"]
    )


def best_life(data):
    return next(each for each in ranked(likelihood_of(data)) if each.mean < np.inf)


def intervals_and_test(runs, random):
    print("records, units: intervals that hold the true B10, median, mean; true family rejected")
    for kind in ("running", "late", "inspected", "inspected once"):
        for units in (30, 200):
            held, rejected = [], []
            for name in SHAPED * (runs // 4):
                data, truth = made(kind, name, units, random), TRUE[name]
                likelihood = likelihood_of(data)
                if (life := fit(likelihood, FAMILIES[name])) is None:
                    continue
                found = Intervals(likelihood, life)
                ends = np.array([found.quantile(0.1), found.quantile(0.5), found.mean()])
                right = [truth.ppf(0.1), truth.median(), truth.mean()]
                held.append((ends[:, 0] <= right) & (right <= ends[:, 1]))
                p_value = FitTest(likelihood, observed_survival(data)).p_value(life)
                rejected += [] if p_value is None else [p_value < 0.05]
            shares, tests = np.mean(held, axis=0).round(3), f"{sum(rejected)} of {len(rejected)}"
            print(f"  {kind}, {units}: {shares} of {len(held)}; {tests}")


def best_against_weibull(runs, random):
    print(
        "truth, units: true family chosen; for the best family and for a Weibull, the excess cost"
    )
    print("of the age chosen, and the RMS error of the mean life with half the lives in the tail,")
    print("which is also given for the tail that rulworth takes")
    for name in SHAPED:
        truth = as_life(TRUE[name])
        lowest, median = best_age(truth, COSTS).cost_rate, TRUE[name].median()
        for units in (30, 300):
            chosen, losses, errors = [], [], []
            for _ in range(runs // 2):
                lives = TRUE[name].rvs(units, random_state=random)
                whole = Record.of_ages(lives, lives > 0)
                half = Record.of_ages(np.minimum(lives, median), lives < median)
                fits = best_life(whole), fit(likelihood_of(whole), WEIBULL)
                ages = [best_age(each, COSTS).time or truth.ages[-1] for each in fits]
                chosen.append(fits[0].family.name == name)
                losses.append(age_cycle(truth, ages).cost_rate(COSTS) / lowest - 1)
                tails = best_life(half), fit(likelihood_of(half), WEIBULL), tail_life(half)
                errors.append([with_fitted_tail(half, x).mean / truth.mean - 1 for x in tails])
            loss, error = np.mean(losses, axis=0), np.sqrt(np.mean(np.square(errors), axis=0))
            print(f"  {name}, {units}: {np.mean(chosen):.2f}; {loss.round(3)}; {error.round(3)}")


def groups_and_trends(runs, random):
    print("groups that are alike: p under 0.05, under 0.001")
    for groups, units in ((2, 10), (3, 50), (12, 5)):
        p_values = []
        for _ in range(runs):
            data = made("running", "weibull", groups * units, random)
            parts = [
                data.where(np.arange(start, groups * units, groups)) for start in range(groups)
            ]
            p_values.append(compare_groups(parts, fit(likelihood_of(data), WEIBULL)).p_value)
        print(f"  {groups} of {units}: {np.mean(np.less.outer(p_values, [0.05, 0.001]), axis=0)}")
    print("repair logs of 12 units: trend reported")
    for settings in (
        {"shape": 1},
        {"shape": 3},
        {"shape": 1, "spread": 0.5},
        {"shape": 3, "spread": 0.5},
        {"shape": 1, "trend": 2},
        {"shape": 3, "trend": 1.5},
    ):
        logs = [read_lives(repair_log(random, **settings)).log for _ in range(runs)]
        trends = [trend_of(log, fit(likelihood_of(log.gaps), WEIBULL)) for log in logs if log]
        print(f"  {settings}: {sum(not x.as_good_as_new for x in trends)} of {len(trends)}")


def advice(runs, random):
    print("lives: advised to use a model that truly just breaks even; one that saves 20%")
    for units in (20, 200):
        used = []
        for name in SHAPED * (runs // 16):
            even = rw.evaluate_investment(TRUE[name], costs=COSTS).break_even_hit_rate
            better = (100 - 0.8 * (100 - 90 * even)) / 90
            found = rw.fit_lives(TRUE[name].rvs(units, random_state=random))
            cases = (rw.evaluate_investment(found, costs=COSTS, hit_rate=x) for x in (even, better))
            used.append([case.advice.action == "use" for case in cases])
        print(f"  {units}: {np.sum(used, axis=0)} of {len(used)}")


if __name__ == "__main__":
    for study in (best_against_weibull, groups_and_trends, advice, intervals_and_test):
        study(int(sys.argv[1]) if len(sys.argv) > 1 else 400, np.random.default_rng(0))
