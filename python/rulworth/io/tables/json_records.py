"""A table saved as JSON: records, one record a line, or columns."""

import itertools
import json
import re
from collections.abc import Collection
from typing import Any

import polars as pl

from rulworth._errors import refusal
from rulworth.io.files import first_line
from rulworth.io.tables import cells, dates
from rulworth.io.tables.pandas_times import is_duration, with_milliseconds
from rulworth.io.vocabulary import Header

_START = re.compile(r'\s*(?:\{\s*"|\[\s*[{\[\]]|\[\s*-?[0-9][0-9.,e\s-]*(?:\]\s*)?\Z)')
_AROUND = re.compile(r"^(?:```|//).*$", re.MULTILINE)
"""A code fence or a line of comment."""
_LEVEL = re.compile(r"""'([^']*)'(?:, tz='[^']*')?|"([^"]*)"|(?<![\w.])(-?[0-9][0-9.e+-]*)""")
"""One value in a key of several levels, such as "('Pump 1', Timestamp('2024-01-31'))"."""


def is_json(start: str) -> bool:
    """Whether a text begins as JSON does, and as no table's header would."""
    return _START.match(_AROUND.sub("", start)[:200]) is not None


def read_json(text: str, label: str) -> tuple[list[str] | None, list[pl.Series]]:
    """The names and the columns. Numbers stay as they were written, so that no id is lost."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
    text = _AROUND.sub("", text)
    values, at, gap = [], 0, re.compile(r"\S")
    try:
        while start := gap.search(text, at):
            value, at = decoder.raw_decode(text, start.start())
            values.append(value)
    except (ValueError, RecursionError) as error:
        raise refusal("broken_json", table=label, reason=first_line(error)) from None
    names, columns = _columns(values[0] if len(values) == 1 else values)
    if not columns:
        raise refusal("json_not_a_table", table=label)
    written = ([None if cell is None else str(cell) for cell in column] for column in columns)
    texts = [pl.Series(column, dtype=pl.String) for column in written]
    return names, with_milliseconds(names, texts) if names and len(names) == len(texts) else texts


def columns_of_records(records: list[dict[Any, Any]]) -> dict[Any, list[Any]]:
    """Every key's values, with None where a record lacks it."""
    keys = dict.fromkeys(key for record in records for key in record)
    return {key: [record.get(key) for record in records] for key in keys}


def _columns(data: Any) -> tuple[list[str] | None, list[list[Any]]]:
    """Of records, of rows, of columns, or of any of the layouts that pandas writes."""
    if isinstance(data, list):
        if all(isinstance(row, dict) for row in data):
            columns = columns_of_records(data)
            return list(columns), list(columns.values())
        rows = [row if isinstance(row, list) else [row] for row in data]
        even = len(set(map(len, rows))) == 1
        return None, [list(column) for column in zip(*rows, strict=True)] if even else []
    lists = {key: value for key, value in data.items() if isinstance(value, list) and value}
    if "columns" in lists and "data" in lists:
        names = list(map(str, lists["columns"]))
        return _with_index(names, _columns(lists["data"])[1], lists.get("index", []))
    if records := [value for value in lists.values() if isinstance(value[0], dict)]:
        return _columns(records[0]) if len(records) == 1 else (None, [])
    if not lists and all(isinstance(value, dict) for value in data.values()):
        inner = list(dict.fromkeys(key for each in data.values() for key in each))
        if _share_of_headings(inner) >= _share_of_headings(data):
            by_name = columns_of_records(list(data.values()))
            return _with_index(list(by_name), list(by_name.values()), list(data))
        by_column = [[column.get(row) for row in inner] for column in data.values()]
        return _with_index(list(data), by_column, inner)
    return list(lists), list(lists.values())


def _share_of_headings(keys: Collection[str]) -> float:
    """How far some keys look like the names of columns, and not like the labels of rows."""
    headers = [Header(key) for key in itertools.islice(keys, 100)]
    worded = [header for header in headers if header.words and not header.name.startswith("(")]
    return sum(0.1 + (not x.numbers) + x.is_known for x in worded) / max(len(headers), 1)


def _with_index(
    names: list[str], columns: list[list[Any]], index: list[Any]
) -> tuple[list[str], list[list[Any]]]:
    """The columns, and those of an index, whose names pandas does not write."""
    rows = [_levels(key) for key in index]
    if len(set(map(len, rows))) != 1 or len(names) != len(columns) or len(rows) != len(columns[0]):
        return names, columns
    for level in ([str(cell) for cell in each] for each in zip(*rows, strict=True)):
        is_copy = any(level == list(map(str, column)) for column in columns)
        if is_copy or level == [str(row) for row in range(len(level))]:
            continue
        is_label = not (
            cells.is_number(level[0]) or dates.is_date(level[0]) or is_duration(level[0])
        )
        names, columns = [*names, "id" if is_label else "index"], [*columns, level]
    return names, columns


def _levels(key: Any) -> list[Any]:
    if isinstance(key, str) and key.startswith("(") and key.endswith(")"):
        return ["".join(parts) for parts in _LEVEL.findall(key)]
    return key if isinstance(key, list) else [key]
