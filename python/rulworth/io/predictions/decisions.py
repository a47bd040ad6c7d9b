"""A table with one score for each unit, and whether a failure followed: no time and no RUL."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Bools, Floats
from rulworth.domain.record import Record
from rulworth.domain.remark import Remark, note, warning
from rulworth.io import vocabulary as v
from rulworth.io.columns import columns_used
from rulworth.io.outcomes import read_outcomes
from rulworth.io.predictions.assembly import assemble
from rulworth.io.predictions.choices import Choices
from rulworth.io.predictions.clocks import is_clock
from rulworth.io.predictions.collection import Predictions
from rulworth.io.predictions.histories import Histories
from rulworth.io.predictions.roles import Roles, named_columns
from rulworth.io.predictions.rul_columns import TRUE
from rulworth.io.predictions.score_columns import SCORE, ScoreColumn
from rulworth.io.predictions.unit_columns import UNIT, WEIGHT, choose_model
from rulworth.io.predictions.unnamed_units import row_for_row
from rulworth.io.roles import Candidate, Columns, Role, heading
from rulworth.io.tables.sheet import Sheet

_CLASS = frozenset({"class", "label", "target"})


def _is_class(column: Candidate) -> bool:
    """Whether it numbers a few classes from 0."""
    if not (column.has(_CLASS) and column.is_number):
        return False
    return bool(np.isin(column.values, np.arange(10)).all() and (column.values == 0).any())


_OUTCOME = Role(
    name="outcome",
    headings=[
        heading(_CLASS | v.TRUE | v.STATUS | v.FAULTY | v.RUNNING | {"y"}, but=v.PREDICTED | v.RUL)
    ],
    fits=lambda column: column.is_yes_or_no or _is_class(column),
)


def read_decisions(sheet: Sheet, choices: Choices, *, by_row: bool) -> Predictions | None:
    """Each unit as one row at age 0, with a life of 1 if it failed; None for any other table.

    Where units have several rows, each row may be a case `by_row`, to be scored but not priced.
    """
    is_named = (choices.outcome, choices.status) != (None, None)
    if choices.outcome is None:
        choices = replace(choices, outcome=choices.status, status=None)
    table = named_columns(sheet, choices)
    scores, outcomes = table.choose_all(SCORE), table.best(_OUTCOME)
    has_lives = choices.lives or choices.ends_in_failure or {*table.best(TRUE)} - {*outcomes}
    if not (scores and outcomes) or (has_lives and not is_named):
        return None
    table.choose(UNIT)
    choose_model(table)
    unit, model = table.names_of("unit"), table.names_of("model")
    repeated = bool(unit) and sheet.distinct([*unit, *model]) < len(sheet)
    if repeated and not by_row:
        return None
    outcome = table.require(_OUTCOME)
    table.choose(WEIGHT)
    failed, said = _failed(outcome)
    no_cost = note("outcomes_by_row", table=sheet.label, column=outcome.name) if repeated else None
    no_cost = no_cost or _one_machine(table, failed)
    filled = [role for role in ("unit", "score", "outcome", "weight", "model") if table.get(role)]
    used = {role: " and ".join(table.names_of(role)) for role in filled}
    remarks = [*columns_used(sheet, used), *table.remarks, *said, *filter(None, [no_cost])]
    rows = row_for_row(sheet, model)
    if unit:
        codes, labels = sheet.groups(unit)
        rows = replace(rows, unit=rows.sort(codes), units=labels)
    failed, age = rows.sort(failed), np.zeros(len(sheet))
    record = Record.of_ages(failed.astype(np.float64), failed, weight=rows.sort(_weights(table)))
    history = Histories(time=age, true_rul=age + np.nan, record=record, no_cost=no_cost)
    forecasts = {score.name: ScoreColumn(choices.alarm_when) for score in scores}
    roles = Roles(table=table, predicted=forecasts, unit=unit, model=model)
    models = []
    for each, said in assemble(rows, roles, history, choices):
        models.append(each.take(np.diff(each.offsets) > 0))
        remarks += said
        if len(np.unique(models[-1].failed)) < 2:
            raise refusal("one_outcome_in_column", table=sheet.label, column=outcome.name)
    return Predictions(models=tuple(models), remarks=remarks, sources=sheet.sources)


def _weights(table: Columns) -> Floats:
    if (column := table.get("weight")) is None:
        return np.ones(len(table.sheet))
    weights = table.sheet.numbers(column.name)
    table.sheet.refuse_where(weights <= 0, column.name, "weight_of_decision")
    return weights


def _one_machine(table: Columns, failed: Bools) -> Remark | None:
    """Why rows with no asset cannot be units: they follow a clock, as one machine's readings do.

    The sign is an even step from row to row, or failures in far fewer runs than chance gives.
    """
    if any(each.has(v.ASSET) or not each.counts_rows for each in table.all_of("unit")):
        return None
    first = np.flatnonzero(model.codes == 0) if (model := table.get("model")) else slice(None)
    for clock in filter(is_clock, table.free):
        order = np.argsort(clock.values[first], kind="stable")
        steps, marks = np.diff(clock.values[first][order]), failed[first][order]
        episodes = np.sum(marks[1:] & ~marks[:-1]) + marks[0]
        if len(steps) > 4 and np.mean(steps > 0) > 0.9:
            is_even = np.isclose(steps, np.median(steps), rtol=0.01, atol=0).mean() > 0.8
            if is_even or (clock.holds_dates and 3 * episodes < marks.sum() * (1 - marks.mean())):
                about = {"table": table.sheet.label, "column": clock.name, "episodes": episodes}
                return warning("one_machine_series", **about)
    return None


def with_healthy_weight(predictions: Predictions, weight: float | None) -> Predictions:
    """The same predictions, with each unit that did not fail counted this many times more."""
    if weight is None:
        return predictions
    models = (
        replace(x, weight=np.where(x.failed, 1, weight) * x.weight) for x in predictions.models
    )
    return replace(predictions, models=tuple(models))


def _failed(column: Candidate) -> tuple[Bools, Sequence[Remark]]:
    sheet = column.table.sheet
    if column.is_yes_or_no or not column.is_number:
        return read_outcomes(sheet, column.name), []
    return sheet.numbers(column.name) > 0, [note("classes_above_zero", column=column.name)]
