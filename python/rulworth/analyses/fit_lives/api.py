"""Families of life distributions, fitted to records of lives by maximum likelihood."""

import dataclasses
import datetime
import math
from collections.abc import Iterator

import numpy as np

from rulworth._plain import given
from rulworth.analyses.fit_lives.parts import fit_groups, fit_modes, trend_of, weibull_shape
from rulworth.analyses.fit_lives.result import FamilyFit, LifeFit
from rulworth.domain.remark import Remark, note, warning
from rulworth.io.columns import Column
from rulworth.io.lives.read import Lives, LivesChoices, read_lives
from rulworth.io.tables.read import Source
from rulworth.lifetimes.choice import BEST, CLEARLY_BETTER, family_named, in_family
from rulworth.lifetimes.families import FAMILIES, WEIBULL
from rulworth.lifetimes.fitted import FamilyLife
from rulworth.lifetimes.fitting import Intervals, likelihood_of, no_fit, ranked
from rulworth.lifetimes.goodness import FitTest
from rulworth.lifetimes.observed import observed_survival

_FEW_FAILURES = 10
_POOR_FIT = 0.01
_BAND_POINTS = 100


def fit_lives(
    lives: Source,
    *,
    time_column: Column | None = None,
    failed_column: Column | None = None,
    failed_value: str | int | None = None,
    count_column: Column | None = None,
    entry_column: Column | None = None,
    family: str | None = None,
    lower_column: Column | None = None,
    upper_column: Column | None = None,
    start_column: Column | None = None,
    end_column: Column | None = None,
    as_of: str | float | datetime.date | None = None,
    time_unit: str | None = None,
    running_column: Column | None = None,
    mode_column: Column | None = None,
    group_column: Column | None = None,
    group: str | float | None = None,
    unit_column: Column | None = None,
    inspected_column: Column | None = None,
) -> LifeFit:
    """Fit life distributions to records with any censoring, late entry, counts, modes and groups.

    Each ``*_column`` is a name or a position, and is needed only where it is not recognised.

    Parameters
    ----------
    lives
        A file, frame or dict of columns; or a plain sequence of ages at failure.
    family
        "weibull", "lognormal", "gamma", "log-logistic", "exponential", or "best" by AIC. By
        default the Weibull is shown, and a decision on this result takes the best.
    time_column, failed_column, count_column, entry_column
        The age, the status, how many units a row stands for, and the age first watched.
    failed_value
        The status that means a failure. Units with any other are taken as still running.
    lower_column, upper_column
        In place of one age: the last seen working, and the first seen failed (blank for none).
    start_column, end_column, as_of, time_unit
        In place of one age: the dates of fitting and of removal, the date up to which the units
        with no removal have run, and the unit in which to count lives (default: days).
    running_column
        How many units left running at each age, where `failed_column` counts those that failed.
    mode_column
        The failure mode. With no status column, a blank or "censored" in it is a running unit.
    group_column, group
        A column whose groups are fitted apart and compared, and the one group to keep.
    unit_column
        The unit of a repair log, in which the ages are the unit's own at each event. Where
        `time_column` holds dates, the lives are the times between each unit's failures.
    inspected_column
        How many units were inspected at each age, where `failed_column` counts those found failed.
    """
    columns = given(
        time=time_column,
        failed=failed_column,
        count=count_column,
        entry=entry_column,
        lower=lower_column,
        upper=upper_column,
        start=start_column,
        end=end_column,
        running=running_column,
        mode=mode_column,
        group=group_column,
        unit=unit_column,
        inspected=inspected_column,
    )
    asked = None if family is None else family_named(family, BEST)
    data = read_lives(lives, LivesChoices(columns, failed_value, as_of, time_unit, group))
    result = _fit(data, asked, grouped=group_column is not None)
    remarks = (*data.remarks, *_of_records(result, data), *_of_family(result))
    return dataclasses.replace(result, remarks=remarks)


