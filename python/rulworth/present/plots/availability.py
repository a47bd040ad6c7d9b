"""Unavailability over a mission, its sensitivity, and the design map."""

import itertools
from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import Literal

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from rulworth._types import Floats
from rulworth.analyses.availability.result import (
    Availability,
    AvailabilityMap,
    AvailabilitySweep,
    MapPoint,
)
from rulworth.analyses.availability.studies import MAP_ACCURACIES, MAP_FALSE_POSITIVES
from rulworth.missions.engine import MissionOutcome
from rulworth.present.plots import draw
from rulworth.present.plots.style import BLACK, BLUE, GREEN, GREY, VERMILION, colour, panels

_COLOURS = {"chebyshev": BLUE, "normal": GREEN, "corrective": GREY, "scheduled": VERMILION}
_NAMES = {"chebyshev": "Chebyshev bound", "normal": "normal errors"}
_TOP: Literal["upper center"] = "upper center"
_DASHES: tuple[Literal["-", "--", ":"], ...] = ("-", "--", ":")
_RATES = dict(zip(MAP_FALSE_POSITIVES, _DASHES, strict=True))
_ACCURACIES = dict(zip(MAP_ACCURACIES, map(colour, range(4)), strict=False))
_VERDICTS = (
    ("cheaper than both", "s", GREEN),
    ("between the two", "o", BLUE),
    ("dearer than both", "x", VERMILION),
)


def trace(axes: Axes, times: Floats, outcome: MissionOutcome, **style: object) -> None:
    """A policy's unavailability over time, in a band of one standard error."""
    (line,) = axes.plot(times, outcome.over_time, linewidth=1.2, **style)  # type: ignore[arg-type]
    low, high = outcome.over_time + np.outer((-1, 1), outcome.over_time_se)
    axes.fill_between(times, low, high, color=line.get_color(), alpha=0.25, linewidth=0)
    axes.set(xlabel="time in the mission (the lives' unit of time)", ylabel="share of units down")
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def label_unavailability(axes: Axes) -> None:
    axes.set_ylabel("mean unavailability")
    axes.yaxis.set_major_formatter(PercentFormatter(1))


