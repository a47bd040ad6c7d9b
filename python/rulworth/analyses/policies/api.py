"""Corrective, age, condition and predictive maintenance of one simulated kind of unit."""

from collections.abc import Collection
from typing import Literal

from rulworth._errors import refusal
from rulworth.analyses.policies.crack import MonitoredCrack
from rulworth.analyses.policies.model import POLICIES, Monitored, Policies, PolicyRequest
from rulworth.analyses.policies.result import PolicyComparison
from rulworth.analyses.policies.signal import MonitoredSignal
from rulworth.analyses.policies.tuning import choose_limits
from rulworth.degradation.cracks import Law, OneStageCrack, law_of
from rulworth.degradation.laws.model import SignalLaw
from rulworth.domain.process import Process
from rulworth.missions.engine import traces


def compare_policies(
    crack: Process | None = None,
    *,
    policies: Collection[str] = POLICIES,
    sigma: float | None = None,
    wall_spread: float | None = None,
    sensor: Literal["logit", "log"] | None = None,
    noise: float | None = None,
    interval: float | None = None,
    age: float | None = None,
    safety_threshold: float | None = None,
    risk: float | None = None,
    particles: int | None = None,
    optimize: bool = False,
    horizon: float | None = None,
    preventive_time: float | None = None,
    corrective_time: float | None = None,
    missions: int = 1000,
    seed: int = 0,
    threads: int | None = None,
) -> PolicyComparison:
    """Simulate missions under four maintenance policies, which all meet the same units.

    Defaults are the paper's. For another law, times are scaled to its mean life.

    Parameters
    ----------
    crack
        A crack, or a Wiener or gamma model, which takes no `sigma`, `wall_spread` or `sensor`.
        Default: `OneStageCrack()`.
    policies
        Some of "corrective", "age", "condition" and "predictive".
    sigma
        In place of the crack's own scatter of growth.
    wall_spread
        Each unit fails at a length uniform from the failure length up to this share more.
        Default: 0.1 for the paper's crack, else 0.
    sensor, noise
        "logit" reads ``0.06 + 1.25·ln(x/(wall − x))`` and "log" reads ``ln x``, plus normal noise.
        Default: logit with 0.47 for the paper's crack, else log with the crack's own noise.
    interval
        The time between readings. Default: 20.
    age
        When the age policy replaces a unit. Default: the 10th percentile of life.
    safety_threshold
        The reading at which the condition policy does. Default: 90% of the way to failure.
    risk, particles
        The chance of failure at which the predictive policy does, by a filter of so many
        particles. Default: 0.1 and 1,000.
    optimize
        First tune whichever of the age, the threshold and the risk is not given.
    horizon
        The length of a mission. Default: 10,000.
    preventive_time, corrective_time
        How long a replacement takes if planned, and after a failure. Default: 100 and 200.
    missions, seed, threads
        The missions to simulate. One seed gives one result, on any number of threads.
    """
    request = PolicyRequest(
        policies=policies,
        sigma=sigma,
        wall_spread=wall_spread,
        sensor=sensor,
        noise=noise,
        safety_threshold=safety_threshold,
        risk=risk,
        particles=particles,
        optimize=optimize,
        interval=interval,
        age=age,
        horizon=horizon,
        preventive_time=preventive_time,
        corrective_time=corrective_time,
        missions=missions,
        seed=seed,
        threads=threads,
    )
    chosen = Policies.of(request)
    return compare(monitored(crack, request), chosen)


def monitored(process: Process | None, request: PolicyRequest) -> Monitored:
    """The unit, its sensor and its mission, from the arguments of `compare_policies`."""
    law = law_of(OneStageCrack() if process is None else process)
    if isinstance(law, Law):
        return MonitoredCrack.of(law, request)
    if isinstance(law, SignalLaw):
        return MonitoredSignal.of(law, request)
    raise refusal("no_missions_for_custom_law")


def compare(model: Monitored, policies: Policies) -> PolicyComparison:
    """The chosen policies, each at its own limit, on the same missions."""
    limits, notes = choose_limits(model, policies)
    simulated, warnings = model.simulate({policy: [value] for policy, value in limits.items()})
    outcomes = {policy: outcome for policy, (outcome,) in simulated.items()}
    return PolicyComparison(
        **outcomes,  # type: ignore[arg-type]
        settings=model.settings(limits),
        over_time=traces(model.missions.times, outcomes),
        remarks=(*model.remarks, *warnings, *notes),
    )
