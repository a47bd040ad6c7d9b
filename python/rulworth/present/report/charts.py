"""The page's pictures. Each is drawn for a desk and for a phone, so that its text never shrinks."""

import base64
import io
import textwrap
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from rulworth.present.plots.optimize import shade_hidden, thresholds_shown
from rulworth.present.plots.style import (
    BLACK,
    BLUE,
    GREY,
    VERMILION,
    house_style,
    log_axis,
    short_name,
)
from rulworth.present.report.sums import Sums
from rulworth.words.amounts import rounded, several
from rulworth.words.figures import percent

_WIDE, _NARROW = 7.4, 3.7
_MOST_POINTS = 600


class Picture(NamedTuple):
    """Two SVG images, as data addresses."""

    wide: str
    narrow: str


def picture(chart: Callable[[Figure, Sums], None], case: Sums) -> Picture:
    """Draw a chart at both widths."""
    found = []
    for width in (_WIDE, _NARROW):
        with house_style():
            figure, image = Figure(figsize=(width, 2.9), layout="constrained"), io.BytesIO()
            chart(figure, case)
            figure.savefig(image, format="svg", metadata={"Date": None, "Creator": None})
        found.append(f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}")
    return Picture(*found)


def saving_by_failure_cost(figure: Figure, case: Sums) -> None:
    axes, found = figure.add_subplot(), case.by_failure_cost
    costs, saving = list(found), np.array([each.saving for each in found.values()]) * case.service
    axes.plot(costs, saving, color=BLUE, label="saving")
    if all(ranges := [each.saving_interval for each in found.values()]):
        low, high = np.array(ranges).T * case.service
        axes.fill_between(costs, low, high, color=BLUE, alpha=0.15, lw=0, label="95% range")
        # The range grows with the cost of a failure, and would flatten the rest.
        reach = 2.5 * (np.abs(saving).max() or np.abs(high).max() or 1)
        bottom, top = axes.get_ylim()
        axes.set_ylim(max(min(bottom, 0), -reach), min(top, reach))
    stated = case.best.costing.settings.costs.failure
    axes.plot(
        stated,
        case.advice.saving * case.service,
        "o",
        color=BLUE,
        mec="white",
        ms=8,
        label="as stated",
    )
    axes.axhline(0, color=BLACK, lw=1)
    if (spread_out := case.best.own_cost.total - case.best.own_cost.running) > 0:
        label = "investment, spread out"
        axes.axhline(spread_out * case.service, color=GREY, ls="--", lw=1, label=label)
    axes.set_xlim(costs[0], costs[-1])
    log_axis(axes, "x")
    axes.set_xticks(np.geomspace(costs[0], costs[-1], 3))
    axes.xaxis.set_major_formatter(FuncFormatter(_short))
    axes.set_xlabel(_in_money("cost of one failure", case))
    money_axis(axes, "y", "saving", case)
    legend(figure, axes)


def costs_by_policy(figure: Figure, case: Sums) -> None:
    axes = figure.add_subplot()
    figure.set_figheight(0.75 + 0.55 * len(case.policies))
    for place, policy in enumerate(case.policies):
        colour = BLUE if policy is case.rule else GREY
        axes.barh(place, policy.cost_rate * case.service, 0.42, color=colour, alpha=0.7)
        if policy.interval:
            axes.plot(
                np.array(policy.interval) * case.service, [place] * 2, "|-", color=BLACK, lw=1
            )
        label = f"{short_name(policy.name, 30)}: {case.sum(policy.cost_rate)}"
        axes.annotate(label, (0, place - 0.25), (3, 0), textcoords="offset points", va="bottom")
    axes.set(yticks=[], ylim=(len(case.policies) - 0.6, -0.65))
    axes.set_xlim(left=0)
    money_axis(axes, "x", "cost", case)


def cost_by_threshold(figure: Figure, case: Sums) -> None:
    axes, best = figure.add_subplot(), case.best
    start, end = thresholds_shown(replace(case.result, results=(best,)))
    near = (start <= best.curve.thresholds) & (best.curve.thresholds <= end)
    thresholds, rates = best.curve.thresholds[near], best.curve.cost_rates[near]
    rates, own = rates + best.own_cost.running, best.cost_rate + best.own_cost.running
    axes.plot(thresholds, rates * case.service, color=BLUE, label="the rule, on these units")
    axes.plot(
        best.threshold,
        own * case.service,
        "o",
        color=BLUE,
        mec="white",
        ms=8,
        label="chosen",
    )
    ends = axes.get_xlim()
    shade_hidden(axes, best)
    axes.set_xlim(ends)
    rival = case.rival.cost_rate * case.service
    axes.axhline(
        rival, color=BLACK, ls="--", lw=1, label=case.rival.name[0].lower() + case.rival.name[1:]
    )
    axes.set_ylim(0, min(1.08 * axes.get_ylim()[1], 2.5 * max(rival, own * case.service)) or 1)
    axes.set_xlabel(f"threshold: {_quantity(case)}")
    money_axis(axes, "y", "cost", case)
    legend(figure, axes)


