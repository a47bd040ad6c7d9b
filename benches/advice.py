"""How good the advice is, on simulated fleets whose truth is known.

Run ``python benches/advice.py [FLEETS [TABLE ...]]``. The tables are regret, coverage and power, on
whole lives; and records, second, service and spares, on what plants keep (``plant_records.py``).
Each small fleet is handed to rulworth, and its answer is then priced on a large fresh fleet by the
plain NumPy below. Regret is that price over the fresh fleet's own optimum, less 1.
"""

import functools
import sys
from pathlib import Path

import numpy as np
import polars as pl

import rulworth as rw

sys.path.insert(0, str(Path(__file__).parents[1]))
from benches import plant_records

INTERVAL, FAILURE, PREVENTIVE = 10, 100, 10
SETTINGS = {"costs": rw.Costs(FAILURE, PREVENTIVE), "interval": INTERVAL}
FRESH_UNITS = 100_000
SIZES = (15, 50, 200)
SUDDEN = 0.04
TABLES = "regret", "coverage", "power", "records", "second", "service", "spares"

UNIT_ERRORS = {
    "normal, sd 0.15": lambda rng, n: 0.15 * rng.normal(size=n),
    "normal": lambda rng, n: 0.25 * rng.normal(size=n),
    "normal, sd 0.6": lambda rng, n: 0.6 * rng.normal(size=n),
    "Student t(3)": lambda rng, n: 0.25 * rng.standard_t(3, n),
    "exponential": lambda rng, n: 0.25 * (rng.exponential(size=n) - 1),
    "uniform": lambda rng, n: rng.uniform(-0.43, 0.43, n),
    "5% outliers": lambda rng, n: 0.15 * rng.normal(size=n) + (rng.random(n) < 0.05),
}


def lives(rng, units, sudden=0.0):
    """The lives that wear allows, near 200, and those reached: a sudden failure takes 10-90%."""
    worn = np.maximum(rng.normal(200, 40, units), 25)
    return worn, np.where(rng.random(units) < sudden, worn * rng.uniform(0.1, 0.9, units), worn)


class Fleet:
    """A prediction sees only wear. Its log error is the unit's own, plus noise of sd 0.1."""

    def __init__(self, rng, lives, errors):
        worn, self.life = lives
        self.time = np.arange(INTERVAL, self.life.max(), INTERVAL)
        self.alive = self.time < self.life[:, None]
        error = UNIT_ERRORS[errors](rng, len(worn))[:, None]
        error = np.minimum(error + 0.1 * rng.normal(size=self.alive.shape), 20)
        self.predicted = np.where(self.alive, (worn[:, None] - self.time) * np.exp(error), np.inf)
        self.lowest_so_far = np.minimum.accumulate(self.predicted, axis=1)
        self.at_threshold = functools.cache(self._at_threshold)
        self.at_age = functools.cache(lambda age: self._rate(age or np.inf))

    def columns(self, seen_until=np.inf, failures_known=True):
        """Rows up to each unit's `seen_until`. Those that stop early are cut short, or running."""
        unit, check = np.nonzero(self.alive & (self.time <= np.reshape(seen_until, (-1, 1))))
        failed = (failures_known | (self.life <= seen_until))[unit]
        return {
            "unit": unit,
            "time": self.time[check],
            "true_rul": np.where(failed, self.life[unit] - self.time[check], np.nan),
            "predicted_rul": self.predicted[unit, check],
            "failed": failed.astype(int),
        }

    def _at_threshold(self, threshold):
        return self._rate(INTERVAL * (1 + (self.lowest_so_far > threshold).sum(axis=1)))

    def _rate(self, removal):
        cost = np.where(removal < self.life, PREVENTIVE, FAILURE)
        return cost.sum() / np.minimum(removal, self.life).sum()


@functools.cache
def fresh_fleet(errors, sudden, units=FRESH_UNITS):
    rng = np.random.default_rng(0)
    return Fleet(rng, lives(rng, units, sudden), errors)


def covers(interval, truth):
    return interval[0] <= truth <= interval[1]


def by_name(rows):
    return {name: np.array([row[name] for row in rows], float) for name in rows[0]}


def tuning(errors, sudden, units, fleets, fresh_units=FRESH_UNITS):
    """For each figure of `optimize`, its value in each small fleet."""
    rng, fresh = np.random.default_rng(units), fresh_fleet(errors, sudden, fresh_units)
    optimum = min(map(fresh.at_threshold, np.arange(10, 50, 1.0)))
    best_age = min(map(fresh.at_age, range(90, 160, 2)))
    rows = []
    for _ in range(fleets):
        fleet = Fleet(rng, lives(rng, units, sudden), errors)
        model = rw.optimize(rw.read_predictions(fleet.columns()), **SETTINGS).best
        truth, rival = fresh.at_threshold(model.threshold), fresh.at_age(model.rival.age)
        rows.append(
            {
                "regret": truth / optimum - 1,
                "plain minimum": fresh.at_threshold(np.ceil(model.lowest.threshold * 10) / 10)
                / optimum
                - 1,
                "fixed age": fresh.at_age(model.fixed_age.age) / best_age - 1,
                "unwarned": model.unwarned_share,
                "held-out bias": model.held_out_cost_rate / truth - 1,
                "cost rate": covers(model.cost_rate_interval, truth),
                "held out": covers(model.held_out_interval, truth),
                "saving": covers(model.saving_interval, rival - truth),
                "use": model.advice.action == "use",
            }
        )
    return by_name(rows)


