"""Groups of flags, and flag values that need parsing or sifting."""

import dataclasses
import functools
import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, dataclass_transform

from cyclopts import Group, Parameter

import rulworth as rw
from rulworth._errors import InputError, no_effect, refusal

OLD_NAME = Parameter(show=False)
"""Marks a released flag that still works, and that the help leaves out for a better name."""

_FRACTION = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
_FLAGS = {"costs": "--failure-cost and --preventive-cost"}
"""The settings whose flag is not their own name."""
_group = functools.cache(Group)


@dataclass_transform(kw_only_default=True, frozen_default=True)
class Flags:
    """A section of a command's help. Each field is a flag, named as the library's argument is."""

    def __init_subclass__(cls, title: str, sort_key: int) -> None:
        dataclasses.dataclass(frozen=True, kw_only=True)(cls)
        Parameter(name="*", group=_group(title, sort_key=sort_key))(cls)

    def given(self) -> dict[str, Any]:
        """The flags that were set, so that the library's defaults serve for the rest."""
        return {name: x for name, x in vars(self).items() if x is not None and x is not False}


def refuse_any(code: str, names: Iterable[str]) -> None:
    """Refuse the first of these flags, which would have no effect."""
    for name in names:
        raise no_effect(code, name)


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


def by_name(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """A command's arguments, with the flags of each group in its place."""
    found: dict[str, Any] = {}
    for name, value in arguments.items():
        found |= value.given() if isinstance(value, Flags) else {name: value}
    return found


def check_whole(words: Sequence[str], arguments: Mapping[str, Any]) -> None:
    """Refuse a fraction for a flag that takes a whole number, which the parser has rounded."""
    counts = {as_flag(name) for name, value in by_name(arguments).items() if type(value) is int}
    parts = [part for word in words for part in word.split("=", 1)]
    for flag, value in itertools.pairwise(parts):
        if flag in counts and _FRACTION.fullmatch(value) and not float(value).is_integer():
            raise refusal("not_whole", name=f"value of {flag}", value=float(value))


def with_costs(flags: dict[str, Any]) -> dict[str, Any]:
    """The same arguments, with those that give a cost joined as `costs`."""
    kinds = [kind for kind in ("failure", "preventive", "inspection") if f"{kind}_cost" in flags]
    if kinds and kinds[:2] != ["failure", "preventive"]:
        raise InputError("Give both --failure-cost and --preventive-cost.")
    costs = {kind: flags.pop(f"{kind}_cost") for kind in kinds}
    return flags | {"costs": rw.Costs(**costs)} if costs else flags
