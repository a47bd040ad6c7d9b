"""The advice on the records that plants keep, against the whole lives that those records hide.

`benches/advice.py` prints the tables. Each record is tuned by `optimize`, and the answer is priced
on many new units of the same world by the plain pandas of `worlds.py`.
"""

import functools
from typing import NamedTuple

import numpy as np

import rulworth as rw
from benches import worlds

FRESH_UNITS = 20_000
TIMES = ["time", "true_rul", "predicted_rul"]


def _whole(world, units, seed):
    return world(units, seed)


def _on_calendar(world, units, seed, age=220, status="removed"):
    return worlds.on_schedule(world(units, seed), age, age / 20, seed, status)


def _under_rule(world, units, seed, threshold=18):
    return worlds.kept_under(world(units, seed), threshold)


def _pilot(world, units, seed, days=45, planned=None):
    return worlds.pilot(world, units, days, seed, planned=planned)


RECORDS = {"whole": _whole, "calendar": _on_calendar, "rule": _under_rule, "pilot": _pilot}


class Case(NamedTuple):
    """A kind of record of a world. `how` has the further arguments of its function in RECORDS."""

    record: str
    world: str
    units: int
    how: tuple = ()
    costs: tuple = (100, 10)
    scale: float = 1
    """Every time is multiplied by this, but for a pilot's dates."""
    current_age: float | None = None

    def __str__(self):
        usual = self._field_defaults
        others = [f"{k} {x}" for k, x in self._asdict().items() if x != usual.get(k, x)]
        return ", ".join([self.record, self.world, f"{self.units} units", *others])

    @property
    def interval(self):
        return 5 if self.record == "pilot" else 10

    def frame(self, seed):
        return RECORDS[self.record](getattr(worlds, self.world), self.units, seed, *self.how)

    def optimized(self, frame):
        if self.record == "pilot":
            read = rw.read_predictions(frame, time_unit="days")
        else:
            read = rw.read_predictions(frame.assign(**frame[TIMES] * self.scale))
        today = self.current_age and self.current_age * self.scale
        return rw.optimize(read, costs=rw.Costs(*self.costs), current_age=today)


CASES = [
    Case("whole", "usual", 30),
    Case("whole", "two_kinds", 30),
    Case("whole", "weak", 30),
    Case("whole", "bathtub", 30, costs=(400, 10), scale=24),
    Case("calendar", "usual", 200),
    Case("calendar", "usual", 200, (220, "scheduled"), current_age=220),
    Case("calendar", "usual", 200, (140,)),
    Case("calendar", "optimist", 100, (200,), costs=(30, 10), scale=0.01),
    Case("calendar", "stepped", 200, (180,)),
    Case("pilot", "usual", 100),
    Case("pilot", "usual", 100, (90, 200)),
    Case("pilot", "weak", 100),
    Case("pilot", "unwarned", 100),
    Case("pilot", "optimist", 60, (90,), costs=(400, 10)),
    Case("pilot", "bathtub", 100),
    Case("rule", "weak", 150, (18,)),
    Case("rule", "weak", 150, (22,), costs=(400, 10), scale=24),
    Case("rule", "usual", 150, (18,)),
    Case("rule", "spiky", 150, (18,)),
    Case("rule", "short_warning", 150, (40,)),
    Case("rule", "pessimist", 150, (30,)),
    Case("rule", "optimist", 150, (12,), costs=(30, 10), scale=0.01),
    Case("rule", "stepped", 150, (10,)),
]


class Truth:
    """What each threshold and age costs on many new units."""

    def __init__(self, world, interval, costs):
        """Checks every 5 are a pilot's, whose rows fall on dates and not on the checks."""
        is_dated = interval == 5
        frame = getattr(worlds, world)(FRESH_UNITS, 10_000, 1 if is_dated else interval)
        self.life, self.interval, self.costs = worlds.lives(frame).to_numpy(), interval, costs
        checks = frame[frame.time % interval == 0]
        since_row = checks.unit % interval * is_dated * (checks.time > 0)
        latest = frame.predicted_rul.to_numpy()[checks.index - since_row] - since_row
        lowest = latest.mask(checks.time == 0, np.inf).groupby(checks.unit).cummin()
        self._unit, self._lowest = checks.unit.to_numpy(), lowest.to_numpy()
        self.best_rule = min(map(self.at_threshold, np.arange(0, 130.0)))
        self.best_age = min(map(self.at_age, [None, *range(20, 500, 2)]))

    def removals(self, threshold):
        """Each unit's age at its first alarm, or at a check beyond its life."""
        return self.interval * np.bincount(self._unit, self._lowest > threshold)

    def at_threshold(self, threshold):
        return worlds.removal_rate(self.life, self.removals(threshold), self.costs)

    def at_age(self, age):
        return worlds.removal_rate(self.life, age or np.inf, self.costs)

    def today(self, case):
        if case.current_age:
            return self.at_age(case.current_age)
        if case.record == "rule":
            return self.at_threshold(case.how[0] if case.how else 18)
        age = case.how[1] if case.record == "pilot" else (case.how or (220,))[0]
        spread = np.random.default_rng(0).uniform(0.95, 1.05, len(self.life))
        return worlds.removal_rate(self.life, age * spread, self.costs)


truth_of = functools.cache(Truth)


