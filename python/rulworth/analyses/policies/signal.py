"""A rising or falling signal that is read, and maintained by four policies over a mission."""

import dataclasses
import functools
from dataclasses import dataclass
from typing import Self

from rulworth import _core
from rulworth._errors import refusal
from rulworth._plain import or_else
from rulworth._types import Floats
from rulworth.analyses.policies.model import (
    PAPER_LIFE,
    Monitored,
    PolicyRequest,
    Simulated,
    check_sizes,
)
from rulworth.degradation import settings
from rulworth.degradation.laws.model import SignalLaw
from rulworth.domain.remark import note
from rulworth.missions.engine import Monitor
from rulworth.missions.settings import Defaults

_LIVES = 100_000


@dataclass(frozen=True, kw_only=True, eq=False)
class MonitoredSignal(Monitored):
    """A Wiener or gamma process, read with a normal error."""

    law: SignalLaw

    @classmethod
    def of(cls, law: SignalLaw, request: PolicyRequest) -> Self:
        for name in ("sigma", "wall_spread", "sensor"):
            if getattr(request, name) is not None:
                raise refusal("only_for_cracks", name=name, law=law.name)
        mean = float(_lives(law, settings.threads(request.threads)).mean())
        defaults, noise = Defaults(mean / PAPER_LIFE), or_else(request.noise, law.noise)
        law.sensor_error(noise)
        monitor = Monitor(
            sensor="linear",
            noise=float(noise),
            interval=defaults.time("interval", request.interval, 20, least=law.step),
            particles=settings.particles(or_else(request.particles, 1000)),
        )
        missions = defaults.missions(request, horizon=10_000)
        remarks = (*defaults.remarks, *check_sizes(mean, monitor, missions))
        remarks += (note("limit_used", limit=law.limit),)
        return cls(law=law, monitor=monitor, missions=missions, remarks=remarks)

    @property
    def ends(self) -> tuple[float, float]:
        return self.law.start, self.law.limit

    @property
    def scale(self) -> tuple[float, float]:
        return self.law.start, self.law.limit - self.law.start

    def threshold_at(self, share: float) -> float:
        return float(f"{self.law.start + share * (self.law.limit - self.law.start):.12g}")

    def lives(self) -> Floats:
        return _lives(self.law, self.missions.threads)

    def law_settings(self) -> dict[str, float]:
        return {"start": self.law.start, "limit": self.law.limit}

    def run(self, limits: tuple[Floats, Floats, Floats], label: str) -> Simulated:
        monitor = dataclasses.replace(self.monitor, noise=self.law.sensor_error(self.monitor.noise))
        progress = self.missions.progress(label)
        return _core.missions_on_process(self.missions, self.law.core(), monitor, *limits, progress)


@functools.lru_cache(maxsize=16)
def _lives(law: SignalLaw, threads: int) -> Floats:
    """No seed changes these, so none changes a default."""
    return law.lives(_LIVES, 2**64 - 1, threads, lambda _: None) * law.step
