"""The cost against the threshold, and what else `optimize` compared."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rulworth.analyses.optimize.ranking import by_money
from rulworth.analyses.optimize.recommendation import Recommendation
from rulworth.analyses.optimize.result import Optimization
from rulworth.domain.checks import watched_until
from rulworth.present.plots import draw
from rulworth.present.plots.style import BLACK, GREY, colour, log_axis, panels, short_name
from rulworth.words.amounts import cost_per, several
from rulworth.words.figures import show

_MOST_CURVES = 5
_MOST_BARS = 12
_BAND_POINTS, _SLOW_BAND_POINTS = 25, 8


@draw.register
def _(result: Optimization) -> Figure:
    varied_settings = [
        varied
        for varied in ("interval", "risk")
        if any(len(getattr(each, f"by_{varied}")) > 1 for each in _shown(result))
    ]
    figure, (curve, held_out, *others) = panels(
        2 + len(varied_settings), 2 + len(varied_settings) % 2
    )
    figure.set_figheight(figure.get_figheight() + 1)
    draw_curves(curve, result)
    _draw_held_out(held_out, result)
    for axes, varied in zip(others, varied_settings, strict=True):
        _draw_options(axes, result, varied)
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def draw_curves(axes: Axes, result: Optimization) -> None:
    """The cheapest models' curves and choices, the band of the first, and the baselines."""
    shown, (start, end) = _shown(result), thresholds_shown(result)
    for place, model in enumerate(shown):
        if place and (model.alarm_when or result.best.alarm_when):
            continue  # a score has a scale of its own
        near = (start <= model.curve.thresholds) & (model.curve.thresholds <= end)
        x, y = model.curve.thresholds[near], model.curve.cost_rates[near]
        style: dict[str, Any] = {"color": colour(place), "zorder": 3 + len(shown) - place}
        axes.plot(x, y, lw=1.1 if place else 1.8, label=_label(model), **style)
        axes.plot(model.threshold, model.cost_rate, "o", ms=7, mec="white", **style)
        if not place:
            _draw_band(axes, model, x, y)
    shade_hidden(axes, result.best)
    axes.plot([], [], "o", color=GREY, label="recommended threshold")
    baselines = [(name, each.cost_rate) for name, each in result.policies()[len(result.results) :]]
    baselines.append(("perfect predictions", result.baselines.perfect.cost_rate))
    for (name, rate), line in zip(baselines[::-1], (":", "-.", "--", "-"), strict=False):
        axes.axhline(rate, color=BLACK, ls=line, lw=1, label=name)
    side = result.best.alarm_when
    axes.set(
        title="Cost rate on these units, by threshold",
        xlabel=f"threshold (score, alarm at or {side} it)"
        if side
        else f"threshold (predicted RUL, in {several(result.time_unit)})",
        ylabel=cost_per(result.currency, result.time_unit),
        xlim=(start, end),
    )
    low, high = axes.dataLim.intervaly
    if 0 < 4 * low < high:
        axes.set_ylim(low / 1.1, high * 1.1)
        log_axis(axes, "y")


def shade_hidden(axes: Axes, model: Recommendation) -> None:
    """Mark the thresholds at which a log kept under a rule gives only the worst case."""
    if hidden := model.curve.hidden:
        axes.axvspan(*hidden, color=GREY, alpha=0.2, lw=0, label="worst case: not on record")


def thresholds_shown(result: Optimization) -> tuple[float, float]:
    """For a score: from the boldest threshold to the most cautious that costs under double."""
    best = result.best
    if not best.alarm_when:
        highest = max(each.threshold for each in _shown(result) if not each.alarm_when)
        return 0, max(3 * highest, 4 * best.interval)
    thresholds = best.curve.thresholds
    bold = (thresholds > best.threshold) == (best.alarm_when == "above")
    cheap = best.curve.cost_rates <= 2 * best.cost_rate
    near = thresholds[bold | cheap | (thresholds == best.threshold)]
    margin = 0.02 * (np.ptp(near) or abs(best.threshold) or 1)
    return near[0] - margin, near[-1] + margin


def _draw_band(axes: Axes, model: Recommendation, x: np.ndarray, y: np.ndarray) -> None:
    """The interval is found at a few thresholds; between them it keeps its distance."""
    label = f"95% band of {short_name(model.name)}"
    complete = np.all(watched_until(model.model, model.interval) == model.model.life)
    points = _BAND_POINTS if complete else _SLOW_BAND_POINTS
    knots = np.searchsorted(x, np.append(np.linspace(x[0], x[-1], points), model.threshold))
    knots = np.unique(knots)
    low, high = (y + np.interp(x, x[knots], end - y[knots]) for end in model.band(x[knots]))
    if len(x) == 1:
        axes.vlines(x, low, high, color=colour(0), alpha=0.3, lw=8, label=label)
    else:
        low = np.maximum(low, np.minimum(y, low[knots].min()))
        axes.fill_between(x, low, high, color=colour(0), alpha=0.15, lw=0, label=label)


def _draw_held_out(axes: Axes, result: Optimization) -> None:
    *models, age, never = result.policies()
    policies = [*models[:_MOST_BARS], age, never]
    for place, (_, policy) in enumerate(policies):
        rate = policy.judged_rate
        has_curve = isinstance(policy, Recommendation) and place < _MOST_CURVES
        axes.barh(place, rate, color=colour(place) if has_curve else GREY, alpha=0.75)
        ends = policy.held_out_interval or (rate, rate)
        axes.plot(ends, [place, place], "|-", color=BLACK, lw=1)
        axes.annotate(
            show(rate, 3), (ends[1], place), (4, 0), textcoords="offset points", va="center"
        )
    axes.set_yticks(range(len(policies)), [short_name(name) for name, _ in policies])
    axes.yaxis.grid(False)
    axes.invert_yaxis()
    axes.margins(x=0.2)
    title = "On these units"
    if result.best.is_held_out:
        title = f"On {'held-out' if result.folds else 'new'} units, with 95% intervals"
    axes.set(title=title, xlabel=cost_per(result.currency, result.time_unit))


def _draw_options(axes: Axes, result: Optimization, varied: str) -> None:
    for place, model in enumerate(_shown(result)):
        options = getattr(model, f"by_{varied}")
        points = [
            (getattr(x, varied), x.cost_rate) for x in options if getattr(x, varied) is not None
        ]
        if len(options) > 1:
            axes.plot(*zip(*points, strict=True), ".-", color=colour(place))
            chosen = model.interval if varied == "interval" else model.quantile or model.risk
            if len(points) < len(options):
                axes.axhline(options[-1].cost_rate, color=colour(place), ls="--", lw=1)
            if chosen:
                axes.plot(chosen, model.cost_rate, "o", ms=8, mec="white", color=colour(place))
    xlabel = f"interval between checks ({several(result.time_unit)})"
    if varied == "risk":
        simulated = any(each.quantile for each in result.results)
        varied = "quantile" if simulated else varied
        xlabel = "the filter's RUL quantile" if simulated else "risk (dashed: point prediction)"
    axes.set(
        title=f"Cost rate on these units, by {varied}",
        xlabel=xlabel,
        ylabel=cost_per(result.currency, result.time_unit),
    )
    axes.ticklabel_format(useOffset=False)


def _shown(result: Optimization) -> list[Recommendation]:
    return by_money(result.results)[:_MOST_CURVES]


def _label(model: Recommendation) -> str:
    varied = [f"interval {show(model.interval)}"] if len(model.by_interval) > 1 else []
    varied += [f"risk {model.risk:g}"] if model.risk else []
    return ", ".join([short_name(model.name), *varied])
