"""The columns of a frame, an array or a dict, in the few types that a sheet holds."""

import contextlib
import datetime
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from rulworth._errors import refusal
from rulworth.io.tables.cells import with_numbers
from rulworth.io.tables.json_records import columns_of_records
from rulworth.io.tables.layout import check_size
from rulworth.io.tables.pandas_times import period_starts

_UUID = r"^(.{8})(.{4})(.{4})(.{4})(.{12})$"


def plain_column(column: pl.Series) -> pl.Series:
    """Numbers, times and booleans as they are, and anything else as text."""
    dtype = column.dtype
    if isinstance(dtype, pl.BaseExtension):
        if dtype.ext_name() == "pandas.period":
            return period_starts(
                column.ext.storage(), json.loads(dtype.ext_metadata() or "")["freq"]
            )
        return plain_column(column.ext.storage())
    if dtype == pl.Float16:  # by way of its shortest decimal
        column = pl.Series(column.to_numpy().astype(np.str_)).cast(pl.Float64)
    if dtype.is_float():
        return column.fill_nan(None) if column.is_nan().any() else column
    if dtype.is_numeric() or dtype.is_temporal() or dtype in (pl.Boolean, pl.String):
        return column
    if dtype == pl.Binary:
        return _binary_as_text(column)
    if dtype.is_nested() or dtype == pl.Object:
        return _as_text(column.to_list())
    return column.cast(pl.String)


def _binary_as_text(column: pl.Series) -> pl.Series:
    """As the text that the bytes spell, or else in hexadecimal, and 16 of them as a UUID."""
    with contextlib.suppress(pl.exceptions.PolarsError):
        if not (text := column.cast(pl.String)).str.contains(r"\p{Cc}").any():
            return text
    return column.bin.encode("hex").str.replace(_UUID, "${1}-${2}-${3}-${4}-${5}")


def columns_of(source: Any) -> tuple[list[str] | None, list[pl.Series]]:
    """The names, if there are any, and the columns of something in memory."""
    if hasattr(source, "__dask_graph__"):
        source = source.compute()
    if isinstance(source, pl.LazyFrame):
        source = source.collect()
    if isinstance(source, pl.Series):
        return [source.name] if source.name else None, [source]
    if isinstance(source, pl.DataFrame):
        return source.columns, source.get_columns()
    if hasattr(source, "iloc"):
        return _pandas_columns(source)
    if isinstance(source, Mapping):
        return [str(name) for name in source], [_series(values) for values in _aligned(source)]
    if isinstance(source, list | tuple) and source and all(isinstance(r, dict) for r in source):
        return columns_of(columns_of_records(list(source)))
    if (
        isinstance(source, list | tuple)
        and source
        and all(isinstance(r, list | tuple) for r in source)
    ):
        # Column by column, so that a long id does not become a float beside the others.
        return None, [_series(column) for column in zip(*source, strict=True)]
    if isinstance(source, np.ndarray | list | tuple):
        return _array_columns(np.asanyarray(source))
    if hasattr(source, "__arrow_c_stream__"):
        return columns_of(pl.DataFrame(source))
    raise refusal("not_a_table", kind=type(source).__name__)


def _aligned(source: Mapping[Any, Any]) -> list[Any]:
    """The columns of a dict, with pandas series matched by their indexes, as in a DataFrame."""
    indexed = [column for column in source.values() if hasattr(column, "iloc") and column.ndim == 1]
    if all(column.index.equals(indexed[0].index) for column in indexed[1:]):
        return list(source.values())
    frame = type(indexed[0].to_frame())(dict(source))
    return [frame.iloc[:, place] for place in range(len(source))]


def _array_columns(array: np.ndarray) -> tuple[list[str] | None, list[pl.Series]]:
    if array.dtype.names:
        return list(array.dtype.names), [_series(array[name]) for name in array.dtype.names]
    if array.ndim not in (1, 2):
        raise refusal("array_dimensions", dimensions=array.ndim)
    columns = [array] if array.ndim == 1 else array.T
    check_size(len(array), len(columns), "the array")
    return None, [_series(column) for column in columns]


