"""Which column names the unit, which the model, and which weighs each unit."""

from collections.abc import Sequence

import numpy as np

from rulworth.domain.remark import note
from rulworth.io import vocabulary as v
from rulworth.io.predictions.rows import Rows
from rulworth.io.roles import Candidate, Columns, Role, any_heading, exactly, heading
from rulworth.io.tables.grouping import steps_within

_AS_WRITTEN = ("model", "unit", "time", "true_rul")
"""How a file that we wrote begins, whose `model` is always the predictor."""
_NO_UNIT = v.TIME - {"flight"} | v.MODEL | {"fold", "split", "row", "seed"}
_says_model = heading(v.MODEL, only=v.ID | {"type", "ml"})
_says_weight = heading(
    {"weight", "weights"}, only=v.word_set("sample sampling unit fleet case survey frequency")
)


def _ends_in_id(column: Candidate) -> bool:
    return column.parts[-1:] in (("id",), ("uuid",)) and not column.has(_NO_UNIT)


def _repeated_rows(column: Candidate) -> float:
    """How many rows share their unit and time under this id; infinite if a unit gets two lives."""
    table = column.table
    time, true = table.get("time"), table.get("true")
    if true is None or column.cells.has_nulls():
        return np.inf
    if time is None:
        return np.inf if (steps_within(column.codes, true.values) > 0).any() else 0
    age, left = table.times(time), true.values
    life = np.where((left > 0) & (left < np.fmax.reduce(left)), age + left, np.nan)
    if (steps_within(column.codes, life, by=life) > 1e-3 * np.fmax.reduce(life)).any():
        return np.inf
    return int((steps_within(column.codes, age, by=age) == 0).sum())


def _merits_as_unit(column: Candidate, rivals: Sequence[Candidate]) -> list[float]:
    """Of several ids, the one that gives each unit one life, else the one that fixes the rest."""
    ids = [each for each in rivals if each.repeats] or rivals
    fixes_the_rest = all(each.is_fixed_by([column]) for each in ids)
    is_a_kind = column.has(v.PART) and not all(each.is_fixed_by([column]) for each in rivals)
    repeated = _repeated_rows(column)
    fewest_units = -column.distinct if repeated < np.inf else 0
    first_of_equals = -rivals.index(column) if fixes_the_rest else -len(rivals)
    return [
        column.distinct > 1,
        not is_a_kind,
        column.repeats,
        -repeated,
        fewest_units,
        first_of_equals,
    ]


def _gives_units(column: Candidate) -> bool:
    """Whether each of a column's values has several rows, and one life."""
    if 2 * column.distinct >= len(column.cells):
        return False
    return _repeated_rows(column) < (np.inf if column.table.get("model") else 1)


UNIT = Role(
    name="unit",
    headings=[
        exactly("unit"),
        heading(v.ASSET, only=v.ID | {"test"}),
        lambda column: _ends_in_id(column) and not column.has(v.FLEET),
        _ends_in_id,
    ],
    fits=lambda column: column.kind != "empty",
    borne_out=lambda column: column.kind == "text" and not column.is_yes_or_no,
    merits=_merits_as_unit,
)
UNIT_BY_VALUES = Role(
    name="unit",
    hints=[any_heading],
    fits=UNIT.fits,
    borne_out=_gives_units,
    merits=lambda column, rivals: [-_repeated_rows(column), -column.distinct],
    asks=False,
)


def _is_make(column: Candidate) -> bool:
    """Whether a column of models only tells the hardware of each unit."""
    if column.name == "model" and column.table.sheet.names[:4] == _AS_WRITTEN:
        return False
    return column.distinct > 1 and column.is_fixed_by(column.table.all_of("unit"))


_MODEL = Role(
    name="model",
    headings=[_says_model],
    fits=lambda column: column.kind != "empty" and not _is_make(column),
    merits=lambda x, rivals: [x.distinct > 1, x.is_named("model"), x.distinct, x.kind == "text"],
    asks=False,
)


WEIGHT = Role(name="weight", headings=[_says_weight], fits=lambda x: x.is_number, asks=False)


def choose_model(table: Columns) -> None:
    """A column named for the model, unless it only gives each unit's make, which is then noted."""
    if not ((model := table.choose(_MODEL)) and model.distinct > 1):
        makes = [column.name for column in table.free if _says_model(column) and _is_make(column)]
        table.remarks += [note("model_is_make", column=name) for name in makes[:1]]


def choose_weight(table: Columns, rows: Rows) -> str | None:
    """A column named as a weight, unless it varies within most units, as a load would."""
    if not (named := table.best(WEIGHT)):
        return None
    for column in named:
        values = rows.sort(column.values)
        if table.get("weight") or np.mean(rows.lowest(values) < rows.highest(values)) < 0.5:
            table.give("weight", column)
            return column.name
    table.remarks.append(note("weight_not_used", column=named[0].name))
    return None
