"""``rulworth optimize``."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import rulworth as rw
from rulworth._plain import given
from rulworth.analyses.result import Result
from rulworth.cli.costing import CheckFlags, CostFlags, costing
from rulworth.cli.flags import Flags, numbers, refuse_any
from rulworth.cli.output import PlotOutput
from rulworth.cli.reading import ReadFlags
from rulworth.cli.simulated import CampaignFlags
from rulworth.domain.remark import note, warning

if TYPE_CHECKING:
    from rulworth.analyses.optimize.result import Optimization


class SearchFlags(Flags, title="Search", sort_key=25):
    intervals: str | None = None
    """Intervals to choose from, such as 5,10,20."""
    risks: str | None = None
    """Risks, or quantiles of the filter, to choose from. Default: the point prediction, and
    risks from 0.01 to 0.5 or quantiles of 0.02, 0.1 and 0.2."""
    folds: int | None = None
    """Folds of units in the cross-validation. Default: 10."""


class BusinessFlags(Flags, title="Business case", sort_key=30):
    fleet_size: int | None = None
    """Units in service."""
    time_per_year: float | None = None
    """How long a unit serves in a year, in the data's unit of time."""
    yearly_cost: float | None = None
    """What the model costs to run for a year. Default: 0."""
    investment: float | None = None
    """What the model costs to set up. Default: 0."""
    years: float | None = None
    """Years that the net present value covers. Default: 10."""
    yearly_discount: float | None = None
    """The yearly rate that discounts the business case, such as 0.08. Default: none."""
    currency: str | None = None
    """The name or the sign of the money, such as EUR. `--time-unit` likewise names the time."""


class RuleFlags(Flags, title="Putting the rule to use", sort_key=35):
    save_rule: Path | None = None
    """Write the recommended rule to this TOML file, for `due`, `lcc` and `fleet`."""
    per_unit: Path | None = None
    """Write what the rule would have done with each unit to this csv, xlsx or parquet file."""

    def write(self, result: "Optimization") -> "Optimization":
        """Write the files that were asked for, and say so among the result's remarks."""
        from rulworth.io.lists import write_list

        said = []
        if self.save_rule:
            result.rule.save(self.save_rule)
            if not result.best.is_advised:
                said.append(warning("rule_not_advised", out=self.save_rule))
            else:
                said.append(note("rule_saved", out=self.save_rule))
        if self.per_unit:
            write_list(result.per_unit, self.per_unit, result.sources)
            said.append(note("units_written", out=self.per_unit))
        return result.with_remarks(*said)


def optimize(
    *files: Path,
    costs: CostFlags = CostFlags(),
    checks: CheckFlags = CheckFlags(),
    search: SearchFlags = SearchFlags(),
    business: BusinessFlags = BusinessFlags(),
    use: RuleFlags = RuleFlags(),
    reading: ReadFlags = ReadFlags(),
    simulation: CampaignFlags = CampaignFlags(),
    output: PlotOutput = PlotOutput(),
) -> Result:
    """The threshold, interval and model that cost least.

    Example: `rulworth optimize model_b.csv --failure-cost 100 --preventive-cost 10`

    Recommends a rule for new units, prices it and the best fixed age on units held out of the
    tuning, and ranks the models by money. `--threshold`, `--risk` and `--quantile` have no
    default here: they are tuned unless you give them. Without a file, a cracked train bogie is
    simulated.

    Parameters
    ----------
    files
        Predictions files. Every model in them is tuned and ranked.
    """
    try:
        return use.write(optimized(files, costs, checks, search, business, reading, simulation))
    except rw.InputError as error:
        if error.code != "one_decision_has_no_rate":
            raise
    with costing(files, costs, reading, simulation) as case:  # one score and outcome for each unit
        settings = case.costs | checks.given() | search.given() | business.given() | use.given()
        refuse_any(
            "one_decision_with_setting", sorted(settings.keys() - {"costs", "threshold", "folds"})
        )
        return rw.choose_threshold(case.data, **settings)


def optimized(
    files: Sequence[Path],
    costs: CostFlags,
    checks: CheckFlags,
    search: SearchFlags,
    business: BusinessFlags,
    reading: ReadFlags,
    simulation: CampaignFlags,
) -> "Optimization":
    """The library's answer to these flags."""
    settings = checks.given()
    if settings.pop("bins", None) is not None:
        settings["estimator"] = "binned"  # which the library refuses to tune
    settings |= given(
        intervals=numbers("--intervals", search.intervals),
        risks=numbers("--risks", search.risks),
        folds=search.folds,
        time_unit=reading.time_unit,
        **business.given(),
    )
    if simulation.quantile is not None:
        if settings.keys() & {"risk", "risks"}:
            raise rw.InputError("A risk is the filter's quantile. Leave out it or --quantile.")
        settings["risks"] = ()
    with costing(files, costs, reading, simulation) as case:
        return case.remarked(rw.optimize(case.data, **case.costs, **settings))