def _pandas_columns(data: Any) -> tuple[list[str] | None, list[pl.Series]]:
    """By way of NumPy, since pyarrow may be absent. A named or dated index gives columns too."""
    frame = data.to_frame() if data.ndim == 1 else data
    check_size(len(frame), len(frame.columns), "the frame")
    pairs = [(name, frame.iloc[:, place]) for place, name in enumerate(frame.columns)]
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name is None and (values.dtype.kind in "mM" or _is_period(values)):
            name = "time" if values.dtype.kind == "m" else "date"
        if name is not None and name not in list(frame.columns):
            pairs.append((name, values))
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n, _ in pairs]
    unnamed = names == ["0"]
    return None if unnamed else names, [_series(values) for _, values in pairs]


def _series(values: Any) -> pl.Series:
    if isinstance(values, pl.Series):
        return values
    if getattr(getattr(values, "dtype", None), "tz", None) is not None:
        return _zoned(values)
    if hasattr(values, "isna"):
        values = _from_pandas(values)
    if isinstance(values, list | tuple) and len({type(cell) for cell in values} & {str, float}) > 1:
        values = np.array(values, dtype=object)
    array = np.asanyarray(values)
    if array.ndim == 2 and array.shape[1] == 1:  # as neural networks give their predictions
        array = np.ravel(array)
    if array.ndim != 1:
        raise refusal("column_shape", shape=array.shape)
    if array.dtype.kind in "mM":
        return pl.Series(array.astype(f"{array.dtype.kind}8[us]"))
    if array.dtype.kind == "O" and (typed := _of_one_type(array)) is not None:
        return typed
    if array.dtype.kind not in "biuf" or np.ma.is_masked(array):
        return _as_text(array.tolist())
    native = np.float64 if array.itemsize > 8 else array.dtype.newbyteorder("=")
    return pl.Series(np.array(array, dtype=native))  # a copy, which the caller cannot change


def _is_period(values: Any) -> bool:
    return str(values.dtype).startswith("period")


def _zoned(values: Any) -> pl.Series:
    """Dates of pandas, still in their zone: by its name, or else as text with their offsets."""
    utc = pl.Series(np.asarray(values.array.tz_convert(None)).astype("M8[us]"))
    with contextlib.suppress(pl.exceptions.PolarsError):
        return utc.dt.replace_time_zone("UTC").dt.convert_time_zone(str(values.dtype.tz))
    return _as_text(list(values))


def _from_pandas(values: Any) -> Any:
    """A column as NumPy holds it, whether pandas or Arrow did."""
    dtype = values.dtype
    if _is_period(values):
        return values.array.to_timestamp()
    if dtype.kind in "mM" and not isinstance(dtype, np.dtype):
        return values.to_numpy(
            dtype=f"{dtype.kind}8[us]", na_value=np.array("NaT", f"{dtype.kind}8[us]")[()]
        )
    if dtype.kind == "f" and hasattr(dtype, "numpy_dtype"):
        return values.to_numpy(dtype=dtype.numpy_dtype, na_value=np.nan)
    if isinstance(dtype, np.dtype) and dtype.kind != "O":
        return values
    cells = np.array(values, dtype=object)
    cells[np.asarray(values.isna())] = None
    return cells


def _of_one_type(cells: np.ndarray) -> pl.Series | None:
    """Python's durations, bytes or floats, which would lose their meaning as text."""
    first = next((cell for cell in cells if cell is not None), None)
    if {str, float} <= set(map(type, cells)):
        numbers = pl.Series([cell if type(cell) is float else None for cell in cells])
        return with_numbers(_as_text(cells.tolist()), numbers.fill_nan(None))
    for kind, dtype in ((datetime.timedelta, pl.Duration("us")), (bytes, pl.Binary())):
        if isinstance(first, kind) and all(c is None or isinstance(c, kind) for c in cells):
            return pl.Series(cells.tolist(), dtype=dtype)
    return None


def _as_text(values: list[Any]) -> pl.Series:
    decoded = (v.decode(errors="replace") if isinstance(v, bytes) else v for v in values)
    return pl.Series([None if value is None else str(value) for value in decoded], dtype=pl.String)
