"""Predictions from the files and frames that people have."""

import dataclasses
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from rulworth import _validate
from rulworth._errors import InputError, refusal
from rulworth._types import Floats
from rulworth.domain.forecasts import AlarmWhen
from rulworth.domain.labels import Labels
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.remark import distinct, note, warning
from rulworth.io.columns import Column, no_column
from rulworth.io.predictions.assembly import assemble
from rulworth.io.predictions.choices import Choices
from rulworth.io.predictions.clocks import refuse_other_time_unit, with_ruls_as_numbers
from rulworth.io.predictions.collection import Predictions
from rulworth.io.predictions.decisions import read_decisions, with_healthy_weight
from rulworth.io.predictions.histories import histories, unrelated_rows
from rulworth.io.predictions.identity import identify
from rulworth.io.predictions.joining import WAYS, joined_rows
from rulworth.io.predictions.replacements import without_earlier_parts
from rulworth.io.predictions.roles import Roles, find_roles
from rulworth.io.predictions.rul_columns import no_truth
from rulworth.io.predictions.unit_columns import choose_weight
from rulworth.io.roles import several
from rulworth.io.tables.dates import length_of
from rulworth.io.tables.precision import on_decimals
from rulworth.io.tables.read import Sheet, Source, read_table
from rulworth.io.time_units import clock_notes, named_in_other_unit

MOST_MODELS = 1000


def read_predictions(
    *sources: Source,
    unit_column: Column | Sequence[Column] | None = None,
    time_column: Column | None = None,
    true_column: Column | None = None,
    predicted_column: Column | Sequence[Column] | None = None,
    model_column: Column | None = None,
    lives: Source | None = None,
    ends_in_failure: bool = False,
    status_column: Column | None = None,
    weight_column: Column | None = None,
    late_entry: bool = False,
    join_rows: str | None = None,
    time_unit: str | None = None,
    bounds_level: float | None = None,
    score_column: Column | Sequence[Column] | None = None,
    alarm_when: AlarmWhen | None = None,
    outcome_column: Column | None = None,
    healthy_weight: float | None = None,
    separate_models: bool = False,
) -> Predictions:
    """Read RUL predictions. The result's `notes` say what was guessed, such as a column's role.

    Parameters
    ----------
    sources
        Paths (CSV, TSV, spaced text, Parquet, xlsx), pandas or polars frames, NumPy arrays or
        dicts of columns; or one dict of such tables by the models' names.
    unit_column, time_column, true_column, predicted_column, model_column
        Names, or positions from 1, where the columns are not recognised. Several unit columns
        make one id, and several prediction columns are several models.
    lives
        For predictions with no true RUL: a table of `unit` and `life`, or of each unit's RUL at its
        last row, which may be one bare number a unit.
    ends_in_failure
        Each unit fails at the time of its last row.
    status_column
        The column that says whether each unit failed, was removed on condition or is running.
    weight_column
        The column of how many units of the fleet each stands for, where units were sampled.
    late_entry
        The record began when units were already in service: each is watched from its first row.
    join_rows
        How to make one prediction of a unit's rows at one time: by their "mean" or "median", or
        as the "lowest", "highest" or "last".
    time_unit
        What the RUL is counted in, such as "days". Dates are counted in it, and plain numbers are
        taken to be in it already.
    bounds_level
        The probability between lower and upper bounds. Default: from their names, else 0.95.
    score_column
        A probability of failure, an anomaly score or a health index, in place of a predicted RUL.
    alarm_when
        Whether a score alarms "above" or "below" a threshold. Default: the way that it moves
        towards failure.
    outcome_column
        Whether a failure followed, in a table with one score for each unit and no RUL.
    healthy_weight
        The units that each one without a failure stands for, where those were sampled.
    separate_models
        Read numbered columns as rival models, and not as samples of one forecast.
    """
    if lives is not None and ends_in_failure:
        raise refusal("lives_given_twice")
    if alarm_when is not None:
        alarm_when = _validate.one_of("side of the alarm", alarm_when, ("above", "below"))
    if healthy_weight is not None:
        healthy_weight = _validate.positive("healthy weight", healthy_weight)
    choices = Choices(
        unit=several(unit_column),
        time=time_column,
        true=true_column,
        predicted=several(predicted_column),
        model=model_column,
        status=status_column,
        weight=weight_column,
        late_entry=bool(late_entry),
        join_rows=join_rows,
        lives=None if lives is None else read_table(lives),
        ends_in_failure=bool(ends_in_failure),
        time_unit=Labels(time_unit=time_unit).time_unit,
        bounds_level=bounds_level,
        score=several(score_column),
        alarm_when=alarm_when,
        outcome=outcome_column,
        healthy_weight=healthy_weight,
        separate_models=bool(separate_models),
    )
    return read_with(sources, choices)