def pricing(sudden, threshold, hidden, units, fleets):
    """Whether the intervals of `lcc` hold the truth. Half of the units may be `hidden` in part."""
    rng, fresh = np.random.default_rng(units), fresh_fleet("normal", sudden)
    settings = {**SETTINGS, "threshold": threshold, "horizon": 2000}
    true_lcc, rows = _true_lcc(sudden, threshold), []
    for _ in range(fleets):
        stop = np.where(rng.random(units) < 0.5, rng.uniform(20, 250, units), np.inf)
        columns = Fleet(rng, lives(rng, units, sudden), "normal").columns(
            stop if hidden else np.inf, hidden != "running"
        )
        result = rw.life_cycle_cost(rw.read_predictions(columns), **settings)
        age = result.baselines.best_age.age if result.advice.against == "best_age" else None
        truth = fresh.at_threshold(threshold)
        rows.append(
            {
                "cost rate": covers(result.cost_rate_interval, truth),
                "LCC": covers(result.lcc_interval, true_lcc),
                "saving": covers(result.advice.saving_interval, fresh.at_age(age) - truth),
            }
        )
    return by_name(rows)


@functools.cache
def _true_lcc(sudden, threshold):
    predictions = rw.read_predictions(fresh_fleet("normal", sudden).columns())
    return rw.life_cycle_cost(predictions, **SETTINGS, threshold=threshold, horizon=2000).lcc


def comparing(first, second, sudden, units, fleets):
    """Whether two models on the same units are told apart, and which is then called cheaper."""
    rng, rows = np.random.default_rng(units), []
    for _ in range(fleets):
        shared = lives(rng, units, sudden)
        models = {
            "a": Fleet(rng, shared, first).columns(),
            "b": Fleet(rng, shared, second).columns(),
        }
        best, other = rw.optimize(
            rw.read_predictions({k: pl.DataFrame(v) for k, v in models.items()}), **SETTINGS
        ).ranking
        rows.append(
            {f"{name} cheaper": other.distinguishable and best.name == name for name in "ab"}
        )
    return by_name(rows)


def table(title, keys, cases, study, names, digits=1):
    print(f"\n{title}\n\n| {' | '.join([*keys, *names])} |\n|{'---|' * (len(keys) + len(names))}")
    for case in cases:
        found = study(*case)
        cells = [f"{100 * np.nanmean(found[name]):.{digits}f}%" for name in names]
        print(f"| {' | '.join(map(str, [*case, *cells]))} |", flush=True)


def of_plants(fleets, tables):
    if "records" in tables:
        names = "refused", "regret", "age regret", "cost bias", "saving bias"
        names += "cost covered", "saving covered", "use", "wrong use", "trial"
        cases = [(each,) for each in plant_records.CASES]
        table("Records", ["record"], cases, lambda x: plant_records.study(x, fleets), names)
    if "second" in tables:
        cases = [(kind, in_force) for kind in ("sound", "stuck") for in_force in (18, 25, 34)]
        study = functools.partial(plant_records.second_model, fleets=fleets)
        table(
            "A second model",
            ("model", "in force"),
            cases,
            study,
            ("saved", "beyond the log", "told apart", "trial"),
        )
    if "service" in tables:
        cases = [(0, 20), (0, 100), (0, 500), (0.05, 100)]
        study = functools.partial(plant_records.judged, fleets=fleets)
        table("A rule in service", ("blind", "units"), cases, study, ("dearer", "cannot tell"))
    if "spares" in tables:
        worlds = "usual", "short_warning", "spiky", "bathtub"
        sizes = (100, 200, 10), (100, 200, 30), (100, 200, 100), (100, 2000, 30), (30, 200, 30)
        cases = [(world, *size) for world in worlds for size in sizes]
        study = functools.partial(plant_records.spares, fleets=fleets)
        keys = "world", "tuned on", "fleet", "ahead"
        table("Spares", keys, cases, study, ("sufficed", "bias", "surplus"))


def main(fleets=300, tables=TABLES):
    print(f"Means over {fleets} fleets a row")
    of_plants(fleets, tables)
    tuned = functools.cache(functools.partial(tuning, fleets=fleets))
    keys = "errors", "sudden", "units"
    if "regret" in tables:
        cases = [(errors, 0, 20) for errors in UNIT_ERRORS if "sd" not in errors]
        cases += [("normal", SUDDEN, units) for units in (50, 100, 200)]
        names = "regret", "plain minimum", "fixed age", "unwarned", "held-out bias"
        table("Regret of optimize", keys, cases, tuned, names)
    if "coverage" in tables:
        cases = [("normal", sudden, units) for sudden in (0, SUDDEN) for units in SIZES]
        table(
            "Coverage of optimize", keys, cases, tuned, ("cost rate", "held out", "saving", "use")
        )
        kinds = [(sudden, threshold, "") for sudden in (0, SUDDEN) for threshold in (12, 20)]
        kinds += [(0, 12, "cut short"), (0, 12, "running")]
        cases = [(*kind, units) for kind in kinds for units in SIZES]
        priced = functools.partial(pricing, fleets=fleets)
        keys = "sudden", "threshold", "half of them", "units"
        table("Coverage of lcc", keys, cases, priced, ("cost rate", "LCC", "saving"))
    if "power" in tables:
        cases = [("normal, sd 0.15", "normal, sd 0.6", sudden, 100) for sudden in (0, SUDDEN)]
        cases += [("normal", "normal", sudden, 100) for sudden in (0, SUDDEN)]
        cases += [("5% outliers", "5% outliers", 0, 50)]
        compared = functools.partial(comparing, fleets=fleets)
        keys = "model a", "model b", "sudden", "units"
        table("Told apart", keys, cases, compared, ("a cheaper", "b cheaper"))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *([sys.argv[2:]] if sys.argv[2:] else []))
