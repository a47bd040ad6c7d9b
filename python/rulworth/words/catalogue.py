"""The sentence behind each code of a warning, a note or a refusal.

The sentences are format strings in ``messages/*.toml``. Beside Python's own formats they have:

==========================  ===================================================================
``{x:show}``, ``{x:show3}`` a figure, with six or with three significant digits
``{x:percent}``             a share in percent, with three digits; ``percent2`` has two
``{n:count unit}``          "1 unit" or "2,000 units"
``{names:and}``, ``or``     quoted names, cut short if there are many
``{parts:join}``            phrases, joined by commas
``{@lead_time}``            a setting: its argument in Python, and its flag on the command line
``{@predictor:pf}``         a setting with a value
``{name:setting}``          the setting whose name is this value
==========================  ===================================================================
"""

import contextlib
import functools
import re
import string
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from importlib import resources
from typing import Any, NamedTuple, TypeAlias

from rulworth._plain import plain
from rulworth.words.figures import counted, listed, percent, show

Naming: TypeAlias = Callable[[str, str], str]
"""How a setting is written, given its name and its value, which may be empty."""

Way: TypeAlias = Mapping[str, object]
"""The settings by which a table is read in one way. One that is None is to be left out."""
Calling: TypeAlias = Callable[[Way], str | None]
"""How a way is written as a whole; None if this user cannot give its settings."""

_IN_PYTHON = {
    "costs": "costs=rw.Costs(failure=..., preventive=...)",
    "select": "predictions.select(NAME)",
}


def _as_argument(name: str, value: str) -> str:
    return f"{name}={value!r}" if value else _IN_PYTHON.get(name, f"`{name}`")


def _as_arguments(way: Way) -> str:
    return "`" + ", ".join(f"{name}={value!r}" for name, value in way.items()) + "`"


_naming: ContextVar[Naming] = ContextVar("naming", default=_as_argument)
_calling: ContextVar[Calling] = ContextVar("calling", default=_as_arguments)


@contextlib.contextmanager
def naming_settings(naming: Naming, calling: Calling = _as_arguments) -> Iterator[None]:
    """Write settings this way inside the block. The command line uses it for its flags."""
    named, called = _naming.set(naming), _calling.set(calling)
    try:
        yield
    finally:
        _naming.reset(named)
        _calling.reset(called)


def setting(name: str, value: str = "") -> str:
    """A setting as this user would type it."""
    return _naming.get()(name, value)


def advice(ways: Sequence[Way]) -> str:
    """A sentence with what this user would type for each way; empty if there is none."""
    calls = [call for way in ways if (call := _calling.get()(way))]
    return f" Try {' or '.join(calls)}." if calls else ""


@functools.cache
def messages() -> dict[str, str]:
    """Every format string, by its code."""
    files = (resources.files(__package__) / "messages").iterdir()
    read = (tomllib.loads(each.read_text(encoding="utf-8")) for each in files)
    return {code: " ".join(text.split()) for each in read for code, text in each.items()}


def sentence(code: str, values: Mapping[str, object]) -> str:
    """The message of this code, with these values in it."""
    return _Formatter().vformat(messages()[code], (), values)


class _Setting(NamedTuple):
    name: str


class _Formatter(string.Formatter):
    def get_value(self, key: int | str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
        name = str(key)
        return _Setting(name[1:]) if name.startswith("@") else plain(kwargs[name])

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, _Setting):
            return setting(value.name, format_spec)
        if figure := re.fullmatch(r"(show|percent)(\d?)", format_spec):
            digits = [int(figure[2])] if figure[2] else []
            return show(value, *digits) if figure[1] == "show" else percent(value, *digits)
        match format_spec.split(" ", 1):
            case ["count", noun]:
                return counted(value, noun)
            case ["and" | "or" as last]:
                return listed(list(value), last)
            case ["join"]:
                return ", ".join(map(str, value))
            case ["setting"]:
                return setting(value)
        return format(value, format_spec)
