"""How the four policies respond to one setting."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, cast

from rulworth import _progress
from rulworth._errors import refusal
from rulworth.analyses.policies.api import compare, compare_policies, monitored
from rulworth.analyses.policies.model import (
    AFFECTED,
    LIMITS,
    Monitored,
    Policies,
    PolicyRequest,
    checked_limit,
)
from rulworth.analyses.policies.result import PolicyRow, PolicySweep
from rulworth.analyses.policies.tuning import choose_limits
from rulworth.domain.process import Process
from rulworth.domain.remark import Remark, distinct
from rulworth.missions.sweeps import keywords_of, swept_name, swept_values

_SWEEPS = ("sigma", "interval", "noise", "corrective_time", "threshold", *LIMITS.values())
_Rows = tuple[list[PolicyRow], list[Remark]]


def sweep_policies(
    name: str,
    crack: Process | None = None,
    *,
    values: Iterable[float] | None = None,
    **settings: Any,
) -> PolicySweep:
    """Run `compare_policies` at several values of one setting, on the same random numbers.

    Parameters
    ----------
    name
        "sigma", "interval", "noise", "corrective_time", "age", "risk" or "safety_threshold", for
        which "threshold" will do.
    values
        Default: the paper's, in proportion to the crack's own settings.
    crack, settings
        As for `compare_policies`. With ``optimize=True``, the policies are tuned at each value.
    """
    name = swept_name(name, _SWEEPS)
    name = "safety_threshold" if name == "threshold" else name
    request = PolicyRequest(**keywords_of(compare_policies, settings))
    policies = Policies.of(request)
    if getattr(request, name) is not None:
        raise refusal("swept_setting_given", name=name)
    policies.require_affected(name)
    model = monitored(crack, request)
    tried = swept_values(_default_values(name, model) if values is None else values)
    if name in LIMITS.values():
        rows, remarks = _in_one_run(name, tried, model, policies)
    else:
        if name == "corrective_time":  # or the planned time would follow it
            request = replace(request, preventive_time=model.missions.preventive_time)
        models = {
            value: monitored(crack, replace(request, **cast(Any, {name: value}))) for value in tried
        }
        rows, remarks = _run_by_run(models, policies)
    return PolicySweep(sweep=name, rows=tuple(rows), remarks=distinct(remarks))


def _in_one_run(name: str, values: list[float], model: Monitored, policies: Policies) -> _Rows:
    """All values of a policy's own limit share the units, the readings and the filter."""
    (swept,) = AFFECTED[name]
    values = [checked_limit(swept, value) for value in values]
    others = replace(policies, names=tuple(each for each in policies.names if each != swept))
    limits, notes = choose_limits(model, others)
    grids = {policy: [value] for policy, value in limits.items()} | {swept: values}
    outcomes, warnings = model.simulate(grids)
    rows = [
        PolicyRow(
            value=value,
            settings=model.settings(limits | {swept: value}),
            **{name: each[place if name == swept else 0] for name, each in outcomes.items()},
        )
        for place, value in enumerate(values)
    ]
    return rows, [*model.remarks, *warnings, *notes]


def _run_by_run(models: Mapping[float, Monitored], policies: Policies) -> _Rows:
    """The remarks are every run's warnings, and the notes of the last."""
    rows: list[PolicyRow] = []
    warnings: list[Remark] = []
    for value, model in models.items():
        _progress.report("Sweep", len(rows), len(models))
        result = compare(model, policies)
        rows.append(PolicyRow(value=value, settings=result.settings, **result.outcomes))
        warnings += [each for each in result.remarks if each.level == "warning"]
    return rows, [*warnings, *result.remarks]


def _default_values(name: str, model: Monitored) -> list[float]:
    if name == "age":
        return [model.age_at(share / 100) for share in (1, 5, *range(10, 100, 10))]
    if name == "safety_threshold":
        return [model.rounded(model.threshold_at(share / 100)) for share in range(60, 105, 5)]
    if name == "noise" and not model.monitor.noise:
        return [float(f"{share * abs(model.scale[1]):.2g}") for share in (0.01, 0.02, 0.05, 0.1)]
    own, nominal, paper = {
        "sigma": (model.law_settings().get("sigma", 1), 1.7, (0.32, 1, 1.7)),
        "interval": (model.monitor.interval, 20, (5, 20, 50, 100)),
        "noise": (model.monitor.noise, 0.47, (0.22, 0.47, 1, 2.23)),
        "corrective_time": (model.missions.preventive_time, 100, (100, 150, 200, 300, 400)),
        "risk": (1, 1, (0.05, 0.1, 0.2, 0.5)),
    }[name]
    return [float(f"{value * own / nominal:.4g}") for value in paper]
