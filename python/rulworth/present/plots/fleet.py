"""A fleet's cost by cause, and its cost and availability against the stock of spares."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from rulworth.analyses.fleet.result import POLICIES, FleetResult
from rulworth.present.plots import draw
from rulworth.present.plots.style import BLUE, GREY, VERMILION, colour, panels
from rulworth.words.amounts import in_units, one

_STYLES = {"predictive": (BLUE, "o"), "best_age": (VERMILION, "s"), "run_to_failure": (GREY, "^")}


@draw.register
def _(result: FleetResult) -> Figure:
    figure, axes = panels(3 if result.by_stock else 1, columns=3)
    _by_cause(axes[-1], result)
    if not result.by_stock:
        axes[0].set_title(result.cost_finding)
        return figure
    draw_by_stock(axes[0], result, "cost_rate")
    draw_by_stock(axes[1], result, "availability")
    axes[0].legend()
    return figure


def draw_by_stock(axes: Axes, result: FleetResult, measure: str, scale: float = 1) -> None:
    """The "cost_rate" or the "availability" against the stock, with a ring on each policy's own."""
    for key, outcome in result.outcomes.items():
        (shade, marker), levels = _STYLES[key], result.by_stock[key]
        stocks, values = [x.spares for x in levels], [scale * getattr(x, measure) for x in levels]
        axes.plot(stocks, values, marker=marker, markersize=4, color=shade, label=POLICIES[key])
        if outcome.spares in stocks:
            own = values[stocks.index(outcome.spares)]
            axes.plot(outcome.spares, own, "o", markersize=11, color=shade, fillstyle="none")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel("spares in stock (a ring marks each policy's own)")
    shown = [scale * getattr(each, measure) for each in result.outcomes.values()]
    if measure == "cost_rate":
        axes.set(title=result.cost_finding, ylabel=_cost(result))
        axes.set_ylim(0, min(axes.get_ylim()[1], 1.6 * max(shown)) or None)
    else:
        down = max(3 * (1 - min(shown)), 0.01)
        axes.set(title=result.availability_finding, ylabel="availability")
        axes.set_ylim(max(axes.get_ylim()[0], 1 - down), min(axes.get_ylim()[1], 1 + down / 20))
        axes.yaxis.set_major_formatter(PercentFormatter(1))


def _by_cause(axes: Axes, result: FleetResult) -> None:
    outcomes = result.outcomes.values()
    names, below = [POLICIES[key] for key in result.outcomes], [0.0] * len(outcomes)
    for place, cause in enumerate(result.run_to_failure.cost_by_cause):
        if any(heights := [each.cost_by_cause[cause] for each in outcomes]):
            shade = colour((1, 0, 2, 3, 4)[place])
            axes.bar(names, heights, bottom=below, width=0.6, color=shade, label=cause)
            below = [low + height for low, height in zip(below, heights, strict=True)]
    axes.set(title=result.cause_finding, ylabel=_cost(result))
    axes.grid(axis="x", visible=False)
    if any(below):
        axes.legend()


def _cost(result: FleetResult) -> str:
    return f"cost of one position per {one(result.time_unit)}{in_units(result.currency, None)}"
