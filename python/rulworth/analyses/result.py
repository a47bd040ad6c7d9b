"""The one kind of result: frozen data that describes itself as tables and a verdict."""

import csv
import dataclasses
import html
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import rulworth
from rulworth._errors import nearest, refusal
from rulworth._plain import PathLike, plain
from rulworth.domain.remark import Remarked
from rulworth.io.files import atomic_output
from rulworth.words.figures import Cell
from rulworth.words.table import Table
from rulworth.words.text import as_text, shortened, wrapped

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl
    from matplotlib.figure import Figure

_NOTEBOOK_ROWS = 200


@dataclass(frozen=True, kw_only=True, eq=False)
class Result(Remarked):
    """What every analysis returns: frozen data, with an answer in words, tables and a plot."""

    # A subclass is a dataclass like this one, and defines `tables`. Its fields are its JSON keys,
    # but for those marked `DETAIL`. All is worked out when it is made: reading it only words it.

    def __init_subclass__(cls) -> None:
        cls.__repr__ = Result.__repr__  # type: ignore[method-assign]  # or a dataclass lists its fields

    def __repr__(self) -> str:
        warnings = (wrapped(f"Warning: {text}") for text in self.warnings)
        return "\n".join([as_text(self.verdict, [shortened(self.summary())]), *warnings])

    @property
    def verdict(self) -> str | None:
        """The decision in plain words, where there is one."""
        return None

    @property
    def finding(self) -> str | None:
        """What the plot shows, for its title. By default, the verdict's first sentence."""
        return self.verdict and re.split(r"(?<=\.) ", self.verdict, maxsplit=1)[0]

    def tables(self) -> list[Table]:
        """The tables to show, the main one first."""
        raise NotImplementedError

    def summary(self) -> Table:
        """The one table that goes with the verdict."""
        return self.tables()[0].with_first_error()

    def plot(self, path: PathLike | None = None) -> "Figure":
        """The result's figure, saved if `path` (png, svg or pdf) is given."""
        return rulworth.plot(self, path)

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON data, as ``--json`` prints it: NaN and infinity are None."""
        remarks = [{"code": x.code, "level": x.level, "text": x.text} for x in self.remarks]
        said = {"warnings": list(self.warnings), "notes": list(self.notes), "remarks": remarks}
        return {**said, **_fields(self, nested=False), "verdict": self.verdict}

    def to_frame(self, table: int | str = 0) -> "pl.DataFrame":
        """A table, by position or title, as an unrounded polars frame."""
        import polars as pl

        chosen = self._table(table)
        columns = list(zip(*chosen.rows, strict=True)) or [()] * len(chosen.columns)
        return pl.DataFrame(
            pl.Series(name, [plain(cell) for cell in cells], strict=False)
            for name, cells in zip(chosen.columns, columns, strict=True)
        )

    def to_pandas(self, table: int | str = 0) -> "pd.DataFrame":
        """A table, by position or title, as an unrounded pandas frame."""
        try:
            import pandas as pd
        except ImportError:
            raise refusal("pandas_missing") from None

        return pd.DataFrame(self.to_frame(table).to_dict(as_series=False))

    def to_csv(self, path: PathLike, table: int | str = 0) -> None:
        """Write a table for a spreadsheet. Text that would run as a formula stays text."""
        chosen = self._table(table)
        with (
            atomic_output(path, inputs=self.sources, suffixes=(".csv",)) as draft,
            draft.open("w", newline="", encoding="utf-8-sig") as file,
        ):
            rows = [chosen.columns, *chosen.rows]
            csv.writer(file).writerows([_inert(plain(cell)) for cell in row] for row in rows)

    def _table(self, table: int | str) -> Table:
        tables = self.tables()
        titles = [each.title for each in tables]
        if isinstance(table, int) and 0 <= table < len(tables):
            return tables[table]
        if table in titles:
            return tables[titles.index(str(table))]
        raise refusal("no_such_table", table=table, nearest=nearest(str(table), titles))

    def _repr_html_(self) -> str:
        parts = [f"<p><strong>{html.escape(self.verdict)}</strong></p>"] if self.verdict else []
        parts.append(_html_table(shortened(self.summary())))
        parts += [f"<p>Warning: {html.escape(text)}</p>" for text in self.warnings]
        parts.append("<details><summary>Details</summary>")
        parts += map(_html_table, self.tables())
        parts += [f"<p><small>{html.escape(text)}</small></p>" for text in self.notes]
        return "".join(parts) + "</details>"


def _html_table(table: Table) -> str:
    rows = dataclasses.replace(table, rows=table.rows[:_NOTEBOOK_ROWS]).text_rows()
    body = "".join(_html_row("td", row) for row in rows)
    cut = f" (first {_NOTEBOOK_ROWS} rows)" if len(table.rows) > _NOTEBOOK_ROWS else ""
    return (
        f"<table><caption>{html.escape(table.title)}{cut}</caption>"
        f"<thead>{_html_row('th', table.columns)}</thead><tbody>{body}</tbody></table>"
    )


def _html_row(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def _inert(cell: Cell) -> Cell:
    starts_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if starts_formula else cell


def _fields(record: Any, *, nested: bool) -> dict[str, Any]:
    """A dataclass as JSON, by the marks in `_plain`."""
    found: dict[str, Any] = {}
    for each in dataclasses.fields(record):
        value, marks = getattr(record, each.name), each.metadata
        if not marks.get("json", True) or (nested and not marks.get("nested", True)):
            continue
        if marks.get("inline"):
            found |= _json(value)
        elif value is not None or marks.get("null", True):
            found[each.name] = _json(value)
    return found


def _json(value: Any) -> Any:
    if hasattr(value, "to_dict") and not isinstance(value, Result):  # it has keys of its own
        return _json(value.to_dict())
    if dataclasses.is_dataclass(value):
        return _fields(value, nested=True)
    value = plain(value)
    if isinstance(value, Mapping):
        return {str(key): _json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
