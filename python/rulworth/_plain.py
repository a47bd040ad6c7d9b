"""Aliases and marks that need no NumPy, so that the command's help loads quickly."""

import os
from typing import Any, TypeAlias, TypeVar

Value = TypeVar("Value")
PathLike: TypeAlias = str | os.PathLike[str]
Interval: TypeAlias = tuple[float, float]

DETAIL = {"json": False}
"""Field metadata for bulky data that Python and plots use and JSON leaves out."""
IF_ANY = {"null": False}
"""Field metadata for a JSON key that is left out where it would be null."""
TOP_LEVEL = {"nested": False}
"""Field metadata for a JSON key that a result leaves to any result that holds it."""
INLINE = {"inline": True}
"""Field metadata for a value whose JSON keys stand among those of its owner."""


def given(**settings: Any) -> dict[str, Any]:
    """The settings that are not None, so that defaults serve for the rest."""
    return {name: value for name, value in settings.items() if value is not None}


def or_else(value: Value | None, default: Value) -> Value:
    """The value, or the default if it is None."""
    return default if value is None else value


def plain(value: Any) -> Any:
    """NumPy scalars and arrays as Python's own."""
    return value.tolist() if hasattr(value, "tolist") else value
