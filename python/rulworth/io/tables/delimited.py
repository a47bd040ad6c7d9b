"""Text files of any encoding and separator. A large clean file goes straight to polars."""

import contextlib
import csv
import dataclasses
import functools
import io
import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import polars as pl

from rulworth._errors import refusal
from rulworth.io import vocabulary as v
from rulworth.io.files import decode, read_bytes
from rulworth.io.tables import cells
from rulworth.io.tables.layout import (
    SNIFFED_ROWS,
    Layout,
    build_sheet,
    check_size,
    find_layout,
    is_value,
)
from rulworth.io.tables.quotes import (
    has_only_ditto_marks,
    has_quotes,
    is_line_for_line,
    split_ditto_marks,
    without_stray_quotes,
)
from rulworth.io.tables.sheet import Sheet

HEAD_BYTES = 1 << 20
"""A file up to this size is parsed whole by the `csv` module, which forgives more than polars."""

_SNIFFED_LINES = 10 * SNIFFED_ROWS
_SEPARATORS = ("\t", ";", "|", ",")


def read_delimited(path: Path, head: bytes, whole: bool) -> Sheet:
    """A text file, of which `head` is the start, or all if `whole`."""
    label = str(path)
    text = _text(head if whole else _whole_lines(head))
    if "\0" in text:
        raise refusal("not_text", table=label)
    separator = _separator(text)
    rows = _first_rows(text, separator)
    width = max(map(len, rows), default=0)
    check_size(0, width, label)
    layout = find_layout(rows, label)
    body = [row for row in rows[layout.start :] if any(row)]
    width = len(layout.header) if layout.header else _usual_width(body)[0]
    frame, as_written = None, None
    if not whole and separator != " " and b' "' not in head:
        types = _types(body, layout.header or [""] * width, separator)
        frame, as_written = _read_large(path, head, separator, layout, types)
    if frame is None:
        text = text if whole else _text(read_bytes(path))
        frame = _read_forgiving(text, separator, layout, width, label)
    sheet = build_sheet(frame, layout, label, (label,))
    return dataclasses.replace(sheet, separator=separator, as_written=as_written)


def _whole_lines(head: bytes) -> bytes:
    """Up to the last line end, so that no character is cut in two."""
    return head[: head.rfind(b"\n") + 1 or None]


