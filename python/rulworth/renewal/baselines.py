"""What the same lives cost without the model: run to failure, the best age, and perfection."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from rulworth._plain import DETAIL, IF_ANY
from rulworth._types import Floats, Ints
from rulworth.domain.checks import life_bins
from rulworth.domain.replay import Replay
from rulworth.domain.rule import Rule
from rulworth.lifetimes.empirical import EmpiricalLife
from rulworth.renewal.chain import Chain
from rulworth.renewal.courses import lives_of
from rulworth.renewal.renewals import Renewals
from rulworth.renewal.replacement import age_step, best_age
from rulworth.renewal.settings import Settings
from rulworth.renewal.unaided import as_today, at_age, by_age, shows_today
from rulworth.renewal.window import under_alarms


@dataclass(frozen=True, kw_only=True, eq=False)
class PolicyCost:
    """What a policy costs for one slot in the fleet. The counts are expected, over the horizon."""

    lcc: float
    failures: float
    preventive: float
    inspections: float
    cost_rate: float
    spending: tuple[float, float, float] = field(metadata=DETAIL, repr=False)
    """The parts of `lcc`: failures, preventive removals and inspections."""

    @classmethod
    def of(cls, renewals: Renewals, chain: Chain, /, **others: Any) -> Self:
        """From how units end, and the chain of that. `others` are the fields of a subclass."""
        (failures, preventive, inspections), spending = chain.counts(), chain.spending()
        return cls(
            lcc=sum(spending),
            failures=failures,
            preventive=preventive,
            inspections=inspections,
            cost_rate=chain.settings.cost_rate(renewals),
            spending=spending,
            **others,
        )

    @classmethod
    def under(cls, settings: Settings, renewals: Renewals, **others: Any) -> Self:
        return cls.of(renewals, Chain.of(renewals, settings), **others)


@dataclass(frozen=True, kw_only=True, eq=False)
class AgeCost(PolicyCost):
    age: float | None
    """None where no age beats running to failure, whose costs these then are."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Baselines:
    """The policies to beat, and the one that cannot be built. A fixed age needs no checks."""

    run_to_failure: PolicyCost
    best_age: AgeCost
    perfect: PolicyCost
    current: PolicyCost | None = field(default=None, metadata=IF_ANY)
    """What the fleet pays today, where its record has removals or its fixed age was given."""
    current_is_the_rule: bool = field(default=False, metadata=DETAIL, repr=False)
    """Whether the record was kept under the saved rule that is priced. That is then no rival."""

    def rivals(self) -> dict[str, PolicyCost]:
        """The policies that could be kept, under their JSON keys; of equals the first is kept."""
        aged = {} if self.best_age.age is None else {"best_age": self.best_age}
        today = (
            {} if self.current is None or self.current_is_the_rule else {"current": self.current}
        )
        return {**today, "run_to_failure": self.run_to_failure, **aged}


def baselines_of(lives: EmpiricalLife, settings: Settings) -> Baselines:
    """The baselines that need only the lives, on the same chain."""
    interval = settings.interval
    age = best_age(lives, settings.costs, settings.discount_rate, age_step(lives)).time
    return Baselines(
        run_to_failure=PolicyCost.under(settings, at_age(lives, interval, None)),
        best_age=AgeCost.under(settings, at_age(lives, interval, age), age=age),
        perfect=PolicyCost.under(settings, _foreseen(lives, settings.rule)),
    )


def baselines_on(replay: Replay, settings: Settings) -> Baselines:
    """All the baselines on these units, today's practice among them."""
    if replay.is_window:
        never, alarm = by_age(replay, None), _last_chance(np.nan_to_num(replay.life), settings.rule)
        found = Baselines(
            run_to_failure=PolicyCost.under(settings, never),
            best_age=AgeCost.under(settings, never, age=None),
            perfect=PolicyCost.under(settings, under_alarms(replace(replay, alarm=alarm))),
        )
    else:
        found = baselines_of(lives_of(replay), settings)
    if not shows_today(replay, settings):
        return found
    return replace(found, current=PolicyCost.under(settings, as_today(replay, settings)))


def rival_rates(replay: Replay, settings: Settings) -> dict[str, float]:
    """The cost rate of each policy that could be kept. With no best age, that is run to failure."""
    found = baselines_on(replay, settings)
    return {key: x.cost_rate for key, x in (found.rivals() | {"best_age": found.best_age}).items()}


def _foreseen(lives: EmpiricalLife, rule: Rule) -> Renewals:
    return Renewals.of(lives.life, _last_chance(lives.life, rule), lives.weight, rule)


def _last_chance(life: Floats, rule: Rule) -> Ints:
    """The last check at which an alarm leaves time for the removal, or else the first."""
    in_time = np.maximum(life_bins(life - rule.lead_time, rule.interval), 1)
    return np.minimum(in_time, life_bins(life, rule.interval))
