"""The one reader: any file, frame or array as a `Sheet`."""

import io
import os
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import polars as pl

from rulworth import _fork
from rulworth._errors import InputError, refusal
from rulworth.io.files import as_path, decode, first_line, read_bytes
from rulworth.io.tables.delimited import HEAD_BYTES, read_delimited
from rulworth.io.tables.frames import columns_of, plain_column
from rulworth.io.tables.json_records import is_json, read_json
from rulworth.io.tables.layout import Layout, build_sheet, check_size
from rulworth.io.tables.sheet import Sheet

__all__ = ["Sheet", "Source", "read_table"]

Source: TypeAlias = Any
"""A path, a pandas or polars frame or series, a NumPy array, or a mapping of names to columns."""

MOST_BYTES = 16 << 30
MOST_PIPED_BYTES = 1 << 30

_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PACKED = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")


def read_table(source: Source) -> Sheet:
    """Read CSV, TSV, spaced text, Parquet, JSON or xlsx, by content; or a frame or array."""
    if isinstance(source, Sheet):
        return source
    _fork.check()
    if isinstance(source, str | os.PathLike):
        return _read_file(as_path(source))
    label = "the array" if isinstance(source, np.ndarray | list | tuple) else "the frame"
    try:
        header, columns = columns_of(source)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError, pl.exceptions.PolarsError) as error:
        raise refusal("unreadable_frame", table=label, reason=first_line(error)) from None
    return _from_columns(columns, Layout(header, 0), label)


def _read_file(path: Path) -> Sheet:
    if os.path.isdir(path):  # noqa: PTH112 (never raises)
        return _read_folder(path)
    ordinary = os.path.isfile(path)  # noqa: PTH113 (never raises)
    limit = HEAD_BYTES if ordinary else MOST_PIPED_BYTES
    head = read_bytes(path, limit + 1)
    whole = len(head) <= limit
    if not whole and (not ordinary or path.stat().st_size > MOST_BYTES):
        raise refusal("file_too_large", path=path)
    if head.startswith(_PACKED):
        raise refusal("compressed_file", path=path)
    if head.startswith(b"PAR1"):
        return _read_parquet(path, io.BytesIO(head) if whole else path.absolute(), [path])
    if head.startswith(_WORKBOOK):
        from rulworth.io.tables.workbook import read_workbook

        columns, layout = read_workbook(path, head if whole else read_bytes(path))
        return _from_columns(columns, layout, str(path), (str(path),))
    if is_json(decode(head[:1000])):
        names, columns = read_json(decode(head if whole else read_bytes(path)), str(path))
        return _from_columns(columns, Layout(names, 0), str(path), (str(path),))
    return read_delimited(path, head, whole)


def _read_folder(path: Path) -> Sheet:
    """One table in several Parquet files, as Spark, Dask and pandas write a large one."""
    parts = sorted(
        file
        for file in path.rglob("*.parquet")
        if file.is_file() and not any(x[0] in "._" for x in file.relative_to(path).parts)
    )
    if not parts:
        raise refusal("folder_without_table", path=path)
    return _read_parquet(path, [part.absolute() for part in parts], parts)


def _read_parquet(path: Path, content: io.BytesIO | Path | list[Path], files: list[Path]) -> Sheet:
    """In a folder, the name of a part's own folder, such as "unit=7", gives a column too."""
    try:
        scan = pl.scan_parquet(content, glob=False, hive_partitioning=isinstance(content, list))
        check_size(scan.select(pl.len()).collect().item(), scan.collect_schema().len(), str(path))
        frame = scan.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        code = "broken_parquet_folder" if isinstance(content, list) else "broken_parquet"
        raise refusal(code, path=path, reason=first_line(error)) from None
    sources = tuple(dict.fromkeys(map(str, (path, *files))))
    return _from_columns(frame.get_columns(), Layout(frame.columns, 0), str(path), sources)


def _from_columns(
    columns: list[pl.Series], layout: Layout, label: str, sources: tuple[str, ...] = ()
) -> Sheet:
    if not columns:
        raise refusal("no_columns", table=label)
    if len(lengths := {len(column) for column in columns}) > 1:
        raise refusal("unequal_columns", table=label, least=min(lengths), most=max(lengths))
    frame = pl.DataFrame([plain_column(column).alias(str(at)) for at, column in enumerate(columns)])
    return build_sheet(frame, layout, label, sources)
