"""The advice on a priced rule, and what tuning its threshold would give."""

from dataclasses import dataclass, field
from typing import Self

from rulworth._errors import InputError
from rulworth._plain import DETAIL
from rulworth.domain.advice import Advice, Saving
from rulworth.domain.replay import Replay
from rulworth.domain.source import PredictionSource
from rulworth.renewal.baselines import AgeCost, Baselines
from rulworth.renewal.contributions import Contributions
from rulworth.renewal.cut_off import CutOff
from rulworth.renewal.intervals import saving_against
from rulworth.renewal.settings import Settings
from rulworth.tuning.search import Space
from rulworth.tuning.study import Study

_MOST_SIMULATED = 5000


def savings_on(
    baselines: Baselines,
    cost_rate: float,
    own: Contributions,
    replay: Replay,
    settings: Settings,
    cut_off: CutOff | None,
) -> list[Saving]:
    """Those of a rule as it stands, with its `own` contributions, on the same units."""
    savings = []
    for key, rival in baselines.rivals().items():
        if key == "current":
            theirs = Contributions.today(replay, settings)
        else:
            age = rival.age if isinstance(rival, AgeCost) else None
            theirs = Contributions.at_age(replay, settings, age)
        rates = rival.cost_rate, cost_rate
        saving = saving_against(key, rates, (theirs, own), settings.costs.failure)
        savings.append(cut_off.saving(saving, rival.cost_rate) if cut_off else saving)
    return savings


@dataclass(frozen=True, kw_only=True)
class TunedThreshold:
    """What `optimize` finds at the same interval and risk."""

    model: str
    threshold: float
    cost_rate: float
    """On held-out units, if there are enough."""
    age: float | None
    """The fixed age that it was set against, tuned in the same way."""
    units: int
    advice: Advice = field(metadata=DETAIL)

    @classmethod
    def of(cls, source: PredictionSource, settings: Settings) -> Self | None:
        """None where some threshold cannot be priced. A simulation is tuned on its first units."""
        rule = settings.rule
        space = Space(intervals=(rule.interval,), risks=(rule.risk,), most_units=_MOST_SIMULATED)
        try:
            study = Study.of(source, settings, space)
            found = study.recommend()
        except InputError:
            return None
        return cls(
            model=source.name,
            threshold=found.rule.threshold,
            cost_rate=found.model.judged_rate,
            age=found.age,
            units=study.search.candidates[0].units,
            advice=found.advice,
        )
