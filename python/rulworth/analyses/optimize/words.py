"""The case for a model in plain words, and what to do about it."""

from collections.abc import Sequence

from rulworth.analyses.optimize.business_case import BusinessCase
from rulworth.analyses.optimize.ranking import Rank, by_money
from rulworth.analyses.optimize.recommendation import Recommendation
from rulworth.analyses.words import advice_in_words, baseline_in_words, rule_in_words, whole_percent
from rulworth.renewal.replacement import TIE
from rulworth.tuning.study import COST_FACTORS
from rulworth.words.amounts import duration, money, span
from rulworth.words.figures import Cell, exact, show
from rulworth.words.table import Table


def range_of(model: Recommendation) -> str:
    """How far the advice depends on the cost of a failure."""
    (low, high), cost = model.failure_cost_range, model.costing.settings.costs.failure
    if not cost:
        return ""
    if low == high:
        return "The advice could change with a slightly different failure cost."
    more = " or more" if high == cost * COST_FACTORS[-1] else ""
    ends = " to ".join(money(end, model.labels.currency) for end in (low, high))
    return f"With the rule tuned anew, the advice stands for a failure cost from {ends}{more}."


def decision_on(model: Recommendation) -> str:
    """What to do."""
    rule = rule_in_words(model.costing.settings.rule, model.labels.time_unit)
    return advice_in_words(model.advice, rival_of(model), rule, _why_not(model))


def finding_on(model: Recommendation) -> str:
    """The decision in a line, for a title."""
    advice = model.advice
    if advice.action == "keep":
        return f"Keep to {rival_of(model)}"
    threshold = show(exact(model.threshold, of_score=model.alarm_when))
    saving = whole_percent(advice.saving_share)
    verb = f"costs {saving} less" if advice.action == "use" else f"may cost {saving} less"
    return f"At a threshold of {threshold}, {model.name} {verb} than {rival_of(model)}"


def rival_of(model: Recommendation) -> str:
    """The policy that the advice is against."""
    return baseline_in_words(model.advice.against, model.fixed_age.age, model.labels.time_unit)


def _why_not(model: Recommendation) -> str:
    if model.saving > 0 and (case := model.business_case):
        return (
            f"{model.name} would cut maintenance costs by {whole_percent(model.saving_share)}, "
            f"which does not cover its own cost within {case.years:g} years"
        )
    if model.saving + model.costing.inspection_rate > TIE * model.judged_rate:
        return (
            f"even tuned, {model.name} spends more on inspections than it saves, so look again "
            "only with cheaper or fewer checks"
        )
    baselines = model.costing.baselines
    room = baselines.perfect.cost_rate < baselines.run_to_failure.cost_rate * (1 - TIE)
    if room and model.saving_interval and model.saving_interval[1] > 0:
        return f"even tuned, {model.name} shows no saving, though more units might show one"
    return f"even tuned, {model.name} saves nothing"


def ranking_table(ranks: Sequence[Rank], results: Sequence[Recommendation]) -> Table:
    """Money beside RMSE, with the extra cost in percent of the cheapest."""
    ordered = by_money(results)
    cheapest = ordered[0].judged_rate

    def row(place: Rank, model: Recommendation) -> list[Cell]:
        extra = [place.extra_cost_rate, *(place.extra_interval or (None, None))]
        percent = [
            None if x is None or not cheapest else max(100 * x / cheapest, -100) for x in extra
        ]
        apart = place.distinguishable
        return [place.name, place.rank, *percent, apart, model.rmse, place.rmse_rank]

    return Table(
        "Models ranked by held-out cost, and compared with the cheapest on the same units",
        ("model", "rank", "% dearer", "95% from", "95% to", "told apart", "RMSE", "RMSE rank"),
        [row(*pair) for pair in zip(ranks, ordered, strict=True)],
        digits=3,
    )


def ranking_in_words(ranks: Sequence[Rank]) -> str:
    """What the data can tell apart, and where RMSE would mislead; nothing for one model."""
    best, *others = ranks
    if not others:
        return ""
    text = f"{best.name} is the cheapest of {len(ranks)} models"
    if close := [each.name for each in others if not each.distinguishable]:
        rivals = " or ".join(close) if len(close) <= 2 else f"{len(close)} of the others"
        text += f", though these units cannot tell it from {rivals}."
    else:
        text += ", beyond sampling error."
    accurate = next((each for each in ranks if each.rmse_rank == 1), best)
    if accurate.rank > 1 and sum(each.rmse_rank is not None for each in ranks) > 1:
        last = accurate.rank == ranks[-1].rank
        place = "the dearest" if last else f"only number {accurate.rank} by cost"
        text += f" {accurate.name} has the best RMSE, but is {place}."
    return text


def business_table(case: BusinessCase) -> Table:
    """The sums, with their intervals."""
    unknown = None, None
    ends = case.yearly_saving_interval
    net = [end - case.yearly_cost for end in ends] if ends else unknown
    present = worth_in_words(case)
    return Table(
        f"For a fleet of {case.fleet_size:,}",
        ("quantity", "estimate", "95% low", "95% high"),
        [
            ("yearly saving", case.yearly_saving, *(ends or unknown)),
            ("less the yearly cost", case.net_yearly_saving, *net),
            ("investment", case.investment, None, None),
            ("payback, years", case.payback_years, None, None),
            (present, case.net_present_value, *(case.net_present_value_interval or unknown)),
        ],
    )


def worth_in_words(case: BusinessCase) -> str:
    """What `net_present_value` is: with no discount it is only a sum."""
    years = duration(case.years, "years")
    if not case.yearly_discount:
        return f"net gain over {years}, not discounted"
    return f"net present value over {years} at {show(100 * case.yearly_discount, 3)}%"


def business_sentence(case: BusinessCase, currency: str | None = None) -> str:
    """The sums in plain words."""
    net = case.net_yearly_saving
    text = f"For {case.fleet_size:,} units that is a {'loss' if net < 0 else 'saving'} of "
    text += (
        f"{money(abs(net), currency)} a year{' after running costs' if case.yearly_cost else ''}"
    )
    if case.investment == 0:
        return f"{text}."
    payback = case.payback_years
    when = "never pays back" if payback is None else f"pays back in {span(payback)}"
    return (
        f"{text}; the investment of {money(case.investment, currency, None)} {when} "
        f"({worth_in_words(case)}: {money(case.net_present_value, currency)})."
    )
