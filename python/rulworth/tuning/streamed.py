"""The cost at every threshold from a `Scan`, for a simulation too large to keep its rows."""

from dataclasses import replace

import numpy as np

from rulworth._types import Floats
from rulworth.domain.scan import Scan
from rulworth.renewal.cycle import FAILURES, cost_rate
from rulworth.renewal.renewals import Renewals
from rulworth.renewal.replacement import first_lowest
from rulworth.renewal.settings import Settings
from rulworth.tuning.curve import Curve
from rulworth.tuning.sweep import Sweep
from rulworth.tuning.tail import Tail

FIRST_UNITS = 2000
"""Those whose rows are kept. They set the thresholds to try, and are shown in plots."""


def sweep_of(scan: Scan, place: int, thresholds: Floats, top: float, settings: Settings) -> Sweep:
    """That of the risk at this place in the scan. `top` is a new unit's usual prediction."""
    own = scan.changes[:, 0] == place
    _, fold, under, passed, failed, given_up = scan.changes[own].T
    count, steps = scan.totals[own].T
    # A group's failures lie within an interval and a lead time, so their mean age can stand for
    # them all: exactly without a discount, and to about a part in 100,000 with a usual one.
    removal = settings.rule.removal_age(passed + 1)
    renewals = Renewals(
        interval=settings.interval,
        weight=count * np.where(given_up, -1.0, 1.0),
        time=np.where(failed, steps / count.clip(1) * scan.step, removal),
        failed=failed > 0,
        inspections=passed,
    )
    folds, columns = fold.max() + 1, len(thresholds)

    def totals(values: Floats | float) -> Floats:
        """By row of a `Curve` and threshold."""
        cell = fold * columns + columns - under  # from the highest threshold down
        changes = np.bincount(cell, values * renewals.weight, folds * columns)
        by_fold = np.cumsum(changes.reshape(folds, columns), axis=1)[:, ::-1]
        whole = by_fold.sum(axis=0)
        return np.vstack([whole, whole - by_fold]).clip(0)

    units, failures = totals(1.0)[:, 0], totals(failed)
    means = np.array([totals(row) for row in settings.ledger(renewals)]) / units[:, None]
    means[FAILURES] *= failures > 0
    rows = zip(failures, means[FAILURES], strict=True)
    tails = [_tail(*row, thresholds, top, settings) for row in rows if len(thresholds) > 1]
    rates = cost_rate(means[:, 0], settings.costs.failure)
    lowest = first_lowest(rates)
    curve = Curve.of(thresholds, means, units, tails)
    return Sweep(curve, float(rates[lowest]), float(thresholds[lowest]))


def _tail(
    failures: Floats, shares: Floats, thresholds: Floats, top: float, settings: Settings
) -> Tail | None:
    """From the number of failures at each threshold, and their discounted share of the units.

    The highest critical thresholds are those at which that number falls.
    """
    counted = failures.clip(max=FIRST_UNITS).astype(np.int64)
    saved = -np.diff(counted, prepend=FIRST_UNITS, append=0)
    tail = Tail.fit(np.repeat(np.append(thresholds, np.inf), saved), settings.interval, top)
    if tail is None or not failures[0]:
        return None
    last = np.flatnonzero(failures)[-1]
    return replace(tail, weight=shares[last] / failures[last])
