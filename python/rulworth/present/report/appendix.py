"""The end of the page: what was assumed, how the figures were made, and the models' accuracy."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rulworth._errors import InputError
from rulworth.analyses.metrics.api import score_predictions
from rulworth.analyses.optimize.ranking import by_money
from rulworth.analyses.optimize.recommendation import Recommendation
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.remark import Remark
from rulworth.io.predictions.collection import Predictions
from rulworth.present.report.sums import Sums
from rulworth.words.amounts import rounded, several
from rulworth.words.figures import Cell, counted, percent
from rulworth.words.table import Table

_SAID = ("settings_used_for", "unwarned_failures")
"""The remarks that the page makes in words of its own."""
_RATES = {"alarm_backlog": ("rate", "steady"), "lives_cut_off": ("low", "high")}
"""The values of remarks that are cost rates, which the page gives as it does every other cost."""
_FEW_UNKNOWN = 0.1


def assumptions(case: Sums) -> Iterator[str]:
    """What was given or taken for granted."""
    best, settings, terms = case.best, case.best.costing.settings, case.best.business_case
    failure, preventive, check = (
        case.money(x, None)
        for x in (settings.costs.failure, settings.costs.preventive, settings.costs.inspection)
    )
    checks = f"a check {check}" if settings.costs.inspection else "a check nothing"
    yield f"A failure costs {failure}, a planned removal {preventive}, and {checks}."
    if window := settings.rule.confirm_window:
        yield (
            f"Each alarm gets a closer look, for {case.money(settings.costs.confirm, None)}. It "
            f"finds the fault if the unit is within {case.time(window)} of failing."
        )
    if settings.rule.lead_time:
        wait = case.time(settings.rule.lead_time)
        yield f"A unit is removed {wait} after its alarm, and may fail meanwhile."
    else:
        yield "A unit is removed as soon as it meets the rule, and a spare is always at hand."
    if settings.estimator == "window":
        yield (
            "The record is a short window on long lives. So no fixed age is priced, and a "
            "replacement is taken to be no safer than the rest of the fleet."
        )
    else:
        yield "A replacement is as good as new. Sums are long-run averages, and years will vary."
    if terms is None:
        yield "The fleet's size and yearly use were not given, so there are no yearly sums."
    else:
        yield (
            f"The fleet has {counted(terms.fleet_size, 'unit')}, and each serves "
            f"{case.time(terms.time_per_year)} a year."
        )
        if terms.yearly_discount:
            yield (
                f"Any investment is paid at the start. Savings come evenly through each year, and "
                f"are discounted at {percent(terms.yearly_discount)} a year. Tax is left out."
            )
    if settings.discount_rate:
        yield "Costs and counts are discounted over each unit's life, and given as level amounts."
    if best.quantile:
        yield f"The simulated filter reports the RUL's {percent(best.quantile)} quantile."
    if not case.result.currency:
        yield "Money is in the currency in which the costs were given."


def method(case: Sums) -> str:
    """How the figures were made."""
    text = "Each policy is replayed on the record, and its costs are divided by time in service."
    if case.best.held_out_cost_rate is None:
        return f"{text} There were too few units to hold any out, so the figures flatter the rule."
    if case.best.is_cross_validated:
        text += (
            f" The units are dealt into {case.result.folds} groups, and each group is priced under "
            "a threshold, or an age, that was chosen without it."
        )
    else:
        text += (
            " Each unit counts for as long as it was seen. New units will bring worse cases than "
            "these, and the failures to expect of them are added."
        )
    return (
        f"{text} Ranges are 95% intervals. They allow for the luck of which units are on record, "
        "and not for errors in the costs."
    )


def data(case: Sums) -> str:
    """Where the predictions came from."""
    units, files = counted(case.best.units, "unit"), case.result.sources
    names = ", ".join(Path(each).name for each in files)
    return f"The record has {units}{f', read from {names}' if files else ''}."


def ranking_table(case: Sums) -> Table:
    """Every model at its own best rule, the cheapest first."""
    rows: list[tuple[Cell, ...]] = []
    for place, model in zip(case.result.ranking, by_money(case.result.results), strict=True):
        apart = "cheapest" if not rows else "yes" if place.distinguishable else "no"
        apart = "cannot tell" if place.hidden_by_removals else apart
        rows.append((model.name, case.sum(model.judged_rate + model.own_cost.running), apart))
    return Table(f"Cost {case.period}", ("Model", "Cost", "Clearly dearer"), rows)


def rule_table(case: Sums) -> Table:
    """How the rule that was priced does on the units on record."""
    units = case.result.per_unit
    counts = {
        "removed": "Removed before failing",
        "failed": "Failed",
        "running": "Still running",
        "unknown": "Record ends too early to tell",
    }
    rows: list[tuple[Cell, ...]] = [
        (said, counted(count, "unit"))
        for outcome, said in counts.items()
        if (count := int((units["outcome"] == outcome).sum())) or outcome == "failed"
    ]
    left = units.filter(outcome="removed")["unused_life"]
    if len(left) and left.null_count() <= _FEW_UNKNOWN * len(left):  # else only the worst are known
        left_over = left.drop_nulls().to_numpy()
        for which, time in (("median", np.median(left_over)), ("least", left_over.min())):
            rows.append((f"Life left at removal, {which}", case.time(float(f"{time:.3g}"))))
    return Table("The rule on the units on record", ("Outcome", "Result"), rows)


def accuracy_tables(case: Sums) -> Iterator[Table]:
    """How close the point predictions are to any known truth, and how well the scores rank."""
    ordered, unit = by_money(case.result.results), several(case.result.time_unit)
    ruls: list[tuple[Cell, ...]] = []
    scores: list[tuple[Cell, ...]] = []
    for each in ordered:
        try:
            record = Predictions(models=(_as_recorded(each),))
            found = score_predictions(record, interval=each.interval, threshold=each.threshold)
        except InputError:  # no unit has a truth
            continue
        (own,) = found.results
        if each.alarm_when and own.roc_area is not None:
            scores.append((each.name, f"{own.roc_area:.2f}"))
        elif not each.alarm_when and None not in (errors := (own.mae, own.rmse, own.bias)):
            ruls.append((each.name, *(rounded(x or 0) for x in errors)))
    if ruls:
        title = f"Errors of the predicted remaining life, in {unit}"
        yield Table(title, ("Model", "MAE", "RMSE", "Bias"), ruls)
    if scores:
        title = "How well the score ranks units near failure (0.5 is chance, 1 is perfect)"
        yield Table(title, ("Model", "ROC area"), scores)


def _as_recorded(each: Recommendation) -> ModelPredictions:
    """The point prediction, without the lives that were estimated for removed units."""
    model = each.model if each.alarm_when else each.model.with_point(each.model.predicted)
    return model.as_recorded()


def plain_remarks(case: Sums, level: str) -> list[str]:
    """The page is handed on, so it names files and not where they are kept."""
    remarks = (x for x in case.result.remarks if x.level == level and x.code not in _SAID)
    said = [_in_sums(each, case).text for each in remarks]
    for path in sorted(case.result.sources, key=len, reverse=True):
        said = [text.replace(path, Path(path).name) for text in said]
    return list(dict.fromkeys(said))


def _in_sums(remark: Remark, case: Sums) -> Remark:
    rates: dict[str, Any] = {key: remark.values[key] for key in _RATES.get(remark.code, ())}
    sums = {key: f"{case.sum(rate)} {case.period}" for key, rate in rates.items()}
    return replace(remark, values={**remark.values, **sums})
