"""Made-up fleets whose truth is known, and the records that a plant would keep of them.

A world takes (units, seed, spacing) and gives whole lives as `unit,time,true_rul,predicted_rul`.
Tune on a few units or on a record of them, then price the answer on many with `cost_rate`.
These are examples of kinds. Advice must hold on other fleets of each kind, at any scale.
"""

import numpy as np
import pandas as pd


def rows(life, spacing):
    """The unit, the age and the true RUL at 0, 1, 2... spacings of each life."""
    count = np.ceil(life / spacing).astype(int)
    unit = np.repeat(np.arange(len(life)), count)
    time = (np.arange(len(unit)) - np.repeat(count.cumsum() - count, count)) * float(spacing)
    return unit, time, life[unit] - time


def wander(rng, size, spacing, memory=20):
    """Noise of variance 1, whose correlation falls to 1/e in `memory`."""
    kernel = np.exp(-np.arange(0, 6 * memory, spacing) / memory)
    white = rng.normal(size=size + len(kernel) - 1)
    return np.convolve(white, kernel / np.linalg.norm(kernel), "valid")


def table(unit, time, rul, predicted):
    return pd.DataFrame({"unit": unit, "time": time, "true_rul": rul, "predicted_rul": predicted})


def _regression(rng, life, spacing, wear=None, error=1.0):
    """A plateau, shrinkage, a factor for each unit, noise and a floor. It sees `wear`, if given."""
    unit, time, rul = rows(life, spacing)
    seen = rul if wear is None else wear[unit] - time
    seen = np.minimum(seen * rng.lognormal(0, 0.2 * error, len(life))[unit], 125)
    noise = 0.85 * wander(rng, len(unit), spacing) + 0.5 * rng.normal(size=len(unit))
    raw = 6 + 0.82 * seen + noise * (5 + 0.08 * seen) * error
    return table(unit, time, rul, 6 + 3 * np.logaddexp(0, raw / 3))


def usual(units, seed, spacing=10):
    """What a regression on sensors usually gives."""
    rng = np.random.default_rng(seed)
    return _regression(rng, 220 * rng.weibull(4, units), spacing)


def weak(units, seed, spacing=10):
    """A noisy model of lives that vary little, so that a fixed age is about as good."""
    rng = np.random.default_rng(seed)
    return _regression(rng, 200 * rng.lognormal(0, 0.13, units), spacing, error=2.2)


def spiky(units, seed, spacing=10):
    """2% of the rows are false alarms, and 30% of the units have an early burst of them."""
    rng, frame = np.random.default_rng([seed, 1]), usual(units, seed, spacing)
    burst = np.where(rng.random(units) < 0.3, rng.uniform(10, 70, units), np.inf)[frame.unit]
    false = (rng.random(len(frame)) < 0.02) | ((frame.time >= burst) & (frame.time < burst + 20))
    return frame.assign(
        predicted_rul=frame.predicted_rul.mask(false, rng.uniform(5, 40, len(frame)))
    )


def short_warning(units, seed, spacing=10):
    """A fault starts at random, and shows for about 20 before the failure."""
    rng = np.random.default_rng(seed)
    onset, warning = rng.exponential(180, units), 20 * rng.lognormal(0, 0.6, units)
    unit, time, rul = rows(onset + warning, spacing)
    seen = np.where(time < onset[unit], 150, 10 + 140 * (rul / warning[unit]) ** 2)
    return table(unit, time, rul, seen * np.exp(0.25 * wander(rng, len(unit), spacing)))


def two_kinds(units, seed, spacing=10):
    """30% live near 80 and the rest near 280. The model doubles the RUL of the first kind."""
    rng = np.random.default_rng(seed)
    short = rng.random(units) < 0.3
    frame = _regression(rng, np.where(short, 80, 280) * rng.weibull(6, units), spacing)
    doubled = np.minimum(2 * frame.predicted_rul, 125)
    return frame.assign(predicted_rul=frame.predicted_rul.mask(short[frame.unit], doubled))


def unwarned(units, seed, spacing=10):
    """25% fail with no sign, at a random share of their life."""
    rng = np.random.default_rng(seed)
    wear = 220 * rng.weibull(4, units)
    share = np.where(rng.random(units) < 0.25, rng.uniform(0.02, 1, units), 1)
    return _regression(rng, wear * share, spacing, wear)


def stuck(units, seed, spacing=10):
    """The predictions of every tenth unit never move. Lives vary little."""
    rng = np.random.default_rng(seed)
    frame = _regression(rng, 200 * rng.lognormal(0, 0.2, units), spacing)
    return frame.assign(predicted_rul=frame.predicted_rul.mask(frame.unit % 10 == 0, 120))


def no_skill(units, seed, spacing=10):
    """Noise, and exponential lives: nothing beats running to failure."""
    rng = np.random.default_rng(seed)
    unit, time, rul = rows(0.1 + rng.exponential(200, units), spacing)
    return table(unit, time, rul, 100 + 30 * wander(rng, len(unit), spacing))


def long_tail(units, seed, spacing=10):
    """Lives that differ tenfold."""
    rng = np.random.default_rng(seed)
    return _regression(rng, 150 * rng.lognormal(0, 1.2, units), spacing)


def pessimist(units, seed, spacing=10):
    """Predicts half the RUL, less 5."""
    frame = usual(units, seed, spacing)
    return frame.assign(predicted_rul=0.5 * frame.predicted_rul - 5)


def optimist(units, seed, spacing=10):
    """Gamma lives, and a steady model that adds 40% to the RUL. It has no plateau and no floor."""
    rng = np.random.default_rng(seed)
    unit, time, rul = rows(rng.gamma(9, 22, units), spacing)
    error = 0.15 * rng.normal(size=units)[unit] + 0.3 * wander(rng, len(unit), spacing, 40)
    return table(unit, time, rul, 1.4 * rul * np.exp(error) + 3 * rng.normal(size=len(unit)))


