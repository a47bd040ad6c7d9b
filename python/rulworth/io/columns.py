"""The column that a user names, and what is said of columns and their roles."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from rulworth._errors import InputError, nearest, refusal
from rulworth.domain.remark import Remark, note, warning
from rulworth.io.tables.sheet import Sheet
from rulworth.io.vocabulary import words

Column: TypeAlias = str | int
"""A column's name, or its position from 1."""

_IN_FULL = {"true": "true RUL", "predicted": "predicted RUL", "failed": "status"}


def find_column(sheet: Sheet, name: Column, role: str) -> str:
    """The column that the user named: exactly, else in any case and spacing, else by position."""
    typed = str(name).strip()
    if typed in sheet.names:
        return typed
    alike = [each for each in sheet.names if "".join(words(each)) == "".join(words(typed))]
    if len(alike) == 1 and words(typed):
        return alike[0]
    if typed in sheet.positions:
        return sheet.positions[typed]
    like = nearest(typed, sheet.names)
    raise refusal("no_such_column", name=typed, nearest=like, **_about(sheet, role))


def refuse_named_twice(names: Sequence[str]) -> None:
    """Refuse a column that the user gave two roles."""
    if twice := [name for name in names if names.count(name) > 1]:
        raise refusal("column_named_twice", column=twice[0])


def no_column(sheet: Sheet, role: str) -> InputError:
    """The refusal of a table in which nothing looks like the `role`."""
    code = "no_column" if sheet.has_header else "no_column_or_header"
    return refusal(code, width=len(sheet.names), **_about(sheet, role))


def ambiguous_column(sheet: Sheet, role: str, candidates: Sequence[str]) -> InputError:
    """The refusal of a table in which several columns suit the `role` equally well."""
    return refusal("ambiguous_column", candidates=candidates, **_about(sheet, role))


def guessed(role: str, column: str) -> Remark:
    """The warning that a column has a role which neither its name nor its values confirm."""
    about = {"role": _IN_FULL.get(role, role), "setting": f"{role}_column"}
    return warning("column_guessed", column=column, **about)


def columns_used(sheet: Sheet, columns: Mapping[str, str]) -> tuple[Remark, ...]:
    """The sheet's own remarks, and the note of which column plays which role."""
    used = ", ".join(f"{role} {name!r}" for role, name in columns.items())
    return (*sheet.remarks, note("columns_used", table=sheet.label, used=used, columns=columns))


def with_role(role: str, columns: Sequence[str]) -> str:
    """Such as "unit 'fleet' and 'engine'", for the note of the columns used."""
    return note("role_columns", role=_IN_FULL.get(role, role), columns=columns).text


def _about(sheet: Sheet, role: str) -> dict[str, object]:
    named = {"role": _IN_FULL.get(role, role), "setting": f"{role}_column"}
    return {"table": sheet.label, "columns": sheet.names, **named}
