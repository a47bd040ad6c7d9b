"""The three policies in one workshop, with their threshold, age and stock as given or as tuned.

The lowest cost on the units at hand lies at the edge of their last failure. So a threshold or an
age is tuned on those units together with the failures that `optimize`'s tail expects of new ones.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Floats
from rulworth.domain.costs import Costs
from rulworth.domain.life import LifeDistribution
from rulworth.domain.replay import Replay
from rulworth.domain.score_scale import ScoreScale
from rulworth.domain.source import PredictionSource
from rulworth.missions.fleet.population import Population
from rulworth.missions.fleet.search import FleetSearch
from rulworth.missions.fleet.simulation import FleetScenario
from rulworth.missions.fleet.workshop import Workshop
from rulworth.renewal.cut_off import as_expected
from rulworth.renewal.replacement import age_step, best_age, first_lowest
from rulworth.renewal.settings import Settings
from rulworth.tuning.age import age_curve, ages_to_try
from rulworth.tuning.curve import no_folds
from rulworth.tuning.sweep import Sweep

_MOST_SIMULATED = 10_000
"""Units of a campaign that a threshold is tuned on."""
_STARTS = 8
_AGE_MARGIN = 0.002
"""The share of the cost that a simulated age must save. Less than that is the search's noise."""


@dataclass(frozen=True, eq=False)
class StockedPolicy:
    """A policy with its stock."""

    scenario: FleetScenario
    guarded: FleetScenario | None = None
    """If it was tuned on recorded units: the same, with the failures expected of new ones."""


def scenario_of(replay: Replay, costs: Costs, workshop: Workshop) -> FleetScenario:
    """These units, each removed after its first alarm."""
    population = Population.of_units(replay, costs, workshop)
    return FleetScenario(population=population, workshop=workshop, lead_time=replay.rule.lead_time)


def tune_threshold(
    source: PredictionSource, settings: Settings, workshop: Workshop, search: FleetSearch
) -> tuple[Settings, FleetScenario]:
    """The rule that should cost least on new units, and those units under it with their stock."""
    rule = settings.rule
    risks = [] if rule.risk is None else [rule.risk]
    model = source.rows(rule.interval, risks, _MOST_SIMULATED)[0].at_risk(rule.risk)
    if model.is_window:
        raise refusal("fleet_needs_whole_lives")
    scale = ScoreScale.of(model, rule.interval) if model.alarm_when else None
    model = scale.model if scale else model
    timed = rule.changed(risk=None, alarm_when=model.alarm_when)
    waits = _waits(rule.lead_time, workshop)
    waiting = [settings.under(timed.changed(lead_time=wait)) for wait in waits]
    curves = [Sweep.of(model, x, no_folds(model.unit_count), fixed=False).curve for x in waiting]
    thresholds, unseen = curves[0].candidates, np.array([each.unseen[0] for each in curves])

    def guarded(place: int) -> FleetScenario:
        replay = as_expected(Replay.of(model, timed.at(thresholds[place])))
        seen = scenario_of(replay, settings.costs, workshop)
        return replace(seen, population=seen.population.with_failures(waits, unseen[:, place]))

    best_by_wait = [first_lowest(each.expected(settings.costs)[0]) for each in curves]
    if workshop.is_instant:
        place, scenario = best_by_wait[0], guarded(best_by_wait[0])
    else:
        low, high = min(best_by_wait), max(best_by_wait)
        step = max((high - low) // _STARTS, len(thresholds) // 64, 1)
        starts = [*best_by_wait, *range(low, high + 2 * step, step)]
        place, scenario, _ = search.best(guarded, starts, len(thresholds) - 1, step)
    threshold = scale.threshold(thresholds[place]) if scale else float(thresholds[place])
    return settings.under(rule.changed(threshold=threshold, alarm_when=source.alarm_when)), scenario


def _waits(lead_time: float, workshop: Workshop) -> list[float]:
    """Times that a removal may take after its alarm: at best, for a spare, and behind two jobs."""
    for_spare = max(lead_time, workshop.spare_delay)
    for_bay = for_spare + 2 * workshop.longest_job * workshop.can_queue
    return sorted({lead_time, (lead_time + for_spare) / 2, for_spare, for_bay})


def best_fixed_age(
    never: FleetScenario,
    lives: LifeDistribution,
    search: FleetSearch,
    guard: tuple[Replay, Settings] | None = None,
) -> StockedPolicy | None:
    """The age that costs least in this workshop; None if none beats running to failure.

    `guard` has the units that the lives came from, if new units are to be allowed for.
    """
    shop, costs, step = never.workshop, search.costs, age_step(lives)
    all_in = replace(
        costs,
        failure=costs.failure + shop.downtime_cost * shop.corrective_time,
        preventive=costs.preventive + shop.downtime_cost * shop.preventive_time,
    )
    if guard:
        replay, settings = guard
        curve = age_curve(replay, replace(settings, costs=all_in), no_folds(len(replay.life)))
        ages, unseen = -curve.candidates, curve.unseen[0]
        start = first_lowest(curve.expected(all_in)[0])
    else:
        ages = ages_to_try(lives)
        unseen, age = np.zeros(len(ages)), best_age(lives, all_in, 0, step).time
        start = 0 if age is None else int(np.argmin(np.abs(ages - age)))

    def at(place: int) -> FleetScenario:
        if not place:
            return never
        units = never.population.with_early_failures(ages[place], unseen[place])
        return replace(never, population=units, age=float(ages[place]))

    # Where standing still is free, a simulation would only find ways to stand still.
    if shop.is_instant or not shop.downtime_cost:
        chosen = search.with_best_stock(at(start))
    else:
        chosen = _searched(at, _age_starts(lives, ages, start), len(ages) - 1, search)
    if chosen.age is None:
        return None
    return StockedPolicy(replace(chosen, population=never.population), chosen if guard else None)


def _age_starts(lives: LifeDistribution, ages: Floats, start: int) -> list[int]:
    some = lives.quantile(np.array([0.01, 0.05, 0.15, 0.3, 0.5, 0.8]))
    return [start, *(int(np.argmin(np.abs(ages - age))) for age in some)]


def _searched(
    at: Callable[[int], FleetScenario], starts: list[int], last: int, search: FleetSearch
) -> FleetScenario:
    _, chosen, cost = search.best(at, starts, last, step=8)
    return chosen if cost < search.stocked(at(0))[1] * (1 - _AGE_MARGIN) else at(0)
