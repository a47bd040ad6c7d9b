"""One piece of advice, decided in one way for every command: use the model, try it, or keep."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, Self, TypeAlias

from rulworth._plain import DETAIL, Interval

Action: TypeAlias = Literal["use", "try", "keep"]

FEWEST_FAILURES = 5
"""That can prove a saving. With three or four lives, the 95% intervals cover as little as 75%."""
_NO_SAVING = 1e-9
"""A share of the baseline's cost that is only rounding error."""
_SLIGHT, _LOST_IN_DOUBT = 0.01, 0.1
"""A saving is a tie under this share of the cost, and this share of the interval below it. Proof
would take over a hundred times the failures."""


@dataclass(frozen=True, kw_only=True)
class Saving:
    """What a model saves against one baseline. Intervals are 95%, and None where unknown."""

    against: str
    """The baseline's key in the JSON, such as "best_age"."""
    saving: float
    saving_interval: Interval | None
    saving_share: float
    """The saving over what the baseline costs."""
    saving_share_interval: Interval | None
    baseline_cost: float = field(default=0.0, metadata=DETAIL, repr=False, compare=False)
    hidden: Interval = field(default=(0.0, 0.0), metadata=DETAIL, repr=False, compare=False)
    """How far down and up the saving may be, for the lives that removals cut off."""

    @property
    def is_tie(self) -> bool:
        """Whether there is a saving, but so slight and so uncertain that a loss is as likely."""
        if not (self.saving_interval and 0 < self.saving_share < _SLIGHT):
            return False
        return self.saving < _LOST_IN_DOUBT * (self.saving - self.saving_interval[0])

    @classmethod
    def of(
        cls,
        against: str,
        baseline: float,
        cost: float,
        interval: Interval | None,
        share_interval: Interval | None = None,
    ) -> Self:
        """From the two costs. The intervals are stretched to hold the estimate.

        Where a baseline is known only within a range, `interval` must span that range too.
        """
        saving = 0.0 if abs(baseline - cost) <= _NO_SAVING * baseline else baseline - cost
        share = saving / (baseline or math.inf)
        if interval and baseline and not share_interval:
            share_interval = interval[0] / baseline, min(interval[1] / baseline, 1.0)
        return cls(
            against=against,
            saving=saving,
            saving_interval=holding(interval, saving),
            saving_share=share,
            saving_share_interval=holding(share_interval if baseline else None, share),
            baseline_cost=baseline,
        )


@dataclass(frozen=True, kw_only=True)
class Advice(Saving):
    """What to do about a model, and its saving against the cheapest baseline."""

    action: Action
    model: str
    more_failures: int | None
    """For "try": about how many more units must be seen to fail to settle it."""
    settled: bool = True
    """False where the records cannot tell yet: for "try", and for a "keep" that may be wrong."""
    hidden_baseline: str | None = field(default=None, metadata=DETAIL, repr=False)
    """One that more records of this kind would not settle, since removals hide what it costs."""


def advise(
    model: str,
    savings: Sequence[Saving],
    failures: int | None = None,
    hurdle: float = 0.0,
    paid_today: float = 0.0,
) -> Advice:
    """Use a model whose saving holds across its interval, against every baseline.

    Try one whose saving is likely but unproven, and otherwise keep the cheapest baseline, or the
    first of equals. `failures` is the number of lives that the intervals rest on. `hurdle` is what
    the model itself costs, in the unit of the savings, which they must exceed. Today's practice
    pays the part `paid_today` of that too.
    """

    def needed(each: Saving) -> float:
        return hurdle - paid_today if each.against == "current" else hurdle

    def surplus(each: Saving) -> float:
        return each.saving - needed(each)

    least = min(savings, key=surplus)
    if surplus(least) <= 0 or least.is_tie:
        settled = any(_is_ruled_out(each, needed(each), failures) for each in savings)
        is_hidden = not settled and surplus(least) + least.hidden[1] > _SLIGHT * least.baseline_cost
        return Advice(
            **vars(least),
            action="keep",
            model=model,
            more_failures=None,
            settled=settled,
            hidden_baseline=least.against if is_hidden else None,
        )
    unproven = [x for x in savings if not x.saving_interval or x.saving_interval[0] <= needed(x)]
    hidden = [each for each in unproven if surplus(each) + each.hidden[0] <= 0]
    lacking = 0 if failures is None else max(FEWEST_FAILURES - failures, 0)
    is_proven, more = not (unproven or lacking), None
    if hidden:
        more = lacking or None
    elif failures and not is_proven and all(each.saving_interval for each in unproven):
        more = max([lacking, *(_more_failures(each, failures, needed(each)) for each in unproven)])
    return Advice(
        **vars(least),
        action="use" if is_proven else "try",
        model=model,
        more_failures=more,
        settled=is_proven,
        hidden_baseline=min(hidden, key=surplus).against if hidden else None,
    )


def _is_ruled_out(saving: Saving, hurdle: float, failures: int | None) -> bool:
    """Whether no more than a slight saving is possible. Figures that rest on no record are sure."""
    if saving.saving_interval is None:
        return failures is None and saving.saving <= hurdle
    return saving.saving_interval[1] <= hurdle + _SLIGHT * saving.baseline_cost


def holding(interval: Interval | None, estimate: float) -> Interval | None:
    """The interval, stretched if need be to hold the estimate."""
    return interval and (min(interval[0], estimate), max(interval[1], estimate))


def _more_failures(saving: Saving, failures: int, hurdle: float) -> int:
    """An interval narrows as the root of the lives. Rounded up to two digits."""
    assert saving.saving_interval
    least = saving.saving + saving.hidden[0]  # no number of lives narrows that part
    too_wide = (least - saving.saving_interval[0]) / (least - hurdle)
    more = max(failures * (too_wide**2 - 1), 1)
    digit = 10 ** max(math.floor(math.log10(more)) - 1, 0)
    return int(math.ceil(more / digit - _NO_SAVING) * digit)
