"""The one error that bad input raises."""

import difflib
from collections.abc import Iterable

from rulworth.words.catalogue import Way, advice, sentence


class InputError(ValueError):
    """Input that cannot give a right answer. The message names the cause and the fix."""

    __module__ = "rulworth"

    code = "bad_input"
    """The cause, as a name that stays the same when the message is reworded."""
    _setting: str | None = None
    """The setting that was refused only because it would have no effect."""


def refusal(code: str, /, **values: object) -> InputError:
    """The error with this code, whose message is in ``words/messages``."""
    error = InputError(sentence(code, values))
    error.code = code
    return error


def asking(error: InputError, ways: Iterable[Way]) -> InputError:
    """The refusal as a question: it ends in the command for each way to read the table."""
    error.args = (f"{error}{advice(list(ways))}",)
    return error


def no_effect(code: str, name: str, /, **values: object) -> InputError:
    """The refusal of a setting that does not apply here. A study file may hold such settings."""
    error = refusal(code, name=name, **values)
    error._setting = name
    return error


def nearest(word: str, valid: Iterable[str]) -> str:
    """The valid word most like `word`, to suggest in a message."""
    return difflib.get_close_matches(word, list(valid), n=1, cutoff=0)[0]
