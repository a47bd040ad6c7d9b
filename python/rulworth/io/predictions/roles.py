"""Which column of a predictions file is which, from its words and from its data."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from rulworth.domain.remark import note
from rulworth.io.columns import with_role
from rulworth.io.predictions import clocks, status
from rulworth.io.predictions.choices import Choices
from rulworth.io.predictions.forecast_columns import ForecastColumns, find_forecasts
from rulworth.io.predictions.rul_columns import TRUE
from rulworth.io.predictions.sample_columns import SampleColumns
from rulworth.io.predictions.score_columns import is_named_as_score
from rulworth.io.predictions.unit_columns import UNIT, choose_model
from rulworth.io.roles import Candidate, Columns
from rulworth.io.tables.sheet import Sheet

_SINGLE = ("time", "true", "life", "status", "removed", "entry", "installed", "weight")
_NAMED = ("unit", "time", "true", "predicted", "score", "model", "status", "weight", "outcome")


@dataclass(frozen=True, kw_only=True)
class Roles:
    """The columns in use."""

    table: Columns
    predicted: Mapping[str, ForecastColumns]
    unit: tuple[str, ...]
    model: tuple[str, ...]
    time: str | None = None
    true: str | None = None
    life: str | None = None
    status: str | None = None
    removed: str | None = None
    entry: str | None = None
    installed: str | None = None
    weight: str | None = None

    @property
    def predicts_rul(self) -> bool:
        """Whether the first model gives a RUL, and not a score."""
        return next(iter(self.predicted.values())).is_rul

    @property
    def spare(self) -> list[Candidate]:
        """The columns that are not in use."""
        used = {
            *self.unit,
            *self.model,
            *(x for each in self.predicted.values() for x in each.offered),
        }
        return [column for column in self.table.free if column.name not in used]

    @property
    def other_clocks(self) -> list[Candidate]:
        """Such as the date beside an age, or the age beside a date."""
        return [column for column in self.spare if clocks.is_clock(column)]

    @property
    def are_canonical(self) -> bool:
        """Whether every column has its role's own name, so that nothing was guessed."""
        own = {role: "true_rul" if role == "true" else role for role in _SINGLE}
        singles = all(getattr(self, role) in (None, name) for role, name in own.items())
        forecasts = [*self.predicted] in (["predicted_rul"], ["score"], ["probability"])
        bare = not any(each.offered for each in self.predicted.values())
        ids = {*self.unit} <= {"unit"} and {*self.model} <= {"model"}
        return singles and forecasts and bare and ids

    def describe(self) -> str:
        """Such as "unit 'engine'; time 'cycle'; ..."."""
        singles = {role: [name] for role in _SINGLE if (name := getattr(self, role))}
        points = [name for name, each in self.predicted.items() if not _is_sample(name, each)]
        named = {"unit": self.unit, **singles, "prediction": points, "model": self.model}
        phrases = [with_role(role, names) for role, names in named.items() if names]
        phrases += [phrase for each in self.predicted.values() for phrase in each.describe()]
        return "; ".join(dict.fromkeys(phrases))


def named_columns(sheet: Sheet, choices: Choices) -> Columns:
    """The columns with the roles that the user gave. A prediction named as a score is one."""
    table = Columns(sheet, {role: getattr(choices, role) for role in _NAMED}, choices.time_unit)
    scores = [column for column in table.all_of("predicted") if is_named_as_score(column)]
    table.give("score", *table.all_of("score"), *scores)
    table.give("predicted", *(x for x in table.all_of("predicted") if x not in scores))
    return table


def find_roles(sheet: Sheet, choices: Choices) -> Roles:
    """The settings settle their roles. The others are given in turn, each knowing those before."""
    table = named_columns(sheet, _by_position(sheet, choices))
    table.choose(TRUE)
    predicted = find_forecasts(table, choices)
    table.choose(clocks.LIFE)
    if not (table.time_unit or table.get("true") or any(x.is_rul for x in predicted.values())):
        _assume_days(table)
    time = table.choose(clocks.TIME)
    table.choose(UNIT)
    choose_model(table)
    for role in (status.STATUS, status.REMOVED, clocks.ENTRY):
        table.choose(role)
    if not choices.in_service:
        status.doubt_status(table)
    if time and time.holds_dates:
        table.choose(clocks.INSTALLED)
    unit, model = table.names_of("unit"), table.names_of("model")
    return Roles(table=table, predicted=predicted, unit=unit, model=model, **table.names(_SINGLE))


def _assume_days(table: Columns) -> None:
    """Where no RUL has a unit of time to match, dates that must serve are counted in days."""
    times, life = table.all_of("time") or [*filter(clocks.is_clock, table.free)], table.get("life")
    dated = [column for column in times if column.is_dated]
    if dated and (dated == times or (life and life.is_dated)):
        table.time_unit = "days"
        table.remarks.append(note("dates_in_days"))


def _is_sample(name: str, columns: ForecastColumns) -> bool:
    return isinstance(columns, SampleColumns) and name in columns.offered


def _by_position(sheet: Sheet, choices: Choices) -> Choices:
    """Four unnamed columns are in the canonical order, if the prediction is like the third."""
    names = sheet.names
    named = choices.unit or choices.predicted or (choices.time, choices.true) != (None, None)
    if named or len(names) != 4 or not all(name.isdigit() for name in names):
        return choices
    if any(sheet.kind(name) != "number" for name in names[1:]):
        return choices
    time, true, predicted = map(sheet.legible, names[1:])
    if np.sum(abs(predicted - true) < abs(predicted - time)) <= len(sheet) / 2:
        return choices
    return replace(choices, unit=names[:1], time=names[1], true=names[2], predicted=names[3:])
