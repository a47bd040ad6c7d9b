"""Among the columns that could be RULs, the true one and the predicted ones."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from rulworth._errors import InputError, asking, refusal
from rulworth._types import Floats
from rulworth.io import vocabulary as v
from rulworth.io.columns import no_column
from rulworth.io.predictions.clocks import is_clock
from rulworth.io.predictions.uncertainty import states_uncertainty, uncertainty_of
from rulworth.io.predictions.unit_columns import UNIT
from rulworth.io.roles import Candidate, Columns, Role, correlation, ways
from rulworth.io.tables.grouping import steps_within

_MOST_COMPARED = 20
_OTHER_UNIT = 5
"""The least factor between two units of measure; a smaller one may be a model's bias."""
_NAMED_OTHERWISE = v.TRUE | v.TIME | v.ID | v.LIFE | v.CAPPED | v.RUL | v.PREDICTED


def holds_ruls(column: Candidate) -> bool:
    """A column of text, or of only 0 and 1, is no RUL, unless it has the canonical name."""
    if column.is_named("true_rul") or column.is_named("predicted_rul"):
        return True
    true = column.table.get("true")
    in_shares = column.may_be_share and (true is None or true.has(v.SHARE))
    if not (column.may_be_rul or in_shares) or column.has(v.ID) or not column.is_number:
        return False
    return column.has(v.STD | v.VARIANCE | v.LOWER | v.QUANTILE) or not column.is_flag


def _is_bare(column: Candidate) -> bool:
    return column.has(v.RUL | {"y"}) and column.only(v.RUL | v.FILLER | v.CAPPED | v.SHARE)


def _says_true(column: Candidate) -> bool:
    said = column.has(v.TRUE) or _is_bare(column)
    return said and not (column.has(v.PREDICTED) or states_uncertainty(column))


def _says_true_rul(column: Candidate) -> bool:
    return _says_true(column) and (column.has(v.RUL) or not column.stem - v.SHARE)


def _is_cap_of(capped: Candidate, raw: Candidate) -> bool:
    low, high = capped.values, raw.values
    cap = np.fmax.reduce(low)
    return bool((high > cap).any()) and np.array_equal(low, np.minimum(high, cap), equal_nan=True)


def _is_raw_truth(column: Candidate) -> bool:
    others = (x for x in column.table.free if x != column and _says_true(x) and holds_ruls(x))
    return holds_ruls(column) and not any(_is_cap_of(column, other) for other in others)


def _counts_down(column: Candidate) -> bool:
    """Whether a column mostly falls by one step from row to row of a unit, as no wear does."""
    ids = column.table.best(UNIT)
    fall = -steps_within(ids[0].codes, column.values) if ids else -np.diff(column.values)
    fall = fall[np.abs(fall) > 0]
    step = np.median(fall) if len(fall) > 2 else 0
    return bool(step > 0 and np.isclose(fall, step, rtol=1e-3, atol=0).mean() > 0.5)


def _scale(values: Floats, other: Floats) -> float:
    """How many times larger one column is than another; NaN if they share no row."""
    both = ~np.isnan(values + other)
    size, other_size = np.abs(values[both]).sum(), np.abs(other[both]).sum()
    return float(size / other_size) if size and other_size else np.nan


def _is_in_own_unit(column: Candidate, rivals: Sequence[Candidate]) -> bool:
    """False if it repeats a rival in a unit of measure further from the truth's, or the first's."""
    own, truth = column.sample, (column.table.get("true") or rivals[0]).sample
    for other in (each.sample for each in rivals[:_MOST_COMPARED]):
        factor = _scale(own, other)
        is_further = abs(np.log(_scale(own, truth))) > abs(np.log(_scale(other, truth)))
        is_multiple = not _scale(own - factor * other, own) > 0.02
        if is_further and is_multiple and abs(np.log(factor)) >= np.log(_OTHER_UNIT):
            return False
    return True


