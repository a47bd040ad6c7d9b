"""``--study FILE.toml``: flags from a file, turned into the words that a user would type.

One file serves every command. Each takes the keys that apply to it, and passes over the rest.
"""

import inspect
import itertools
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cyclopts import App, Argument

from rulworth._errors import InputError, nearest
from rulworth.io.files import read_toml

FORMAT_VERSION = 1
_POSITIONAL = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.POSITIONAL_ONLY)


def read_study(app: App, command: App, words: list[str]) -> dict[str, list[str] | None]:
    """The words for each key of the study that was not typed; None for another command's key."""
    if (path := _study_path(words)) is None:
        return {}
    settings = read_toml(path)
    if (version := settings.pop("version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(
            f"{path} has version {version!r}, and this rulworth reads study files of version "
            f"{FORMAT_VERSION}. Upgrade rulworth, or correct the version."
        )
    keys, own = {key.replace("-", "_"): key for key in settings}, flags_of(command)
    if len(keys) < len(settings):
        twice = next(key for key in settings if key not in keys.values())
        raise InputError(f"{path} has {twice} and {keys[twice.replace('-', '_')]}. Keep one.")
    if keys.keys() - own.keys():
        shown = {name for each in _commands(app) for name, x in flags_of(each).items() if x.show}
        for name in (name for name in keys if name not in own and name not in shown):
            raise InputError(
                f"{path} has the key {keys[name]!r}, which no command takes. "
                f"Did you mean {nearest(name, shown)!r}?"
            )
        # An old name of this command, such as `investment`, may be another's present one.
        own = {name: flag for name, flag in own.items() if flag.show or name not in shown}
    typed = {word.partition("=")[0] for word in words}
    return {
        name: _words(own[name], settings[key], path) if name in own else None
        for name, key in keys.items()
        if name not in own or own[name].name not in typed
    }


def _commands(app: App) -> Iterator[App]:
    for name in (name for name in app if not name.startswith("-")):
        yield from _commands(app[name]) if app[name].default_command is None else [app[name]]


def flags_of(command: App) -> dict[str, Argument]:
    """A command's flags, under the names of the library's arguments."""
    return {
        argument.name.removeprefix("--").replace("-", "_"): argument
        for argument in command.assemble_argument_collection()
        if argument.name.startswith("--") and argument.name != "--study"
        if not argument.children and argument.field_info.kind not in _POSITIONAL
    }


def _study_path(words: list[str]) -> Path | None:
    for word, following in itertools.zip_longest(words, words[1:]):
        if word.startswith("--study="):
            return Path(word.removeprefix("--study="))
        if word == "--study" and following is not None:
            return Path(following)
    return None


def _words(flag: Argument, value: Any, study: Path) -> list[str]:
    key = flag.name.removeprefix("--")
    if flag.is_flag():
        if not isinstance(value, bool):
            raise InputError(f"In {study}, {key} must be true or false, not {value!r}.")
        return [flag.name] if value else []
    items = value if isinstance(value, list) else [value]
    if not items or any(type(item) not in (str, int, float) for item in items):
        raise InputError(f"In {study}, {key} must be a number, text or a list, not {value!r}.")
    kinds = (flag.hint, *typing.get_args(flag.hint))
    if Path in kinds:  # a study names its files from where it lies
        items = [study.parent / str(item) for item in items]
    if not any(typing.get_origin(kind) is list for kind in kinds):
        items = [",".join(map(str, items))]
    return [f"{flag.name}={item}" for item in items]
