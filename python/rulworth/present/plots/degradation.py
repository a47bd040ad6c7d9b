"""A fitted degradation law against the paths that were read."""

import math
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rulworth.analyses.fit_degradation.result import DegradationFit, GroupFit, rounded
from rulworth.domain.process import Process
from rulworth.io.readings import Readings
from rulworth.present.plots import draw
from rulworth.present.plots.style import BLUE, GREY, VERMILION, panels

_MOST_UNITS = 100
_PATHS, _POINTS = 4000, 500
_FEW_POINTS = 2000
"""Among more, the search for a place for the legend is slow."""
_MOST_AGES = 4
"""The plot stops at this many times the greatest age read, so that the readings stay in sight."""


@draw.register
def _degradation(fit: DegradationFit) -> Figure:
    groups = fit.groups or (fit,)
    figure, grid = panels(len(groups))
    for axes, group in zip(grid, groups, strict=True):
        draw_paths(axes, group.paths, group.fitted, fit.limit)
        if fit.group_column:
            axes.set_title(_finding(group, fit.group_column))
    return figure


def _finding(group: GroupFit, column: str) -> str:
    about = f"{column:.20} {group.name:.20}: "
    if not group.law:
        return f"{about}no law fits"
    beyond = ", far beyond the readings" if group.extrapolated else ""
    return f"{about}a mean life of {rounded(group.mean_life)}\n{group.description}{beyond}"


def draw_paths(axes: Axes, data: Readings, model: Process | None, limit: float) -> None:
    """The units as read, and the median and the 90% band of the model's own."""
    for unit in range(0, len(data.labels), len(data.labels) // _MOST_UNITS + 1):
        rows = slice(*data.offsets[unit : unit + 2])
        label = None if unit else "units, as read"
        axes.plot(data.time[rows], data.value[rows], lw=0.7, alpha=0.6, color=BLUE, label=label)
    corner: Literal["lower right", "lower left"]
    corner = "lower right" if limit > np.median(data.value[data.is_first]) else "lower left"
    if model is not None:
        law = model._law()
        slow = np.quantile(law.lives(_PATHS, 0, 0, lambda _: None), 0.96)
        stride = math.ceil(min(slow, _MOST_AGES * data.time.max() / law.step) / _POINTS)
        times, paths = (
            np.arange(_POINTS) * stride * law.step,
            law.paths(_PATHS, stride, _POINTS, 0, 0),
        )
        levels = np.quantile(np.nan_to_num(paths, nan=limit), (0.05, 0.5, 0.95), axis=0)
        shown = (levels != limit) & (times <= _MOST_AGES * data.time.max())
        low, median, high = np.where(shown, levels, np.nan)
        axes.plot(times, median, color=VERMILION, label="the law's median")
        axes.plot(times, low, "--", lw=1, color=VERMILION, label="90% of its units")
        axes.plot(times, high, "--", lw=1, color=VERMILION)
    axes.axhline(limit, color=GREY, lw=1, ls=":", label="limit")
    axes.set(xlabel=axis_label("age", data.time_name), ylabel=axis_label("", data.value_name))
    axes.locator_params(axis="x", nbins=6)
    axes.legend(loc="best" if len(data.time) <= _FEW_POINTS else corner)


def axis_label(quantity: str, column: str) -> str:
    """A column's name may tell the unit, unless it is the plain one."""
    if column.lower() in ("time", "length", "age", "value"):
        return f"{quantity or column} (the file's unit)"
    return column if quantity in column.lower() else f"{quantity} ({column})"
