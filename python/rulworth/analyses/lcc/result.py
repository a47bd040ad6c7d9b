"""The life-cycle cost of one model, and of several side by side."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from rulworth._plain import DETAIL, IF_ANY, TOP_LEVEL, Interval
from rulworth._types import Floats
from rulworth.analyses.lcc.advice import TunedThreshold
from rulworth.analyses.lcc.expectation import Expectation
from rulworth.analyses.result import Result
from rulworth.analyses.words import (
    HIDDEN_LIVES,
    advice_in_words,
    baseline_in_words,
    interval_in_words,
    rule_in_words,
    whole_percent,
)
from rulworth.domain.advice import Advice
from rulworth.domain.remark import Remark, note
from rulworth.domain.source import PredictionSource
from rulworth.renewal.baselines import Baselines, PolicyCost
from rulworth.renewal.chain import Chain
from rulworth.renewal.replacement import TIE
from rulworth.renewal.settings import Settings
from rulworth.words.amounts import cost_in, in_units, one, time_in
from rulworth.words.figures import Cell, counted, exact, show
from rulworth.words.table import Table

if TYPE_CHECKING:
    from scipy.sparse import csr_array

FEW_UNITS = 10


@dataclass(frozen=True, kw_only=True, eq=False)
class LifeCycleCost(PolicyCost, Result):
    """What one model's predictions cost, beside the baselines on the same lives."""

    name: str
    units: int | None
    """None where only tables of rates were given, and then there are no intervals either."""
    lcc_interval: Interval | None
    cost_rate_interval: Interval | None
    excess_over_perfect: float | None
    """The cost rate over the perfect one, less 1; None if that is 0."""
    baselines: Baselines
    settings: Settings
    expected: Expectation | None = None
    """Under a saved rule, what that was expected to cost."""
    inspection_rate: float = field(metadata=DETAIL, repr=False)
    """The part of `cost_rate` that pays for inspections."""
    chain: Chain = field(metadata=DETAIL, repr=False)
    source: PredictionSource | None = field(metadata=DETAIL, repr=False)
    """The rows or the campaign, from which a plot takes its sample."""
    advice: Advice = field(metadata=TOP_LEVEL)
    """On the threshold that was given, or else on the tuned one."""
    tuned: TunedThreshold | None = field(default=None, metadata=TOP_LEVEL)
    """What a tuned threshold gives, if none was given and any could pay."""
    threshold_is_default: bool = field(default=False, metadata=DETAIL, repr=False)
    currency: str | None = field(default=None, metadata=TOP_LEVEL | IF_ANY)
    time_unit: str | None = field(default=None, metadata=TOP_LEVEL | IF_ANY)
    """Those that a saved rule names."""

    @property
    def rival_rate(self) -> float:
        """What the cheapest policy that needs no model costs."""
        return min(each.cost_rate for each in self.baselines.rivals().values())

    @property
    def is_bolder_than_record(self) -> bool:
        """Whether some units left before the rule would have acted."""
        return any(each.code == "bolder_than_record" for each in self.remarks)

    @property
    def is_hopeless(self) -> bool:
        """Whether even perfect predictions would not pay."""
        return min(self.baselines.perfect.cost_rate, self.cost_rate) >= self.rival_rate * (1 - TIE)

    @property
    def transition_matrix(self) -> "csr_array":
        """P, sparse: states 0 to n, then failure."""
        return self.chain.matrix()

    @property
    def visits(self) -> Floats:
        """V: the expected visits to each state of `transition_matrix` within the horizon."""
        return self.chain.visits()

    @property
    def verdict(self) -> str:
        return verdict_on([self])

    @property
    def finding(self) -> str:
        return _finding([self])

    def tables(self) -> list[Table]:
        return _tables([self])


@dataclass(frozen=True, kw_only=True, eq=False)
class CostComparison(Result):
    """Several models under the same settings, in the order given."""

    results: tuple[LifeCycleCost, ...]
    baselines: Baselines
    """On the lives of the first model. Each result also has its own."""
    settings: Settings
    advice: Advice
    """On the cheapest model, at the threshold that was given or else at the tuned one."""
    tuned: TunedThreshold | None
    """The cheapest model at a tuned threshold, if none was given and any could pay."""
    expected: Expectation | None
    """Under a saved rule, what that was expected to cost."""
    currency: str | None = field(metadata=IF_ANY)
    time_unit: str | None = field(metadata=IF_ANY)
    """Those that a saved rule names."""

    @property
    def verdict(self) -> str:
        return verdict_on(self.results)

    @property
    def finding(self) -> str:
        return _finding(self.results)

    def tables(self) -> list[Table]:
        return _tables(self.results)