def unit_histories(figure: Figure, case: Sums) -> None:
    chosen, narrow = _telling_units(case.result.per_unit), figure.get_figwidth() < _WIDE
    columns = 1 if narrow else min(len(chosen), 2)
    rows = -(-len(chosen) // columns)
    figure.set_figheight(0.8 + 1.75 * rows)
    grid = [figure.add_subplot(rows, columns, place + 1) for place in range(len(chosen))]
    for axes, (index, why) in zip(grid, chosen.items(), strict=True):
        _history(axes, case, index, why)
    for axes in grid[-columns:]:
        clock = "time in the window" if case.best.model.is_window else "age"
        axes.set_xlabel(f"{clock} ({several(case.result.time_unit)})")
    if case.best.alarm_when:  # one scale, so that a score looks the same in each
        ends = np.array([axes.get_ylim() for axes in grid])
        for axes in grid:
            axes.set_ylim(ends.min(), ends.max())
    figure.supylabel(_quantity(case), fontsize="medium")
    legend(figure, *grid)


def _telling_units(units: pl.DataFrame) -> dict[int, str]:
    """Up to four units that show the range of what happens, by their positions."""
    units = units.with_row_index()
    removed = units.filter(outcome="removed").drop_nulls("unused_life").sort("unused_life")["index"]
    chosen: dict[int, str] = {}
    if len(removed):
        for place, why in (
            (len(removed) // 2, "a typical removal"),
            (0, "the closest call"),
            (-1, "the earliest"),
        ):
            chosen.setdefault(removed[place], why)
    for outcome, why in (
        ("failed", "a failure"),
        ("removed", "another removal"),
        (None, "no alarm"),
    ):
        kind = pl.col("outcome") == outcome if outcome else pl.col("alarm_time").is_null()
        rest = units.filter(kind, ~pl.col("index").is_in(list(chosen))).sort("end_time")["index"]
        if len(rest) and len(chosen) < 4:
            chosen[rest[len(rest) // 2]] = why
    return chosen


def _history(axes: Axes, case: Sums, index: int, why: str) -> None:
    rule, row = case.best.costing.settings.rule, case.result.per_unit.row(index, named=True)
    unit = rule.trigger.read(case.best.model.take(np.array([index])))
    every = slice(None, None, len(unit.time) // _MOST_POINTS + 1)
    style = "-" if len(unit.time) > 40 else ".-"
    axes.plot(
        unit.time[every], unit.forecast.point[every], style, color=BLUE, lw=1, label="predicted"
    )
    axes.axhline(rule.threshold, color=GREY, ls=":", lw=1.2, label="threshold")
    if (life := row["life"]) is not None:
        if not rule.alarm_when:
            start = unit.time[0] if len(unit.time) else 0
            axes.plot([start, life], [life - start, 0], "--", color=BLACK, lw=1, label="true")
        foot: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        axes.plot(life, 0, "X", color=BLACK, ms=7, label="end of life", **foot)
    if row["alarm_time"] is not None:
        axes.axvline(row["alarm_time"], color=VERMILION, lw=1.5, label="alarm")
    axes.set_title(
        f"Unit {short_name(row['unit'], 16)}: {why}", fontsize="medium", fontweight="normal"
    )
    axes.locator_params(nbins=5)


def _quantity(case: Sums) -> str:
    rule, unit = case.best.costing.settings.rule, several(case.result.time_unit)
    if rule.alarm_when:
        return "score"
    return f"remaining life{f' at {percent(rule.risk)} risk' if rule.risk else ''} ({unit})"


def _in_money(label: str, case: Sums) -> str:
    return f"{label} ({case.result.currency})" if case.result.currency else label


def money_axis(axes: Axes, which: str, label: str, case: Sums) -> None:
    """Label the "x" or the "y" axis as sums over the page's period."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set(major_locator=MaxNLocator(5), major_formatter=FuncFormatter(_short))
    text = _in_money(f"{label} {case.period}", case)
    axis.set_label_text(textwrap.fill(text, 50 if which == "x" else 28))


def _short(value: float, _: object = None) -> str:
    """A tick's label: 250, 40k or 1.5m."""
    for size, mark in ((1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:.4g}{mark}".replace("-", "\N{MINUS SIGN}")
    return f"{float(rounded(value, 4).replace(',', '')):g}".replace("-", "\N{MINUS SIGN}")


def legend(figure: Figure, *grid: Axes) -> None:
    """One key below all the panels."""
    keys = {
        name: key
        for axes in grid
        for key, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    narrow = figure.get_figwidth() < _WIDE
    columns = (3 if len(keys) > 4 else 2) if narrow else len(keys)
    figure.legend(list(keys.values()), list(keys), loc="outside lower center", ncols=columns)
    figure.set_figheight(figure.get_figheight() + 0.25 * narrow)
