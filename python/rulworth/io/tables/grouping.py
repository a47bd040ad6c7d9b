"""Numbering the groups that the values of a column make."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from rulworth._types import Floats, Ints

_FEW = 200_000
"""Up to this many values, it pays to see first whether all differ."""


def as_labels(column: pl.Series) -> pl.Series:
    """Values as text in which what looks the same is the same; 12.0 is "12", and a blank is ""."""
    if column.dtype == pl.String and column.str.contains("^[0-9A-Za-z_-]*$").all():
        return column.fill_null("")
    if column.dtype.is_float():
        column = column.fill_nan(None)
    text = (column.cast(pl.Int64) if column.dtype == pl.Duration else column).cast(pl.String)
    if column.dtype.is_decimal():
        text = text.str.replace(r"(\.[0-9]*[1-9])0+$|\.0+$", "${1}")
    if column.dtype == pl.String:
        text = text.str.normalize("NFC").str.replace_all(r"\p{Cf}", "").str.replace_all(r"\s+", " ")
    return text.str.strip_chars().fill_null("").str.replace(r"^(-?[0-9]+)\.0$", "${1}")


def numbered(values: pl.Series) -> Ints:
    """Each value's place among the distinct values, in order of appearance."""
    if (small := _small_whole_numbers(values)) is not None:  # a table is faster than a join
        first = np.full(small.max() + 1, len(small))
        np.minimum.at(first, small, np.arange(len(small)))
        seen = np.flatnonzero(first < len(small))
        first[seen[np.argsort(first[seen])]] = np.arange(len(seen))
        return first[small]
    if len(values) <= _FEW and values.n_unique() == len(values):
        return np.arange(len(values))
    rows = values.alias("value").to_frame()
    distinct = rows.unique(maintain_order=True).with_row_index("code")
    joined = rows.join(distinct, on="value", how="left", nulls_equal=True, maintain_order="left")
    return joined["code"].cast(pl.Int64).to_numpy()


def firsts(codes: Ints) -> Ints:
    """Where each of the codes from `numbered` first appears."""
    highest = np.maximum.accumulate(codes)
    return np.searchsorted(highest, np.arange(highest[-1] + 1))


def steps_within(unit: Ints, values: Floats, by: Floats | None = None) -> Floats:
    """The changes from each row of a unit to its next: in the file, or in the order of `by`."""
    order = np.argsort(unit, kind="stable") if by is None else np.lexsort((by, unit))
    return np.asarray(np.diff(values[order])[np.diff(unit[order]) == 0])


def merged(row_sets: Sequence[Ints], rows: int) -> Ints:
    """The rows that are in any of these sets, in order."""
    taken = np.zeros(rows, bool)
    for each in row_sets:
        taken[each] = True
    return np.flatnonzero(taken)


def _small_whole_numbers(values: pl.Series) -> Ints | None:
    wide = values.dtype.is_decimal() or values.dtype in (pl.Int128, pl.UInt128)
    if wide or not values.dtype.is_numeric() or not len(values):
        return None
    array = values.to_numpy()
    if not 0 <= array.min() <= array.max() <= len(array):
        return None
    whole = array.astype(np.int64, copy=False)
    return whole if np.array_equal(whole, array) else None