def named_baselines(baselines: Baselines) -> dict[str, PolicyCost]:
    """The baselines under the names that people read."""
    age, has_lives = baselines.best_age.age, not math.isnan(baselines.best_age.lcc)
    named = {
        "today's practice": baselines.current,
        "run to failure": baselines.run_to_failure,
        f"best age ({'never' if age is None else show(age)})": has_lives and baselines.best_age,
        "perfect": baselines.perfect,
    }
    return {name: cost for name, cost in named.items() if cost}


def _tables(results: Sequence[LifeCycleCost]) -> list[Table]:
    first = results[0]
    policies = [(each.name, each) for each in results] + [*named_baselines(first.baselines).items()]
    units, horizon = in_units(first.currency, first.time_unit), show(first.settings.horizon)
    costs = Table(
        f"Cost of each policy{units} (LCC and counts over a horizon of {horizon})",
        ("policy", "cost rate", "LCC", "failures", "preventive", "inspections"),
        [
            (name, x.cost_rate, x.lcc, x.failures, x.preventive, x.inspections)
            for name, x in policies
        ],
        digits=7,
    )
    if not first.chain.is_known:
        rows: list[Sequence[Cell]]
        rows = [(x.name, x.cost_rate, *(x.cost_rate_interval or (None, None))) for x in results]
        rows += [(name, x.cost_rate, None, None) for name, x in policies[len(results) :]]
        return [
            Table(f"Cost in the window{units}", ("policy", "cost rate", "95% from", "95% to"), rows)
        ]
    if first.units is None:
        return [costs]
    ends = [f"{measure} {end}" for measure in ("cost rate", "LCC") for end in ("from", "to")]
    ranges = Table(
        "95% intervals",
        ("model", "units", *ends, "% over perfect"),
        [_range_row(each) for each in results],
    )
    return [costs, ranges]


def _range_row(result: LifeCycleCost) -> list[Cell]:
    excess = result.excess_over_perfect
    ends = [*(result.cost_rate_interval or (None, None)), *(result.lcc_interval or (None, None))]
    return [result.name, result.units, *ends, None if excess is None else 100 * excess]


def settings_note(settings: Settings) -> Remark:
    """The settings in words, so that no default goes unseen."""
    rule = f"A check every {settings.interval:g} removes a unit when {settings.rule.condition}"
    rule += f", {settings.rule.lead_time:g} later" if settings.rule.lead_time else ""
    paid = dict(vars(settings.costs))
    look = paid.pop("confirm")
    costs = ", ".join(f"{kind} {cost:g}" for kind, cost in paid.items())
    if (window := settings.rule.confirm_window) is not None:
        rule += f", if a closer look at a cost of {look:g} finds a true RUL of at most {window:g}"
    costs += f", discounted at {settings.discount_rate:g}" if settings.discount_rate else ""
    return note("settings_used", rule=rule, horizon=settings.horizon, costs=costs)


def advised(results: Sequence[LifeCycleCost]) -> LifeCycleCost:
    """The cheapest when tuned, if any was. Of equals it is the first by name, in any order.

    One whose cost the record shows comes before any whose cost it does not.
    """
    tuned = [each for each in results if each.tuned]
    shown = [each for each in results if not each.is_bolder_than_record]
    return min(
        tuned or shown or results, key=lambda each: ((each.tuned or each).cost_rate, each.name)
    )


def verdict_on(results: Sequence[LifeCycleCost]) -> str:
    """The advice on the cheapest model, and the costs behind it."""
    best = advised(results)
    advice, tuned, rule = best.advice, best.tuned, best.settings.rule
    age = (tuned or best.baselines.best_age).age
    name = f"{best.name}, the cheapest of {len(results)} models," if results[1:] else best.name
    if tuned:
        rule = rule.at(tuned.threshold)
        why_not = f"even at a tuned threshold of {_shown(best, tuned)}, {name} saves nothing"
        said: list[str | None] = [_by_default(best, tuned)]
    else:
        why_not = f"{name} {_against(best)}"
        said = [_cause(best), _hindsight(best)]
        if advice.saving > 0:
            said = [f"{name} {_against(best)}.", _untuned(best)]
    rival = baseline_in_words(advice.against, age, best.time_unit)
    if best.baselines.current_is_the_rule and advice.action != "keep":
        return " ".join(filter(None, [_beside_expected(best), _worth_in_service(best, rival)]))
    is_change = best.baselines.current is not None and advice.against != "current"
    order = rule_in_words(rule, best.time_unit)
    order = advice_in_words(advice, rival, order, why_not, is_change=is_change)
    return " ".join(filter(None, [_beside_expected(best), order, *said]))


def _finding(results: Sequence[LifeCycleCost]) -> str:
    """The cheapest model at the table's threshold, which the plot shows, tuned or not."""
    best = min(results, key=lambda each: (each.cost_rate, each.name))
    return (
        f"At a threshold of {_shown(best)}, {best.name} costs {_rate(best, 3)}, against "
        f"{cost_in(best.rival_rate, best.currency, 3)} for "
        f"{plain_policy(best.baselines, best.time_unit)}"
    )


