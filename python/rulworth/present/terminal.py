"""Results and progress on a terminal."""

import contextlib
import json
import shutil
import sys
from collections.abc import Iterator

from rich.console import Console
from rich.progress import Progress, TaskID

from rulworth._progress import listening
from rulworth.analyses.result import Result
from rulworth.domain.remark import Remark
from rulworth.words.text import WIDTH, as_text, printable, shortened, wrapped

_ROUTINE = frozenset(
    {
        "settings_used",
        "settings_used_for",
        "running_units",
        "not_seen_to_fail",
        "removed_on_condition",
    }
)
"""Notes that only repeat what was given. They are shown with the details."""


def print_result(result: Result, *, as_json: bool, details: bool = False) -> None:
    """The answer and its table on stdout, and then its warnings and notes on stderr."""
    if as_json:
        print(json.dumps(result.to_dict(), indent=2, allow_nan=False))
    else:
        width = min(shutil.get_terminal_size().columns, WIDTH) if sys.stdout.isatty() else WIDTH
        tables = result.tables() if details else [shortened(result.summary())]
        print(as_text(result.verdict, tables, width))
    sys.stdout.flush()
    for each in sorted(result.remarks, key=lambda remark: remark.level == "note"):
        if each.level == "warning" or (not as_json and (details or not _is_routine(each))):
            print_remark(each)


def _is_routine(remark: Remark) -> bool:
    if remark.code == "columns_used" and isinstance(columns := remark.values.get("columns"), dict):
        return all(role == name for role, name in columns.items())
    return remark.code in _ROUTINE


def print_remark(remark: Remark) -> None:
    """Broken between words on a terminal, and on one line for a program."""
    text = f"{remark.level.capitalize()}: {remark.text}"
    width = min(shutil.get_terminal_size().columns, WIDTH)
    print(wrapped(text, width) if sys.stderr.isatty() else printable(text), file=sys.stderr)


@contextlib.contextmanager
def progress_bars() -> Iterator[None]:
    """Show the library's progress on stderr, if that is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    tasks: dict[str, TaskID] = {}
    bars = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)

    def update(label: str, done: float, total: float) -> None:
        if label not in tasks:
            tasks[label] = bars.add_task(printable(label).replace("[", r"\["))
        bars.update(tasks[label], completed=done, total=total)

    with bars, listening(update):
        yield
