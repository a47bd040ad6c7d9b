"""What `optimize` returns: a recommendation for each model, their ranking and the decision."""

from dataclasses import dataclass, field

import polars as pl

from rulworth._plain import DETAIL
from rulworth.analyses.optimize.ranking import Rank, by_money
from rulworth.analyses.optimize.recommendation import AgePolicy, Recommendation
from rulworth.analyses.optimize.words import (
    business_sentence,
    business_table,
    decision_on,
    finding_on,
    new_units_of,
    range_of,
    ranking_in_words,
    ranking_table,
    ranking_trial_in_words,
    rival_of,
)
from rulworth.analyses.result import Result
from rulworth.domain.advice import Advice
from rulworth.io.rule_file import SavedRule
from rulworth.renewal.baselines import Baselines
from rulworth.tuning.trial import Trial
from rulworth.words.figures import Cell, exact, show
from rulworth.words.table import Table


@dataclass(frozen=True, kw_only=True, eq=False)
class Optimization(Result):
    """The recommendation for each model, in the order given, and the choice between them."""

    advice: Advice
    """On the cheapest model."""
    results: tuple[Recommendation, ...]
    ranking: tuple[Rank, ...]
    ranking_trial: Trial | None
    """Where the record was kept under a rule, and so cannot rank the models."""
    baselines: Baselines
    """As `life_cycle_cost` gives them, for the cheapest model: on these units, not held out."""
    folds: int
    """0 where lives are partial, and the held-out costs come from a fitted tail."""
    currency: str | None = None
    time_unit: str | None = None
    rule: SavedRule = field(metadata=DETAIL)
    """The cheapest model's rule, to `save`, to price on new records, or to give to `due`."""
    per_unit: pl.DataFrame = field(metadata=DETAIL)
    """What that rule would have done with each unit on record."""

    @property
    def best(self) -> Recommendation:
        """The model with the lowest held-out cost rate."""
        return by_money(self.results)[0]

    @property
    def decision(self) -> str:
        """What to do, in a sentence or two. The verdict starts with it."""
        return decision_on(self.best)

    @property
    def finding(self) -> str:
        return finding_on(self.best)

    @property
    def verdict(self) -> str:
        best, case = self.best, self.best.business_case
        what = "that"
        if best.retuning or best.bolder_trial:  # the decision has named another saving too
            what = f"the tuned rule, against {rival_of(best)},"
        sums = business_sentence(case, best.labels.currency, what) if case else None
        return " ".join(filter(None, [self.decision, sums, range_of(best), self.comparison]))

    @property
    def comparison(self) -> str:
        """What the record can tell of the models' order; nothing for one model."""
        if self.ranking_trial:
            return ranking_trial_in_words(self.ranking_trial, self.results)
        return ranking_in_words(self.ranking)

    def tables(self) -> list[Table]:
        case = self.best.business_case
        return [
            self.rule_table(),
            self.cost_table(),
            *self.option_tables(),
            *([ranking_table(self.ranking, self.results)] if len(self.results) > 1 else []),
            *([business_table(case)] if case else []),
        ]

    def summary(self) -> Table:
        """The models under their rules, beside the policies that need none."""
        rows: list[list[Cell]] = []
        for name, each in self.policies():
            threshold = None
            if isinstance(each, Recommendation):
                threshold = exact(each.threshold, of_score=each.alarm_when)
            ends = each.held_out_interval or (None, None)
            costs = (
                x if x is None else x + self._running_cost(each) for x in (each.judged_rate, *ends)
            )
            rows.append([name, threshold, *costs])
        running = self.best.own_cost.running
        perfect = self.baselines.perfect.cost_rate + running
        title = f"Cost per unit of time, on {new_units_of(self.best)}"
        return Table(
            f"{title}, with the model's running cost" if running else title,
            ("policy", "threshold", "cost rate", "95% from", "95% to"),
            [*rows, ["perfect predictions", None, perfect, None, None]],
        )

    def _running_cost(self, policy: Recommendation | AgePolicy) -> float:
        own = self.best.own_cost
        if isinstance(policy, Recommendation):
            return own.running
        return own.paid_today if policy is self.best.current else 0.0

    def rule_table(self) -> Table:
        """Each model's recommendation."""
        columns: dict[str, list[Cell]] = {
            "model": [each.name for each in self.results],
            "interval": [each.interval for each in self.results],
            self._risk_heading: [each.quantile or each.risk for each in self.results],
            "threshold": [exact(x.threshold, of_score=x.alarm_when) for x in self.results],
            "alarm when": [each.alarm_when for each in self.results],
            "cost rate": [each.cost_rate for each in self.results],
            "held out": [each.held_out_cost_rate for each in self.results],
            "lowest": [each.lowest_cost_rate for each in self.results],
            "at threshold": [
                exact(x.lowest.threshold, of_score=x.alarm_when) for x in self.results
            ],
        }
        for heading in (self._risk_heading, "alarm when"):
            if not any(columns[heading]):
                del columns[heading]
        if any(len(each.by_interval) * len(each.by_risk) > 1 for each in self.results):
            del columns["at threshold"]  # which may be that of another interval or risk
        title = "The recommended rule, and the lowest cost rate in hindsight"
        return Table(title, list(columns), list(zip(*columns.values(), strict=True)), digits=5)

    def policies(self) -> list[tuple[str, Recommendation | AgePolicy]]:
        """The models, cheapest first, and the policies that need none, under their names."""
        age = self.best.fixed_age
        named: list[tuple[str, Recommendation | AgePolicy]]
        named = [(each.name, each) for each in by_money(self.results)]
        if self.best.current:
            named.append(("today's practice", self.best.current))
        if not self.best.model.is_window:
            named.append((f"fixed age ({'never' if age.age is None else show(age.age)})", age))
        return [*named, ("run to failure", self.best.run_to_failure)]

    def cost_table(self) -> Table:
        """Every policy, held to one standard."""
        rows: list[list[Cell]] = [
            [name, each.cost_rate, each.held_out_cost_rate, *(each.held_out_interval or [None] * 2)]
            for name, each in self.policies()
        ]
        age, best = self.baselines.best_age, self.best
        if (
            age.age not in (None, best.fixed_age.age)
            and best.interval == best.by_interval[0].interval
        ):
            rows.append([f"best age in hindsight ({show(age.age)})", age.cost_rate, *[None] * 3])
        how = f"units left out of the tuning ({self.folds} folds)" if self.folds else "new units"
        return Table(
            f"Cost rates, and how they hold on {how}",
            ("policy", "these units", "held out", "95% from", "95% to"),
            [*rows, ["perfect predictions", self.baselines.perfect.cost_rate, None, None, None]],
        )

    def option_tables(self) -> list[Table]:
        """The best threshold at each interval and at each risk, where several were tried."""
        columns = "model", "interval", self._risk_heading, "threshold", "cost rate"
        tables = []
        for varied, kind in (("interval", "by_interval"), (self._risk_heading, "by_risk")):
            rows = [
                (
                    each.name,
                    x.interval,
                    x.risk,
                    exact(x.threshold, of_score=each.alarm_when),
                    x.cost_rate,
                )
                for each in self.results
                if len(options := getattr(each, kind)) > 1
                for x in options
            ]
            if rows:
                tables.append(Table(f"By {varied}, on these units", columns, rows))
        return tables

    @property
    def _risk_heading(self) -> str:
        return "quantile" if any(each.quantile for each in self.results) else "risk"
