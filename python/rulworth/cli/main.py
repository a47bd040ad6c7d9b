"""Run one command, and turn what goes wrong into a message and an exit status."""

import functools
import io
import os
import shlex
import sys
from collections.abc import Sequence

from cyclopts import CycloptsError

from rulworth._errors import InputError
from rulworth.cli.app import app
from rulworth.cli.flags import as_flag, check_whole
from rulworth.cli.output import check_paths, emit
from rulworth.cli.study import flags_of, read_study
from rulworth.domain.remark import note
from rulworth.present.terminal import print_remark, progress_bars
from rulworth.words.catalogue import Way, naming_settings
from rulworth.words.text import printable

DEARER, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141


def main(words: Sequence[str]) -> int:
    """Run the command that `words` name, and give its exit status."""
    try:
        with naming_settings(as_flag, functools.partial(_as_command, list(words))):
            status = dispatch(list(words))
        sys.stdout.flush()
    except (InputError, CycloptsError) as error:
        return _refuse(str(error))
    except MemoryError:
        return _refuse("There is not enough memory for this job. Use fewer units, rows or steps.")
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        _discard_stdout()
        return PIPE_CLOSED
    except OSError as error:
        _discard_stdout()
        return _refuse(f"Cannot finish reading or writing: {error}.")
    return status


def run() -> None:
    """The console script."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # Greek symbols on a legacy code page
    sys.exit(main(sys.argv[1:]))


def dispatch(words: list[str]) -> int:
    """Parse the words, run their command, print its result and give the exit status."""
    names, apps, rest = app.parse_commands(words)
    if apps[-1].default_command is None or {"-h", "--help"} & set(rest):
        return _run(words, [])
    study = read_study(app, apps[-1], rest)
    while True:
        added = [word for its_words in study.values() for word in its_words or ()]
        try:
            return _run([*names, *added, *rest], [key for key in study if study[key] is None])
        except InputError as error:
            if error._setting is None or not study.get(error._setting):
                raise
            study[error._setting] = None  # the command has that flag, but not for this case


def _run(words: list[str], passed_over: list[str]) -> int:
    command, bound, _ = app.parse_args(words, print_error=False, exit_on_error=False)
    bound.apply_defaults()
    output = bound.arguments.get("output")
    if output is None:  # help or version
        command(*bound.args, **bound.kwargs)
        return 0
    check_whole(words, bound.arguments)
    check_paths(bound.arguments)
    with progress_bars():
        result = command(*bound.args, **bound.kwargs)
    emit(result, output)
    if passed_over:
        print_remark(note("study_keys_passed_over", keys=passed_over))
    is_judged = bound.arguments.get("fail_if_dearer")
    return DEARER if is_judged and result.expected.outcome == "dearer" else 0


def _as_command(words: list[str], way: Way) -> str | None:
    """The command that was typed, with these settings; None if it has no flag for one of them."""
    if not way.keys() <= flags_of(app.parse_commands(words)[1][-1]).keys():
        return None
    flags, typed, kept = set(map(as_flag, way)), iter(words), ["rulworth"]
    for word in typed:
        if word in flags:
            next(typed, None)  # its value
        elif word.partition("=")[0] not in flags:
            kept.append(word)
    for name, values in way.items():
        for value in values if isinstance(values, list) else [values]:
            if value is True:
                kept.append(as_flag(name))
            elif str(value).startswith("-"):
                kept.append(f"{as_flag(name)}={value}")
            elif value is not None:
                kept += [as_flag(name), str(value)]
    return f"`{shlex.join(kept)}`"


def _refuse(message: str) -> int:
    print(f"Error: {printable(' '.join(message.splitlines()))}", file=sys.stderr)
    return BAD_INPUT


def _discard_stdout() -> None:
    """Keep the interpreter's last flush from failing again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
