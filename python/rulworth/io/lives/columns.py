"""Which columns give the ages of a table of lives, in whichever of the ways that people keep."""

import itertools
from collections.abc import Mapping

import numpy as np

from rulworth._errors import InputError, asking, refusal
from rulworth.io import vocabulary as v
from rulworth.io.columns import Column, no_column
from rulworth.io.lives import roles
from rulworth.io.roles import Candidate, Columns, correlation, ways
from rulworth.io.tables.dates import DAY, length_of
from rulworth.io.tables.grouping import steps_within
from rulworth.io.tables.sheet import Sheet
from rulworth.io.time_units import unit_in_heading

ROLES = (
    *("time", "lower", "upper", "start", "end", "failed", "running", "inspected"),
    *("mode", "count", "entry", "group", "unit"),
)

_AGES, _BOUNDS, _STAYS = _FORMS = ("time",), ("lower", "upper"), ("start", "end")
"""The three ways to give ages. A `time` of dates is that of a log of failures."""
_BARE_LENGTH = v.word_set("duration time total in minutes mins min hours hrs hr h days")
_BRIEF = 0.1
"""A stretch under this share of the time from one failure to the next may well be its downtime."""
_OF_BOUNDS = roles.FROM | roles.TO | {"seen", "known"}
_PAIRED = _OF_BOUNDS | roles.STARTS | roles.ENDS
"""The words in which alone the names of two ages in one row differ."""


def find_columns(sheet: Sheet, named: Mapping[str, Column]) -> Columns:
    """The columns with their roles. The user has `named` some."""
    forms = [form for form in _FORMS if set(form) & set(named)]
    if len(forms) > 1:
        first, second = (next(f"{x}_column" for x in form if x in named) for form in forms[:2])
        raise refusal("ages_given_twice", first=first, second=second)
    table = Columns(sheet, named)
    table.choose(roles.ENTRY)
    table.choose(roles.COUNT)
    form = forms[0] if forms else _form(table)
    for role in (roles.LOWER, roles.UPPER, roles.START, roles.END):
        if role.name in form:
            table.require(role)
    for role in (roles.RUNNING, roles.FAILED, roles.INSPECTED, roles.FAILURE_MODE):
        table.choose(role)
    if form == _AGES:
        _choose_time(table)
    elif form == _STAYS and not forms:
        _doubt_stays(table)
    return table


def side_by_side(sheet: Sheet) -> tuple[str, str] | None:
    """The two columns of a table such as "failure times" and "suspension times", in that order."""
    columns = Columns(sheet, {}).free
    if len(columns) != 2 or any(not each.is_number or each.is_yes_or_no for each in columns):
        return None
    for failed, running in itertools.permutations(columns):
        alike = failed.words - v.FAILED == running.words - v.RUNNING - {"right"} <= roles.AGE
        if alike and failed.has(v.FAILED) and running.has(v.RUNNING):
            return failed.name, running.name
    return None


def _form(table: Columns) -> tuple[str, ...]:
    """A column of ages serves if there is a full one. Else two bounds do, or two dates."""
    ages = [column for column in table.best(roles.TIME) if column.has(roles.AGE)]
    if len(bounds := _bounds(table)) == 1 and set(ages) <= set(bounds[0]):
        for role, column in zip(_BOUNDS, bounds[0], strict=True):
            table.give(role, column)
        return _BOUNDS
    if sum(x.holds_dates for x in table.free) < 2 or any(_is_full(column) for column in ages):
        return _AGES
    return _STAYS if table.best(roles.START) or not _log(table) else _AGES


def _is_full(column: Candidate) -> bool:
    """A cell that is no number counts as filled, so that reading the column refuses it."""
    sheet = column.table.sheet
    return column.is_dated or not np.isnan(sheet.numbers(column.name, missing=True)).any()


def _bounds(table: Columns) -> list[tuple[Candidate, Candidate]]:
    """Each pair of bounds. Names such as "before" and "after" go either way: the values tell."""
    every = itertools.product(table.best(roles.LOWER), table.best(roles.UPPER))
    pairs = [(a, b) for a, b in every if a != b and not roles.counts(v.FAILED)(b)]
    pairs = [(a, b) for a, b in pairs if set(a.parts) ^ set(b.parts) <= _OF_BOUNDS]
    pairs = [pair for pair in pairs if _may_bound_failures(*pair)]
    wrong = {(a, b): np.sum(a.values > b.values) for a, b in pairs}
    return [(a, b) for a, b in pairs if wrong[a, b] < wrong.get((b, a), np.inf)]


def _may_bound_failures(lower: Candidate, upper: Candidate) -> bool:
    """Not if some units did not fail, and yet every row has a second age beyond its first."""
    statuses = lower.table.best(roles.FAILED)
    has_survivors = any(each.is_yes_or_no and each.distinct > 1 for each in statuses)
    return not (has_survivors and (np.abs(upper.values - lower.values) > 0).all())