def figures(case, seed):
    """How the answer on one record fares on new units. Those of a refusal are NaN."""
    truth, scale = truth_of(case.world, case.interval, case.costs), case.scale
    try:
        best = case.optimized(case.frame(seed)).best
    except rw.InputError:
        return {"refused": 1}
    advice, age = best.advice, best.fixed_age.age
    cost, of_age = truth.at_threshold(best.threshold / scale), truth.at_age(age and age / scale)
    rivals = {"best_age": of_age, "run_to_failure": truth.at_age(None)}
    if best.current:
        rivals["current"] = truth.today(case)
    saving = rivals[advice.against] - cost
    low, high = np.multiply(best.held_out_interval or (np.nan, np.nan), scale)
    least, most = np.multiply(advice.saving_interval or (np.nan, np.nan), scale)
    return {
        "refused": 0,
        "regret": cost / truth.best_rule - 1,
        "age regret": of_age / truth.best_age - 1,
        "cost bias": best.judged_rate * scale / cost - 1,
        "saving bias": advice.saving_share - saving / rivals[advice.against],
        "cost covered": low <= cost <= high,
        "saving covered": least <= saving <= most,
        "trial": best.bolder_trial is not None,
        "use": advice.action == "use",
        "wrong use": advice.action == "use" and cost > min(rivals.values()),
    }


def study(case, fleets):
    """Each figure in each of so many records."""
    rows = [figures(case, seed) for seed in range(fleets)]
    names = max(rows, key=len)
    return {name: np.array([row.get(name, np.nan) for row in rows], float) for name in names}


def with_second_model(units, seed, *, is_stuck, in_force=25):
    """A log that was kept under one model, and the same log with another's predictions."""
    whole = worlds.usual(units, seed)
    log, other = worlds.kept_under(whole, in_force), worlds.second_opinion(whole, seed, is_stuck)
    return {"in force": log, "second": log.assign(predicted_rul=other.predicted_rul)}


def second_model(kind, in_force, fleets):
    """What is said of a second model, which is "sound" or "stuck"."""
    rows = []
    for seed in range(fleets):
        logs = with_second_model(150, seed, is_stuck=kind == "stuck", in_force=in_force)
        result = rw.optimize(rw.read_predictions(logs), costs=rw.Costs(100, 10))
        is_saved = result.rule.model == "second"
        is_beyond = result.rule.expected.bolder_than_record
        rows.append(
            (is_saved, is_beyond, result.ranking[1].distinguishable, bool(result.ranking_trial))
        )
    return dict(
        zip(
            ("saved", "beyond the log", "told apart", "trial"), np.array(rows, float).T, strict=True
        )
    )


def judged(blind_share, units, fleets):
    """What `lcc --rule` says of a deployment in which a share of the units give no warning."""
    rows = []
    for seed in range(fleets):
        rule, whole = rule_for("usual", 100, seed), worlds.usual(units, 5000 + seed)
        said = whole.predicted_rul + 60 * (whole.unit < blind_share * units)
        log = worlds.kept_under(whole.assign(predicted_rul=said), rule.threshold)
        found = rw.life_cycle_cost(log, rule=rule).expected
        rows.append((found.outcome == "dearer", not found.settled))
    return dict(zip(("dearer", "cannot tell"), np.array(rows, float).T, strict=True))


def in_service(world, threshold, size, within, random):
    """A fleet that has long kept a rule: its latest rows, and the spares that it will then need."""
    fresh, life, first_row = _fresh(world)
    service = _service(world, threshold)
    units = random.integers(len(life), size=(size, 80))
    ends = np.cumsum(service[units], axis=1) - random.uniform(600, 1000, (size, 1))
    place = np.arange(size), np.sum(ends < 0, axis=1)
    unit = units[place]
    age = np.minimum(np.round((service[unit] - ends[place]) / 10), np.ceil(life[unit] / 10) - 1)
    left = ends - (ends[place] - service[unit] + 10 * age)[:, None]  # from each unit's last row
    assert left[:, -1].min() > within, "A position ran out of units."
    predicted = fresh[first_row[unit] + age.astype(int)]
    today = {"unit": np.arange(size), "time": 10 * age, "predicted_rul": predicted}
    return today, int(np.sum((ends >= 0) & (left <= within + 1e-9)))


@functools.cache
def _fresh(world):
    frame = getattr(worlds, world)(FRESH_UNITS, 10_000)
    first_row = np.flatnonzero(frame.time == 0)
    return frame.predicted_rul.to_numpy(), worlds.lives(frame).to_numpy(), first_row


@functools.cache
def _service(world, threshold):
    truth = truth_of(world, 10, (100, 10))
    return np.minimum(truth.life, truth.removals(threshold))


@functools.cache
def rule_for(world, units, seed):
    case = Case("whole", world, units)
    return case.optimized(case.frame(seed)).rule


def spares(world, units, size, within, fleets):
    """Whether the spares of `due` suffice. Each rule serves five fleets."""
    random, rows = np.random.default_rng(size), []
    for seed in range(fleets):
        rule = rule_for(world, units, seed)
        for _ in range(5):
            today, needed = in_service(world, rule.threshold, size, within, random)
            due = rw.due(today, rule=rule, within=within)
            rows.append(
                (
                    needed <= due.spares,
                    (due.removals + due.failures) / needed - 1,
                    due.spares / needed - 1,
                )
            )
    return dict(zip(("sufficed", "bias", "surplus"), np.array(rows, float).T, strict=True))