TRUE = Role(
    name="true",
    headings=[
        lambda column: column.is_named("true_rul"),
        lambda x: _says_true(x) and x.may_be_rul and x.has(v.TRUE) and x.has(v.RUL),
        lambda column: _says_true_rul(column) and column.may_be_rul,
        lambda column: _says_true_rul(column) and column.has(v.TRUE),
        _says_true_rul,
    ],
    hints=[_says_true],
    fits=_is_raw_truth,
    borne_out=_counts_down,
    merits=lambda column, rivals: [not column.has(v.CAPPED), _is_in_own_unit(column, rivals)],
)


def _follows(column: Candidate, other: Candidate) -> bool:
    """Whether a column rises and falls with another, at a like size and by like amounts."""
    if not correlation(column.sample, other.sample) > 0.5:
        return False
    x, y = (each.sample[~np.isnan(column.sample + other.sample)] for each in (column, other))
    return 0.5 < _scale(x, y) < 2 and 0.3 < _scale(x - x.mean(), y - y.mean()) < 3


def _falls_like_a_rul(column: Candidate) -> bool | None:
    """With the true RUL or, where there is none, about as fast as each unit ages."""
    table = column.table
    if true := table.get("true"):
        return None if np.isnan(correlation(true.sample, true.sample)) else _follows(column, true)
    clocks, ids = [x for x in table.every.values() if is_clock(x)], table.best(UNIT)
    paces = []
    for time in (table.times(clock) for clock in clocks if ids):
        passed, fallen = (steps_within(ids[0].codes, x, by=time) for x in (time, -column.values))
        if np.sum(passed > 0) > 4:
            paces.append(np.nansum(fallen) / np.nansum(passed))
    return any(pace > 1 / _OTHER_UNIT for pace in paces) if paces else None


def _predicts_instead(column: Candidate) -> Candidate | None:
    """The other quantity, such as a state of health, of which a column is the prediction."""
    table, true = column.table, column.table.get("true")
    if column.has(v.RUL) or (true and _follows(column, true)):
        return None
    for other in table.free:
        if other.has(v.RUL | v.PREDICTED | v.CENTRE) or states_uncertainty(other):
            continue
        if other.is_number and not other.has(v.TIME) and (true or not other.may_be_rul):
            spread = other.sample - np.median(other.sample[~np.isnan(other.sample)].tolist() or [0])
            if _follows(column, other) and not _scale(column.sample - other.sample, spread) > 0.5:
                return other
    return None


def _rises(column: Candidate) -> bool:
    """Whether a column with no RUL in its name clearly rises as the true RUL falls."""
    true = column.table.get("true")
    if true is None or column.has(v.RUL):
        return False
    return correlation(column.sample, true.sample) < -max(0.5, 3 / np.sqrt(len(true.sample)))


def _is_point(column: Candidate) -> bool:
    """Whether a heading leaves a column free to be a point prediction of the RUL."""
    if states_uncertainty(column) or column.has(v.TRUE | v.TIME - v.FILLER):
        return False
    table, true = column.table, column.table.get("true")
    is_unnamed = not column.has(v.PREDICTED)
    if is_unnamed and (column.has(v.CAPPED) or (true and _is_cap_of(column, true))):
        return False
    if true is None and column.has(v.SHARE):
        return False
    measured = (x.stem for x in table.every.values() if x.has(v.TRUE) and not x.has(v.RUL))
    return column.has(v.RUL) or not column.stem or column.stem not in measured  # such as a wear


def _is_centre(column: Candidate) -> bool:
    """Whether a column is a mean with its spread beside it, or a median among quantiles."""
    if not (column.has(v.CENTRE) or states_uncertainty(column)):
        return False
    beside = (x for x in column.table.free if states_uncertainty(x) and x.stem == column.stem)
    own = uncertainty_of([each for each in beside if holds_ruls(each)], "", None)
    is_mean = column.has(v.CENTRE) and own.columns and _is_point(column)
    return bool(is_mean) or own.quantiles.get(0.5) == column.name


def _says_predicted(column: Candidate) -> bool:
    plain = column.only(column.stem | v.PREDICTED | v.CENTRE | {"y"}) or not column.has(v.TIME)
    return column.has(v.PREDICTED) and (plain or column.has(v.RUL)) and _is_point(column)


