"""A table of lives, read into records with their failure modes and possible groups."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from rulworth._errors import no_effect, refusal
from rulworth._types import Bools, Floats, Ints
from rulworth.domain.record import Ending, Record
from rulworth.domain.remark import Remark, Remarked, note, warning
from rulworth.io import outcomes
from rulworth.io import vocabulary as v
from rulworth.io.columns import Column, columns_used, find_column
from rulworth.io.lives import ages
from rulworth.io.lives.columns import ROLES, find_columns, side_by_side
from rulworth.io.lives.counts import counts_failures, from_counts, read_counts
from rulworth.io.lives.dated_log import read_dated_log
from rulworth.io.lives.groups import find_groups, passed_over
from rulworth.io.lives.repairs import RepairLog, find_log
from rulworth.io.lives.roles import is_aftermath
from rulworth.io.lives.status import LifeStatus, read_status
from rulworth.io.outcomes import ColumnLabels, labels_of
from rulworth.io.roles import Columns
from rulworth.io.tables.read import Sheet, Source, read_table

_PLUS = r"^(\s*[0-9][0-9.,' ]*?)\s*\+\s*$"


@dataclass(frozen=True)
class LivesChoices:
    """What the user said of a table of lives."""

    columns: Mapping[str, Column] = field(default_factory=dict)
    """By role."""
    failed_value: Column | None = None
    as_of: object = None
    time_unit: str | None = None
    group: object = None
    """The one group to keep."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Lives(Remarked):
    """Records of lives, and what else the table says of each."""

    records: Record
    modes: ColumnLabels | None
    splits: dict[str, ColumnLabels]
    """The group column if one was named, and else every column that might be one."""
    unused: tuple[str, ...]
    """The columns that could be a status, a count or an age at entry, and were passed over."""
    log: RepairLog | None


@dataclass(frozen=True)
class _Read:
    """Records as they were read, each with the row of the table that gave it."""

    records: Record
    rows: Ints
    remarks: list[Remark]
    status: LifeStatus | None = None
    log: RepairLog | None = None


def read_lives(source: Source, choices: LivesChoices = LivesChoices()) -> Lives:
    """Read ages, bounds or dates, with any status, modes, counts, ages at entry and groups."""
    sheet = _chosen_group(read_table(source), choices)
    if choices == LivesChoices() and (pair := side_by_side(sheet)):
        return _from_two_lists(sheet, *pair)
    table, marks = _without_plus_signs(sheet, choices)
    sheet.refuse_stand_ins(table.names(["failed", "mode", "group", "unit"]).values())
    time = table.get("time")
    read = (
        _from_log(table, choices)
        if time and time.holds_dates
        else _from_ages(table, choices, marks)
    )
    remarks = [*table.remarks, *read.remarks, *(read.status.remarks if read.status else ())]
    if time and is_aftermath(time) and not time.holds_dates:
        remarks.append(warning("life_is_aftermath", column=time.name))
    if read.log and read.log.simultaneous:
        remarks.append(note("simultaneous_events", events=read.log.simultaneous))
    modes = read.status and read.status.modes
    splits, said = find_groups(table, read.records, read.rows)
    return Lives(
        records=read.records,
        modes=labels_of(sheet, modes).take(read.rows) if modes else None,
        splits={name: labels_of(sheet, name).take(read.rows) for name in splits},
        unused=tuple(passed_over(table)),
        log=read.log,
        remarks=(*columns_used(sheet, table.names(ROLES)), *remarks, *said),
        sources=sheet.sources,
    )


def _from_log(table: Columns, choices: LivesChoices) -> _Read:
    sheet, columns = table.sheet, table.names(ROLES)
    for role in (role for role in ("entry", "running", "inspected") if role in columns):
        raise refusal("not_for_dated_log", column=columns[role], setting=f"{role}_column")
    status = read_status(sheet, columns, choices.failed_value, np.zeros(len(sheet), bool))
    count, unit = _counts(sheet, columns), choices.time_unit or "days"
    log, rows, remarks = read_dated_log(table, status, count, choices.as_of, unit)
    return _Read(log.gaps, rows, remarks, status, log)


def _from_ages(table: Columns, choices: LivesChoices, marks: LifeStatus | None) -> _Read:
    """Of a table that gives each row's age in any way. Its rows may turn out to be a repair log."""
    sheet, columns, time = table.sheet, table.names(ROLES), table.get("time")
    if time and time.is_dated:  # durations
        sheet = sheet.with_counted([time.name], choices.time_unit or "days")
        table.remarks.append(note("lives_from_dates", unit=choices.time_unit or "days"))
    elif "start" not in columns and choices.time_unit is not None:
        raise no_effect("setting_needs_dates", "time_unit")
    if "start" not in columns and choices.as_of is not None:
        raise no_effect("setting_needs_dates", "as_of")
    if counts_failures(table, has_failed_value=choices.failed_value is not None):
        read = _Read(*from_counts(sheet, columns))
    else:
        read = _from_rows(sheet, columns, choices, marks)
    records, rows, remarks = read.records, read.rows, read.remarks
    if "entry" in columns:
        records = _with_entry(sheet, columns["entry"], records, rows)
    log, said = find_log(table, records) if len(rows) == len(sheet) else (None, [])
    if log:
        said = [note("read_as_repair_log", column=table.all_of("unit")[0].name, units=log.units)]
        return _Read(log.gaps, log.rows, [*remarks, *said], read.status, log)
    column = next(columns[role] for role in ("time", "upper", "end") if role in columns)
    if said:  # every unit's readings start at age 0
        at_once = np.bincount(rows, records.failed & (records.last_seen == 0)) > 0
        sheet.refuse_where(at_once, column, "readings_for_lives")
    keep, dropped = _with_some_life(sheet, column, records, rows)
    return _Read(records.take(keep), rows[keep], [*remarks, *said, *dropped], read.status)


