"""The result of a fleet's simulation, and its words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rulworth._plain import IF_ANY
from rulworth.analyses.fleet.outcome import FleetOutcome, StockLevel
from rulworth.analyses.result import Result
from rulworth.analyses.words import (
    advice_in_words,
    alarm_in_words,
    baseline_in_words,
    whole_percent,
)
from rulworth.domain.advice import Advice
from rulworth.domain.costs import Costs
from rulworth.domain.rule import Rule
from rulworth.missions.fleet.workshop import Workshop
from rulworth.words.amounts import cost_in, in_units
from rulworth.words.catalogue import setting
from rulworth.words.figures import Cell, counted, show
from rulworth.words.table import Table

POLICIES = {"predictive": "predictive", "best_age": "fixed age", "run_to_failure": "run to failure"}
"""The policies in words, by their keys."""

_IN_A_SENTENCE = {
    "predictive": "the rule",
    "best_age": "a fixed age",
    "run_to_failure": "running to failure",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class FleetResult(Result):
    """A rule, a fixed age and running to failure, each in the same workshop."""

    predictive: FleetOutcome | None
    """None without predictions."""
    best_age: FleetOutcome
    """That of running to failure, with no `age`, where no age is cheaper."""
    run_to_failure: FleetOutcome
    advice: Advice | None
    """On the predictions. Its saving is that to expect of new units."""
    rule: Rule | None
    threshold_from: str | None
    """How the rule got its threshold: "given", "tuned" or "default"."""
    workshop: Workshop
    costs: Costs
    currency: str | None = field(metadata=IF_ANY)
    time_unit: str | None = field(metadata=IF_ANY)
    """Those that a saved rule or a result of `optimize` names."""
    replications: int
    by_stock: Mapping[str, Sequence[StockLevel]] = field(repr=False)
    """Each policy at other stocks; empty where spares come at once."""

    @property
    def outcomes(self) -> dict[str, FleetOutcome]:
        """The policies that differ, by their keys."""
        found = {key: each for key in POLICIES if (each := getattr(self, key))}
        return {key: x for key, x in found.items() if key != "best_age" or x.age is not None}

    @property
    def chosen(self) -> str:
        """The key of the policy to follow, or to try."""
        if self.advice:
            return self.advice.against if self.advice.action == "keep" else "predictive"
        return min(reversed(self.outcomes), key=lambda key: self.outcomes[key].cost_rate)

    @property
    def verdict(self) -> str:
        best, rival = self.outcomes[self.chosen], self.outcomes[self._rival]
        availability = f"Availability is {_uptime(best)}"
        if best is not rival and _uptime(best) != _uptime(rival):
            availability += f", against {_uptime(rival)}"
        parts = [self._advice() if self.advice else self._without_predictions()]
        if {_uptime(best), _uptime(rival)} != {"100%"}:
            parts.append(f"{availability}.")
        others = [
            f"{_spares(each.spares or 0)} for {_IN_A_SENTENCE[key]}"
            for key, each in self.outcomes.items()
            if each is not best
        ]
        if others and self._stock(best):
            parts.append(f"The stock would be {', and '.join(others)}.")
        if any(
            x.code == "workshop_overloaded" and x.about == POLICIES[self.chosen]
            for x in self.remarks
        ):
            parts.append("The workshop cannot keep up, even so.")
        if self.threshold_from == "default":
            parts.append(f"The threshold is only the default: tune it with {setting('optimize')}.")
        return " ".join(parts)

    @property
    def cheapest(self) -> str:
        """The policy to follow, with its stock."""
        spares = self.outcomes[self.chosen].spares
        stock = "" if spares is None else f" with {_spares(spares)}"
        return f"Cheapest: {POLICIES[self.chosen]}{stock}"

    @property
    def finding(self) -> None:
        """The plot has no title of its own, since each panel states a finding."""

    @property
    def cost_finding(self) -> str:
        cost = cost_in(self.outcomes[self.chosen].cost_rate, self.currency, 3)
        return f"{self.cheapest}, at {cost} a position"

    @property
    def availability_finding(self) -> str:
        return f"It keeps {_uptime(self.outcomes[self.chosen])} of the positions working"

    @property
    def cause_finding(self) -> str:
        causes = self.outcomes[self.chosen].cost_by_cause
        return f"Its largest cost: {max(causes, key=causes.__getitem__)}"

    def tables(self) -> list[Table]:
        causes = [x for x in self.run_to_failure.cost_by_cause if self._has_cost(x)]
        by_cause = [
            (POLICIES[key], *_paired(x.cost_by_cause, x.cost_by_cause_se, causes))
            for key, x in self.outcomes.items()
        ]
        size, units = self.workshop.fleet_size, in_units(self.currency, self.time_unit)
        tables = [
            self._figures(
                f"Long-run figures for one position, in a fleet of {size:,}{units}",
                ("cost_rate", "availability", "failure_share"),
                with_settings=True,
            ),
            Table(f"Cost rate by cause{units}", ("policy", *_headings(causes)), by_cause),
        ]
        if not self.workshop.is_instant:
            waits = ("spare_wait", "bay_wait", "spares_on_shelf", "bays_in_use")
            tables.append(self._figures("A job's mean waits, and the workshop's mean load", waits))
        return tables

    def _figures(self, title: str, names: Sequence[str], *, with_settings: bool = False) -> Table:
        rows = []
        for key, each in self.outcomes.items():
            errors = {name: getattr(each, f"{name}_se") for name in names}
            limit = self.rule.threshold if self.rule and key == "predictive" else each.age
            settings = (limit, each.spares) if with_settings else ()
            rows.append((POLICIES[key], *settings, *_paired(vars(each), errors, names)))
        columns = ("policy", "remove at", "spares") if with_settings else ("policy",)
        return Table(title, (*columns, *_headings(names)), rows)

    def _has_cost(self, cause: str) -> bool:
        return any(each.cost_by_cause[cause] for each in self.outcomes.values())

    @property
    def _rival(self) -> str:
        """The policy that the chosen one is set against."""
        if self.advice:
            return self.advice.against if self.chosen == "predictive" else "predictive"
        return "run_to_failure"

    def _stock(self, own: FleetOutcome) -> str:
        """The stock to keep, if it was chosen."""
        if (
            self.workshop.spares is not None
            or own.spares is None
            or not self.workshop.spare_lead_time
        ):
            return ""
        return f"keep {_spares(own.spares)}"

    def _advice(self) -> str:
        assert self.advice
        assert self.predictive
        assert self.rule
        baseline = self.outcomes[self.advice.against]
        rival = baseline_in_words(self.advice.against, baseline.age, self.time_unit)
        if self.advice.action == "keep" and (stock := self._stock(baseline)):
            rival += f", with {stock.removeprefix('keep ')}"
        order = alarm_in_words(self.rule, self.time_unit)
        if stock := self._stock(self.predictive):
            order += f", {stock}" if self.advice.action == "use" else f", and {stock}"
        more = -self.advice.saving_share
        why_not = f"{whole_percent(more)} more" if more > 0 else "no less"
        why_not = f"{self.advice.model} costs {why_not} in this workshop"
        return advice_in_words(self.advice, rival, order, why_not)

    def _without_predictions(self) -> str:
        best, never = self.outcomes[self.chosen], self.run_to_failure
        stock, cost = self._stock(best), show(best.cost_rate, 3)
        stock = stock and f", and {stock}"
        if best is never:
            age = self.best_age.age
            other = "no age is" if age is None else f"a fixed age of {show(age)} is no"
            return f"Run to failure{stock}: that costs {cost} a position, and {other} cheaper."
        saving = whole_percent(1 - best.cost_rate / never.cost_rate)
        return (
            f"Replace at a fixed age of {show(best.age)}{stock}: that costs {cost} a position, "
            f"{saving} less than running to failure."
        )


def _spares(count: int) -> str:
    return counted(count, "spare") if count else "no spares"


def _uptime(outcome: FleetOutcome) -> str:
    """With enough digits to show two of the downtime."""
    down = 1 - outcome.availability
    if down < 1e-6:
        return "100%"
    return f"{outcome.availability:.{1 + sum(0 < down < x for x in (1e-2, 1e-3, 1e-4))}%}"


def _headings(names: Sequence[str]) -> list[str]:
    """A frame needs distinct names, so each s.e. has the first word of its figure."""
    words = [name.replace("_", " ") for name in names]
    return [x for each in words for x in (each, f"{each.split()[0]} s.e.")]


def _paired(
    means: Mapping[str, float], errors: Mapping[str, float], names: Sequence[str]
) -> list[Cell]:
    """Each figure, and then its standard error with two digits."""
    return [x for name in names for x in (means[name], float(f"{errors[name]:.2g}"))]