@draw.register
def _(result: Availability) -> Figure:
    figure, (course, means, shares, spreads) = panels(4)
    outcomes = {name: getattr(result, name) for name in _COLOURS}
    for name, outcome in outcomes.items():
        label = _NAMES.get(name, name)
        trace(course, result.over_time["time"], outcome, color=_COLOURS[name], label=label)
        mean, error = outcome.unavailability, outcome.unavailability_se
        means.bar(label.replace(" ", "\n"), mean, yerr=error, color=_COLOURS[name], width=0.6)
    course.set_title("Unavailability over time, ± one standard error")
    figure.legend(*course.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    means.set_title("Over the whole mission")
    means.grid(axis="x", visible=False)
    label_unavailability(means)
    metrics = vars(result.metrics)
    _steps(shares, metrics, ("accuracy", "over_accuracy", "false_positive"))
    shares.set(title="Accuracy and false positives", ylabel="share")
    _steps(spreads, metrics, ("spread", "over_spread"))
    spreads.set(title="Spread", ylabel="s.d. of predicted / true RUL")
    spreads.set_ylim(bottom=0)
    return figure


@draw.register
def _(result: AvailabilitySweep) -> Figure:
    figure, (course, means) = panels(2)
    shown = result.rows[:: -(-len(result.rows) // 10)]
    shades = mpl.colormaps["cividis"](np.linspace(0, 0.9, len(shown)))
    for row, shade in zip(shown, shades, strict=True):
        trace(course, result.times, row.chebyshev, color=shade, label=row.label)
    course.set_title("Over time, by the Chebyshev bound")
    course.set_ylim(0, 1.55 * course.get_ylim()[1])
    columns = min(len(shown), 3 if len(shown) > 5 else 5)
    course.legend(title=result.swept, ncols=columns, fontsize=7, columnspacing=1, loc=_TOP)
    groups = [list(rows) for _, rows in itertools.groupby(result.rows, lambda row: row.first)]
    for place, rows in enumerate(groups):
        for errors, dash in zip(_NAMES, _DASHES, strict=False):
            first = rows[0].first
            means.errorbar(
                [row.value for row in rows],
                [getattr(row, errors).unavailability for row in rows],
                [getattr(row, errors).unavailability_se for row in rows],
                fmt=f"o{dash}",
                markersize=4,
                markerfacecolor=None if errors == "chebyshev" else "white",
                color=_COLOURS[errors] if first is None else colour(place),
                label=_NAMES[errors] if first is None else f"from {first:g}" if dash == "-" else "",
            )
    _baselines(means, result.scheduled.unavailability, result.corrective.unavailability)
    is_ramp = result.rows[0].first is not None
    means.set_xlabel(f"{result.swept} in the last part of life" if is_ramp else result.swept)
    means.set_title("Chebyshev (solid) and normal (dashed)")
    label_unavailability(means)
    means.margins(y=0.2)
    means.legend(ncols=4, loc="upper center", fontsize=7.5, columnspacing=0.8)
    return figure


@draw.register
def _(result: AvailabilityMap) -> Figure:
    has_costs = result.scheduled.cost is not None
    figure, axes = panels(4 if has_costs else 2)
    for each, errors in zip(axes, _NAMES, strict=False):
        _lines(each, result.points, errors, "unavailability")
        each.axhline(1 - result.required_availability, color=BLACK, linewidth=1)
        each.set_title(f"Unavailability: {_NAMES[errors]}")
        label_unavailability(each)
    axes[1].sharey(axes[0])
    low = min(point.normal.unavailability for point in result.points)
    axes[0].update_datalim([(result.points[0].spread, low)])
    axes[0].autoscale_view()
    axes[1].legend(handles=_key(), ncols=2, loc="upper left")
    if result.scheduled.cost is not None and result.corrective.cost is not None:
        _lines(axes[2], result.points, "chebyshev", "cost")
        _baselines(axes[2], result.scheduled.cost, result.corrective.cost)
        axes[2].set(title="Cost: Chebyshev bound", ylabel="cost of a mission (your currency)")
        _verdicts(axes[3], result.points, sorted((result.scheduled.cost, result.corrective.cost)))
    return figure


def _steps(axes: Axes, metrics: Mapping[str, Sequence[float]], names: Sequence[str]) -> None:
    for place, name in enumerate(names):
        axes.stairs(
            metrics[name],
            np.linspace(0, 1, len(metrics[name]) + 1),
            baseline=None,
            color=colour(place),
            linestyle=_DASHES[place],
            linewidth=1.8,
            label=name.replace("_", " "),
        )
    axes.set_xlabel("λ, from the first prediction to failure")
    axes.legend()


def _baselines(axes: Axes, scheduled: float, corrective: float) -> None:
    for name, level in (("scheduled", scheduled), ("corrective", corrective)):
        axes.axhline(level, color=GREY, linewidth=1, zorder=1)
        place = axes.get_yaxis_transform()
        axes.text(1.01, level, name, transform=place, color=GREY, va="center", fontsize=8)


def _lines(axes: Axes, points: Sequence[MapPoint], errors: str, measure: str) -> None:
    lines = itertools.groupby(points, attrgetter("false_positive", "accuracy"))
    for (rate, accuracy), group in lines:
        spreads, values = zip(*map(attrgetter("spread", f"{errors}.{measure}"), group), strict=True)
        axes.plot(spreads, values, _RATES[rate], color=_ACCURACIES[accuracy], linewidth=1.2)
    axes.set_xlabel("spread (standard deviation of predicted / true RUL)")


def _key() -> list[Line2D]:
    return [
        *(Line2D([], [], color=c, label=f"accuracy {a:g}") for a, c in _ACCURACIES.items()),
        *(Line2D([], [], c=GREY, ls=d, label=f"false positives {r:g}") for r, d in _RATES.items()),
        Line2D([], [], color=BLACK, linewidth=1, label="required"),
    ]


def _verdicts(axes: Axes, points: Sequence[MapPoint], rivals: Sequence[float]) -> None:
    """Each point's cost, against those of scheduled and corrective maintenance."""
    rows = list(dict.fromkeys(f"{p.false_positive:g}, {p.accuracy:g}" for p in points))
    for rank, (label, marker, shade) in enumerate(_VERDICTS):
        chosen = [p for p in points if sum((p.chebyshev.cost or 0) >= c for c in rivals) == rank]
        heights = [rows.index(f"{p.false_positive:g}, {p.accuracy:g}") for p in chosen]
        spreads = [point.spread for point in chosen]
        axes.plot(spreads, heights, marker, color=shade, markersize=5, label=label)
    axes.set_yticks(range(len(rows)), rows)
    axes.set(
        title="Cost against scheduled and corrective",
        xlabel="spread",
        ylabel="false positives, accuracy",
        ylim=(-0.7, len(rows) + 1),
    )
    axes.legend(ncols=3, loc="upper center", fontsize=7.5, columnspacing=0.6, handletextpad=0)
