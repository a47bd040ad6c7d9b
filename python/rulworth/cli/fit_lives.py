"""``rulworth fit lives``."""

from pathlib import Path

import rulworth as rw
from rulworth.analyses.result import Result
from rulworth.cli.flags import Flags, refuse_any
from rulworth.cli.output import PlotOutput


class LivesFlags(Flags, title="Columns of the lives file", sort_key=60):
    time_column: str | None = None
    """The age at failure, or when last seen running. A name or a position."""
    failed_column: str | None = None
    """Whether the unit failed. Without one, every row is a failure."""
    failed_value: str | None = None
    """The status that means a failure; any other means still running."""
    count_column: str | None = None
    """How many units the row stands for."""
    running_column: str | None = None
    """How many units left running, where --failed-column counts those that failed."""
    inspected_column: str | None = None
    """How many units were inspected, where --failed-column counts those found failed."""
    entry_column: str | None = None
    """The age from which the unit was watched."""
    lower_column: str | None = None
    """In place of one age: the last at which the unit was seen working."""
    upper_column: str | None = None
    """The first age at which it was seen failed; blank if it still runs."""
    start_column: str | None = None
    """In place of one age: the date on which the unit was fitted."""
    end_column: str | None = None
    """The date on which it came out; blank if it still runs."""
    as_of: str | None = None
    """The date up to which the record runs. Default: the last date in the file."""
    time_unit: str | None = None
    """The unit in which to count the time between dates. Default: days."""
    mode_column: str | None = None
    """The failure mode. Each is fitted with the others as censored."""
    group_column: str | None = None
    """A column whose groups are fitted apart, and compared."""
    group: str | None = None
    """Keep only this group of --group-column."""
    unit_column: str | None = None
    """The unit of a repair log, whose time is the unit's own age at each event, or its date."""


def fit_lives(
    file: Path,
    /,
    *,
    family: str | None = None,
    columns: LivesFlags = LivesFlags(),
    output: PlotOutput = PlotOutput(),
) -> Result:
    """Find how long units last, and whether they wear out.

    Example: `rulworth fit lives lives.csv --plot lives.png`

    Fits five families by maximum likelihood, with 95% intervals, to failures, running units,
    inspections, dates or a repair log. `--plot` draws a probability plot.

    Parameters
    ----------
    file
        A table with the column `time`, and optionally `failed`, `count` and `entry`.
    family
        weibull, lognormal, gamma, log-logistic, exponential, or the best of them. Default: weibull.
    """
    return rw.fit_lives(file, family=family, **columns.given())


def fit_for_decision(file: Path | None, family: str | None, columns: LivesFlags) -> Result | None:
    """The fit behind the `--lives` of a command that decides something."""
    from rulworth.lifetimes.choice import BEST, PRODUCT_LIMIT, family_named

    if file is None:
        refuse_any("flag_needs_lives", columns.given())
        return None
    family = family_named(family or BEST, BEST, PRODUCT_LIMIT)
    return rw.fit_lives(file, family=BEST if family == PRODUCT_LIMIT else family, **columns.given())
