"""The one look of all plots: the colour-blind-safe palette of Okabe and Ito."""

import contextlib
import io
import threading
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, YELLOW, BLACK = "#E69F00", "#56B4E9", "#F0E442", "#000000"
GREY = "#707070"
PALETTE = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK, YELLOW)

_SETTINGS: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "font.size": 9.5,
    "grid.color": "#E6E6E6",
    "image.cmap": "cividis",
    "legend.fontsize": 8.5,
    "legend.edgecolor": "none",
    "savefig.dpi": 130,
    "svg.hashsalt": "rulworth",
    "text.parse_math": False,  # a model named "$x^$" stays text
    "axes.formatter.use_mathtext": False,
}


_HOUSE: dict[Any, Any] = {
    key: mpl.rcParamsDefault[key] for key in mpl.rcParamsDefault if key != "backend"
}
_HOUSE |= mpl.RcParams(_SETTINGS).items()
_one_at_a_time = threading.RLock()
"""Matplotlib's fonts and Python's warnings are shared between threads."""
_is_ours = ContextVar("is_ours", default=False)


class _Shadowed(mpl.RcParams):
    """The user's settings, in whose place our drawing alone reads the house's."""

    def __getitem__(self, key: Any) -> Any:
        return _HOUSE[key] if _is_ours.get() and key in _HOUSE else super().__getitem__(key)


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    """Draw with our settings, and with Matplotlib's defaults for the rest.

    `rc_context` would write them into the one `rcParams`, for the user's other threads to see.
    """
    with _one_at_a_time, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # names in any script
        usual, token = type(mpl.rcParams), _is_ours.set(True)
        mpl.rcParams.__class__ = _Shadowed
        try:
            yield
        finally:
            mpl.rcParams.__class__ = usual
            _is_ours.reset(token)


class _HouseFigure(Figure):
    """A figure that keeps its look wherever it is drawn. A notebook shows it without pyplot."""

    def draw(self, renderer: RendererBase) -> None:
        with house_style():
            super().draw(renderer)

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with house_style():
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png")
        return picture.getvalue()


def colour(index: int) -> str:
    """The colour of the series at this position."""
    return PALETTE[index % len(PALETTE)]


def short_name(name: str, most: int = 28) -> str:
    """A name that fits. A space keeps Matplotlib from hiding one that starts with "_"."""
    text = name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"
    text = "".join(each if each.isprintable() else " " for each in text)
    return f" {text}" if text.startswith("_") else text


def panels(count: int, columns: int = 2) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels, in rows of `columns`."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = _HouseFigure(figsize=(max(4.8 * columns, 6.4), 3.6 * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def log_axis(axes: Axes, which: str) -> None:
    """Make the "x" or "y" axis logarithmic. Its labels are plain, since math text is off."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = sorted(axis.get_view_interval())
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())
