"""A crack that is read by a sensor, and maintained by four policies over a mission."""

import dataclasses
from dataclasses import dataclass
from typing import Literal, Self

from rulworth import _core, _validate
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
from rulworth.degradation.cracks import Law, OneStageCrack
from rulworth.domain.remark import note
from rulworth.missions import engine
from rulworth.missions.engine import Monitor, WalledCrack
from rulworth.missions.settings import Defaults


@dataclass(frozen=True, kw_only=True, eq=False)
class MonitoredCrack(Monitored):
    """A crack whose units may fail at walls of different thickness."""

    crack: WalledCrack

    @classmethod
    def of(cls, law: Law, request: PolicyRequest) -> Self:
        paper, threads = OneStageCrack()._law(), settings.threads(request.threads)
        is_paper = dataclasses.replace(law, sigma=paper.sigma) == paper
        spread = or_else(request.wall_spread, 0.1 if is_paper else 0)
        spread = _validate.between("wall spread", spread, 0, 10)
        life = None if is_paper else engine.pilot_lives(WalledCrack.of(law, spread), threads).mean()
        defaults = Defaults(life and float(life) / PAPER_LIFE)
        if request.sigma is not None:
            law = dataclasses.replace(law, sigma=settings.scatter("sigma", request.sigma))
        sensor: Literal["logit", "log"] = "logit" if is_paper else "log"
        sensor = sensor if request.sensor is None else request.sensor
        _validate.one_of("sensor", sensor, ("logit", "log"))
        noise = or_else(request.noise, 0.47 if sensor == "logit" else law.noise)
        monitor = Monitor(
            sensor=sensor,
            noise=settings.scatter("noise", noise),
            interval=defaults.time("interval", request.interval, 20, least=law.step),
            particles=settings.particles(or_else(request.particles, 1000)),
        )
        missions, walled = defaults.missions(request, horizon=10_000), WalledCrack.of(law, spread)
        mean = float(engine.pilot_lives(walled, threads).mean())
        remarks = [*defaults.remarks, *check_sizes(mean, monitor, missions)]
        if not is_paper:
            ends = {"least": law.failure_length, "greatest": walled.law.failure_length}
            code = "crack_and_sensor" if request.noise is not None else "crack_and_sensor_noise"
            walls = note("wall_range" if spread else "walls", **ends)
            remarks.append(note(code, walls=walls, sensor=sensor, noise=monitor.noise))
        return cls(crack=walled, monitor=monitor, missions=missions, remarks=tuple(remarks))

    @property
    def ends(self) -> tuple[float, float]:
        return self.crack.law.initial_length, self.crack.law.failure_length

    @property
    def scale(self) -> tuple[float, float]:
        return 0, self.crack.law.failure_length

    def threshold_at(self, share: float) -> float:
        return share * float(f"{self.crack.least_wall * self.crack.law.failure_length:.12g}")

    def lives(self) -> Floats:
        return engine.many_lives(self.crack, self.missions.threads)

    def law_settings(self) -> dict[str, float]:
        return {
            "sigma": self.crack.law.sigma,
            "least_wall": self.threshold_at(1),
            "greatest_wall": float(f"{self.crack.law.failure_length:.12g}"),
        }

    def run(self, limits: tuple[Floats, Floats, Floats], label: str) -> Simulated:
        for threshold in limits[1][:1] * self.crack.law.failure_length:
            _validate.positive("safety threshold", threshold)
        progress = self.missions.progress(label)
        return _core.missions_on_crack(self.missions, self.crack, self.monitor, *limits, progress)
