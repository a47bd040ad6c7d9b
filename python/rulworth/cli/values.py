"""Flag values that need parsing or sifting."""

import dataclasses
import itertools
import re
from collections.abc import Mapping, Sequence
from typing import Any

from cyclopts import Parameter

import rulworth as rw
from rulworth._errors import InputError, refusal
from rulworth._plain import given

OLD_NAME = Parameter(show=False)
"""Marks a released flag that still works, and that the help leaves out for a better name."""

_FRACTION = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
_FLAGS = {"costs": "--failure-cost and --preventive-cost"}
"""The settings whose flag is not their own name."""


def as_flag(name: str, value: str = "") -> str:
    """A setting of the library as it is typed on the command line."""
    return f"{_FLAGS.get(name, '--' + name.replace('_', '-'))} {value}".strip()


def numbers(flag: str, text: str | None) -> tuple[float, ...] | None:
    """The value of a flag that takes comma-separated numbers."""
    if text is None:
        return None
    try:
        return tuple(float(part) for part in text.split(","))
    except ValueError:
        raise InputError(
            f"{flag} takes numbers separated by commas, such as 0.5,2,10, not {text!r}."
        ) from None


def check_whole(words: Sequence[str], arguments: Mapping[str, Any]) -> None:
    """Refuse a fraction for a flag that takes a whole number, which the parser has rounded."""
    counts = {as_flag(name) for name, value in typed(arguments).items() if type(value) is int}
    parts = [part for word in words for part in word.split("=", 1)]
    for flag, value in itertools.pairwise(parts):
        if flag in counts and _FRACTION.fullmatch(value) and not float(value).is_integer():
            raise refusal("not_whole", name=f"value of {flag}", value=float(value))


def typed(flags: Mapping[str, Any], *but: str) -> dict[str, Any]:
    """A command's flags that were set, those of its groups too, as arguments of the same names.

    The files, the output and the names in `but` are left to the command.
    """
    found: dict[str, Any] = {}
    for name, value in flags.items():
        if name not in ("file", "files", "out", "output", *but):
            found |= vars(value) if dataclasses.is_dataclass(value) else {name: value}
    return given(**found)


def with_costs(flags: dict[str, Any]) -> dict[str, Any]:
    """The same arguments, with those that give a cost joined as `costs`."""
    kinds = [kind for kind in ("failure", "preventive", "inspection") if f"{kind}_cost" in flags]
    if kinds and kinds[:2] != ["failure", "preventive"]:
        raise InputError("Give both --failure-cost and --preventive-cost.")
    costs = {kind: flags.pop(f"{kind}_cost") for kind in kinds}
    return flags | {"costs": rw.Costs(**costs)} if costs else flags


def renamed(flags: dict[str, Any], old: str, new: str) -> dict[str, Any]:
    """The flags that were set, with `new` under the library's name, which is its `old` one."""
    if old in flags and new in flags:
        raise InputError(f"{as_flag(old)} is the old name of {as_flag(new)}. Give only one.")
    return {old if name == new else name: value for name, value in flags.items()}
