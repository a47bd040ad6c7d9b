"""The cost and availability of a fleet that shares a workshop and a stock of spares."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from rulworth import _validate
from rulworth._errors import no_effect, refusal
from rulworth._plain import PathLike, given
from rulworth.analyses.chosen_life import choose_life
from rulworth.analyses.fleet.outcome import FleetOutcome, by_stock, cautions, strains
from rulworth.analyses.fleet.policies import (
    StockedPolicy,
    best_fixed_age,
    scenario_of,
    tune_threshold,
)
from rulworth.analyses.fleet.result import POLICIES, FleetResult
from rulworth.analyses.fleet.savings import savings_of
from rulworth.analyses.inputs import Data, Inputs
from rulworth.analyses.lcc.pricing import cost_of
from rulworth.analyses.optimize.result import Optimization
from rulworth.analyses.saved_rule import under_rule
from rulworth.degradation import settings as simulation
from rulworth.domain.advice import advise
from rulworth.domain.costs import Costs, checked_costs, swapped_costs
from rulworth.domain.labels import Labels
from rulworth.domain.life import LifeDistribution
from rulworth.domain.remark import Remark, distinct, note
from rulworth.domain.replay import Replay
from rulworth.io.rule_file import SavedRule, as_rule
from rulworth.missions.fleet.population import Population
from rulworth.missions.fleet.search import FleetSearch
from rulworth.missions.fleet.simulation import FleetScenario, Replications
from rulworth.missions.fleet.workshop import Workshop
from rulworth.renewal.courses import lives_of
from rulworth.renewal.cut_off import as_expected
from rulworth.renewal.settings import Request, Settings


def simulate_fleet(
    predictions: Data | Optimization | None = None,
    *,
    lives: Any = None,
    shape: float | None = None,
    scale: float | None = None,
    family: str | None = None,
    costs: Costs | None = None,
    rule: SavedRule | PathLike | None = None,
    interval: float | None = None,
    threshold: float | None = None,
    risk: float | None = None,
    lead_time: float | None = None,
    confirm_window: float | None = None,
    age: float | None = None,
    fleet_size: int | None = None,
    bays: int | None = None,
    spares: int | None = None,
    spare_lead_time: float = 0.0,
    preventive_time: float = 0.0,
    corrective_time: float = 0.0,
    downtime_cost: float = 0.0,
    holding_cost: float = 0.0,
    optimize: bool = False,
    replications: int = 32,
    seed: int = 0,
    threads: int | None = None,
    executor: Executor | None = None,
) -> FleetResult:
    """Simulate a fleet whose jobs wait for bays and spares: by a rule, by age, and to failure.

    An alarm or a failure claims a spare and orders another. The job starts when it has its spare
    and a bay, and failed units go first. Until then an alarmed unit runs on, and may fail.

    Parameters
    ----------
    predictions
        One model's predictions, or a `Campaign`, as for `life_cycle_cost`. Or the result of
        `optimize`, whose best model, rule and costs serve for whatever is not given.
    lives, shape, scale, family
        In place of predictions: a table of lives, a result of `fit_lives`, a SciPy distribution,
        or a Weibull's shape and scale. A table gives its best family, unless `family` names one.
    costs
        Of a failure, a preventive removal and a check.
    rule
        A saved rule or its file, which gives the costs and the next five settings. Costs or a lead
        time that are given beside it hold.
    interval, threshold, risk, lead_time, confirm_window
        As for `life_cycle_cost`.
    age
        The fixed age to compare with. Default: the one that costs least in this workshop.
    fleet_size
        The positions, each of which holds one unit.
    bays
        The jobs that can go on at once. Default: no limit.
    spares
        The stock: spares on the shelf or on order that no job has claimed. Default: no limit.
    spare_lead_time
        From the order of a spare to its delivery.
    preventive_time, corrective_time
        How long a job keeps its position down and its bay busy.
    downtime_cost, holding_cost
        Of one position down, and of one spare on the shelf, for one unit of time.
    optimize
        Choose whichever of the threshold, the age and each policy's stock is not given.
    replications, seed, threads, executor
        The independent runs, and where they go. One seed gives one result, wherever they run.
    """
    stated = given(
        fleet_size=fleet_size,
        bays=bays,
        spares=spares,
        spare_lead_time=spare_lead_time,
        preventive_time=preventive_time,
        corrective_time=corrective_time,
        downtime_cost=downtime_cost,
        holding_cost=holding_cost,
    )
    workshop = _checked(Workshop(**stated), optimize, is_sized=fleet_size is not None)
    checks = given(
        interval=interval,
        threshold=threshold,
        risk=risk,
        lead_time=lead_time,
        confirm_window=confirm_window,
    )
    runs = Replications(
        count=_validate.whole("number of replications", replications, least=2, most=100_000),
        seed=simulation.seed(seed),
        threads=simulation.threads(threads),
        executor=executor,
    )
    life = given(lives=lives, shape=shape, scale=scale, family=family)
    if predictions is None:
        if not life:
            raise refusal("fleet_needs_units")
        _refuse_without_predictions([*given(rule=rule), *checks], costs)
        chosen = choose_life(lives, shape, scale, family)
        units = _Known(
            costs=checked_costs(costs),
            lives=chosen.life,
            remarks=chosen.remarks,
            sources=chosen.sources,
        )
    elif life:
        raise refusal("lives_beside_predictions", name=next(iter(life)))
    else:
        units = _Known.of(predictions, Request(costs=costs, **checks), rule, optimize)
    search = FleetSearch(units.costs, runs.for_search(workshop), optimize and spares is None)
    policies: dict[str, StockedPolicy] = {}
    if units.inputs and units.settings:
        units, policies["predictive"] = _predictive(units, workshop, search)
    assert units.lives
    never = FleetScenario(population=Population.of_lives(units.lives), workshop=workshop)
    policies["run_to_failure"] = StockedPolicy(search.with_best_stock(never))
    if age is not None:
        aged = replace(never, age=_validate.positive("age", age))
        policies["best_age"] = StockedPolicy(search.with_best_stock(aged))
    else:
        seen, settings = units.replay, units.settings
        guard = (seen, settings) if optimize and seen and settings else None
        if best := best_fixed_age(never, units.lives, search, guard):
            policies["best_age"] = best
    return _result(units, policies, runs, search, spares)


@dataclass(frozen=True, kw_only=True, eq=False)
class _Known:
    """What is known of the units: their lives alone, or predictions and a rule as well."""

    costs: Costs
    remarks: tuple[Remark, ...]
    sources: tuple[str, ...]
    lives: LifeDistribution | None = None
    inputs: Inputs | None = None
    settings: Settings | None = None
    threshold_from: str | None = None
    replay: Replay | None = None
    labels: Labels = field(default_factory=Labels)

    @classmethod
    def of(
        cls, predictions: Data, request: Request, rule: SavedRule | PathLike | None, optimize: bool
    ) -> Self:
        remarks, labels = [], Labels()
        if isinstance(predictions, Optimization):
            if rule is not None:
                raise refusal("rule_beside_optimization")
            priced, labels = predictions.best.costing, predictions.best.labels
            assert priced.source
            inputs = Inputs(models=(priced.source,), sources=predictions.sources)
            filled = request.filled_in(priced.settings.rule, priced.settings.costs, None)
            request = replace(filled, threshold=request.threshold) if optimize else filled
        elif rule is None:
            inputs = Inputs.of(predictions)
        else:
            saved = as_rule(rule)
            inputs, request = under_rule(predictions, replace(request, discount_rate=0), saved)
            labels = Labels(saved.currency, saved.time_unit)
            remarks = [note("fleet_not_discounted")] if saved.discount_rate else []
        is_given = request.threshold is not None
        settings = request.settings([inputs.only], tuned=optimize)
        return cls(
            costs=settings.costs,
            inputs=inputs,
            settings=settings,
            threshold_from="given" if is_given else "tuned" if optimize else "default",
            labels=labels,
            remarks=(*inputs.remarks, *inputs.only.origin, *remarks),
            sources=inputs.sources,
        )


def _refuse_without_predictions(of_rule: Sequence[str], costs: Costs | None) -> None:
    """With lives alone there is no rule to set, and no check to pay for."""
    if of_rule:
        raise no_effect("rule_without_predictions", of_rule[0])
    if costs is None:
        raise refusal("fleet_needs_costs")
    for name in ("inspection", "confirm"):
        if getattr(checked_costs(costs), name):
            raise no_effect("rule_without_predictions", f"{name}_cost")


def _checked(workshop: Workshop, optimize: bool, *, is_sized: bool) -> Workshop:
    """If the stock is to be chosen, it starts at none."""
    if not isinstance(optimize, bool | np.bool_):
        raise refusal("optimize_not_a_switch", value=optimize)
    if optimize and workshop.spares is None:
        workshop = replace(workshop, spares=0)
    if workshop.spares is None:
        for name in ("spare_lead_time", "holding_cost"):
            if getattr(workshop, name):
                raise refusal("stock_unlimited", name=name)
    if not is_sized and (workshop.bays or workshop.spare_delay):
        raise refusal("fleet_size_needed")
    return workshop


def _predictive(
    units: _Known, workshop: Workshop, search: FleetSearch
) -> tuple[_Known, StockedPolicy]:
    """The rule's policy, and the units as they are seen under it."""
    assert units.inputs
    assert units.settings
    source, settings, guarded = units.inputs.only, units.settings, None
    if units.threshold_from == "tuned":
        settings, guarded = tune_threshold(source, settings, workshop, search)
    recorded = source.replay(settings.rule)
    priced, replay = cost_of(source, settings, recorded), as_expected(recorded)
    if replay.is_window:
        raise refusal("fleet_needs_whole_lives")
    scenario = scenario_of(replay, settings.costs, guarded.workshop if guarded else workshop)
    lives, remarks = lives_of(replay), (*units.remarks, *priced.remarks)
    seen = replace(units, settings=settings, replay=replay, lives=lives, remarks=remarks)
    return seen, StockedPolicy(scenario if guarded else search.with_best_stock(scenario), guarded)