def _is_beside_truth(column: Candidate) -> bool:
    true = column.table.get("true")
    return column.has(v.RUL) and bool(true and true.has(v.TRUE)) and _is_point(column)


def _merits_as_prediction(column: Candidate, rivals: Sequence[Candidate]) -> list[float]:
    true = column.table.get("true")
    is_like_truth = not (true and true.has(v.SHARE)) or column.has(v.SHARE)
    return [is_like_truth, not states_uncertainty(column), _is_in_own_unit(column, rivals)]


PREDICTED = Role(
    name="predicted",
    headings=[
        lambda column: column.has(v.RUL) and _says_predicted(column),
        _says_predicted,
        lambda x: (x.has(v.RUL | v.PREDICTED) or not x.stem) and _is_centre(x),
        lambda column: column.has(v.RUL) and not _is_bare(column) and _is_point(column),
        _is_beside_truth,
    ],
    hints=[lambda column: not column.has(v.VALUE) and _is_centre(column)],
    fits=lambda x: holds_ruls(x) and not (_rises(x) or _predicts_instead(x)),
    borne_out=_falls_like_a_rul,
    merits=_merits_as_prediction,
)


def other_predictions(table: Columns) -> list[str]:
    """The free columns that may hold more predictions, by their names or by their values."""
    ruls = [x for x in table.free if x.has(v.PREDICTED | v.RUL) and holds_ruls(x) and _is_point(x)]
    chosen = table.all_of("predicted")
    named = [x.name for x in ruls if not _is_bare(x) and _is_in_own_unit(x, [*chosen, x])]
    return [*named, *_unnamed_predictions(table)]


def _unnamed_predictions(table: Columns) -> list[str]:
    if (true := table.get("true")) is None:
        return []
    unnamed = [x for x in table.free if not (x.has(_NAMED_OTHERWISE) or states_uncertainty(x))]
    alike = [x for x in unnamed if x.may_be_rul and x.is_number and _follows(x, true)]
    return [x.name for x in alike if not np.array_equal(x.sample, true.sample, equal_nan=True)]


def no_prediction(table: Columns) -> InputError:
    """The refusal of a table with no prediction, which offers any column that is nearly one."""
    label = table.sheet.label
    if alike := _unnamed_predictions(table):
        error = refusal("unnamed_prediction", table=label, columns=alike)
        return asking(error, [{"predicted_column": alike if alike[1:] else alike[0]}])
    for column in (x for x in table.free if x.has(v.PREDICTED) and x.may_be_rul):
        about, as_score = {"table": label, "column": column.name}, ways("score", [column.name])
        if column.kind == "text":
            return _holds_words(column, "predicted")
        if column.is_flag:
            return asking(refusal("prediction_is_alarm", **about), as_score)
        if other := _predicts_instead(column):
            return asking(refusal("prediction_of_other", other=other.name, **about), as_score)
        if _rises(column):
            return asking(refusal("prediction_rises", **about), as_score)
    bare = [column.name for column in table.free if _is_bare(column) and holds_ruls(column)]
    return asking(no_column(table.sheet, "predicted"), ways("predicted", bare))


def no_truth(table: Columns) -> InputError:
    """The refusal of a table with no true RUL, which names a column that is nearly one."""
    said = [x for x in table.free if x.has(v.TRUE) and not x.has(v.PREDICTED)]
    if words := [column for column in said if column.has(v.RUL) and column.kind == "text"]:
        return _holds_words(words[0], "true")
    if others := [column.name for column in said if column.is_number and column.stem]:
        return refusal("truth_of_something_else", table=table.sheet.label, column=others[0])
    code = "no_truth_column" if table.get("time") else "no_truth_or_time"
    return asking(refusal(code, table=table.sheet.label), table.offers(TRUE))


def _holds_words(column: Candidate, role: str) -> InputError:
    filled = column.cells.drop_nulls().unique(maintain_order=True).cast(pl.String)
    examples = filled.filter(filled.cast(pl.Float64, strict=False).is_null()).head(3).to_list()
    about = {"table": column.table.sheet.label, "role": role, "setting": f"{role}_column"}
    return refusal("column_holds_words", column=column.name, examples=examples, **about)
