"""A degradation law fitted to the readings of any rising or falling signal."""

import dataclasses
from typing import Any

import numpy as np

from rulworth import _progress, _validate
from rulworth._errors import refusal
from rulworth.analyses.fit_degradation.diagnostics import check_fit, check_paths, refuse_unfit
from rulworth.analyses.fit_degradation.result import DegradationFit, GroupFit, LawFit
from rulworth.degradation.choice import Accuracy, FittedLaw, choose_law
from rulworth.degradation.cracks import simulate_lives
from rulworth.degradation.groups import separating_column
from rulworth.degradation.laws.model import Fixed
from rulworth.degradation.model_file import MODELS
from rulworth.domain.remark import Remark, by_model, note, warning
from rulworth.io.readings import ReadingColumns, Readings, read_readings
from rulworth.io.tables.read import Source

_SIMULATED_LIVES = 20_000
_MOST_READINGS = 100_000
_MOST_GROUPS = 20


def fit_degradation(
    readings: Source,
    *,
    limit: float | None = None,
    start: float | None = None,
    law: str = "best",
    time_exponent: float | None = None,
    noise: float | None = None,
    same_pace: bool = False,
    group: str | float | None = None,
    pool: bool = False,
    unit_column: str | int | None = None,
    time_column: str | int | None = None,
    value_column: str | int | None = None,
    group_column: str | int | None = None,
    time_unit: str | None = None,
) -> DegradationFit:
    """Fit the Paris, Wiener and gamma laws, and choose by how they predict units held out.

    Parameters
    ----------
    readings
        A file, frame or dict with the columns `unit`, `time` and `value`, or with a column for
        each unit. The signal may rise or fall.
    limit
        Where a unit fails. Default: the median of the units' last readings.
    start
        Every unit's signal at age 0, where it is known but the readings begin later.
    law
        "paris", "wiener" or "gamma", or "best" to try them all.
    time_exponent, noise
        The b of the time scale t^b, and the sd of a reading's error. Default: each is estimated,
        and kept if the readings show that it is not 1 or 0.
    same_pace
        Give all units one pace. Default: try with and without a pace for each.
    group, pool
        Fit only this group, or fit one law to all groups. Default: fit each group apart, if a
        column sorts the units into groups that degrade at different paces.
    unit_column, time_column, value_column, group_column
        A column's name or position, where it is not recognised.
    time_unit
        What to count ages in, such as "hours", where the times are dates.
    """
    _validate.one_of("law", law, (*MODELS, "best"))
    names = [name for name in MODELS if law in (name, "best")]
    if time_exponent is not None:
        time_exponent = _validate.between("time exponent", time_exponent, 0.1, 8)
    noise = None if noise is None else _validate.non_negative("noise", noise)
    fixed = Fixed(time_exponent, noise, bool(same_pace))
    if law == "paris" and fixed != Fixed():
        raise refusal("not_for_paris")
    if pool and (group, group_column) != (None, None):
        raise refusal("pool_and_group")
    named = ReadingColumns(
        unit=unit_column,
        time=time_column,
        value=value_column,
        group=group_column,
        time_unit=time_unit,
    )
    data = read_readings(readings, named, cracks=law == "paris")
    paths, remarks = data.without_gaps, list(data.remarks)
    if start is not None:
        remarks += [] if paths.time[paths.is_first].any() else [warning("start_unused")]
        paths = _from_start(paths, _validate.finite("start", start))
    if limit is None:
        limit = float(f"{np.median(paths.value[np.r_[paths.is_first[1:], True]]):.10g}")
        remarks.append(warning("limit_assumed", limit=limit))
    limit = _validate.finite("limit", limit)
    column = separating_column(paths) if group_column is None else next(iter(paths.traits))
    if pool and column:
        remarks.append(warning("groups_pooled", column=column))
    elif group is not None:
        paths = _one_group(paths, column, group)
    elif column:
        return _by_group(paths, column, (limit, names, fixed), remarks)
    fit, said = _fit(paths, limit, names, fixed)
    return DegradationFit(**vars(fit), remarks=(*remarks, *said), sources=data.sources)