def _with_some_life(
    sheet: Sheet, column: str, records: Record, rows: Ints
) -> tuple[Bools, list[Remark]]:
    """All but the failures at age 0, which no distribution of lives allows. Many are refused."""
    at_once = records.failed & (records.last_seen == 0)
    if not (units := round(records.count[at_once].sum())):
        return ~at_once, []
    if 2 * units >= records.failures:
        raise sheet.refusal(column, rows[at_once][0], "life_not_positive")
    return ~at_once, [warning("failures_at_age_zero", units=units, row=sheet.row(rows[at_once][0]))]


def _from_two_lists(sheet: Sheet, failed: str, running: str) -> Lives:
    """The ages at failure in one column, and those of the survivors in another."""
    failures, survivors = (sheet.numbers(name, missing=True) for name in (failed, running))
    sheet.refuse_where(failures < 0, failed, "life_not_positive")
    sheet.refuse_where(survivors < 0, running, "negative_age")
    age = np.append(failures, survivors)
    filled = np.flatnonzero(~np.isnan(age))
    records = Record.of_ages(age[filled], filled < len(sheet))
    keep, dropped = _with_some_life(sheet, failed, records, filled)
    said = note("lives_side_by_side", failed=failed, running=running)
    return Lives(
        records=records.take(keep),
        modes=None,
        splits={},
        unused=(),
        log=None,
        remarks=(*sheet.remarks, said, *dropped),
        sources=sheet.sources,
    )


def _without_plus_signs(sheet: Sheet, choices: LivesChoices) -> tuple[Columns, LifeStatus | None]:
    """The columns, and the status that ages such as "560+" give: those units had not failed."""
    texts = (sheet.frame[x] for x in sheet.names if sheet.frame[x].dtype == pl.String)
    marked = {x.name: x for x in texts if x.str.contains(_PLUS).any()}
    bare = {name: x.str.replace(_PLUS, "${1}") for name, x in marked.items()}

    def with_bare(names: Iterable[str]) -> Sheet:
        return dataclasses.replace(sheet, frame=sheet.frame.with_columns(map(bare.get, names)))

    table = find_columns(with_bare(bare), choices.columns)
    name, is_named = table.names(["time"]).get("time", ""), choices.failed_value is not None
    if name not in marked or counts_failures(table, has_failed_value=is_named):
        table.sheet = sheet
        return table, None
    table.sheet = with_bare([name])
    running = marked[name].str.contains(_PLUS).fill_null(False).to_numpy()
    said = note("plus_is_running", column=name, running=int(running.sum()))
    never = np.zeros(len(sheet), bool)
    return table, LifeStatus(~running, never, never, remarks=(said,))


def _chosen_group(sheet: Sheet, choices: LivesChoices) -> Sheet:
    if choices.group is None:
        return sheet
    if "group" not in choices.columns:
        raise refusal("group_needs_column")
    name = find_column(sheet, choices.columns["group"], "group")
    return sheet.take(outcomes.outcomes_equal_to(sheet, name, choices.group))


def _from_rows(
    sheet: Sheet, columns: Mapping[str, str], choices: LivesChoices, marks: LifeStatus | None
) -> _Read:
    """One record for each row that is kept."""
    never, rows, remarks = np.zeros(len(sheet), bool), np.arange(len(sheet)), []
    if "start" in columns:
        stays = ages.Stays(sheet, columns, choices.as_of, choices.time_unit)
        sheet, rows, remarks = stays.sheet, stays.rows, stays.remarks
        status = read_status(sheet, columns, choices.failed_value, stays.open_ended)
        lower, upper = stays.ages(status)
        if status is None and not v.matching([columns["end"]], v.FAILED):
            remarks.append(warning("removals_taken_as_failures"))
    elif "lower" in columns:
        status = read_status(sheet, columns, choices.failed_value, never)
        lower, upper = ages.from_bounds(sheet, columns, status)
    else:
        status = read_status(sheet, columns, choices.failed_value, never)
        if marks and status:
            sheet.refuse_where(status.failed & ~marks.failed, columns["time"], "plus_on_failure")
        status = status or marks
        lower, upper = ages.from_ages(
            sheet, columns["time"], status or LifeStatus(~never, never, never)
        )
        remarks += () if status else [note("no_status_column")]
    record = Record.of_bounds(lower, upper, count=_counts(sheet, columns))
    if status is not None and status.planned is not None:
        record = dataclasses.replace(
            record, ending=np.where(record.failed, Ending.FAILED, status.planned)
        )
    return _Read(record, rows, remarks, status)


def _counts(sheet: Sheet, columns: Mapping[str, str]) -> Floats:
    return read_counts(sheet, columns["count"]) if "count" in columns else np.ones(len(sheet))


def _with_entry(sheet: Sheet, name: str, records: Record, rows: Ints) -> Record:
    entry = np.nan_to_num(sheet.numbers(name, missing=True))[rows]  # blank: watched from new
    lower = np.where(records.between, np.maximum(records.lower, entry), records.lower)
    wrong = (entry < 0) | (entry > lower) | ((entry >= records.upper) & (entry > 0))
    sheet.refuse_where(np.bincount(rows, wrong) > 0, name, "entry_outside_life")
    return dataclasses.replace(records, last_working=lower, entry=entry)
