"""``rulworth due``."""

from pathlib import Path
from typing import Literal

import rulworth as rw
from rulworth._plain import given
from rulworth.analyses.result import Result
from rulworth.cli.flags import Flags
from rulworth.cli.output import PlotOutput
from rulworth.domain.remark import note
from rulworth.io.files import check_output


class ColumnFlags(Flags, title="Reading the file", sort_key=40):
    unit_column: list[str] | None = None
    """The column of the unit's id; repeat it for an id of several columns."""
    time_column: str | None = None
    """The column of the unit's age, or of dates."""
    predicted_column: str | None = None
    """The column of the predicted RUL."""
    score_column: str | None = None
    """The column of the score or the probability, for a rule on one."""
    model_column: str | None = None
    """The column that names the model."""
    time_unit: str | None = None
    """What the rule counts time in, such as hours or days. Default: the rule file's."""
    bounds_level: float | None = None
    """The probability between the bounds. Default: from their names, else 0.95."""
    join_rows: Literal["mean", "median", "lowest", "highest", "last"] | None = None
    """How to make one prediction of a unit's several rows at one time."""


def due(
    file: Path,
    /,
    *,
    rule: Path,
    now: str | None = None,
    within: float | None = None,
    service_level: float | None = None,
    out: Path | None = None,
    columns: ColumnFlags = ColumnFlags(),
    output: PlotOutput = PlotOutput(),
) -> Result:
    """Which units to remove now, and how many spares to hold.

    Example: `rulworth optimize model_b.csv --failure-cost 100 --preventive-cost 10 --save-rule
    rule.toml`, and then `rulworth due today.csv --rule rule.toml --within 30 --out due.xlsx`

    Applies a saved rule to today's predictions, which need no truth. Lists the units by urgency,
    and forecasts the removals, the failures and the spares that cover them.

    Parameters
    ----------
    file
        The latest prediction of each unit in service. Earlier rows may be there too.
    rule
        A rule file, from `optimize --save-rule`.
    now
        A date, or a time on the clock of the time column, to which predictions are aged.
        Default: the file's latest date or, for plain numbers, each unit's last row.
    within
        The time ahead that the forecast covers. Default: the interval and the lead time.
    service_level
        The chance that the spares suffice. Default: 0.95.
    out
        Write every unit to this csv, xlsx or parquet file.
    """
    from rulworth.analyses.due.result import AT_A_GLANCE
    from rulworth.io.lists import SUFFIXES

    if out:
        check_output(out, suffixes=SUFFIXES)
    ahead = given(now=now, within=within, service_level=service_level)
    result = rw.due(file, rule=rule, **ahead, **columns.given())
    if out:
        result.write(out)
    said = note("list_written", out=out) if out else note("list_cut_short")
    is_cut = result.in_service > AT_A_GLANCE and not (output.json or output.csv)
    return result.with_remarks(said) if out or is_cut else result
