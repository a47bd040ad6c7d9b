"""What the page says first, in words for a reader who is no engineer."""

from collections.abc import Iterator
from typing import NamedTuple

from rulworth._plain import Interval
from rulworth.analyses.optimize.words import new_units_of, rival_of
from rulworth.analyses.words import whole_percent
from rulworth.present.report.sums import Sums
from rulworth.tuning.study import COST_FACTORS
from rulworth.words.amounts import duration, span
from rulworth.words.figures import counted, exact, percent, show
from rulworth.words.table import Table


class Headline(NamedTuple):
    label: str
    value: str
    detail: str


def headlines(case: Sums) -> Iterator[Headline]:
    """The saving with its range and, where the model has a price, what is left of it."""

    def spread(ends: Interval | None, scale: float = 1.0) -> str:
        if ends is None:
            return "Too few units for a range"
        return f"95% range: {' to '.join(map(case.money, sorted(scale * x for x in ends)))}"

    advice, terms = case.advice, case.best.business_case
    word, sign = ("Saving", 1) if advice.saving >= 0 else ("Extra cost with the model,", -1)
    word = "Net saving" if sign > 0 and terms and terms.yearly_cost else word
    retuning, label = case.best.retuning, f"{word} {case.period}"
    if retuning and advice.against != "current":
        detail = spread(retuning.saving_interval, case.service)
        yield Headline(f"Saving on today, {case.period}", case.sum(retuning.saving), detail)
        label = f"{'Saving on' if sign > 0 else 'Extra cost over'} having no model, {case.period}"
    detail = spread(advice.saving_interval, sign * case.service)
    yield Headline(label, case.sum(sign * advice.saving), detail)
    if terms is None:
        return
    if terms.yearly_cost:
        how = "Paid today too" if case.best.own_cost.is_paid_today else "Counted in the saving"
        yield Headline("The model's cost a year", case.money(terms.yearly_cost, None), how)
    if terms.investment:
        when = "Never" if terms.payback_years is None else span(terms.payback_years).capitalize()
        yield Headline("Payback", when, f"On {case.money(terms.investment, None)} invested")
    if terms.investment or terms.yearly_discount:
        years = duration(terms.years, "years")
        label, how = "Net gain", "not discounted"
        if terms.yearly_discount:
            label, how = "Net present value", f"at {percent(terms.yearly_discount)}"
        detail = f"Over {years}, {how}. {spread(terms.net_present_value_interval)}"
        yield Headline(label, case.money(terms.net_present_value), detail)


def policy_table(case: Sums) -> Table:
    """Failures, removals and cost, without the model and with it."""
    rows = [(x.name, *map(case.count, x.rates), case.sum(x.cost_rate)) for x in case.policies]
    title = case.period[0].upper() + case.period[1:]
    if terms := case.best.business_case:
        title = f"In a year, for {counted(terms.fleet_size, 'unit')}"
    return Table(title, ("Policy", "Failures", "Planned removals", "Cost"), rows)


def policy_remark(case: Sums) -> str:
    """Which row the saving is measured against, and what a count of no failures is worth."""
    text = f"The comparison is with {rival_of(case.best)}"
    text += ", the cheapest of the other policies." if len(case.policies) > 2 else "."
    today, rule, costs = case.policies[0], case.rule, case.best.costing.settings.costs
    if today is not case.rival and (more := today.cost_rate - rule.cost_rate) > 0:
        where = "Against today," if today.key == "current" else "If units now run to failure,"
        text += f" {where} the model saves {case.sum(more)} {case.period}."
    if running := case.best.own_cost.running:
        whose = "Today's cost and the" if case.best.own_cost.is_paid_today else "The"
        verb = "include" if case.best.own_cost.is_paid_today else "includes"
        text += f" {whose} cost with the model {verb} {case.sum(running)} for running it."
    if checking := case.best.costing.inspection_rate:
        text += f" The cost with the model includes about {case.sum(checking)} for checks."
    if not rule.rates.failures and rule.interval and costs.failure > costs.preventive:
        most = case.count((rule.interval[1] - rule.cost_rate) / (costs.failure - costs.preventive))
        text += " The model missed no failure on record, but the range allows for up to "
        text += f"{most} {case.period}."
    return f"{text} Figures are rounded."


def what_would_change(case: Sums) -> Iterator[tuple[str, str]]:
    """Each thing that the advice depends on, as a heading and a sentence or two."""
    best, advice, terms = case.best, case.best.advice, case.best.business_case
    stated = case.money(best.costing.settings.costs.failure, None)
    yield "The cost of a failure.", f"It is taken as {stated}. {_stands_for(case)}."
    worth, ends = best.saving, best.saving_interval
    if advice.against == "current" and best.own_cost.is_paid_today:  # which is no policy without it
        others = best.fixed_age, best.run_to_failure
        worth, ends = min(each.judged_rate for each in others) - best.judged_rate, None
    if worth > 0:
        spent = f"It breaks even at a cost of {case.sum(worth)} {case.period}"
        if ends and ends[0] > 0:
            spent += f", and very likely pays at under {case.money(ends[0] * case.service)}"
        if not best.own_cost.total:
            spent = f"No cost of buying or running it is counted here. {spent}"
        elif terms and terms.investment:
            spread_out = case.sum(best.own_cost.total)
            spent += f". With the investment spread out, it costs {spread_out} a year"
        yield "The cost of the model.", f"{spent}."
    failures = counted(best.search.failures, "failure")
    evidence = f"The figures rest on {counted(best.units, 'unit')} and {failures}."
    if advice.hidden_baseline or best.bolder_trial:
        evidence += " More of the same would not settle it: some units must be left in for longer."
    elif advice.more_failures:
        evidence += f" About {counted(advice.more_failures, 'more failure')} would settle it."
    elif advice.action == "use":
        evidence += " That is enough to show a saving; more would narrow its range."
    elif not advice.settled:
        evidence += " More might yet show a saving."
    yield "More records.", evidence
    if best.unwarned_share:
        whole = "the failures come" if best.model.is_window else "units fail"
        text = (
            f"About {percent(best.unwarned_share, 2)} of {whole} with no sign in the "
            "predictions. No threshold prevents that, but a better model might."
        )
        yield "Failures that give no warning.", text
    text = "The figures are for this model, on units like these. If either changes, price it anew."
    yield "A change in the model or the fleet.", text