def read_with(sources: Sequence[Source], choices: Choices) -> Predictions:
    """`read_predictions`, with its settings as one value."""
    if choices.join_rows:
        _validate.one_of("way to join rows", choices.join_rows, tuple(WAYS))
    if choices.bounds_level is not None:
        _validate.share("bounds level", choices.bounds_level, ends=False)
    predictions = _joined([_read(source, name, choices) for name, source in _named(sources)])
    uneven = any(remark.code == "uneven_bounds" for remark in predictions.remarks)
    even = any(model.std is not None and model.levels for model in predictions.models)
    if choices.bounds_level and not (even or uneven):
        raise refusal("bounds_level_without_bounds")
    extra = choices.lives.sources if choices.lives else ()
    return dataclasses.replace(predictions, sources=predictions.sources + extra)


def _is_table(source: object) -> bool:
    return isinstance(source, str | os.PathLike | Predictions) or hasattr(source, "columns")


def _named(sources: Sequence[Source]) -> list[tuple[str | None, Source]]:
    """Each source with the name that the user gave it, if any."""
    if len(sources) == 1 and isinstance(only := sources[0], Mapping | list | tuple):
        if isinstance(only, Mapping) and only and all(map(_is_table, only.values())):
            return [(str(name), source) for name, source in only.items()]
        if not isinstance(only, Mapping) and all(map(_is_table, only)):
            sources = only
    if not sources:
        raise refusal("no_predictions_given")
    return [(None, source) for source in sources]


def _read(source: Source, name: str | None, choices: Choices) -> Predictions:
    if isinstance(source, Predictions):
        if choices != Choices():
            raise refusal("already_read")
        predictions = source
    else:
        predictions = _from_any_sheet(read_table(source), choices)
        predictions = with_healthy_weight(predictions, choices.healthy_weight)
    if name is None:
        return predictions
    has_others = len(predictions.models) > 1
    named = (
        dataclasses.replace(model, name=f"{name}/{model.name}" if has_others else name)
        for model in predictions.models
    )
    return dataclasses.replace(predictions, models=tuple(named))


def _from_any_sheet(sheet: Sheet, choices: Choices) -> Predictions:
    """A table that gives no RULs or lives may still give each unit's score and outcome."""
    try:
        if choices.outcome is not None:
            raise refusal("outcome_needs_score", table=sheet.label)
        return _from_sheet(with_ruls_as_numbers(sheet, choices.time_unit), choices)
    except InputError as error:
        lacks_lives = error.code in ("no_truth_column", "no_truth_or_time", "outcome_needs_score")
        if decisions := read_decisions(sheet, choices, by_row=lacks_lives):
            return decisions
        raise


