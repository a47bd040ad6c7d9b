"""The cost of a policy at every threshold or age, on all the units and without each fold."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeVar

import numpy as np

from rulworth._errors import InputError
from rulworth._types import Bools, Floats, Ints
from rulworth.domain.costs import Costs
from rulworth.domain.replay import Replay
from rulworth.renewal.contributions import Contributions
from rulworth.renewal.cycle import FAILURES, Cycle, cost_rate
from rulworth.renewal.renewals import Renewals
from rulworth.renewal.settings import NOTABLE_SHARE, Settings
from rulworth.tuning.tail import Tail

Found = TypeVar("Found")


@dataclass(frozen=True, eq=False)
class Curve:
    """A policy's ledger at each threshold or age. Row 0 is for all units; k + 1 leaves out fold k.

    The rows of a fold without which nothing can be costed are NaN.
    """

    candidates: Floats
    """The thresholds, or minus the ages, from the boldest to the most cautious."""
    means: Floats
    """The mean ledger, by its own three rows, by the rows of the curve and by candidate."""
    units: Floats
    """In each row."""
    unseen: Floats
    """By row and candidate, how much more often new units will fail than these did."""
    tail: Tail | None
    """That of all the units."""
    assumed: Floats | None = None
    """By candidate, the part of the failures that is of units which were removed on condition
    before any alarm. The record does not show how those would have ended."""

    @classmethod
    def of(
        cls, candidates: Floats, means: Floats, units: Floats, tails: Sequence[Tail | None] = ()
    ) -> Self:
        """From the means and each row's tail. Very many units need no tails."""
        unseen = np.zeros(means.shape[1:])
        for row, tail in enumerate(tails):
            if tail is not None:
                unseen[row] = tail.unseen(candidates, means[FAILURES, row])
        return cls(candidates, means, units, unseen, tails[0] if tails else None)

    def rates(self, costs: Costs) -> Floats:
        """The cost rate on the units at hand, by row and candidate."""
        return cost_rate(self.means, costs.failure)

    def expected(self, costs: Costs) -> Floats:
        """The cost rate to expect of new units, some of which will be worse than any seen.

        It is infinite where the record hides it, unless that is everywhere.
        """
        rates = cost_rate(self.expected_means(costs), costs.failure)
        return rates if self.is_hidden.all() else rates + np.where(self.is_hidden, np.inf, 0)

    @property
    def is_hidden(self) -> Bools:
        """The candidates whose cost rests on many `assumed` failures."""
        if self.assumed is None:
            return np.zeros(len(self.candidates), bool)
        return self.assumed > NOTABLE_SHARE

    def expected_means(self, costs: Costs) -> Floats:
        """The `means` of such units."""
        routine, service, failures = self.means
        spared = min(costs.preventive, costs.failure) * self.unseen  # a failure needs no removal
        return np.array([routine - spared, service, failures + self.unseen])

    def with_tail(
        self, units: Contributions, place: int, critical: Floats, costs: Costs
    ) -> Contributions:
        """Those at a candidate, with the tail's failures drawn from its law, and not counted.

        A candidate is chosen to avoid the failures that were seen, so their count is too low.
        """
        tail, candidate = self.tail, float(self.candidates[place])
        if tail is None or candidate < tail.start:
            return units
        removal_to_failure = Cycle(failures=1.0, removals=-1.0, service=0.0).ledger(costs)[:, None]
        is_sudden = units.failed & ~(critical <= tail.highest)
        counted = np.where(units.failed, is_sudden, tail.counted(np.array([candidate])))
        uncounted = units.by_unit[FAILURES] * (1 - counted)
        return replace(
            units,
            by_unit=units.by_unit - removal_to_failure * uncounted,
            failed=is_sudden,
            unseen=lambda random, draws: (
                removal_to_failure * tail.drawn_failures(candidate, random, draws)
            ),
        )


def no_folds(units: int) -> Ints:
    """The folds of units of which none is ever left out."""
    return np.full(units, -1)


def units_by_row(count: Floats, folds: Ints) -> Floats:
    """The units in each row of a `Curve`."""
    left_out = [count[folds == fold].sum() for fold in range(folds.max() + 1)]
    return np.asarray(count.sum() - np.array([0, *left_out]))


def by_fold(replay: Replay, folds: Ints, estimate: Callable[[Replay], Found]) -> list[Found | None]:
    """For each row of a `Curve`; None where there is no estimate without the fold."""
    found: list[Found | None] = [estimate(replay)]
    for fold in range(folds.max() + 1):
        rest = replay.take(folds != fold)
        try:
            found.append(None if rest.censored.all() else estimate(rest))
        except InputError:
            found.append(None)
    return found


def ledgers_by_fold(
    replay: Replay, folds: Ints, policy: Callable[[Replay], Renewals], settings: Settings
) -> Floats:
    """A policy's mean ledger, with a column for each row of a `Curve`."""
    found = by_fold(replay, folds, lambda units: settings.mean_ledger(policy(units)))
    return np.column_stack([np.full(3, np.nan) if each is None else each for each in found])
