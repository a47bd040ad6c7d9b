"""``rulworth report``."""

import dataclasses
from pathlib import Path

import rulworth as rw
from rulworth._plain import given
from rulworth.analyses.result import Result
from rulworth.cli.costing import CheckFlags, CostFlags
from rulworth.cli.fleet import WorkshopFlags
from rulworth.cli.optimize import BusinessFlags, RuleFlags, SearchFlags, optimized
from rulworth.cli.output import PlotOutput
from rulworth.cli.reading import ReadFlags
from rulworth.cli.simulated import CampaignFlags
from rulworth.domain.remark import distinct, note
from rulworth.io.files import check_output


def report(
    *files: Path,
    out: Path,
    title: str | None = None,
    costs: CostFlags = CostFlags(),
    checks: CheckFlags = CheckFlags(),
    search: SearchFlags = SearchFlags(),
    business: BusinessFlags = BusinessFlags(),
    workshop: WorkshopFlags = WorkshopFlags(),
    use: RuleFlags = RuleFlags(),
    reading: ReadFlags = ReadFlags(),
    simulation: CampaignFlags = CampaignFlags(),
    output: PlotOutput = PlotOutput(),
) -> Result:
    """One HTML page to hand to whoever decides on money.

    Example: `rulworth report model_b.csv --failure-cost 100 --preventive-cost 10 --out r.html`

    Runs `optimize`, and writes the advice, the saving with its range, what would change the advice
    and the assumptions as a page that needs no network. For yearly sums, give `--fleet-size` and
    `--time-per-year`; `--currency` and `--time-unit` name the money and the time. Any flag of
    the workshop adds a section on bays and spares, as `fleet --optimize` finds them.

    Parameters
    ----------
    files
        Predictions files. Without one, a cracked train bogie is simulated.
    out
        The HTML file to write.
    title
        The page's heading.
    """
    from rulworth.present.report.page import SUFFIXES

    check_output(out, suffixes=SUFFIXES)
    shop, size, fleet = workshop.given(), business.fleet_size, None
    if shop and business.time_per_year is None:  # the size is then the workshop's alone
        business = dataclasses.replace(business, fleet_size=None)
    result = optimized(files, costs, checks, search, business, reading, simulation)
    if shop:
        shop |= given(threshold=checks.threshold, seed=simulation.seed, threads=simulation.threads)
        fleet = rw.simulate_fleet(result, fleet_size=size, optimize=True, **shop)
    rw.write_report(result, out, fleet=fleet, **given(title=title))
    if fleet:
        own = [each for each in fleet.remarks if each.level == "warning"]
        said = (*result.remarks, *own, note("fleet_in_report", verdict=fleet.verdict))
        result = dataclasses.replace(result, remarks=distinct(said))
    return use.write(result).with_remarks(note("report_written", out=out))
