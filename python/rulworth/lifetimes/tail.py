"""The life of the units that outlast all the data, in a family chosen once for each fleet."""

import functools
import math

import numpy as np

from rulworth.domain.record import Record
from rulworth.lifetimes.choice import CLEARLY_BETTER
from rulworth.lifetimes.families import WEIBULL
from rulworth.lifetimes.fitted import FamilyLife
from rulworth.lifetimes.fitting import likelihood_of, no_fit, ranked, refit


def tail_life(records: Record, whole: Record | None = None) -> FamilyLife:
    """The family of the `whole` fleet, fitted to these records: a fold or a resample of it.

    That is the best family where it is clearly better than the Weibull. Families that fit the
    data alike differ widely beyond them, so a narrow win is too little to extrapolate on.
    """
    whole = whole or records
    columns = np.array([whole.lower, whole.upper, whole.count, whole.entry], np.float64)
    return refit(_chosen(columns.tobytes()), records)


@functools.lru_cache(maxsize=4)
def _chosen(columns: bytes) -> FamilyLife:
    """Keyed by content, since each threshold and interval sees the same lives anew."""
    lower, upper, count, entry = np.frombuffer(columns).reshape(4, -1)
    records = Record.of_bounds(lower, upper, count=count, entry=entry)
    fits = [each for each in ranked(likelihood_of(records)) if each.mean < math.inf]
    if not any(each.family.has_shape for each in fits):
        raise no_fit(records)
    return min(fits, key=lambda each: each.aic - CLEARLY_BETTER * (each.family is WEIBULL))
