"""Each unit's ages and life, from whatever the file and the user say of them."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Bools, Floats
from rulworth.domain.record import Ending, Record
from rulworth.domain.remark import Remark, note, warning
from rulworth.io.predictions import shares
from rulworth.io.predictions.ages import Ages, read_ages, since
from rulworth.io.predictions.choices import Choices
from rulworth.io.predictions.clocks import refuse_other_time_unit
from rulworth.io.predictions.lives_file import StatedLives, life_column, read_lives_file
from rulworth.io.predictions.plausibility import implausible_lives, unfinished_lives
from rulworth.io.predictions.roles import Roles
from rulworth.io.predictions.rows import Rows
from rulworth.io.predictions.status import Status, read_status
from rulworth.io.predictions.truth import PRECISION, ImpliedLives, implied_lives, on_wall_clock
from rulworth.io.tables.clock import HOUR
from rulworth.io.tables.dates import seconds_in


@dataclass(frozen=True, kw_only=True)
class Histories:
    """`time`, `true_rul` and `alive` are by sorted row, and the rest by series."""

    time: Floats
    true_rul: Floats
    record: Record
    alive: Bools | None = None
    """None where no row comes after its unit's failure."""
    marked: Bools | None = None
    tells_removals: bool = False
    no_cost: Remark | None = None


def histories(
    rows: Rows, roles: Roles, choices: Choices, time: Floats | None, truth: Floats | None
) -> Histories:
    """`time` and `truth` are columns of the sheet, of which there is at least one."""
    true_rul = np.full(len(rows.sheet), np.nan) if truth is None else rows.sort(truth)
    ages = read_ages(rows, roles, choices, time, true_rul)
    clock = None if time is None else ages.time
    if rows.sheet.clock.as_written:
        true_rul = on_wall_clock(rows, ages.time, true_rul, HOUR / seconds_in(choices.time_unit))
    if truth is None or (whole := shares.whole_life(rows, clock, true_rul)) is None:
        fall = None if truth is None or clock is None else shares.other_unit(rows, clock, true_rul)
        if fall is None:
            return _histories(rows, roles, choices, ages, true_rul)
        refuse_other_time_unit(roles.table)
        left = shares.times_left(rows, ages.time, true_rul)
        history = _histories(rows, roles, choices, ages, left)
        said = warning("rul_in_other_unit", column=roles.true, time=roles.time, fall=fall)
        return dataclasses.replace(history, true_rul=true_rul, no_cost=said)
    about = {"column": roles.true, "prediction": next(iter(roles.predicted))}
    if clock is None or len(rows.sheet) == len(rows.first):
        life = rows.highest(ages.time + true_rul)
        said = warning("rul_is_share_without_time", **about)
        record = Record.of_ages(life, ~np.isnan(life))
        return Histories(time=ages.time, true_rul=true_rul, record=record, no_cost=said)
    history = _histories(rows, roles, choices, ages, shares.times_left(rows, clock, true_rul))
    if (predicted := _predicted(rows, roles)) is None or np.nanmedian(predicted) > whole:
        roles.table.remarks.append(note("lives_from_shares", **about))
        return history
    return dataclasses.replace(history, true_rul=true_rul, no_cost=warning("rul_is_share", **about))


def unrelated_rows(rows: Rows, roles: Roles, truth: Floats) -> Histories:
    """Rows whose units are unknown: each is a unit at age 0, with its true RUL for a life."""
    rows.sheet.refuse_where(truth < 0, str(roles.true), "negative_rul")
    life, age = rows.sort(truth), np.zeros(len(truth))
    if shares.whole_life(rows, None, life):
        roles.table.remarks.append(warning("rul_is_share_without_time", column=roles.true))
    record = Record.of_ages(np.fmax(life, 0), ~np.isnan(life))
    return Histories(time=age, true_rul=life, record=record)


def _histories(rows: Rows, roles: Roles, choices: Choices, ages: Ages, truth: Floats) -> Histories:
    age, last, remarks = ages.time, ages.time[rows.last], roles.table.remarks
    remarks += ages.remarks
    status = read_status(rows, roles.status, roles.removed, truth)
    if status.unfailed.any() and (told := status.unfailed & ~np.isnan(rows.highest(truth))).any():
        truth = np.where(rows.spread(status.unfailed), np.nan, truth)
        column, units = roles.status or roles.removed, rows.count_units(told)
        remarks.append(warning("truth_of_unfailed_ignored", column=column, units=units))
    implied = implied_lives(rows, age, truth, str(roles.true))
    stated = _stated_lives(rows, roles, choices, ages, status)
    unfailed = status.unfailed if stated.unfailed is None else status.unfailed | stated.unfailed
    life = _agreed(rows, implied, np.where(unfailed, np.nan, stated.age))
    life = np.where(np.isnan(life) & ~unfailed, _shared_life(rows, roles, life), life)
    if not choices.in_service:
        remarks += _unexplained(rows, roles, choices, np.isnan(life) & ~unfailed, implied)
    _refuse_no_life(rows, life)
    if (blank := np.isfinite(life) & np.isnan(implied.life) & ~implied.capped).any():
        truth = np.where(rows.spread(blank), np.maximum(rows.spread(life) - age, 0), truth)
    remarks += implied.remarks
    planned = stated.planned if status.planned is None else status.planned
    unfailed_ending = Ending.RUNNING if planned is None else planned
    record = Record(
        ending=np.where(np.isnan(life), unfailed_ending, Ending.FAILED),
        last_seen=np.where(np.isnan(life), np.fmax(last, stated.age), life),
        entry=np.zeros(len(life)) if ages.entry is None else ages.entry,
        weight=_weights(rows, roles, choices),
        start=ages.origin,
    )
    if record.replaced.any():
        remarks.append(note("removed_on_condition", units=rows.count_units(record.replaced)))
    if (running := record.ending == Ending.RUNNING).any() and not choices.in_service:
        remarks.append(note("not_seen_to_fail", units=rows.count_units(running)))
    alive = None
    if (last > (limit := life * (1 + PRECISION) + implied.slack / 2)).any():
        alive = ~(age > rows.spread(limit)) & ~(truth < 0)
        remarks.append(note("rows_after_failure", rows=(~alive).sum()))
    remarks += implausible_lives(rows, roles, ages, life)
    return Histories(
        time=age,
        true_rul=truth,
        record=record,
        alive=alive,
        marked=status.failed,
        tells_removals=planned is not None,
    )