def _fit(data: Lives, asked: str | None, *, grouped: bool) -> LifeFit:
    records, shown = data.records, asked or WEIBULL.name
    likelihood = likelihood_of(records)
    fits = ranked(likelihood)
    if not any(x.family.name == shown or (shown == BEST and x.family.has_shape) for x in fits):
        raise no_fit(records, FAMILIES.get(shown, WEIBULL))
    life, observed = in_family(fits, shown), observed_survival(records)
    intervals, test = Intervals(likelihood, life), FitTest(likelihood, observed)
    flexible = life if life.family.has_shape else in_family(fits, WEIBULL.name)
    modes = fit_modes(data, shown)
    groups, group_test = fit_groups(data, flexible, shown, named=grouped)
    margin = math.exp(0.3 * min(life.spread, 1))
    ages = np.geomspace(observed.ages[0] / margin, records.middle_age.max() * margin, _BAND_POINTS)
    return LifeFit(
        family=life.family.name,
        shape=life.shape,
        scale=life.scale,
        shape_interval=intervals.shape(),
        scale_interval=intervals.scale(),
        b10_life=float(life.quantile(0.1)),
        b10_life_interval=intervals.quantile(0.1),
        median_life=float(life.quantile(0.5)),
        median_life_interval=intervals.quantile(0.5),
        mean_life=life.mean,
        mean_life_interval=intervals.mean(),
        units=records.unit_count,
        failures=round(records.failures),
        log_likelihood=life.log_likelihood,
        families=tuple(_family_fit(each, test.p_value(each)) for each in fits),
        modes=tuple(each.shown for each in modes),
        groups=groups,
        group_test=group_test,
        trend=trend_of(data.log, flexible) if data.log else None,
        life=life,
        weibull_shape=weibull_shape(likelihood, fits),
        failure_ages=observed.ages,
        failed_shares=observed.failed_shares(life),
        band=np.vstack([ages, intervals.band(ages)]),
        records=records,
        fits_by_mode=tuple(each.fits for each in modes) or (fits,),
        records_by_mode=tuple(each.records for each in modes) or (records,),
        asked_for=asked or BEST,
        sources=data.sources,
    )


def _family_fit(life: FamilyLife, p_value: float | None) -> FamilyFit:
    return FamilyFit(
        name=life.family.name,
        log_likelihood=life.log_likelihood,
        aic=life.aic,
        parameters=life.parameters,
        b10_life=float(life.quantile(0.1)),
        median_life=float(life.quantile(0.5)),
        mean_life=life.mean,
        p_value=p_value,
        life=life,
    )


def _of_records(fit: LifeFit, data: Lives) -> Iterator[Remark]:
    """What makes one life for all these records doubtful, in any family."""
    records, test = fit.records, fit.group_test
    if unused := [name for name in data.unused if not (test and name == test.column)]:
        yield warning("columns_unused_by_fit", columns=unused)
    if between := round(records.count[records.between].sum()):
        yield note("failures_between_inspections", between=between, failures=fit.failures)
        if fit.modes:
            yield note("modes_censor_midway")
    if test and test.differ:
        yield warning("groups_differ", column=test.column, count=len(fit.groups))
    if fit.trend and not fit.trend.as_good_as_new:
        yield warning("repairs_have_trend", p_value=fit.trend.p_value)
    if fit.failures < _FEW_FAILURES:
        yield warning("few_failures_to_fit", failures=fit.failures)
    oldest = float(records.last_seen[records.count > 0].max())
    if fit.life.quantile(1 - 1 / math.e) > 2 * oldest:
        yield warning("fit_beyond_data", oldest=oldest)


def _of_family(fit: LifeFit) -> Iterator[Remark]:
    """What speaks against the family shown."""
    best, life = fit.families[0].life, fit.life
    if life.aic > best.aic + CLEARLY_BETTER and not (fit.group_test and fit.group_test.differ):
        gap, titles = life.aic - best.aic, {"better": best.family.title, "shown": life.family.title}
        yield warning("another_family_fits_better", gap=gap, **titles)
    tested = [each.p_value for each in fit.families if each.p_value is not None]
    parts = [each.p_value for each in (*fit.modes, *fit.groups)]
    explained = parts and all(p_value is None or p_value >= _POOR_FIT for p_value in parts)
    if len(tested) == len(fit.families) and max(tested) < _POOR_FIT and not explained:
        yield warning("no_family_fits", p_value=max(tested))
