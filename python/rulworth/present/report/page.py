"""The page: its words, tables and pictures, put into the template."""

from collections.abc import Callable
from importlib import resources
from importlib.metadata import version
from typing import Any, NamedTuple

import jinja2
from matplotlib.figure import Figure

from rulworth import _fork
from rulworth._errors import refusal
from rulworth._plain import PathLike
from rulworth.analyses.fleet.result import FleetResult
from rulworth.analyses.optimize.result import Optimization
from rulworth.io.files import atomic_output
from rulworth.present.plots import style
from rulworth.present.report import appendix, charts, text
from rulworth.present.report.fleet import section
from rulworth.present.report.sums import Sums

SUFFIXES = (".html", ".htm")


class _Chart(NamedTuple):
    title: str
    """What it shows."""
    reading: str
    alt: str
    picture: charts.Picture


def write_report(
    result: Optimization,
    path: PathLike,
    *,
    title: str = "What the predictions are worth",
    fleet: FleetResult | None = None,
) -> None:
    """Write the result of `optimize` as an HTML page that needs no network and no script.

    Parameters
    ----------
    result
        A result of `optimize`.
    path
        The HTML file to write.
    title
        The page's heading.
    fleet
        A result of `simulate_fleet`. It adds a section on the workshop and the spares.
    """
    _fork.check()
    if not isinstance(result, Optimization):
        raise refusal("report_needs_optimization", kind=type(result).__name__)
    if not isinstance(fleet, FleetResult | None):
        raise refusal("report_needs_fleet", kind=type(fleet).__name__)
    case = Sums(result)
    template = resources.files(__package__).joinpath("page.html.j2").read_text("utf-8")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    with atomic_output(path, inputs=result.sources, suffixes=SUFFIXES) as draft:
        content = _content(case) | {"fleet": fleet and section(fleet, case)}
        page = environment.from_string(template).render(title=title, **content)
        draft.write_text(page, encoding="utf-8", errors="replace")


def _content(case: Sums) -> dict[str, Any]:
    result, action = case.result, case.best.advice.action
    follows_rule = action == "use" or case.best.retuning
    return {
        "action": action,
        "is_simulated": any(each.code.startswith("simulated") for each in result.remarks),
        "has_ruls": any(not each.alarm_when for each in result.results),
        "decision": result.decision.partition(": "),
        "headlines": list(text.headlines(case)),
        "policies": text.policy_table(case),
        "advised": case.policies.index(case.rule if follows_rule else case.rival),
        "policy_remark": text.policy_remark(case),
        "changes": list(text.what_would_change(case)),
        "charts": _charts(case),
        "ranking": appendix.ranking_table(case) if len(result.results) > 1 else None,
        "ranking_sentence": result.comparison,
        "warnings": appendix.plain_remarks(case, "warning"),
        "assumptions": list(appendix.assumptions(case)),
        "method": appendix.method(case),
        "metrics": [appendix.rule_table(case), *appendix.accuracy_tables(case)],
        "data": appendix.data(case),
        "notes": appendix.plain_remarks(case, "note"),
        "colours": {"model": style.BLUE, "warning": style.VERMILION},
        "version": version("rulworth"),
    }


def _charts(case: Sums) -> dict[str, _Chart]:
    def chart(words: tuple[str, str], alt: str, draw: Callable[[Figure, Sums], None]) -> _Chart:
        return _Chart(*words, alt, charts.picture(draw, case))

    return {
        "saving": chart(
            text.saving_finding(case),
            "The saving against the cost of a failure",
            charts.saving_by_failure_cost,
        ),
        "costs": chart(
            text.cost_finding(case), "The cost of each policy, as bars", charts.costs_by_policy
        ),
        "units": chart(
            text.units_finding(case),
            "The predictions of a few units against their age, with their alarms",
            charts.unit_histories,
        ),
        "threshold": chart(
            text.threshold_finding(case), "The cost against the threshold", charts.cost_by_threshold
        ),
    }