def _result(
    units: _Known,
    policies: Mapping[str, StockedPolicy],
    runs: Replications,
    search: FleetSearch,
    spares: int | None,
) -> FleetResult:
    """Judge the policies on fresh random numbers."""
    scenarios = {name: each.scenario for name, each in policies.items()}
    totals = dict(zip(scenarios, runs.run(list(scenarios.values()), "Fleet"), strict=True))
    outcomes = {
        name: FleetOutcome.of(x, totals[name], units.costs) for name, x in scenarios.items()
    }
    never, advice = scenarios["run_to_failure"], None
    if units.inputs and units.settings and (replay := units.replay):
        rates = np.array(
            [totals[n].cost_rate(units.costs, x.workshop) for n, x in scenarios.items()]
        )
        savings = savings_of(policies, rates, replay, units.settings, search)
        advice = advise(units.inputs.only.name, savings, round(replay.failures))
    remarks = [*units.remarks, *swapped_costs(units.costs), *cautions(never, outcomes)]
    for name, scenario in scenarios.items():
        remarks += [each.of(POLICIES[name]) for each in strains(scenario, outcomes[name])]
    if search.is_stock_free and never.workshop.spare_delay and not never.workshop.holding_cost:
        remarks.append(note("holding_is_free"))
    return FleetResult(
        predictive=outcomes.get("predictive"),
        best_age=outcomes.get("best_age", outcomes["run_to_failure"]),
        run_to_failure=outcomes["run_to_failure"],
        advice=advice,
        rule=units.settings.rule if units.settings else None,
        threshold_from=units.threshold_from,
        workshop=replace(never.workshop, spares=spares),
        costs=units.costs,
        currency=units.labels.currency,
        time_unit=units.labels.time_unit,
        replications=runs.count,
        by_stock=by_stock(scenarios, search),
        remarks=distinct(remarks),
        sources=units.sources,
    )
