"""The survival that records show with no family assumed: product-limit, or Turnbull's estimate."""

from typing import NamedTuple

import numpy as np

from rulworth._types import Floats
from rulworth.domain.life import even_shares
from rulworth.domain.record import Record
from rulworth.lifetimes.empirical import EmpiricalLife, kaplan_meier, product_limit
from rulworth.lifetimes.fitted import FamilyLife

_MOST_EDGES = 1000
_MOST_ROUNDS = 3000
_TAIL_SLICES = 1024


class Observed(NamedTuple):
    """The survival after each age at which it drops, of the units alive at `first_entry`."""

    ages: Floats
    survival: Floats
    first_entry: float
    exact: bool
    """Whether it drops at those very ages. If not, it is Turnbull's, and drops before them."""

    def failed_shares(self, life: FamilyLife) -> Floats:
        """The points to plot: the middle of each exact step, or the end of each other one.

        Nothing was watched before the first entry, so the share that outlives it is the fit's.
        """
        before = np.append(1, self.survival[:-1]) if self.exact else self.survival
        return 1 - life.survival(self.first_entry) * (before + self.survival) / 2


def observed_survival(records: Record) -> Observed:
    """The product-limit estimate, or Turnbull's if a unit failed between inspections."""
    records = records.informative()
    first_entry, exact = float(records.entry.min()), not records.between.any()
    if not exact:
        return Observed(*_turnbull(records), first_entry, exact)
    entry = records.entry if records.entry.any() else None
    ages, survival = kaplan_meier(records.lower, records.failed, records.count, entry)
    return Observed(ages, survival[1:], first_entry, exact)


def with_fitted_tail(records: Record, tail: FamilyLife) -> EmpiricalLife:
    """The lives that the records show, and the fit's for the units that outlast them all."""
    observed = observed_survival(records)
    beyond = float(observed.survival[-1])
    oldest = max(records.informative().lower.max(), observed.ages[-1])
    later = tail.beyond(oldest, even_shares(_TAIL_SLICES)) if beyond else np.empty(0)
    weights = [-np.diff(observed.survival, prepend=1), np.full(len(later), beyond / _TAIL_SLICES)]
    return EmpiricalLife(np.append(observed.ages, later), np.concatenate(weights), beyond)


def _turnbull(records: Record) -> tuple[Floats, Floats]:
    """Share each failure among the spans of age that it may lie in, by the product limit of the
    last round's shares, until they settle. Span j runs from edge j to edge j + 1."""
    exact = records.lower == records.upper
    lower = np.where(exact, np.nextafter(records.lower, 0), records.lower)
    edges = np.unique([lower, np.where(records.failed, records.upper, 0), records.entry])
    if len(edges) > _MOST_EDGES:
        edges = edges[np.linspace(0, len(edges) - 1, _MOST_EDGES).round().astype(np.int64)]
    size, failed = len(edges), records.failed

    def nearest(ages: Floats) -> np.ndarray:
        above = edges.searchsorted(ages).clip(1, size - 1)
        return np.where(ages - edges[above - 1] < edges[above] - ages, above - 1, above)

    first, last = nearest(lower[failed]), nearest(records.upper[failed])
    narrow = first == last  # within one span of the thinned edges
    last[narrow] = edges.searchsorted(records.upper[failed][narrow])
    first[narrow] = last[narrow] - 1
    pairs, pair = np.unique(first * size + last, return_inverse=True)
    (first, last), weight = np.divmod(pairs, size), np.bincount(pair, records.count[failed])
    entering = np.bincount(nearest(records.entry), records.count, size)
    leaving = np.bincount(nearest(lower[~failed]), records.count[~failed], size)
    watched = np.cumsum(entering - leaving)[:-1]
    # Only a span that ends where some failure's range does can hold any, unless units enter.
    chance = (np.isin(np.arange(1, size), last) | (entering[1:] > 0)) / size
    survival = np.zeros(size)
    for _ in range(_MOST_ROUNDS):
        total = np.append(0, np.cumsum(chance))
        rate = weight / np.maximum(total[last] - total[first], 1e-14)
        covering = np.cumsum(np.bincount(first, rate, size) - np.bincount(last, rate, size))
        failures = chance * covering[:-1].clip(0)
        before, survival = survival, product_limit(failures, (watched - failures.cumsum()).clip(0))
        chance = -np.diff(survival)
        if np.abs(survival - before).max() < 1e-9:
            break
    drops = chance > 1e-6 * chance.max()
    return edges[1:][drops], survival[1:][drops]
