"""A mission's settings, with the papers' times for those that were not given."""

from dataclasses import dataclass, field

from rulworth import _validate
from rulworth.degradation import settings
from rulworth.domain.remark import Remark, note, warning
from rulworth.missions.engine import Missions


@dataclass(frozen=True, kw_only=True)
class MissionRequest:
    """A mission as a user gave it. `estimate_availability` and `compare_policies` describe each."""

    interval: float | None
    age: float | None
    horizon: float | None
    preventive_time: float | None
    corrective_time: float | None
    missions: int
    seed: int
    threads: int | None


@dataclass
class Defaults:
    """Fills in the times that were not given, and keeps a record of what it assumed."""

    scale: float | None
    """The units' mean life over that in the paper; None for the paper's own units."""
    _times: list[Remark] = field(default_factory=list)
    _warnings: list[Remark] = field(default_factory=list)

    @property
    def remarks(self) -> list[Remark]:
        scaled = [note("times_scaled", times=self._times)] if self._times else []
        return self._warnings + scaled

    def time(self, name: str, given: float | None, paper: float, least: float = 0) -> float:
        """The time given, else the paper's in proportion to the mean life, to two digits."""
        if given is not None:
            return _validate.positive(name, given)
        if self.scale is None:
            return paper
        time = max(self._scaled(paper), least)
        self._times.append(note("scaled_time", name=name, time=time))
        return time

    def missions(self, given: MissionRequest, horizon: float) -> Missions:
        """Both papers take 100 for a planned replacement, and twice that after a failure."""
        preventive, corrective = (
            None if time is None else _validate.non_negative(f"{name} time", time)
            for name, time in (
                ("preventive", given.preventive_time),
                ("corrective", given.corrective_time),
            )
        )
        planned = self._scaled(100)
        if self.scale is not None and corrective is not None:
            planned = corrective / 2
        elif self.scale is not None and preventive is not None:
            planned = preventive
        missions = Missions(
            count=_validate.whole("number of missions", given.missions, least=2, most=10**8),
            horizon=self.time("horizon", given.horizon, horizon),
            preventive_time=planned if preventive is None else preventive,
            corrective_time=2 * planned if corrective is None else corrective,
            seed=settings.seed(given.seed),
            threads=settings.threads(given.threads),
        )
        if self.scale is not None and None in (preventive, corrective):
            self._warnings.append(warning("repair_times_assumed", **vars(missions)))
        return missions

    def _scaled(self, paper: float) -> float:
        return float(f"{paper * (self.scale or 1):.2g}")
