"""Lives fitted in parts: by failure mode, by group, and along a repair log."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rulworth._errors import refusal
from rulworth.analyses.fit_lives.result import GroupTest, PartFit, Trend
from rulworth.domain.record import Record
from rulworth.io.lives.groups import MOST_GROUPS
from rulworth.io.lives.read import Lives
from rulworth.io.lives.repairs import RepairLog
from rulworth.io.lives.status import MOST_MODES
from rulworth.io.outcomes import ColumnLabels
from rulworth.lifetimes.choice import BEST, in_family
from rulworth.lifetimes.comparisons import compare_groups, trend_test
from rulworth.lifetimes.families import EXPONENTIAL, WEIBULL
from rulworth.lifetimes.fitted import FamilyLife
from rulworth.lifetimes.fitting import Intervals, fit, ranked
from rulworth.lifetimes.goodness import FitTest
from rulworth.lifetimes.likelihood import Likelihood
from rulworth.lifetimes.observed import observed_survival

_FEWEST_FOR_A_SHAPE = 3
"""Rarer modes are fitted as one. A mode or a group with fewer has a constant failure rate."""
_NAMED_LEVEL, _FOUND_LEVEL, _TREND_LEVEL = 0.05, 0.001, 0.01
"""The p-values that count. A column that the user did not name is one of many, so needs less."""


class Part(NamedTuple):
    """A mode or a group: its fit in the family shown, its ranked fits, and its records."""

    shown: PartFit
    fits: list[FamilyLife]
    records: Record


def fit_modes(data: Lives, family: str) -> list[Part]:
    """Each mode with the others as censored. There are none unless several modes compete."""
    if data.modes is None:
        return []
    records, (names, index) = data.records, data.modes
    counts = np.bincount(index, records.count * records.failed, len(names))
    seen = [mode for mode in np.argsort(-counts, kind="stable") if counts[mode]]
    common = [mode for mode in seen if counts[mode] >= _FEWEST_FOR_A_SHAPE][:MOST_MODES]
    modes = {names[mode]: [mode] for mode in common}
    if rare := seen[len(common) :]:  # fitted one by one, they would hide any wear-out among them
        first = [names[x] or "(blank)" for x in rare[:3]]
        modes[" + ".join([*first, "..."] if len(rare) > 3 else first)] = rare
    if len(modes) < 2:
        return []
    parts = [
        _part(name, records.failing_only(np.isin(index, codes)), family)
        for name, codes in modes.items()
    ]
    return parts if all(each.fits for each in parts) else []


def fit_groups(
    data: Lives, together: FamilyLife, family: str, *, named: bool
) -> tuple[tuple[PartFit, ...], GroupTest | None]:
    """The groups of the named column, or else of the one that most clearly splits the lives."""
    tests = []
    for column, labels in data.splits.items():
        if len(labels.names) > MOST_GROUPS:
            raise refusal(
                "too_many_groups", column=column, count=len(labels.names), most=MOST_GROUPS
            )
        groups = [records for _, records in _split(data.records, labels)]
        if len(groups) > 1:
            statistic, freedom, p_value = compare_groups(groups, together)
            differ = p_value < (_NAMED_LEVEL if named else _FOUND_LEVEL)
            tests.append(GroupTest(column, statistic, freedom, p_value, differ))
    test = min(tests, key=lambda each: (each.p_value, -each.statistic), default=None)
    if test is None or not (named or test.differ):
        return (), None
    parts = _split(data.records, data.splits[test.column])
    return tuple(_part(name, records, family).shown for name, records in parts), test


def trend_of(log: RepairLog, life: FamilyLife) -> Trend:
    """Whether the lives in a repair log are alike at every age of their units."""
    statistic, p_value = trend_test(log.gaps, log.start, log.end, life)
    power_law = fit(Likelihood(log.events), WEIBULL)
    return Trend(
        statistic, p_value, p_value >= _TREND_LEVEL, power_law.shape if power_law else None
    )


def weibull_shape(
    likelihood: Likelihood, fits: list[FamilyLife]
) -> tuple[float, float, float] | None:
    """The Weibull's shape and the ends of its interval, if it is among these fits."""
    weibull = next((each for each in fits if each.family is WEIBULL), None)
    return (weibull.shape, *Intervals(likelihood, weibull).shape()) if weibull else None


def _split(records: Record, labels: ColumnLabels) -> Iterator[tuple[str, Record]]:
    for place, name in enumerate(labels.names):
        if len((group := records.take(labels.codes == place).informative()).count):
            yield name, group


def _part(name: str, records: Record, family: str) -> Part:
    name, units, failures = name or "(blank)", records.unit_count, round(records.failures)
    fits = []
    if failures:
        likelihood = Likelihood(records)
        constant = fit(likelihood, EXPONENTIAL)
        fits = (
            ranked(likelihood)
            if failures >= _FEWEST_FOR_A_SHAPE
            else [constant]
            if constant
            else []
        )
    if not fits:
        return Part(PartFit(name=name, units=units, failures=failures), [], records)
    life, observed = in_family(fits, family), observed_survival(records)
    weibull = weibull_shape(likelihood, fits)
    part = PartFit(
        name=name,
        units=units,
        failures=failures,
        family=life.family.name,
        shape=life.shape,
        scale=life.scale,
        shape_interval=Intervals(likelihood, life).shape() if life.family.has_shape else None,
        b10_life=float(life.quantile(0.1)),
        median_life=float(life.quantile(0.5)),
        p_value=FitTest(likelihood, observed).p_value(in_family(fits, BEST)),
        wears_out=weibull is not None and weibull[1] > 1,
        life=life,
        points=(observed.ages, observed.failed_shares(life)),
    )
    return Part(part, fits, records)
