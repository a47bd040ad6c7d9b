"""Families fitted to records by maximum likelihood, ranked by AIC, with their 95% intervals."""

import functools
import math
from collections.abc import Callable

import numpy as np

from rulworth._errors import InputError, refusal
from rulworth._types import Floats
from rulworth.domain.record import Record
from rulworth.lifetimes.families import FAMILIES, WEIBULL
from rulworth.lifetimes.families.family import Family
from rulworth.lifetimes.fitted import FamilyLife
from rulworth.lifetimes.likelihood import Likelihood
from rulworth.lifetimes.maximum import SLOPES, Region, maximise

_LARGEST_LOG = 600.0


def likelihood_of(records: Record) -> Likelihood:
    """The likelihood of records, which are refused if they hold no failure."""
    if not records.failures > 0:
        raise refusal("no_failures")
    return Likelihood(records)


def fit(likelihood: Likelihood, family: Family, spread: float | None = None) -> FamilyLife | None:
    """The family's member of greatest likelihood, at this spread if one is given; or none."""
    spread = spread if family.has_shape else 1.0
    if spread is None and _fail_at_one_age(likelihood.records):
        return None
    start = likelihood.start(spread and 1 / spread)
    return _search(likelihood, family, start, free=spread is None)


def ranked(likelihood: Likelihood) -> list[FamilyLife]:
    """Every family that has a fit, the best first."""
    fits = (fit(likelihood, family) for family in FAMILIES.values())
    return sorted((each for each in fits if each), key=lambda each: each.aic)


def no_fit(records: Record, family: Family = WEIBULL) -> InputError:
    """The refusal that says why these records have no fit in this family."""
    code = "no_finite_fit"
    if _fail_at_one_age(records := records.informative()):
        code = "inspections_fix_no_shape" if records.between.any() else "failures_all_at_end"
    return refusal(code, family=family.title)


def refit(life: FamilyLife, records: Record) -> FamilyLife:
    """The same family fitted to like records, from this start. If they fix no shape, it stays."""
    likelihood, family = likelihood_of(records), life.family
    free = family.has_shape and not _fail_at_one_age(likelihood.records)
    found = _search(likelihood, family, likelihood.position(life), free)
    if found := found or fit(likelihood, family, life.spread):
        return found
    raise no_fit(records, family)


def _search(
    likelihood: Likelihood, family: Family, start: tuple[float, float], free: bool
) -> FamilyLife | None:
    best = maximise(functools.partial(likelihood, family), start, free)
    life = best and likelihood.life(family, *best)
    return life if life and abs(life.centre) < _LARGEST_LOG else None


def _fail_at_one_age(records: Record) -> bool:
    """Whether the records allow every unit to fail at one age, which no spread fits best."""
    return bool(records.lower.max() <= records.upper.min())


class Intervals:
    """The 95% likelihood-ratio intervals of one fit. An end that is unbounded is 0 or infinite."""

    def __init__(self, likelihood: Likelihood, life: FamilyLife) -> None:
        self._family, self._pivot = life.family, likelihood.pivot
        objective = functools.partial(likelihood, life.family)
        self._region = Region(objective, likelihood.position(life), life.family.has_shape)

    def shape(self) -> tuple[float, float]:
        low, high = self._region.interval(lambda _, slope: slope)
        with np.errstate(divide="ignore"):
            ends = self._family.shape(1 / np.array([low if low > SLOPES[0] else 0, high]))
        return float(ends.min()), float(ends.max())

    def scale(self) -> tuple[float, float]:
        return self._age(self._family.log_scale)

    def mean(self) -> tuple[float, float]:
        return self._age(self._family.log_mean)

    def quantile(self, share: float) -> tuple[float, float]:
        log_survival = np.log1p(-np.asarray(share))
        return self._age(lambda spread: spread * self._family.inverse(log_survival, spread))

    def extremes(self) -> list[FamilyLife]:
        """Lives all around the edge of those that the records allow."""
        offsets, slopes = (each[::3].tolist() for each in self._region.edge)
        pairs = dict.fromkeys(zip(offsets, slopes, strict=True))
        return [FamilyLife(self._family, self._pivot - a / k, 1 / k) for a, k in pairs]

    @np.errstate(all="ignore")
    def band(self, ages: Floats) -> Floats:
        """Two rows: the lowest and the highest share failed at each age."""
        offset, slope = (each[:, None] for each in self._region.edge)
        logs = self._family.log_survival(offset + slope * (np.log(ages) - self._pivot), 1 / slope)
        return -np.expm1([logs.max(axis=0), logs.min(axis=0)])

    def _age(self, from_centre: Callable[[Floats], Floats]) -> tuple[float, float]:
        low, high = self._region.interval(
            lambda offset, slope: self._pivot - offset / slope + from_centre(1 / slope)
        )
        return (
            math.exp(min(low, _LARGEST_LOG)) if low > -_LARGEST_LOG else 0.0,
            math.exp(high) if high < _LARGEST_LOG else math.inf,
        )
