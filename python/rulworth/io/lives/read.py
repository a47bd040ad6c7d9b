"""A table of lives, read into records with their failure modes and possible groups."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from rulworth._errors import no_effect, refusal
from rulworth._types import Floats, Ints
from rulworth.domain.record import Ending, Record
from rulworth.domain.remark import Remark, Remarked, note, warning
from rulworth.io import outcomes
from rulworth.io import vocabulary as v
from rulworth.io.columns import Column, columns_used, find_column, no_column
from rulworth.io.lives import ages
from rulworth.io.lives.columns import LABEL, find_columns, side_by_side
from rulworth.io.lives.repairs import RepairLog, UnitLogs
from rulworth.io.lives.status import STATUS, LifeStatus, read_status
from rulworth.io.outcomes import ColumnLabels, labels_of
from rulworth.io.tables.read import Sheet, Source, read_table

MOST_GROUPS = 100
_MOST_UNITS = 1e12
_PLUS = r"^(\s*[0-9][0-9.,' ]*?)\s*\+\s*$"
_COUNT_WORDS = v.COUNT | {"no", "number", "num", "nr", "failures"}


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


def read_lives(source: Source, choices: LivesChoices = LivesChoices()) -> Lives:
    """Read ages, bounds or dates, with any status, modes, counts, ages at entry and groups."""
    sheet = _chosen_group(read_table(source), choices)
    if choices == LivesChoices() and (pair := side_by_side(sheet)):
        return _from_two_lists(sheet, *pair)
    sheet, columns, marks = _without_plus_signs(sheet, choices)
    sheet.refuse_stand_ins(columns[x] for x in ("failed", "mode", "group", "unit") if x in columns)
    remarks: list[Remark] = []
    rows, status = np.arange(len(sheet)), None
    if "start" not in columns:
        for setting in ("as_of", "time_unit"):
            if getattr(choices, setting) is not None:
                raise no_effect("setting_needs_dates", setting)
    if _counts_failures(sheet, columns, choices):
        records, rows = _from_counts(sheet, columns)
    else:
        sheet, records, status = _from_rows(sheet, columns, choices, marks, remarks)
        rows = rows[: len(sheet)]
        remarks += status.remarks if status else ()
    if "entry" in columns:
        records = _with_entry(sheet, columns["entry"], records, rows)
    log = None
    if len(rows) == len(sheet) and (histories := _log(sheet, columns, records, remarks)):
        log, columns = histories.log(), columns | {"unit": histories.name}
        records, rows = log.gaps, log.rows
        remarks.append(note("read_as_repair_log", column=histories.name, units=log.units))
        if log.simultaneous:
            remarks.append(note("simultaneous_events", events=log.simultaneous))
    free = [name for name in sheet.names if name not in columns.values()]
    splits = [columns["group"]] if "group" in columns else _possible_groups(sheet, free)
    return Lives(
        records=records,
        modes=status.modes.take(rows) if status and status.modes else None,
        splits={name: labels_of(sheet, name).take(rows) for name in splits},
        unused=tuple(_suspects(sheet, free, has_status=bool({"failed", "mode"} & set(columns)))),
        log=log,
        remarks=(*columns_used(sheet, columns), *remarks),
        sources=sheet.sources,
    )


def _from_two_lists(sheet: Sheet, failed: str, running: str) -> Lives:
    """The ages at failure in one column, and those of the survivors in another."""
    failures, survivors = (sheet.numbers(name, missing=True) for name in (failed, running))
    sheet.refuse_where(failures <= 0, failed, "life_not_positive")
    sheet.refuse_where(survivors < 0, running, "negative_age")
    age = np.append(failures, survivors)
    filled = ~np.isnan(age)
    return Lives(
        records=Record.of_ages(age[filled], (np.arange(len(age)) < len(sheet))[filled]),
        modes=None,
        splits={},
        unused=(),
        log=None,
        remarks=(*sheet.remarks, note("lives_side_by_side", failed=failed, running=running)),
        sources=sheet.sources,
    )


def _without_plus_signs(
    sheet: Sheet, choices: LivesChoices
) -> tuple[Sheet, dict[str, str], LifeStatus | None]:
    """The columns, and the status that ages such as "560+" give: those units had not failed."""
    texts = (sheet.frame[x] for x in sheet.names if sheet.frame[x].dtype == pl.String)
    marked = {x.name: x for x in texts if x.str.contains(_PLUS).any()}
    bare = {name: x.str.replace(_PLUS, "${1}") for name, x in marked.items()}

    def with_bare(names: Iterable[str]) -> Sheet:
        return dataclasses.replace(sheet, frame=sheet.frame.with_columns(map(bare.get, names)))

    columns = find_columns(with_bare(bare), choices.columns)
    if (name := columns.get("time")) not in marked or _counts_failures(sheet, columns, choices):
        return sheet, columns, None
    running = marked[name].str.contains(_PLUS).fill_null(False).to_numpy()
    said = note("plus_is_running", column=name, running=int(running.sum()))
    never = np.zeros(len(sheet), bool)
    return with_bare([name]), columns, LifeStatus(~running, never, never, remarks=(said,))


def _chosen_group(sheet: Sheet, choices: LivesChoices) -> Sheet:
    if choices.group is None:
        return sheet
    if "group" not in choices.columns:
        raise refusal("group_needs_column")
    name = find_column(sheet, choices.columns["group"], "group")
    return sheet.take(outcomes.outcomes_equal_to(sheet, name, choices.group))


def _from_rows(
    sheet: Sheet,
    columns: Mapping[str, str],
    choices: LivesChoices,
    marks: LifeStatus | None,
    remarks: list[Remark],
) -> tuple[Sheet, Record, LifeStatus | None]:
    """One record for each row that is kept."""
    never = np.zeros(len(sheet), bool)
    if "start" in columns:
        stays = ages.Stays(sheet, columns, choices.as_of, choices.time_unit)
        sheet = stays.sheet
        status = read_status(sheet, columns, choices.failed_value, stays.open_ended)
        lower, upper = stays.ages(status)
        remarks += stays.remarks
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
    count = _counts(sheet, columns["count"]) if "count" in columns else np.ones(len(sheet))
    record = Record.of_bounds(lower, upper, count=count)
    if status is not None and status.planned is not None:
        record = dataclasses.replace(
            record, ending=np.where(record.failed, Ending.FAILED, status.planned)
        )
    return sheet, record, status


def _counts_failures(sheet: Sheet, columns: Mapping[str, str], choices: LivesChoices) -> bool:
    """Whether the status column holds how many units failed, and not whether one did."""
    name = columns.get("failed")
    if "running" in columns:
        if name is None:
            raise no_column(sheet, "failed")
        if choices.failed_value is not None or "start" in columns:
            raise refusal("counts_take_no_status", column=columns["running"])
        return True
    if name is None or choices.failed_value is not None or sheet.kind(name) != "number":
        return False
    is_count = v.matching([name], _COUNT_WORDS) and np.nanmax(sheet.numbers(name, missing=True)) > 1
    if is_count and sum(
        sheet.kind(x) == "number" for x in sheet.names if x not in columns.values()
    ):
        raise refusal("failure_counts_need_running", column=name)
    return bool(is_count) and not {"count", "start"} & set(columns)


def _from_counts(sheet: Sheet, columns: Mapping[str, str]) -> tuple[Record, Ints]:
    """Two records for each row: the units that failed there, and those that left it running."""
    failures = _counts(sheet, columns["failed"], blank_is_none=True)
    running = 0 * failures
    if "running" in columns:
        running = _counts(sheet, columns["running"], blank_is_none=True)
    if "lower" in columns:
        lower, upper = ages.from_bounds(sheet, columns, None)
        sheet.refuse_where((failures > 0) & (upper == np.inf), columns["upper"], "number_missing")
    else:
        never = np.zeros(len(sheet), bool)
        lower, upper = ages.from_ages(
            sheet, columns["time"], LifeStatus(failures > 0, never, never)
        )
    weight = np.append(failures, running)
    if "count" in columns:  # only a status written both ways leaves a count anything to mean
        sheet.refuse_where(failures + running != 1, columns["count"], "counted_twice")
        weight *= np.tile(_counts(sheet, columns["count"]), 2)
    lower = np.append(lower, np.where(upper < np.inf, upper, lower))
    records = Record.of_bounds(lower, np.append(upper, upper + np.inf), count=weight)
    return records, np.tile(np.arange(len(sheet)), 2)


def _counts(sheet: Sheet, name: str, *, blank_is_none: bool = False) -> Floats:
    count = np.nan_to_num(sheet.numbers(name, missing=blank_is_none))
    wrong = (count < 0) | (count > _MOST_UNITS) | (count != np.round(count))
    sheet.refuse_where(wrong, name, "not_a_count_of_units")
    return count


def _with_entry(sheet: Sheet, name: str, records: Record, rows: Ints) -> Record:
    entry = np.nan_to_num(sheet.numbers(name, missing=True))[rows]  # blank: watched from new
    lower = np.where(records.between, np.maximum(records.lower, entry), records.lower)
    wrong = (entry < 0) | (entry > lower) | (entry >= records.upper)
    sheet.refuse_where(np.bincount(rows, wrong) > 0, name, "entry_outside_life")
    return dataclasses.replace(records, last_working=lower, entry=entry)


def _log(
    sheet: Sheet, columns: Mapping[str, str], records: Record, remarks: list[Remark]
) -> UnitLogs | None:
    """The units of a repair log, whose running ages would pass for many long lives."""
    if "time" not in columns or "entry" in columns or records.between.any():
        return None
    if "unit" in columns:
        named = UnitLogs(sheet, columns["unit"], records)
        if named.repeats:
            sheet.refuse_where(named.ends_too_early(), columns["time"], "log_ends_early")
        return named if named.repeats else None
    for name in sheet.names:
        if name in columns.values() or sheet.frame[name].n_unique() == len(sheet):
            continue
        if sheet.kind(name) == "text" or v.matching([name], LABEL):
            histories = UnitLogs(sheet, name, records)
            if histories.is_labelled or histories.is_log():
                sheet.refuse_stand_ins([name])
            if histories.is_log():
                return histories
            if histories.may_be_log(columns["time"]):
                remarks.append(warning("lives_look_like_a_log", column=name))
    return None


def _possible_groups(sheet: Sheet, free: list[str]) -> list[str]:
    """Columns with few values, but for those that tell how a life ended."""
    after = v.matching(free, (STATUS - {"state"}) | v.REMOVED) + [
        x for x in free if x.lower() == "out"
    ]
    most = min(MOST_GROUPS, len(sheet) // 2)
    return [x for x in free if x not in after and 1 < sheet.frame[x].n_unique() <= most]


def _suspects(sheet: Sheet, free: list[str], *, has_status: bool) -> Iterator[str]:
    for name in free:
        if has_status and sheet.kind(name) != "number":
            continue
        labels = v.matching([name], LABEL | v.FLEET | v.MODEL | v.LIFE | {"tag"})
        if not labels or outcomes.looks_like_outcomes(sheet, name):
            yield name
