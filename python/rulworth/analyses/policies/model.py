"""A degrading unit that is read by a sensor, and maintained by four policies over a mission."""

import abc
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

import numpy as np

from rulworth import _validate
from rulworth._errors import refusal
from rulworth._types import Floats, Ints
from rulworth.domain.remark import Remark, Remarked, warning
from rulworth.missions import engine
from rulworth.missions.engine import MissionOutcome, Missions, MissionSums, Monitor
from rulworth.missions.settings import MissionRequest

POLICIES = ("corrective", "age", "condition", "predictive")
LIMITS = {"age": "age", "condition": "safety_threshold", "predictive": "risk"}
"""The limit at which each policy replaces a unit."""

_READERS = ("condition", "predictive")
AFFECTED = {limit: (policy,) for policy, limit in LIMITS.items()} | {
    "particles": ("predictive",),
    "interval": _READERS,
    "noise": _READERS,
    "sensor": _READERS,
}
"""The policies that a setting affects, where that is not all of them."""

Simulated: TypeAlias = tuple[tuple[Floats, Ints], float]
"""The core's sums, and the share of readings that no particle explained."""

PAPER_LIFE = 740
_MOST_READINGS = 50_000
"""In a mean life."""


@dataclass(frozen=True, kw_only=True, eq=False)
class PolicyOutcome(MissionOutcome):
    depth: float | None
    """The mean crack length, or signal, at a preventive removal; None if there was none."""
    depth_se: float | None


@dataclass(frozen=True, kw_only=True)
class PolicyRequest(MissionRequest):
    """The arguments of `compare_policies`."""

    policies: Collection[str]
    sigma: float | None
    wall_spread: float | None
    sensor: Literal["logit", "log"] | None
    noise: float | None
    safety_threshold: float | None
    risk: float | None
    particles: int | None
    optimize: bool


@dataclass(frozen=True, kw_only=True)
class Policies:
    """The policies to compare, and the settings that were given for them."""

    names: tuple[str, ...]
    given: Mapping[str, float]
    """The age, safety threshold or risk, by the name of its policy."""
    optimize: bool

    @classmethod
    def of(cls, request: PolicyRequest) -> Self:
        names, optimize = request.policies, request.optimize
        names = [names] if isinstance(names, str) else names
        if not isinstance(names, Collection) or not len(names):
            raise refusal("no_policy_chosen", policies=POLICIES)
        chosen = {_validate.one_of("policy", name, POLICIES) for name in names}
        if not isinstance(optimize, bool | np.bool_):
            raise refusal("optimize_not_a_switch", value=optimize)
        given = {
            policy: checked_limit(policy, getattr(request, limit))
            for policy, limit in LIMITS.items()
            if getattr(request, limit) is not None
        }
        names = tuple(name for name in POLICIES if name in chosen)
        policies = cls(names=names, given=given, optimize=bool(optimize))
        for setting in AFFECTED:
            if getattr(request, setting) is not None:
                policies.require_affected(setting)
        return policies

    def require_affected(self, setting: str) -> None:
        """Refuse a setting that none of the chosen policies has."""
        if not set(affected := AFFECTED.get(setting, POLICIES)) & set(self.names):
            raise refusal("policy_not_chosen", name=setting, policies=affected)


@dataclass(frozen=True, kw_only=True, eq=False)
class Monitored(Remarked, abc.ABC):
    """A degrading unit, its sensor and a mission, with every setting checked and filled in."""

    monitor: Monitor
    missions: Missions

    @property
    @abc.abstractmethod
    def ends(self) -> tuple[float, float]:
        """The signal of a new unit, and the farthest at which one fails."""

    @property
    @abc.abstractmethod
    def scale(self) -> tuple[float, float]:
        """The signal that the core takes as 0, and the change that it takes as 1."""

    @abc.abstractmethod
    def threshold_at(self, share: float) -> float:
        """The reading that shows this share of the way to the earliest failure."""

    @abc.abstractmethod
    def lives(self) -> Floats:
        """Enough lives for their percentiles."""

    @abc.abstractmethod
    def law_settings(self) -> dict[str, float]:
        """What a result says of the law."""

    @abc.abstractmethod
    def run(self, limits: tuple[Floats, Floats, Floats], label: str) -> Simulated:
        """Simulate these ages, thresholds on the core's scale, and risks."""

    def rounded(self, value: float) -> float:
        """To four digits, or more for a signal that moves little beside its size."""
        origin, size = self.scale
        return float(f"{value:.{4 + int(np.log10(max(abs(origin / size), 1)))}g}")

    def age_at(self, share: float) -> float:
        """The age by which this share of the units fail."""
        return engine.age_at(self.lives(), share)

    def default(self, policy: str) -> float:
        """The paper's limit for a policy; running to failure is an endless age."""
        if policy == "age":
            return self.age_at(0.1)
        return {"corrective": np.inf, "condition": self.threshold_at(0.9), "predictive": 0.1}[
            policy
        ]

    def simulate(
        self, limits: Mapping[str, Sequence[float]], label: str = "Missions"
    ) -> tuple[dict[str, list[PolicyOutcome]], list[Remark]]:
        """Each policy's outcomes at rising values of its limit, on the same units, and warnings."""
        corrective, ages, thresholds, risks = (
            np.array(limits.get(policy, ()), np.float64) for policy in POLICIES
        )
        shares = (thresholds - self.scale[0]) / self.scale[1]
        sums, unexplained = self.run((np.r_[corrective, ages], shares, risks.clip(1e-30)), label)
        each = MissionSums.of_each(*sums)
        outcomes = {
            policy: [_outcome(next(each), *self.scale) for _ in limits[policy]]
            for policy in POLICIES
            if policy in limits
        }
        warnings, risk = [], risks.min(initial=np.inf)
        if risk * self.monitor.particles < 2:
            warnings.append(
                warning("too_few_particles_for_risk", risk=risk, least=np.ceil(2 / risk))
            )
        if unexplained > 0.01:
            warnings.append(warning("policy_filter_restarted", share=unexplained))
        return outcomes, warnings

    def settings(self, limits: Mapping[str, float]) -> dict[str, float | str | None]:
        """What a result says that it used."""
        return {
            **{limit: limits.get(policy) for policy, limit in LIMITS.items()},
            **self.law_settings(),
            **vars(self.monitor),
            **self.missions.settings(),
        }


def _outcome(sums: MissionSums, origin: float, size: float) -> PolicyOutcome:
    depth, error = sums.ratio(engine.DEPTHS * size, engine.PREVENTIVE)
    depth = None if depth is None else origin + depth
    return PolicyOutcome(**vars(sums.outcome()), depth=depth, depth_se=error)


def check_sizes(mean_life: float, monitor: Monitor, missions: Missions) -> Sequence[Remark]:
    """Refuse an interval or a horizon out of scale with the life, and warn of a short horizon."""
    if mean_life > (most := _MOST_READINGS) * (interval := monitor.interval):
        raise refusal("too_many_readings_a_life", interval=interval, most=most, life=mean_life)
    return missions.check_length(mean_life)


def checked_limit(policy: str, value: object) -> float:
    if policy == "predictive":
        return _validate.share("risk", value, ends=False)
    check = _validate.finite if policy == "condition" else _validate.positive
    return check(LIMITS[policy].replace("_", " "), value)
