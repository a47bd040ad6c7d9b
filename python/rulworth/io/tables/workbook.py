"""The table in a spreadsheet's workbook."""

import html
import io
import logging
import re
import zipfile
import zlib
from pathlib import Path

import fastexcel
import polars as pl

from rulworth._errors import InputError, refusal
from rulworth.domain.remark import note
from rulworth.io.files import first_line
from rulworth.io.tables.cells import is_broken, with_numbers
from rulworth.io.tables.layout import SNIFFED_ROWS, Layout, find_layout

_CELL = re.compile(rb"<(?P<ns>(?:\w+:)?)c(?P<tag> [^>]*(?<!/))>(?P<body>.*?)</(?P=ns)c>", re.DOTALL)
_MAY_BE_BROKEN = re.compile(rb""" t=["']e["']|<(?:\w+:)?f[ >/]""")
_FORMULA = re.compile(rb"<(?:\w+:)?f(?:[ /][^>]*)?>([^<]*)")
_VALUE = re.compile(rb"<(?:\w+:)?v(?: [^>]*)?>([^<]*)")
_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_ODS_FORMULA = re.compile(
    rb"<table:table-cell(?P<tag>[^>]* table:formula=[^>]*?)"
    rb"(?:/>|>(?P<body>.*?)</table:table-cell>)",
    re.DOTALL,
)
_ODS_TEXT = re.compile(rb"<text:p>([^<]*)")
_ODS_SOURCE = re.compile(rb'table:formula="(?:\w+:)?=?([^"]*)')
_XLS_CODE = rb"[\x00\x07\x0f\x17\x1d\x24]"
"""Each error but #N/A, which is a blank."""
_XLS_ERROR = re.compile(rb"(\x05\x02\x08\x00.{6})" + _XLS_CODE + rb"\x01", re.DOTALL)
_XLS_FORMULA_ERROR = re.compile(
    rb"(\x06\x00.{8})\x02\x00" + _XLS_CODE + rb"(?=.{3}\xff\xff)", re.DOTALL
)
_TRUE, _NOT_AVAILABLE = (b"\x01\x00", b"\x01\x00\x01"), (b"\x2a\x01", b"\x02\x00\x2a")
"""As the value of a typed cell, and as that of a formula."""

_FLOAT_AND_BOOLEAN: tuple[fastexcel.DType, ...] = ("float", "boolean")

logging.getLogger("fastexcel").addHandler(logging.NullHandler())  # it reports each empty column


def read_workbook(path: Path, content: bytes) -> tuple[list[pl.Series], Layout]:
    """The largest sheet. Its top is read as text to find the header, then its body as typed."""
    try:
        book = fastexcel.read_excel(_with_broken_cells_as_text(content))
        tops = [
            book.load_sheet(name, header_row=None, skip_rows=0, n_rows=None, dtypes="string")
            for name in book.sheet_names
        ]
        shown = [top for top in tops if top.visible == "visible" and top.width] or tops
        top = max(shown, key=lambda each: each.total_height)
        grid = top.to_polars().head(SNIFFED_ROWS).rows()
        layout = find_layout([[(cell or "").strip() for cell in row] for row in grid], str(path))
        body = book.load_sheet(
            top.name, header_row=None, skip_rows=layout.start, schema_sample_rows=None
        ).to_polars()
        columns = _with_exact_numbers(body.get_columns(), book, top.name, layout.start)
        columns = _with_xls_errors(columns, content, top.name, layout.start)
    except InputError:
        raise
    except (
        fastexcel.FastExcelError,
        ValueError,
        zipfile.BadZipFile,
        zlib.error,
        RuntimeError,
    ) as error:
        raise refusal("broken_workbook", path=path, reason=first_line(error)) from None
    if rivals := [s.name for s in shown if s is not top and 4 * s.total_height > top.total_height]:
        raise refusal("ambiguous_sheet", path=path, sheets=[top.name, rivals[0]])
    if len(shown) > 1:
        said = note("sheet_chosen", path=path, sheet=top.name)
        layout = Layout(layout.header, layout.start, (*layout.remarks, said))
    return columns, layout


def _with_exact_numbers(
    columns: list[pl.Series], book: fastexcel.ExcelReader, sheet: str, start: int
) -> list[pl.Series]:
    """The library gives a column with one word in it as text, with its numbers cut to 9 decimals.

    Read as booleans, only the cells that hold a number or a boolean are filled.
    """
    texts = [column for column in columns if column.dtype == pl.String]
    if not any(column.cast(pl.Float64, strict=False).count() for column in texts):
        return columns
    floats, typed = (
        book.load_sheet(sheet, header_row=None, skip_rows=start, dtypes=dtype).to_polars()
        for dtype in _FLOAT_AND_BOOLEAN
    )
    exact = []
    for column, numbers, is_typed in zip(columns, floats, typed, strict=True):
        if column.dtype == pl.String:
            is_text = is_typed.is_null() | column.cast(pl.Float64, strict=False).is_null()
            column = column if is_text.all() else with_numbers(column, numbers.set(is_text, None))
        exact.append(column)
    return exact


