"""Pictures of results. Each module here registers `draw` for the results that it knows."""

import functools
import importlib
import pkgutil
import textwrap

import rulworth.present.any_backend  # noqa: F401

# isort: split
from matplotlib.figure import Figure

from rulworth._errors import refusal
from rulworth._plain import PathLike
from rulworth.analyses.result import Result
from rulworth.io.files import atomic_output
from rulworth.present.plots.style import house_style

SUFFIXES = (".png", ".svg", ".pdf")
_LETTERS_AN_INCH = 10


@functools.singledispatch
def draw(result: object) -> Figure:
    """The figure of a result, built with `style.panels`."""
    raise refusal("no_plot", kind=type(result).__name__)


def plot(result: Result, path: PathLike | None = None) -> Figure:
    """Draw a result, and save it if `path` (png, svg or pdf) is given."""
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
    with house_style():
        figure = draw(result)
        if result.finding and not figure.get_suptitle():
            _state_finding(figure, result.finding)
        if path is not None:
            with atomic_output(path, inputs=result.sources, suffixes=SUFFIXES) as draft:
                figure.savefig(draft)
    return figure


def _state_finding(figure: Figure, finding: str) -> None:
    """Put the finding over the panels, which keep their height."""
    lines = textwrap.wrap(finding, int(_LETTERS_AN_INCH * figure.get_figwidth()), max_lines=4)
    figure.suptitle("\n".join(lines), x=0.01, ha="left", weight="bold", fontsize=11.5)
    figure.set_figheight(figure.get_figheight() + 0.2 * len(lines) + 0.1)
