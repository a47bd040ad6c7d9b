"""What a user hands to an analysis, as one `PredictionSource` for each model."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

from rulworth._errors import refusal
from rulworth.degradation.campaign import Campaign
from rulworth.degradation.simulated import SimulatedUnits
from rulworth.degradation.stored_model import check_time_unit
from rulworth.domain.remark import Remarked, by_model, distinct
from rulworth.domain.source import PredictionSource
from rulworth.io.predictions.collection import Predictions
from rulworth.io.rule_file import SavedRule
from rulworth.renewal.recorded import RecordedUnits

Data: TypeAlias = Any
"""`Predictions`, whatever `read_predictions` reads, a `Campaign`, or a list of them."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Inputs(Remarked):
    """The models to price, with what the reader said about them."""

    models: tuple[PredictionSource, ...]

    @classmethod
    def of(cls, data: Data, estimator: str | None = None, rule: SavedRule | None = None) -> Self:
        """From predictions, a campaign, or a list of either. `estimator` may ask for a window.

        A table is read in the direction and the unit of time of the `rule` that it is for.
        """
        parts = _parts(data, rule)
        read = [part for part in parts if isinstance(part, Predictions)]
        recorded = RecordedUnits.of([model for part in read for model in part.models], estimator)
        in_turn = iter(recorded)
        models: list[PredictionSource] = []
        for part in parts:
            if isinstance(part, Predictions):
                models += (next(in_turn) for _ in part.models)
            elif estimator == "window":
                raise refusal("window_needs_records")
            else:
                models.append(SimulatedUnits(part))
        if not models:
            raise refusal("no_model")
        said = [remark for part in read for remark in part.remarks]
        if recorded:
            said += by_model([x.name for x in recorded], [x.inferred for x in recorded])
        return cls(
            models=tuple(models),
            remarks=distinct(said),
            sources=tuple(dict.fromkeys(path for part in read for path in part.sources)),
        )

    def check_time_unit(self, time_unit: str | None) -> None:
        """Refuse a unit of time other than that of a fitted law which is simulated."""
        for each in self.models:
            if isinstance(each, SimulatedUnits):
                check_time_unit(each.campaign.crack, time_unit)

    @property
    def only(self) -> PredictionSource:
        """The one model, for an analysis that takes no more."""
        if len(self.models) > 1:
            raise refusal("one_model_needed", models=[each.name for each in self.models])
        return self.models[0]


def _parts(data: Data, rule: SavedRule | None) -> list[Predictions | Campaign]:
    """Files and frames are read together, so that their models get distinct names."""
    given = list(data) if isinstance(data, list | tuple) else [data]
    known = [each for each in given if isinstance(each, Predictions | Campaign)]
    unread = [each for each in given if not isinstance(each, Predictions | Campaign)]
    if not unread:
        return known
    from rulworth.io.predictions.read import read_predictions  # polars is slow to load

    tables = unread if known else [data]
    is_renamed = isinstance(data, Mapping) and any(
        isinstance(x, Predictions) for x in data.values()
    )
    if rule is None or is_renamed:
        return [*known, read_predictions(*tables)]
    return [*known, read_predictions(*tables, alarm_when=rule.alarm_when, time_unit=rule.time_unit)]