def _text(raw: bytes) -> str:
    return decode(raw).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _records(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    lines: Iterator[str] = io.StringIO(text)
    if separator == " ":
        lines = (line.replace("\t", " ").strip().removeprefix("# ") for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _first_rows(text: str, separator: str) -> list[list[str]]:
    rows = []
    text = without_stray_quotes(
        "\n".join(text.split("\n", _SNIFFED_LINES)[:_SNIFFED_LINES]), separator
    )
    with contextlib.suppress(csv.Error):  # the full reading reports it
        for record in itertools.islice(_records(text, separator), SNIFFED_ROWS):
            rows.append([cell.strip() for cell in record])
    return rows


def _usual_width(rows: Sequence[Sequence[str]]) -> tuple[int, int]:
    """The commonest number of cells in a row, and how many rows have it."""
    widths = Counter(map(len, rows))
    return max(widths.items(), key=lambda pair: (pair[1], pair[0]), default=(0, 0))


def _separator(text: str) -> str:
    """The separator that frees the most numbers. Spaces do only if no word is left holding it."""
    freed: dict[str, tuple[int, list[str]]] = {}
    for separator in (*_SEPARATORS, " "):
        rows = [row for row in _first_rows(text, separator) if any(row)]
        body = rows[len(rows) // 2 :][-20:]
        if _usual_width(body)[0] > 1:
            filled = [cell for row in body for cell in row[:100] if cell]
            freed[separator] = sum(map(is_value, filled)), [c for c in filled if not is_value(c)]
    spaced, top = freed.pop(" ", None), text.lstrip().partition("\n")[0]
    if "\t" in freed and "\t" in text.partition(",")[0].rpartition("\n")[0]:
        freed.pop(",", None)  # below a header with tabs and no comma, commas mark decimals
    best = max(freed, key=lambda separator: freed[separator][0], default=None)
    if spaced is None or best is None:
        return best or (" " if spaced else ",")
    if _parts_every_row(text, best) and not any(map(_are_numbers, freed[best][1])):
        return best  # spaces would only free the 1 of "Pump 1"
    # "1 100,5" is also a number and a 5. Tabs part the cells as well as spaces do, and keep blanks.
    headed = best == "\t" or best in top
    frees_more = spaced[0] > freed[best][0] or (spaced[0] == freed[best][0] and not headed)
    return " " if frees_more and best not in "".join(spaced[1]) else best


def _parts_every_row(text: str, separator: str) -> bool:
    """Whether the later rows all have one width, but for blank cells left off at their ends."""
    rows = [row for row in _first_rows(text, separator) if any(row)]
    later, header = rows[len(rows) // 2 :], next(row for row in rows if len(row) > 1)
    is_headed = all(header) and not any(map(is_value, header))
    widths = set(map(len, later))
    if len(widths) == 1:
        return separator == "\t" or not any(map(is_value, header))
    return is_headed and max(widths) <= len(header) and min(widths) > 1


def _are_numbers(cell: str) -> bool:
    return all(map(is_value, cell.split()))


def _types(
    body: Sequence[Sequence[str]], header: Sequence[str], separator: str
) -> list[type[pl.DataType]]:
    """Floats for columns of plain numbers, but text for an id, in which 007 is not 7."""
    width, ids = len(header), v.ASSET | v.ID | v.MODEL | v.FLEET
    columns = [[row[c] for row in body if c < len(row) and row[c]] for c in range(width)]
    if any("," in cell and cells.is_number(cell) for column in columns for cell in column):
        return [pl.String] * width
    pointed = [cell for column in columns for cell in column if "." in cell]
    ambiguous = pointed and cells.decimal_mark(pl.Series(pointed)) is None
    if ambiguous and separator in cells.DECIMAL_COMMA_SEPARATORS:
        return [pl.String] * width
    return [
        pl.Float64 if all(map(_is_float, column)) and not v.Header(name).only(ids) else pl.String
        for name, column in zip(header, columns, strict=True)
    ]


def _is_float(cell: str) -> bool:
    return cells.is_plain_number(cell) or cell.lower() == "nan"


def _read_large(
    path: Path, head: bytes, separator: str, layout: Layout, types: Sequence[type[pl.DataType]]
) -> tuple[pl.DataFrame | None, Callable[[int], pl.Series] | None]:
    """The table, typed or else as text, and a way to read one of its columns again as text.

    Both are None if polars cannot be trusted with the file.
    """
    plain = b"\0" not in head and head.count(b"\r") <= head.count(b"\r\n") + 1
    source = path.absolute() if plain else _text(read_bytes(path)).encode()
    quoted, texts = has_quotes(source), [pl.String] * len(types)

    def read(
        quote: str | None, dtypes: Sequence[type[pl.DataType]], only: list[int] | None = None
    ) -> pl.DataFrame:
        return pl.read_csv(
            source,
            has_header=False,
            columns=only,
            separator=separator,
            quote_char=quote,
            skip_rows=layout.start,
            schema={f"column_{place}": dtype for place, dtype in enumerate(dtypes)},
            glob=False,
        )

    def column_as_text(quote: str | None, place: int) -> pl.Series:
        return read(quote, texts, [place]).to_series()

    def is_sound(frame: pl.DataFrame, quote: str | None) -> bool:
        if quote is None:
            return has_only_ditto_marks(frame)
        return not quoted or is_line_for_line(frame, source, layout.start, separator)

    for quote in ('"', None) if quoted else ('"',):
        for attempt in (types, texts):
            with contextlib.suppress(pl.exceptions.PolarsError):
                if not is_sound(frame := read(quote, attempt), quote):
                    break
                return frame, functools.cache(functools.partial(column_as_text, quote))
    return None, None


def _read_forgiving(
    text: str, separator: str, layout: Layout, width: int, label: str
) -> pl.DataFrame:
    text = without_stray_quotes(text, separator)
    records = _records(text, separator)
    schema = {str(place): pl.String for place in range(width)}
    batches = [pl.DataFrame(schema=schema)]
    try:
        numbered = itertools.islice(enumerate(records, 1), layout.start, None)
        while batch := list(itertools.islice(numbered, 100_000)):
            rows = [
                row if len(row) == width else _fitted(row, number, width, separator, label)
                for number, row in batch
            ]
            batches.append(pl.DataFrame(list(zip(*rows, strict=True)), schema, orient="col"))
        if '"' in text and layout.start + sum(map(len, batches)) < text.count("\n"):
            for _ in _records(text, separator, strict=True):  # a quote may have eaten rows
                pass
    except csv.Error:
        raise refusal("unclosed_quote", table=label) from None
    trimmed = pl.all().str.strip_chars()
    return pl.concat(batches).select(pl.when(trimmed != "").then(trimmed))


def _fitted(row: list[str], number: int, width: int, separator: str, label: str) -> list[str]:
    """Pad a short row. Refuse one whose cells cannot be matched to the columns."""
    remark = bool(row) and row[0].startswith(("#", "```"))
    if remark and sum(map(is_value, row[1:])) <= 1:
        return [""] * width
    if len(row) < width and len(apart := split_ditto_marks(row, separator)) == width:
        return apart
    if any(cell.strip() for cell in row[width:]) or (separator == " " and any(row)):
        text = separator.join(row)[:60]
        raise refusal("ragged_row", row=number, table=label, cells=len(row), width=width, text=text)
    return [*row, *[""] * width][:width]
