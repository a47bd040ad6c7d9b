"""What a model costs to run, which every policy that uses it pays."""

from dataclasses import replace
from typing import NamedTuple, TypeVar

from rulworth.domain.advice import Saving

AnySaving = TypeVar("AnySaving", bound=Saving)


class ModelCost(NamedTuple):
    """What the model itself costs, per unit of time in service."""

    total: float = 0.0
    running: float = 0.0
    """The part that comes every year. The rest is the investment, spread out."""
    is_paid_today: bool = False
    """Whether today's practice uses the model too, and so pays its running cost."""

    @property
    def paid_today(self) -> float:
        return self.running if self.is_paid_today else 0.0

    def paid_by(self, policy: str) -> float:
        """The running cost of a baseline with this key, or of the "model"."""
        return {"model": self.running, "current": self.paid_today}.get(policy, 0.0)

    def hurdle(self, baseline: str) -> float:
        """What the model must save on this baseline."""
        return self.total - self.paid_by(baseline)

    def net(self, saving: AnySaving) -> AnySaving:
        """The same saving, with the running cost counted for each policy that pays it."""
        paid = self.paid_by(saving.against)
        extra, before = self.running - paid, saving.baseline_cost
        if not (self.running and (after := before + paid)):
            return saving
        ends, shares = saving.saving_interval, saving.saving_share_interval
        return replace(
            saving,
            saving=saving.saving - extra,
            saving_interval=ends and (ends[0] - extra, ends[1] - extra),
            saving_share=(saving.saving - extra) / after,
            saving_share_interval=shares
            and ((shares[0] * before - extra) / after, (shares[1] * before - extra) / after),
            baseline_cost=after,
        )


FREE = ModelCost()