def _rate(result: LifeCycleCost, digits: int) -> str:
    return f"{cost_in(result.cost_rate, result.currency, digits)} per {one(result.time_unit)}"


def _beside_expected(result: LifeCycleCost) -> str | None:
    if (expected := result.expected) is None:
        return None
    finding = {
        "as_expected": "The rule costs what was expected, within sampling error",
        "dearer": "The rule costs more than was expected",
        "cheaper": "The rule costs less than was expected",
    }[expected.outcome]
    rate, ends = _rate(result, 3), result.cost_rate_interval
    if not expected.settled:
        finding = "The records cannot tell yet whether the rule keeps its promise"
    rate += f" (95% interval: {show(ends[0], 3)} to {show(ends[1], 3)})" if ends else ""
    return (
        f"{finding}. Under it {expected.failures_seen:,} of {counted(expected.ended, 'unit')} "
        f"failed, against {show(expected.failures, 2)} foretold. It costs {rate} on these "
        f"records, against {cost_in(expected.cost_rate, result.currency, 3)} foretold."
    )


def _worth_in_service(result: LifeCycleCost, rival: str) -> str:
    """Of a rule that is in force, and that looks cheaper than any policy with no model."""
    advice = result.advice
    saving = f"{whole_percent(advice.saving_share)} less"
    versus = f"than {rival}, the best policy with no model"
    if advice.action == "use":
        return f"The rule costs {saving}{interval_in_words(advice)} {versus}."
    why = f", {HIDDEN_LIVES}" if advice.hidden_baseline else " yet"
    return f"The rule seems to cost {saving} {versus}, though the records cannot prove it{why}."


def plain_policy(baselines: Baselines, time_unit: str | None = None) -> str:
    """The best policy that needs no model."""
    rivals = baselines.rivals()
    key = min(rivals, key=lambda each: rivals[each].cost_rate)
    return baseline_in_words(key, baselines.best_age.age, time_unit)


def _shown(result: LifeCycleCost, tuned: TunedThreshold | None = None) -> str:
    """The threshold that was priced, or the tuned one."""
    rule = result.settings.rule
    if rule.alarm_when:
        return show(exact((tuned or rule).threshold))
    return time_in((tuned or rule).threshold, result.time_unit)


def _against(result: LifeCycleCost) -> str:
    costs = f"costs {_rate(result, 4)}"
    if not result.advice.saving:
        return f"saves nothing: it {costs}, the same"
    return f"{costs}, against {cost_in(result.rival_rate, result.currency, 4)}"


def _by_default(result: LifeCycleCost, tuned: TunedThreshold) -> str:
    excess = result.cost_rate / (result.rival_rate or 1) - 1
    sample = "" if tuned.units == result.units else f" on {counted(tuned.units, 'unit')}"
    age = result.baselines.best_age.age
    differs = age and tuned.advice.against == "best_age" and age != tuned.age
    return (
        f"The table is at the default threshold of {show(result.settings.rule.threshold)}, where "
        f"{result.name} costs {show(result.cost_rate, 4)} per unit of time, "
        f"{whole_percent(abs(excess))} {'more' if excess > 0 else 'less'} than with no model; "
        f"tuned{sample} to {_shown(result, tuned)}, as by `rulworth optimize`, it costs "
        f"{show(tuned.cost_rate, 4)}."
    ) + (f" The table's age of {show(age)} is chosen in hindsight." if differs else "")


def _untuned(result: LifeCycleCost) -> str | None:
    if not result.threshold_is_default:
        return None
    return (
        f"The threshold of {show(result.settings.rule.threshold)} is the default, and is not tuned."
    )


def _hindsight(result: LifeCycleCost) -> str | None:
    if result.baselines.best_age.age is None or not 0 < (result.units or 0) < FEW_UNITS:
        return None
    units = counted(result.units or 0, "unit")
    return f"The age is chosen in hindsight on {units}, and will cost more on new ones."


def _cause(result: LifeCycleCost) -> str | None:
    saved = result.rival_rate - (result.cost_rate - result.inspection_rate)
    threshold = _shown(result)
    which = "the default" if result.threshold_is_default else "a"
    at = f"That is at {which} threshold of {threshold}"
    if result.is_hopeless:
        text = f"{at}, but no tuning would help: " if result.units else "No model would help: "
        if result.inspection_rate > 0:
            text += "inspections outweigh what they save, even with perfect predictions."
        else:
            text += "at these costs and this interval, even perfect predictions would not pay."
    elif result.inspection_rate > 0 and saved > 0:
        text = f"{at}. Inspections outweigh what they save."
    else:
        return f"{at}; `rulworth optimize` looks for a better one." if result.units else None
    if result.inspection_rate > 0 and saved > 0:
        price = result.settings.costs.inspection
        even = price * saved / result.inspection_rate
        text += (
            f" It would pay only if an inspection cost under {show(even, 2)}, not {show(price)}."
        )
    return text
