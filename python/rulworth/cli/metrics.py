"""``rulworth metrics``."""

from pathlib import Path
from typing import Annotated

import rulworth as rw
from rulworth.analyses.result import Result
from rulworth.cli.flags import OLD_NAME, Flags
from rulworth.cli.output import PlotOutput
from rulworth.cli.reading import ReadFlags


class ScoringFlags(Flags, title="Scoring", sort_key=10):
    alpha: float = 0.2
    """The relative error that still counts as accurate."""
    at_lambda: float | None = None
    """Where α-λ and relative accuracy are taken, from 0 (first row) to 1 (failure).
    Default: 0.5."""
    interval: float | None = None
    """Time between checks. Default: the file's usual row spacing."""
    threshold: float | None = None
    """A predicted RUL at or under this is an alarm, and so is a score that reaches it. Default:
    the interval, or 0.5 for a probability."""
    within: float | None = None
    """For a score: an alarm is right if a failure follows within this time.
    Default: the interval."""
    bins: int | None = None
    """Equal parts of a life, for the tables over λ. Default: 4."""


def metrics(
    *files: Path,
    scoring: ScoringFlags = ScoringFlags(),
    by_unit: bool = False,
    per_unit: Annotated[bool, OLD_NAME] = False,
    reading: ReadFlags = ReadFlags(),
    output: PlotOutput = PlotOutput(),
) -> Result:
    """Score predictions: errors, alarms and calibration.

    Example: `rulworth metrics model_a.csv model_b.csv --interval 10 --plot metrics.png`

    `--csv` writes every metric in one table, with a row for each model or each unit.

    Parameters
    ----------
    files
        Predictions, with the columns unit, time, true_rul and predicted_rul or the like.
    by_unit
        Give each unit's metrics.
    """
    return rw.score_predictions(
        reading.read(files), per_unit=by_unit or per_unit, **scoring.given()
    )
