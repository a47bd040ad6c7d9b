"""A table with one score for each unit, and whether a failure followed: no time and no RUL."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Bools, Floats
from rulworth.domain.forecasts import forecast_of
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.record import failed_or_running
from rulworth.domain.remark import Remark, note
from rulworth.io import vocabulary as v
from rulworth.io.columns import columns_used, find_column, pick_column
from rulworth.io.outcomes import looks_like_outcomes, read_outcomes
from rulworth.io.predictions.assembly import file_stem, without_blanks
from rulworth.io.predictions.choices import Choices
from rulworth.io.predictions.collection import Predictions
from rulworth.io.predictions.rul_columns import find_true
from rulworth.io.predictions.score_columns import (
    ScoreColumn,
    find_scores,
    is_named_as_score,
    with_direction,
)
from rulworth.io.predictions.unit_columns import choose_unit, unit_candidates
from rulworth.io.tables.sheet import Sheet
from rulworth.io.vocabulary import Header

_CLASS = frozenset({"class", "label", "target"})
_OUTCOME = _CLASS | v.TRUE | v.STATUS | v.FAULTY | v.RUNNING | {"y"}


def read_decisions(sheet: Sheet, choices: Choices, *, by_row: bool) -> Predictions | None:
    """Each unit as one row at age 0, with a life of 1 if it failed; None for any other table.

    Where units have several rows, each row may be a case `by_row`, to be scored but not priced.
    """
    headers = [Header(name) for name in sheet.names]
    scores = [find_column(sheet, name, "score") for name in choices.score]
    given = [find_column(sheet, name, "predicted") for name in choices.predicted]
    scores += [name for name in given if is_named_as_score(Header(name))]
    scores = scores or find_scores(sheet, headers)
    headers = [header for header in headers if header.name not in scores]
    named = [h for h in headers if h.has(_OUTCOME) and not h.has(v.PREDICTED | v.RUL)]
    outcomes = [h.name for h in named if looks_like_outcomes(sheet, h.name) or _is_class(sheet, h)]
    others = [header for header in headers if header.name not in outcomes]
    has_lives = (
        choices.true or choices.lives or choices.ends_in_failure or find_true(sheet, others, ())
    )
    named_outcome = choices.status if choices.outcome is None else choices.outcome
    if named_outcome is None and (has_lives or not outcomes or not scores):
        return None
    unit = [find_column(sheet, name, "unit") for name in choices.unit]
    unit = unit or list(choose_unit(sheet, unit_candidates(sheet, headers), None, None))
    rows = np.arange(len(sheet))
    codes, labels = sheet.groups(unit) if unit else (rows, (rows + 1).astype(str))
    repeated = len(labels) < len(sheet)
    if not scores or (repeated and not by_row):
        return None
    outcome = str(pick_column(sheet, "outcome", outcomes, named_outcome))
    failed, remarks = _failed(sheet, outcome)
    weights = [h.name for h in headers if "weight" in h.parts and h.only(v.SAMPLE | {"weight"})]
    weight = pick_column(sheet, "weight", weights[:1], choices.weight)
    roles = {"unit": " and ".join(unit), "score": " and ".join(scores), "outcome": outcome}
    used = {role: name for role, name in (roles | {"weight": weight or ""}).items() if name}
    remarks = [*columns_used(sheet, used), *remarks]
    no_cost = note("outcomes_by_row", table=sheet.label, column=outcome) if repeated else None
    remarks += filter(None, [no_cost])
    models = []
    for name in scores:
        title = name if len(scores) > 1 else file_stem(sheet.sources)
        stated, said = ScoreColumn(choices.alarm_when).stated(
            name, lambda each: sheet.numbers(each, missing=True, infinite=True), title
        )
        model = ModelPredictions(
            name=title,
            units=labels[codes],
            offsets=np.arange(len(sheet) + 1),
            ending=failed_or_running(failed),
            last_seen=failed.astype(np.float64),
            time=np.zeros(len(sheet)),
            forecast=forecast_of(stated),
            true_rul=np.full(len(sheet), np.nan),
            no_cost=no_cost,
            weight=_weights(sheet, weight) if weight else np.ones(len(sheet)),
        )
        model, blank = without_blanks(model, sheet.label)
        model = model.take(np.diff(model.offsets) > 0)
        if len(np.unique(model.failed)) < 2:
            raise refusal("one_outcome_in_column", table=sheet.label, column=outcome)
        model, side = with_direction(model, choices.alarm_when)
        models.append(model)
        remarks += [*said, *blank, *side]
    return Predictions(models=tuple(models), remarks=remarks, sources=sheet.sources)


def with_healthy_weight(predictions: Predictions, weight: float | None) -> Predictions:
    """The same predictions, with each unit that did not fail counted this many times more."""
    if weight is None:
        return predictions
    models = (
        replace(x, weight=np.where(x.failed, 1, weight) * x.weight) for x in predictions.models
    )
    return replace(predictions, models=tuple(models))


def _is_class(sheet: Sheet, header: Header) -> bool:
    """Whether it numbers a few classes from 0."""
    if not header.has(_CLASS) or sheet.kind(header.name) != "number":
        return False
    values = sheet.numbers(header.name, missing=True)
    return bool(np.isin(values, np.arange(10)).all() and (values == 0).any())


def _failed(sheet: Sheet, column: str) -> tuple[Bools, Sequence[Remark]]:
    if looks_like_outcomes(sheet, column) or sheet.kind(column) != "number":
        return read_outcomes(sheet, column), []
    return sheet.numbers(column) > 0, [note("classes_above_zero", column=column)]


def _weights(sheet: Sheet, column: str) -> Floats:
    weights = sheet.numbers(column)
    sheet.refuse_where(weights <= 0, column, "weight_of_decision")
    return weights