def _stands_for(case: Sums) -> str:
    (low, high), cost = case.best.failure_cost_range, case.best.costing.settings.costs.failure
    if low == high:
        return "A slightly different cost could change the advice"
    more = " or more" if high >= cost * COST_FACTORS[-1] else ""
    costs = f"{case.money(low)} to {case.money(high)}{more}"
    text = f"With the rule tuned anew, the advice stands while a failure costs {costs}"
    unsure = case.best.advice.action == "use" and not more
    return (
        f"{text}. Outside that range, a saving is unproven or another policy is the one to beat"
        if unsure
        else text
    )


def saving_finding(case: Sums) -> tuple[str, str]:
    """The title of the saving against the cost of a failure, and how to read it."""
    found, stated = case.by_failure_cost, case.best.costing.settings.costs.failure
    reading = (
        "At each cost of a failure, every policy is tuned anew. The saving is against the cheapest "
        "of the others"
    )
    reading += ", and net of the model's running cost." if case.best.own_cost.running else "."
    reading += " Small bumps in the line are chance." if case.best.is_cross_validated else ""
    if all(each.saving <= 0 for each in found.values()):
        is_in_use = case.best.own_cost.is_paid_today and case.advice.against == "current"
        verb = "saves nothing" if case.advice.settled else "shows no saving"
        subject = "Retuning" if is_in_use else "The model"
        return f"{subject} {verb}, even if a failure cost ten times as much", reading
    if not stated:
        return "The model would save money only if a failure had a cost", reading
    half, double = (case.sum(found[stated * factor].saving) for factor in (0.5, 2))
    title = f"If a failure cost half as much, the saving would be {half} {case.period}"
    return f"{title}; if double, {double}", reading


def cost_finding(case: Sums) -> tuple[str, str]:
    """The title of the policies' costs, and how to read them."""
    share, rival = case.advice.saving_share, f"by {rival_of(case.best)}"
    reading = "The bars count failures, removals and checks, but not the model's own cost."
    if case.best.own_cost.running:
        reading = "The bars count failures, removals, checks and the model's running cost."
    if case.rule.interval:
        reading += " The black lines are 95% ranges, which allow for failures not yet seen."
    if not share:
        return f"With the model, the cost is the same as {rival}", reading
    side = "less" if share > 0 else "more"
    return f"With the model, the cost is {whole_percent(abs(share))} {side} than {rival}", reading


def threshold_finding(case: Sums) -> tuple[str, str]:
    """The title of the threshold curve, and how to read it."""
    best = case.best
    chosen = show(exact(best.threshold)) if best.alarm_when else case.time(best.threshold)
    own, held_out = case.sum(best.cost_rate + best.own_cost.running), case.sum(case.rule.cost_rate)
    differ = (
        f" Here the rule is priced on the units that it was tuned on, at {own}. The rest of the "
        f"page has {held_out}, for {new_units_of(best)}, which is the fairer guide."
    )
    differ = "" if own == held_out else differ
    if len(best.curve.thresholds) == 1:
        return f"The threshold was set at {chosen}, and not tuned", differ
    reading = (
        "A bold threshold lets units fail, and a cautious one throws good life away. The choice "
        "leaves a margin, since new units will bring worse cases than those on record."
    )
    return f"A threshold of {chosen} should cost least on new units", reading + differ


def units_finding(case: Sums) -> tuple[str, str]:
    """What the rule would have done with the units on record, and how to read a few of them."""
    outcomes, rule = case.result.per_unit["outcome"], case.best.costing.settings.rule
    removed, failed = (int((outcomes == each).sum()) for each in ("removed", "failed"))
    first = "the first " if len(outcomes) < case.best.units else ""
    title = f"Of {first}{counted(len(outcomes), 'unit')}, the rule would have removed {removed:,}"
    line = "score" if rule.alarm_when else "prediction"
    reading = f"The alarm comes at the first check at which the {line} reaches the threshold"
    reading += " and a closer look finds a fault." if rule.confirm_window else "."
    if rule.risk:
        reading += (
            f" That prediction is the life that the model gives a {percent(rule.risk)} chance of "
            "not being reached."
        )
    if case.best.model.is_sampled:
        reading += " The record is a sample, so its counts are not in the fleet's proportions."
    if bool(failed) != bool(case.rule.rates.failures):
        reading += (
            " The rule was tuned on these units. The failures at the top of the page are those of "
            f"{new_units_of(case.best)}."
        )
    return f"{title} and let {f'{failed:,}' if failed else 'none'} fail", reading
