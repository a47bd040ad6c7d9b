"""``rulworth optimize`` on a table with one score and one outcome for each unit."""

from collections.abc import Sequence
from pathlib import Path

import rulworth as rw
from rulworth._errors import refusal
from rulworth._plain import given
from rulworth.analyses.result import Result
from rulworth.cli.costing import CostFlags
from rulworth.cli.reading import ReadFlags


def decided(files: Sequence[Path], reading: ReadFlags, costs: CostFlags, *others: object) -> Result:
    """The cheapest threshold. Other flags than it and the folds are about time, and are refused."""
    settings = costs.keywords(simulated=False)
    for flags in others:
        settings |= given(**vars(flags))
    if useless := sorted(settings.keys() - {"costs", "threshold", "folds"}):
        raise refusal("one_decision_with_setting", name=useless[0])
    return rw.choose_threshold(reading.read(files), **settings)
