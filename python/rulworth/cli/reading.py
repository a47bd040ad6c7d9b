"""The flags of every command that reads predictions."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import rulworth as rw
from rulworth.cli.flags import Flags

if TYPE_CHECKING:
    from rulworth.io.predictions.collection import Predictions


class ReadFlags(Flags, title="Reading a predictions file", sort_key=40):
    unit_column: list[str] | None = None
    """The column of the unit's id; repeat it for an id of several columns."""
    time_column: str | None = None
    """The column of the unit's age, or of dates."""
    true_column: str | None = None
    """The column of the true RUL."""
    predicted_column: list[str] | None = None
    """The column of the predicted RUL; repeat it for several models."""
    model_column: str | None = None
    """The column that names the model."""
    select: list[str] | None = None
    """Take only this model from the files; repeat it for several."""
    lives: Path | None = None
    """A table of the units' lives. For predictions with no true RUL it has `unit` and `life`, or
    each unit's RUL at its last row."""
    ends_in_failure: bool = False
    """Each unit fails at the time of its last row."""
    status_column: str | None = None
    """The column that says whether a unit failed, was removed on condition or is running."""
    weight_column: str | None = None
    """The column of how many units of the fleet each stands for."""
    late_entry: bool = False
    """The record began when units were already in service."""
    join_rows: Literal["mean", "median", "lowest", "highest", "last"] | None = None
    """How to make one prediction of a unit's several rows at one time."""
    time_unit: str | None = None
    """What the RUL is counted in, such as hours or days. Dates are counted in it, and plain numbers
    are taken to be in it already."""
    bounds_level: float | None = None
    """The probability between the bounds. Default: from their names, else 0.95."""
    score_column: list[str] | None = None
    """A probability of failure, anomaly score or health index, in place of a predicted RUL."""
    alarm_when: Literal["above", "below"] | None = None
    """The side of the threshold on which a score alarms. Default: the way it moves to failure."""
    outcome_column: str | None = None
    """Whether a failure followed, in a table with one score for each unit and no RUL."""
    healthy_weight: float | None = None
    """The units that each one without a failure stands for, where those were sampled."""
    separate_models: bool = False
    """Numbered columns are rival models, and not samples of one forecast."""

    def read(self, files: Sequence[Path]) -> "Predictions":
        """The predictions of all these files."""
        options = self.given()
        chosen = options.pop("select", None)
        read = rw.read_predictions(*files, **options)
        return read.select(*chosen) if chosen else read
