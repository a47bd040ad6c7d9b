"""The life-cycle cost in pictures: the cost, the lives, the predictions and their mistakes."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rulworth._types import Floats
from rulworth.analyses.lcc.result import CostComparison, LifeCycleCost, named_baselines
from rulworth.domain.predictions import ModelPredictions
from rulworth.present.plots import draw
from rulworth.present.plots.metrics import draw_against_truth, draw_mistakes
from rulworth.present.plots.scores import draw_towards_failure
from rulworth.present.plots.style import BLACK, GREY, ORANGE, SKY, colour, panels, short_name
from rulworth.renewal.baselines import PolicyCost
from rulworth.words.amounts import cost_per, several

_SAMPLE_UNITS, _SAMPLE_ROWS = 2000, 500_000
_PATHS, _ALPHA = 40, 0.2
_KINDS = (("failures", BLACK), ("preventive", ORANGE), ("inspections", SKY))


@draw.register
def _one(result: LifeCycleCost) -> Figure:
    return _figure([result])


@draw.register
def _several(result: CostComparison) -> Figure:
    return _figure(result.results)


def _figure(results: Sequence[LifeCycleCost]) -> Figure:
    source, settings = results[0].source, results[0].settings
    paths = source.paths(_PATHS) if source else None
    count = 3 if source is None else 5 if settings.rule.alarm_when else 9 if paths else 8
    figure, axes = panels(count, columns=3)
    _cost_rates(axes[0], results)
    _cost_by_kind(axes[1], results)
    age = f"age ({several(results[0].time_unit)})"
    _reaching(axes[2], results, age)
    samples = [sample for each in results if (sample := _sample(each))]
    if samples and settings.rule.alarm_when:
        for place, model in enumerate(samples):
            draw_towards_failure(
                axes[3], model, colour(place), None if place else settings.rule.threshold
            )
        _lives(axes[4], samples[0], age)
    elif samples:
        draw_mistakes(axes[3:6], samples, settings.interval, settings.rule.threshold, _ALPHA)
        draw_against_truth(axes[6], samples, _ALPHA)
        axes[6].axhline(settings.rule.threshold, color=GREY, linestyle="--", label="threshold")
        axes[6].legend(loc="upper left")
        _lives(axes[7], samples[0], age)
    if paths:
        _paths(axes[8], *paths)
    return figure


def _sample(result: LifeCycleCost) -> ModelPredictions | None:
    """All the rows of a file, or the first units of a campaign."""
    if result.source is None:
        return None
    units = min(max(_SAMPLE_ROWS // len(result.chain.fails), 20), _SAMPLE_UNITS)
    return result.source.at_risk(result.settings.rule.risk).rows(
        result.settings.interval, (), units
    )[0]


def _policies(axes: Axes, results: Sequence[LifeCycleCost]) -> list[PolicyCost]:
    """Label a row for each model and baseline, and give them in that order."""
    baselines = named_baselines(results[0].baselines)
    names = [short_name(each.name, 24) for each in results] + list(baselines)
    axes.set_yticks(range(len(names)), names)
    axes.invert_yaxis()
    axes.grid(visible=False, axis="y")
    return [*results, *baselines.values()]


def _cost_rates(axes: Axes, results: Sequence[LifeCycleCost]) -> None:
    rates = [each.cost_rate for each in _policies(axes, results)]
    colours = [colour(place) if place < len(results) else GREY for place in range(len(rates))]
    axes.barh(range(len(rates)), rates, 0.6, color=colours)
    for place, each in enumerate(results):
        if each.cost_rate_interval:
            axes.plot(each.cost_rate_interval, [place, place], "|-", color=BLACK)
    ranges = ", with 95% intervals" if results[0].units else ""
    axes.set(title=f"Cost rate{ranges}", xlabel=cost_per(results[0].currency, results[0].time_unit))


def _cost_by_kind(axes: Axes, results: Sequence[LifeCycleCost]) -> None:
    parts = np.array([each.spending for each in _policies(axes, results)])
    starts = np.cumsum(parts, axis=1) - parts
    for (kind, shade), part, start in zip(_KINDS, parts.T, starts.T, strict=True):
        axes.barh(range(len(parts)), part, 0.6, left=start, color=shade, label=kind)
    horizon = results[0].settings.horizon
    axes.set(title="Life-cycle cost by kind", xlabel=f"cost over a horizon of {horizon:g}")
    axes.locator_params(axis="x", nbins=5)  # sums of six digits need the room
    axes.set_ylim(1.15 * len(parts) - 0.5, -0.6)  # room for the legend
    axes.legend(ncols=3, loc="lower left", columnspacing=0.8, handlelength=1)


def _reaching(axes: Axes, results: Sequence[LifeCycleCost], age: str) -> None:
    for place, each in enumerate(results):
        chance = np.append(each.chain.reaches, 0)
        ages = np.arange(len(chance)) * each.settings.interval
        axes.step(ages, chance, where="post", color=colour(place), label=short_name(each.name, 24))
    axes.set(title="Units still in service", xlabel=age, ylabel="share of units")
    axes.legend(loc="lower left")


def _lives(axes: Axes, model: ModelPredictions, age: str) -> None:
    kinds = [(model.failed, "failed", GREY), (model.replaced, "replaced", ORANGE)]
    kinds.append((~model.failed & ~model.replaced, "still running", SKY))
    units, labels, colours = zip(*(kind for kind in kinds if kind[0].any()), strict=True)
    edges = np.linspace(0, 1.02 * model.last_seen.max(), 41).tolist()
    axes.hist([model.last_seen[x] for x in units], edges, stacked=True, color=colours, label=labels)
    axes.set(title=f"Lives of {model.unit_count:,} units", xlabel=age, ylabel="units")
    if not model.failed.all():
        axes.legend()


def _paths(axes: Axes, times: Floats, lengths: Floats) -> None:
    axes.plot(times, lengths.T, color=GREY, linewidth=0.6, alpha=0.7)
    axes.set(
        title=f"Growth of {len(lengths)} cracks",
        xlabel="age (units of time)",
        ylabel="crack length (units of length)",
    )