def _choose_time(table: Columns) -> None:
    """One column of ages, two that each life runs between, or the dates of a log of failures."""
    if time := table.get("time"):
        if time.holds_dates and not table.choose(roles.LOG_UNIT):
            raise refusal("log_needs_unit", column=time.name, table=table.sheet.label)
        return
    ages, log = table.best(roles.TIME), _log(table)
    if pair := _from_and_to(ages or [x for x in table.free if x.has(_PAIRED)]):
        _choose_by_chain(table, *pair)
    elif log and not ages:
        table.give("time", table.require(roles.EVENT_DATE))
        table.choose(roles.LOG_UNIT)
    elif log and len(ages) == 1 and not _agrees_with_calendar(ages[0], *log):
        about = {"table": table.sheet.label, "column": ages[0].name, "date": log[0].name}
        error = refusal("life_or_aftermath", unit=log[1].name, **about)
        raise asking(error, [_as_log(*log), *ways("time", [ages[0].name])])
    elif not table.choose(roles.TIME):
        raise _no_ages(table)


def _no_ages(table: Columns) -> InputError:
    numbers = [column for column in table.free if column.is_number and not column.counts_rows]
    others = [x.name for x in numbers if not (roles.is_aftermath(x) or x.has(roles.LABEL))]
    if not others and (spent := [x.name for x in numbers if roles.is_aftermath(x)]):
        return refusal("only_aftermath", table=table.sheet.label, column=spent[0])
    return asking(no_column(table.sheet, "time"), ways("time", others))


def _log(table: Columns) -> tuple[Candidate, Candidate] | None:
    """The date and the unit of a log of failures. Rows at even steps are readings, not failures."""
    dates, units = table.best(roles.EVENT_DATE), table.best(roles.LOG_UNIT)
    if not (dates and units):
        return None
    gaps = steps_within(units[0].codes, dates[0].values, by=dates[0].values)
    is_even = len(gaps) > 3 and np.mean(np.abs(gaps / (np.median(gaps) or 1) - 1) < 0.1) > 0.7
    return None if is_even and not table.get("failed") else (dates[0], units[0])


def _as_log(date: Candidate, unit: Candidate) -> dict[str, str]:
    return {"time_column": date.name, "unit_column": unit.name}


def _agrees_with_calendar(age: Candidate, date: Candidate, unit: Candidate) -> bool:
    """Whether a column beside dated failures is an age: by its name, or by following the dates."""
    if age.has(roles.AGE) and not age.only(_BARE_LENGTH):
        return True
    order = np.lexsort((date.values, unit.codes))
    within = np.diff(unit.codes[order]) == 0
    gaps, ages = np.diff(date.values[order])[within], age.values[order][1:][within]
    is_meter = (np.diff(age.values[order])[within] >= 0).all()
    if is_meter or correlation(gaps, ages) > 0.7:
        return True
    length = length_of(unit_in_heading(age.name))
    if length is None and not age.has(roles.AGE - {"duration"}):
        return False
    return not np.median(ages) * (length or DAY) < _BRIEF * np.median(gaps)


def _from_and_to(columns: list[Candidate]) -> tuple[Candidate, Candidate] | None:
    """Two like-named columns of numbers, of which the second is never the less."""
    if len(columns) != 2 or not all(each.is_number for each in columns):
        return None
    for first, second in itertools.permutations(columns):
        rises = (first.values < second.values).any() and not (first.values > second.values).any()
        if rises and first.words ^ second.words <= _PAIRED:
            return first, second
    return None


def _choose_by_chain(table: Columns, first: Candidate, second: Candidate) -> None:
    """Where each unit's rows follow on from 0, failure after failure, they are a repair log."""
    status = table.get("failed")
    for unit in (x for x in table.free if x.repeats and x not in (first, second)):
        order = np.lexsort((second.values, first.values, unit.codes))
        goes_on = np.append(np.diff(unit.codes[order]) == 0, False)
        before = np.roll(np.where(goes_on, second.values[order], 0), 1)
        ends_alike = status is None or len(np.unique(status.codes[order][goes_on])) == 1
        if np.array_equal(first.values[order], before) and ends_alike:
            for role, column in (("time", second), ("unit", unit), ("previous", first)):
                table.give(role, column)
            return
    raise two_ages(first, second)


def two_ages(first: Candidate, second: Candidate) -> InputError:
    """The question of what two ages in each row are."""
    readings = [
        _STAYS,
        ("entry", "time"),
        *([_BOUNDS] if _may_bound_failures(first, second) else []),
    ]
    offered = [{f"{a}_column": first.name, f"{b}_column": second.name} for a, b in readings]
    about = {"table": first.table.sheet.label, "first": first.name, "second": second.name}
    return asking(refusal("two_ages", **about), offered)


def _doubt_stays(table: Columns) -> None:
    """Ask where a unit's rows are more like its outages, or its failures since it was new."""
    start, end = table.require(roles.START), table.require(roles.END)
    if not (units := [x for x in table.best(roles.LOG_UNIT) if x.has(roles.LABEL)]):
        return
    unit, as_lives = units[0], {"start_column": start.name, "end_column": end.name}
    about = {"table": table.sheet.label, "start": start.name, "end": end.name, "unit": unit.name}
    gaps = steps_within(unit.codes, start.values, by=start.values)
    gaps, lengths = gaps[gaps > 0], end.values - start.values
    is_brief = len(gaps) > 2 and np.mean(lengths < _BRIEF * np.median(gaps)) > 0.5
    if is_brief and start.has({"start", "started", "begin", "from"}):
        raise asking(refusal("stays_or_outages", **about), [_as_log(start, unit), as_lives])
    if not len(gaps) and end.has(v.FAULTY) and 2 * unit.distinct <= len(table.sheet):
        raise asking(refusal("stays_or_log", **about), [_as_log(end, unit), as_lives])