def bathtub(units, seed, spacing=10):
    """8% fail young. The errors are added, have heavy tails, and can make a RUL negative."""
    rng = np.random.default_rng(seed)
    young = rng.random(units) < 0.08
    life = np.where(young, rng.uniform(15, 90, units), 90 + 130 * rng.weibull(2.5, units))
    unit, time, rul = rows(life, spacing)
    error = 9 * wander(rng, len(unit), spacing) + 5 * rng.standard_t(3, len(unit))
    return table(unit, time, rul, rul + error)


def stepped(units, seed, spacing=10):
    """A tree's few levels, from a noisy view of lives that are spread evenly."""
    rng = np.random.default_rng([seed, 3])  # or `on_schedule` would draw these very numbers
    unit, time, rul = rows(rng.uniform(110, 300, units), spacing)
    seen = (rul + 15) * np.exp(0.35 * wander(rng, len(unit), spacing, 10)) - 15
    levels = np.array([4, 10, 17, 26, 38, 55, 80, 115])
    return table(unit, time, rul, levels[np.searchsorted(levels[:-1] * 1.2, seen)].astype(float))


def second_opinion(frame, seed, is_stuck=False):
    """Another model like `usual`, of the same lives. It may be stuck on every fifth unit."""
    other = _regression(np.random.default_rng([seed, 2]), lives(frame).to_numpy(), 10)
    return other.assign(
        predicted_rul=other.predicted_rul.mask(is_stuck & (other.unit % 5 == 0), 120)
    )


def lives(frame):
    return (frame.time + frame.true_rul).groupby(frame.unit).first()


def first_alarms(frame, threshold, interval=10):
    """Each unit's age at its first alarm, or infinity. There must be a row at every check."""
    alarms = (frame.time > 0) & (frame.time % interval == 0) & (frame.predicted_rul <= threshold)
    return frame.time.where(alarms, np.inf).groupby(frame.unit).min()


def removal_rate(life, removal, costs=(100, 10)):
    """The cost rate if units go at these ages, or at this one age, unless they fail first."""
    return np.where(life <= removal, *costs).sum() / np.minimum(life, removal).sum()


def cost_rate(frame, threshold, interval=10, costs=(100, 10)):
    return removal_rate(lives(frame), first_alarms(frame, threshold, interval), costs)


def _ended(frame, stop, status):
    """The record of units that leave at the ages `stop`, unless they fail first."""
    stop = frame.unit.map(stop)
    left = frame.time + frame.true_rul > stop
    record = frame.assign(
        true_rul=frame.true_rul.mask(left), status=np.where(left, status, "failed")
    )
    return record[frame.time <= stop]


def kept_under(frame, threshold, interval=10):
    """The log of a fleet that removes a unit at its first alarm."""
    return _ended(frame, first_alarms(frame, threshold, interval), "removed")


def on_schedule(frame, age, scatter, seed, status="removed"):
    """The log of a fleet that ignores the model, and replaces within `scatter` of an age."""
    units = frame.unit.unique()
    done = age + np.random.default_rng(seed).uniform(-scatter, scatter, len(units))
    return _ended(frame, pd.Series(done, units), status)


def plant(worlds, assets, days, logged, seed, every=7, planned=None):
    """A plant's work orders, a vendor's dated predictions, and the two rightly joined.

    `worlds` maps each component to its world, and `planned` some to the age of their calendar
    replacement. The vendor wrote a row `every` few days in the last `logged` days, and nobody
    acted on it. All is new on the first day.
    """
    rng, first, orders, joined = np.random.default_rng(seed), pd.Timestamp("2019-01-07"), [], []
    for place, (component, world) in enumerate(worlds.items()):
        whole = world(assets * (days // 40 + 3), [seed, place], 1)
        life, said = np.ceil(lives(whole)).astype(int).to_numpy(), whole.predicted_rul.to_numpy()
        start, unit, plan = life.cumsum() - life, 0, (planned or {}).get(component)
        for asset in (f"P-{101 + each}" for each in range(assets)):
            day, kind = 0, "preventive"
            while day <= days:
                orders.append((asset, component, day, kind))
                due = round(plan * rng.uniform(0.95, 1.05)) if plan else np.inf
                served, failed = int(min(life[unit], due)), life[unit] <= due
                status = "running" if day + served > days else "failed" if failed else "scheduled"
                at = np.arange(max(day, days - logged), min(day + served, days + 1))
                for age in at[(days - at) % every == 0] - day:
                    rul = life[unit] - age if status == "failed" else np.nan
                    row = age, rul, said[start[unit] + age].round(1), status
                    joined.append((asset, component, day + age, f"{component}{unit}", *row))
                day, kind, unit = day + served, "corrective" if failed else "preventive", unit + 1
    orders = pd.DataFrame(orders, columns=["asset", "component", "date", "type"]).sort_values(
        "date"
    )
    names = ["asset", "component", "date", "unit", "time", "true_rul", "predicted_rul", "status"]
    joined = pd.DataFrame(joined, columns=names)
    for frame in orders, joined:
        frame["date"] = first + pd.to_timedelta(frame.date, "D")
    return orders, joined[["asset", "component", "date", "predicted_rul"]], joined


def pilot(world, assets, logged, seed, every=5, planned=None):
    """A vendor's last `logged` days on a working fleet, with each unit's date of installation."""
    joined = plant({"p": world}, assets, 2000, logged, seed, every, planned and {"p": planned})[2]
    joined["installed"] = joined.date - pd.to_timedelta(joined.time, "D")
    return joined[["unit", "date", "installed", "true_rul", "predicted_rul", "status"]]