def _from_sheet(sheet: Sheet, choices: Choices) -> Predictions:
    roles = find_roles(sheet, choices)
    if (shorter := without_earlier_parts(roles, choices)) is not None:
        roles = find_roles(sheet := shorter, choices)
    choices = dataclasses.replace(choices, time_unit=roles.table.time_unit)
    if roles.time:
        sheet = sheet.on_clock_of([roles.time], roles.unit, choices.time_unit)
    time, truth = _time_and_truth(sheet, roles, choices)
    roles, rows, no_cost = identify(sheet, roles, choices, time, truth)
    if (count := len(rows.models) * len(roles.predicted)) > MOST_MODELS:
        raise refusal("too_many_models", table=sheet.label, models=count, most=MOST_MODELS)
    if no_cost and not roles.unit and truth is not None:
        history = unrelated_rows(rows, roles, truth)
    else:
        roles = dataclasses.replace(roles, weight=choose_weight(roles.table, rows))
        history = histories(rows, roles, choices, time, truth)
    history = dataclasses.replace(history, no_cost=history.no_cost or no_cost)
    remarks = list(sheet.remarks)
    if not roles.are_canonical:
        remarks.append(note("columns_used", table=sheet.label, used=roles.describe()))
    remarks += [*roles.table.remarks, *clock_notes(sheet.clock), *filter(None, [history.no_cost])]
    if not (roles.time and sheet.is_dated(roles.time)):
        remarks += named_in_other_unit([roles.time, roles.true], choices.time_unit)
    if choices.in_service and not roles.time:
        remarks.append(note("no_ages", table=sheet.label))
    models = []
    for model, warnings in assemble(rows, roles, history, choices):
        models.append(joined_rows(model, choices.join_rows) if choices.join_rows else model)
        remarks += warnings
    return Predictions(models=tuple(models), remarks=remarks, sources=sheet.sources)


def _time_and_truth(
    sheet: Sheet, roles: Roles, choices: Choices
) -> tuple[Floats | None, Floats | None]:
    """The two columns. A table with neither has one row a unit, which is at time 0."""
    told = choices.lives or choices.ends_in_failure or choices.in_service
    if not (roles.true or roles.life or roles.status or told):
        raise no_truth(roles.table)
    if roles.time is None:
        if roles.true:
            return None, on_decimals(sheet.numbers(roles.true, missing=not roles.unit))
        if choices.lives is None and not choices.in_service:
            raise no_column(sheet, "time")
        return np.zeros(len(sheet)), None
    if not length_of(choices.time_unit):
        refuse_other_time_unit(roles.table)
    time = sheet.times(roles.time, choices.time_unit if sheet.is_dated(roles.time) else None)
    return time, on_decimals(sheet.numbers(roles.true, missing=True)) if roles.true else None


def _joined(every: Sequence[Predictions]) -> Predictions:
    models = [model for part in every for model in part.models]
    origins = [part.sources[:1] for part in every for _ in part.models]
    names = _distinct_names([model.name for model in models], origins)
    models = [dataclasses.replace(m, name=name) for m, name in zip(models, names, strict=True)]
    remarks = [remark for part in every for remark in part.remarks]
    if other := next((m for m in models[1:] if not _same_lives(models[0], m)), None):
        remarks.append(warning("models_on_other_units", models=[models[0].name, other.name]))
    sources = tuple(source for part in every for source in part.sources)
    return Predictions(models=tuple(models), remarks=distinct(remarks), sources=sources)


def _distinct_names(names: list[str], origins: Sequence[Sequence[str]]) -> list[str]:
    """Names that clash get their file's name, else its folder's, else a number."""
    paths = [Path(origin[0]).absolute() if origin else Path() for origin in origins]
    for prefixes in ([path.stem for path in paths], [path.parent.name for path in paths]):
        longer = [
            f"{p}/{n}" if p not in ("", n) else n for p, n in zip(prefixes, names, strict=True)
        ]
        before, after = Counter(names), Counter(longer)
        names = [b if after[b] < before[a] else a for a, b in zip(names, longer, strict=True)]
    counts = Counter(names)
    return [f"{name} {at}" if counts[name] > 1 else name for at, name in enumerate(names, 1)]


def _same_lives(one: ModelPredictions, other: ModelPredictions) -> bool:
    return np.array_equal(one.units, other.units) and np.allclose(
        one.life, other.life, rtol=1e-6, atol=0, equal_nan=True
    )