def _from_start(paths: Readings, start: float) -> Readings:
    """The paths with this reading at age 0, for each unit that has none then."""
    at = np.flatnonzero(paths.is_first & (paths.time > 0))
    new: dict[str, Any] = {
        "unit": paths.unit[at],
        "time": 0.0,
        "value": start,
        "row": paths.row[at],
    }
    rows: dict[str, Any] = {k: np.insert(getattr(paths, k), at, x) for k, x in new.items()}
    return dataclasses.replace(paths, **rows)


def _one_group(paths: Readings, column: str | None, group: str | float) -> Readings:
    column = column or (next(iter(paths.traits)) if len(paths.traits) == 1 else None)
    if column is None:
        raise refusal("no_group_column")
    labels = paths.traits[column]
    name = f"{group:g}" if isinstance(group, float) else str(group).strip()
    if name not in labels:
        raise refusal("no_such_group", group=name, column=column, groups=np.unique(labels))
    return paths.of_units(labels == name)


def _by_group(
    paths: Readings, column: str, asked: tuple[float, list[str], Fixed], remarks: list[Remark]
) -> DegradationFit:
    labels = paths.traits[column]
    if len(names := list(dict.fromkeys(labels.tolist()))) > _MOST_GROUPS:
        raise refusal("too_many_degradation_groups", column=column, most=_MOST_GROUPS)
    groups, said = [], []
    for name in names:
        own = paths.of_units(labels == name)
        if (refused := refuse_unfit(own, asked[0])) is None:
            fit, its = _fit(own, *asked)
        else:
            fit, its = _unfitted(own, asked[0]), [warning("group_not_fitted", reason=str(refused))]
        groups.append(dataclasses.replace(fit, name=name))
        said.append(its)
    if not any(each.law for each in groups):
        raise refuse_unfit(groups[0].paths, asked[0]) or refusal("no_law_applies", laws=asked[1])
    return DegradationFit(
        **vars(_unfitted(paths, asked[0])),
        group_column=column,
        groups=tuple(groups),
        remarks=(*remarks, *by_model([f"{column} {name}" for name in names], said)),
        sources=paths.sources,
    )


def _unfitted(paths: Readings, limit: float) -> GroupFit:
    return GroupFit(limit=limit, units=len(paths.labels), readings=len(paths.time), paths=paths)


def _fit(
    paths: Readings, limit: float, names: list[str], fixed: Fixed
) -> tuple[GroupFit, list[Remark]]:
    """The choice of law for one group of units, and what to say of it."""
    if refused := refuse_unfit(paths, limit):
        raise refused
    remarks = []
    if (stride := -(-len(paths.time) // _MOST_READINGS)) > 1 and len(paths.labels) > 100 * stride:
        paths = paths.of_units(np.arange(len(paths.labels)) % stride == 0)
        remarks.append(note("fitted_to_some_units", units=len(paths.labels)))
    choice = choose_law(paths, limit, names, fixed)
    if not choice.laws:
        raise refusal("no_law_applies", laws=names)
    with _progress.listening(None):
        each = [simulate_lives(law.model, units=_SIMULATED_LIVES) for law, _ in choice.laws]
    laws = tuple(_law_fit(*law, x.mean()) for law, x in zip(choice.laws, each, strict=True))
    chosen, lives = choice.laws[0][0], each[0]
    said = (*check_paths(paths, limit, chosen), *check_fit(paths, choice, each), *chosen.remarks)
    low, high = np.quantile(lives, (0.05, 0.95))
    fit = dataclasses.replace(
        _unfitted(paths, limit),
        law=laws[0].name,
        laws=laws,
        parameters=laws[0].parameters,
        log_likelihood=laws[0].log_likelihood,
        mean_life=float(lives.mean()),
        life_sd=float(lives.std()),
        life_range=(float(low), float(high)),
        held_out_level=choice.level,
        age_error=choice.age_error,
        extrapolated=any(remark.code == "limit_far_beyond_readings" for remark in said),
        fitted=dataclasses.replace(chosen.model, time_unit=paths.time_unit),
    )
    return fit, [*remarks, *said]


def _law_fit(candidate: FittedLaw, accuracy: Accuracy | None, mean_life: float) -> LawFit:
    means = {name: float(x.mean()) for name, x in vars(accuracy).items()} if accuracy else {}
    return LawFit(
        name=candidate.model.law,
        own_pace=candidate.own_pace,
        mean_life=float(mean_life),
        log_likelihood=candidate.log_likelihood,
        parameters={k: x for k, x in vars(candidate.model).items() if isinstance(x, float)},
        **means,
    )
