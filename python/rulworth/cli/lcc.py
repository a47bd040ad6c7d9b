"""``rulworth lcc``."""

from pathlib import Path

import rulworth as rw
from rulworth._errors import no_effect, refusal
from rulworth.analyses.result import Result
from rulworth.cli.costing import CheckFlags, CostFlags, costing
from rulworth.cli.output import PlotOutput
from rulworth.cli.reading import ReadFlags
from rulworth.cli.simulated import CampaignFlags


def lcc(
    *files: Path,
    rule: Path | None = None,
    fail_if_dearer: bool = False,
    costs: CostFlags = CostFlags(),
    checks: CheckFlags = CheckFlags(),
    reading: ReadFlags = ReadFlags(),
    simulation: CampaignFlags = CampaignFlags(),
    output: PlotOutput = PlotOutput(),
) -> Result:
    """What it costs to maintain by these predictions.

    Example: `rulworth lcc model_b.csv --failure-cost 100 --preventive-cost 10`

    Each unit is checked at a fixed interval, and removed when its predicted RUL is at most the
    threshold, or its score reaches it. The cost is set beside running to failure, the best fixed
    age and perfect predictions. Without a file, a cracked train bogie is simulated.

    Parameters
    ----------
    files
        Predictions files. Every model in them is costed.
    rule
        A rule file from `optimize --save-rule`. It gives the checks and the costs, and the answer
        says whether it costs what was expected.
    fail_if_dearer
        End with exit status 1 if the rule fails or costs more than was expected.
    """
    if fail_if_dearer and not rule:
        raise no_effect("dearer_needs_rule", "fail_if_dearer")
    saved = rw.read_rule(rule) if rule else None
    with costing(files, costs, reading, simulation, saved) as case:
        result = rw.compare_costs(case.data, rule=saved, **case.costs, **checks.given())
    if fail_if_dearer and result.expected is None:
        raise refusal("nothing_was_expected")
    return case.remarked(result)