def _stated_lives(
    rows: Rows, roles: Roles, choices: Choices, ages: Ages, status: Status
) -> StatedLives:
    """The lives that a file of lives, a column of lives or the units' last rows give."""
    if roles.life and (choices.lives or choices.ends_in_failure):
        raise refusal("lives_in_column", column=roles.life, table=rows.sheet.label)
    if choices.lives is not None:
        lives = dataclasses.replace(choices.lives, clock=rows.sheet.clock)
        return read_lives_file(rows, roles, lives, ages, choices.time_unit)
    last = ages.time[rows.last]
    if roles.life is not None:
        values, dated = life_column(rows.sheet, roles.life, choices.time_unit, ages.origin)
        life = rows.highest(rows.sort(values))
        if (wrong := rows.sort(values) < rows.spread(life)).any():
            raise rows.refusal(roles.life, wrong, "several_lives")
        life = since(life, np.asarray(ages.origin)) if dated else life
        return StatedLives(life, None if roles.true or roles.status else np.isnan(life))
    by_status = status.at_last_row and not roles.true and not status.unfailed.all()
    by_status &= len(ages.time) > len(last) or choices.in_service  # a single row dates no failure
    if not (choices.ends_in_failure or by_status):
        return StatedLives(np.full(len(last), np.nan))
    if not choices.ends_in_failure:
        roles.table.remarks.append(note("failed_at_last_row", column=roles.status))
    if not roles.true and (predicted := _predicted(rows, roles)) is not None:
        roles.table.remarks += unfinished_lives(rows, ages.time, predicted, ~status.unfailed)
    return StatedLives(rows.across_models(np.fmax, last) if roles.true or by_status else last)


def _predicted(rows: Rows, roles: Roles) -> Floats | None:
    """The first model's sorted predictions, if they are RULs."""
    if not roles.predicts_rul:
        return None
    return rows.sort(rows.sheet.numbers(next(iter(roles.predicted)), missing=True, infinite=True))


def _weights(rows: Rows, roles: Roles, choices: Choices) -> Floats:
    """How many units of the fleet each series stands for."""
    if roles.weight is None:
        return np.ones(len(rows.first))
    weight = rows.per_unit(roles.weight)
    if (weight <= 0).any():
        raise rows.refusal(roles.weight, rows.spread(weight <= 0), "weight_not_positive")
    if (weight != 1).any():
        fleet = weight[np.unique(rows.unit, return_index=True)[1]].sum()
        may_be_mass = choices.weight is None and weight.min() > 1
        say, code = (warning, "weight_may_be_mass") if may_be_mass else (note, "weighted")
        roles.table.remarks.append(
            say(code, column=roles.weight, units=len(rows.units), fleet=fleet)
        )
    return weight


def _agreed(rows: Rows, implied: ImpliedLives, stated: Floats) -> Floats:
    wrong = np.abs(stated - implied.life) > implied.slack + PRECISION * np.abs(stated)
    if wrong.any():
        at = int(wrong.argmax())
        raise refusal(
            "truth_contradicts_life",
            unit=rows.label(at),
            table=rows.sheet.label,
            row=rows.number(rows.last[at]),
            implied=implied.life[at],
            stated=stated[at],
        )
    return np.where(np.isnan(stated), implied.life, stated)


def _shared_life(rows: Rows, roles: Roles, life: Floats) -> Floats:
    """The life that other models' rows give each series' unit, where they agree on one."""
    low, high = (rows.across_models(each, life) for each in (np.fmin, np.fmax))
    return np.where((low == high) & bool(roles.time), low, np.nan)


def _unexplained(
    rows: Rows, roles: Roles, choices: Choices, lifeless: Bools, implied: ImpliedLives
) -> list[Remark]:
    """Refuse or warn about series that have no life and are not marked as running."""
    blank = lifeless & ~implied.capped
    if blank.any() and (blank.all() or roles.status or choices.lives):
        code = "no_truth" if blank.all() else "no_truth_for_failure"
        raise refusal(code, table=rows.sheet.label, unit=rows.label(int(blank.argmax())))
    causes = {"running_without_truth": blank, "running_at_cap": lifeless & implied.capped}
    return [
        warning(cause, units=rows.count_units(series))
        for cause, series in causes.items()
        if series.any() and len(rows.sheet) > len(rows.first)
    ]


def _refuse_no_life(rows: Rows, life: Floats) -> None:
    wrong = life < 0 if len(rows.sheet) == len(life) else life <= 0
    if wrong.any():
        at = int(wrong.argmax())
        where = {"unit": rows.label(at), "row": rows.number(rows.first[at])}
        raise refusal("unit_life_not_positive", life=life[at], table=rows.sheet.label, **where)