def _with_broken_cells_as_text(content: bytes) -> bytes:
    """An xlsx or ods file whose errors, and formulas with no stored value, are spelled out.

    The library reads both as blank cells, and a row of blanks is no row.
    """
    if not content.startswith(b"PK"):  # xls, for which see `_with_xls_errors`
        return _xls_errors_as(content, _NOT_AVAILABLE)
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        names = book.namelist()
        uncalculated = "xl/workbook.xml" in names and _RECALCULATE.search(
            book.read("xl/workbook.xml")
        )
        sheets = ((n, book.read(n)) for n in names if re.fullmatch(r"xl/worksheets/[^/]+\.xml", n))
        changed = {
            name: _spelled_out(xml, bool(uncalculated))
            for name, xml in sheets
            if _MAY_BE_BROKEN.search(xml)
        }
        if "content.xml" in names:
            changed["content.xml"] = _ODS_FORMULA.sub(_ods_spelled_out, book.read("content.xml"))
        if not changed:
            return content
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as mended:
            for name in names:
                mended.writestr(name, changed.get(name) or book.read(name))
    return copy.getvalue()


def _spelled_out(xml: bytes, uncalculated: bool) -> bytes:
    """In a workbook that asks to be calculated, a 0 under every formula is no stored value."""
    formulas = (cell["body"] for cell in _CELL.finditer(xml) if _FORMULA.search(cell["body"]))
    placeholders = uncalculated and all(_first(_VALUE, body) in ("", "0") for body in formulas)

    def spelled(cell: re.Match[bytes]) -> bytes:
        tag, value = cell["tag"].replace(b"'", b'"'), _first(_VALUE, cell["body"])
        unknown = (placeholders and value) or not (value or b't="str"' in tag)
        if b't="e"' in tag and value:
            text = value
        elif unknown and _FORMULA.search(cell["body"]):
            text = "=" + _first(_FORMULA, cell["body"])[:20]
        else:
            return cell[0]
        ns, place = cell["ns"].decode(), _first(re.compile(rb' r="(\w+)"'), tag)
        text = html.escape(text if text == "#N/A" else f"{text} (cell {place or '?'})")
        at = f' r="{place}"' if place else ""
        return f'<{ns}c{at} t="inlineStr"><{ns}is><{ns}t>{text}</{ns}t></{ns}is></{ns}c>'.encode()

    return _CELL.sub(spelled, xml)


def _ods_spelled_out(cell: re.Match[bytes]) -> bytes:
    """Such a cell does not know its own address, so the message gives its row and column."""
    tag, shown = cell["tag"], _first(_ODS_TEXT, cell["body"] or b"")
    if is_broken(shown):
        text = shown
    elif b"office:value-type=" not in tag and not shown:
        text = f"={_first(_ODS_SOURCE, tag)[:20]} (cell ?)"
    else:
        return cell[0]
    spans = b"".join(re.findall(rb' table:number-[\w-]+="\d+"', tag)).decode()
    start = f'<table:table-cell{spans} office:value-type="string">'
    return f"{start}<text:p>{html.escape(text)}</text:p></table:table-cell>".encode()


def _with_xls_errors(
    columns: list[pl.Series], content: bytes, sheet: str, start: int
) -> list[pl.Series]:
    """The columns of an xls file, with its errors spelled out.

    They are the blank cells that are filled in a copy whose errors were made true.
    """
    if content.startswith(b"PK") or (probe := _xls_errors_as(content, _TRUE)) == content:
        return columns
    again = fastexcel.read_excel(probe).load_sheet(
        sheet, header_row=None, skip_rows=start, dtypes="string"
    )
    errors = (
        a.is_null() & b.is_not_null() for a, b in zip(columns, again.to_polars(), strict=True)
    )
    return [
        column.cast(pl.String).set(broken, "#ERROR!") if broken.any() else column
        for column, broken in zip(columns, errors, strict=True)
    ]


def _xls_errors_as(content: bytes, stand_in: tuple[bytes, bytes]) -> bytes:
    """An xls file with another value in each record of an error, whether typed or calculated."""
    typed = _XLS_ERROR.sub(lambda record: record[1] + stand_in[0], content)
    return _XLS_FORMULA_ERROR.sub(lambda record: record[1] + stand_in[1], typed)


def _first(pattern: re.Pattern[bytes], xml: bytes) -> str:
    found = pattern.search(xml)
    return html.unescape(found[1].decode(errors="replace")) if found else ""
