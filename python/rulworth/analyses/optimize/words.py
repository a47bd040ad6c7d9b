"""The case for a model in plain words, and what to do about it."""

from collections.abc import Sequence

from rulworth.analyses.optimize.business_case import BusinessCase
from rulworth.analyses.optimize.ranking import Rank, by_money
from rulworth.analyses.optimize.recommendation import Recommendation
from rulworth.analyses.words import (
    HIDDEN_LIVES,
    advice_in_words,
    alarm_in_words,
    baseline_in_words,
    interval_in_words,
    rule_in_words,
    whole_percent,
)
from rulworth.renewal.replacement import TIE
from rulworth.tuning.study import COST_FACTORS
from rulworth.tuning.trial import Trial
from rulworth.words.amounts import duration, money, span, time_in
from rulworth.words.figures import Cell, counted, exact, show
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
    advice, rival = model.net_advice, rival_of(model)
    rule = rule_in_words(model.costing.settings.rule, model.labels.time_unit)
    trial = model.bolder_trial and _bolder_trial(model, model.bolder_trial)
    if trial and (advice.action, advice.against) == ("keep", "current"):
        return f"Keep to {rival} for now, and run a trial of a bolder rule: {trial}"
    if retuning := model.retuning:
        said = (
            f"Retune {model.name}: {rule}, and expect to spend "
            f"{whole_percent(retuning.saving_share)} less{interval_in_words(retuning)} than by "
            f"today's practice. {_without_model(model)}"
        )
    else:
        said = advice_in_words(advice, rival, rule, _why_not(model), is_change=_is_change(model))
    return f"{said} A trial of a bolder rule may pay: {trial}" if trial else said


def _is_change(model: Recommendation) -> bool:
    """Whether the cheapest baseline is known not to be today's practice."""
    return model.current is not None and model.advice.against != "current"


def _without_model(model: Recommendation) -> str:
    """What is still open when retuning is sure to pay."""
    advice, age = model.advice, model.fixed_age.age
    other, unit = model.fixed_age if age else model.run_to_failure, model.labels.time_unit
    excess = other.judged_rate / (model.judged_rate + model.own_cost.running) - 1
    why = f", {HIDDEN_LIVES}" if advice.hidden_baseline else ""
    return (
        f"The records cannot tell yet whether {baseline_in_words('best_age', age, unit)}, with no "
        f"model, would cost less still{why}. It looks {whole_percent(abs(excess))} "
        f"{'dearer' if excess > 0 else 'cheaper'} than the new rule."
    )


def _bolder_trial(model: Recommendation, trial: Trial) -> str:
    rule = model.costing.settings.rule.at(trial.thresholds[model.name])
    return (
        f"on about {counted(trial.units, 'unit')}, {alarm_in_words(rule, model.labels.time_unit)}. "
        f"That could save about {whole_percent(trial.saving_share)}, but the records cannot tell "
        "yet, since no unit was left in so long. Tune again when they have ended, or as soon as "
        "one fails."
    )


def ranking_trial_in_words(trial: Trial, results: Sequence[Recommendation]) -> str:
    """Why a log that was kept under a rule cannot rank these models, and what would."""
    models, names = {each.name: each for each in results}, list(trial.thresholds)

    def alarm(name: str) -> str:
        model, threshold = models[name], trial.thresholds[name]
        if model.alarm_when:
            return f"{name} at {show(exact(threshold))}"
        return f"{name} at {time_in(threshold, model.labels.time_unit)}"

    return (
        f"As for {' and '.join(names)}, this log cannot rank them. It shows a model only at "
        "thresholds that alarm before each unit was removed, and a bolder one may cost less. To "
        f"tell, run a trial on about {counted(trial.units, 'unit')}, and remove each only when "
        f"{'both' if len(names) == 2 else 'all'} have alarmed: {', '.join(map(alarm, names))}."
    )


def finding_on(model: Recommendation) -> str:
    """The decision in a line, for a title."""
    advice, rival = model.net_advice, rival_of(model)
    if advice.action == "keep" and not advice.settled:
        return f"The records cannot tell yet whether {model.name} can cost less than {rival}"
    if advice.action == "keep":
        return f"{'Change' if _is_change(model) else 'Keep'} to {rival}"
    threshold = show(exact(model.threshold, of_score=model.alarm_when))
    saving = whole_percent(advice.saving_share)
    verb = f"costs {saving} less" if advice.action == "use" else f"may cost {saving} less"
    return f"At a threshold of {threshold}, {model.name} {verb} than {rival}"


def rival_of(model: Recommendation) -> str:
    """The policy that the advice is against."""
    return baseline_in_words(model.advice.against, model.fixed_age.age, model.labels.time_unit)


def new_units_of(model: Recommendation) -> str:
    """What the costs to plan with are measured on."""
    if model.is_cross_validated:
        return "units left out of the tuning"
    return "new units like these" if model.is_held_out else "these units"


def _why_not(model: Recommendation) -> str:
    if model.saving > 0 and (case := model.business_case):
        cancel = ", so cancel it" if model.own_cost.paid_today and model.advice.settled else ""
        return (
            f"{model.name} would cut maintenance costs by {whole_percent(model.saving_share)}, "
            f"which does not cover its own cost within {case.years:g} years"
            f"{'' if case.baseline_pays_yearly_cost else cancel}"
        )
    if model.saving + model.costing.inspection_rate > TIE * model.judged_rate:
        return (
            f"even tuned, {model.name} spends more on inspections than it saves, so look again "
            "only with cheaper or fewer checks"
        )
    if not model.advice.settled:
        return "it shows no saving, even tuned"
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
    extra = case.yearly_saving - case.net_yearly_saving
    net = [end - extra for end in ends] if ends else unknown
    present = worth_in_words(case)
    return Table(
        f"For a fleet of {case.fleet_size:,}",
        ("quantity", "estimate", "95% low", "95% high"),
        [
            ("yearly saving", case.yearly_saving, *(ends or unknown)),
            ("less any added yearly cost", case.net_yearly_saving, *net),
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


def business_sentence(case: BusinessCase, currency: str | None = None, what: str = "that") -> str:
    """The sums in plain words. `what` names the saving."""
    net = case.net_yearly_saving
    text = f"For {case.fleet_size:,} units {what} is a {'loss' if net < 0 else 'saving'} of "
    text += f"{money(abs(net), currency)} a year"
    if case.baseline_pays_yearly_cost:
        text += ", with the model's running cost paid either way"
    elif case.yearly_cost:
        text += " after running costs"
    if case.investment == 0:
        return f"{text}."
    payback = case.payback_years
    when = "never pays back" if payback is None else f"pays back in {span(payback)}"
    return (
        f"{text}; the investment of {money(case.investment, currency, None)} {when} "
        f"({worth_in_words(case)}: {money(case.net_present_value, currency)})."
    )
