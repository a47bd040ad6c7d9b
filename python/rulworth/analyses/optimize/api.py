"""The threshold, the interval and the model that will cost least on new units."""

from collections.abc import Callable, Iterable, Sequence

from rulworth._errors import refusal
from rulworth._validate import positive, share, whole
from rulworth.analyses.inputs import Data, Inputs
from rulworth.analyses.lcc.result import settings_note
from rulworth.analyses.optimize.business_case import Terms
from rulworth.analyses.optimize.in_use import saved_rule, unit_outcomes
from rulworth.analyses.optimize.one_model import study_model
from rulworth.analyses.optimize.ranking import by_money, rank, ranking_trial
from rulworth.analyses.optimize.recommendation import Recommendation
from rulworth.analyses.optimize.result import Optimization
from rulworth.domain.costs import Costs
from rulworth.domain.labels import Labels
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.remark import Remark, by_model, distinct, note, warning
from rulworth.io.time_units import assumed_time_unit
from rulworth.renewal.settings import Estimator, Request
from rulworth.tuning.search import FOLDS, Space
from rulworth.tuning.validation import shared_units

MOST_FOLDS = 1000
MOST_VALUES = 50
"""In a list of intervals or of risks."""


def optimize(
    predictions: Data,
    *,
    costs: Costs | None = None,
    interval: float | None = None,
    intervals: Iterable[float] | None = None,
    threshold: float | None = None,
    risk: float | None = None,
    risks: Iterable[float] | None = None,
    horizon: float | None = None,
    steps: int | None = None,
    lead_time: float = 0.0,
    discount_rate: float = 0.0,
    folds: int = 10,
    fleet_size: int | None = None,
    time_per_year: float | None = None,
    yearly_cost: float | None = None,
    investment: float | None = None,
    years: float | None = None,
    estimator: Estimator | None = None,
    confirm_window: float | None = None,
    current_age: float | None = None,
    yearly_discount: float | None = None,
    currency: str | None = None,
    time_unit: str | None = None,
) -> Optimization:
    """Recommend a rule for each model, price it on held-out units, and rank the models.

    Parameters
    ----------
    predictions
        A path, a frame, the result of `read_predictions`, a `Campaign`, or a list of them.
    costs, interval, horizon, steps, lead_time, discount_rate, confirm_window, current_age
        As in `life_cycle_cost`.
    estimator
        "exact" or "window", as in `life_cycle_cost`.
    intervals
        Intervals to choose from, in place of one `interval`.
    threshold, risk
        Hold this fixed, and tune the rest.
    risks
        Risks to choose from, or quantiles of a simulated filter; empty for the point prediction
        alone. Default: the point prediction, and several risks if the model states uncertainty.
    folds
        The folds of units in the cross-validation; never more than there are units.
        A record with units that still run, or that entered late, is tuned without folds.
    fleet_size, time_per_year
        The units in service, and how long each serves in a year. They give the business case.
    yearly_cost, investment, years
        What the model costs to run and to set up, and the years to value it over (default 10).
    yearly_discount
        Such as 0.08. It discounts the business case, and leaves the cost rates as they are.
    currency, time_unit
        Such as "EUR" and "hours". They label the figures, the report and the rule.
    """
    if estimator == "binned":
        raise refusal("binned_cannot_tune")
    inputs = Inputs.of(predictions, estimator)
    inputs.check_time_unit(time_unit)
    labels = Labels(currency, assumed_time_unit(inputs.remarks) if time_unit is None else time_unit)
    tried = _values("interval", interval, intervals, positive)
    chances = _values("risk", risk, risks, lambda name, x: share(name, x, ends=False))
    if tried == ():
        raise refusal("no_intervals")
    request = Request(
        costs=costs,
        interval=tried[-1] if tried else None,
        threshold=threshold,
        lead_time=lead_time,
        confirm_window=confirm_window,
        horizon=horizon,
        estimator=estimator,
        steps=steps,
        discount_rate=discount_rate,
        current_age=current_age,
    )
    settings = request.settings(inputs.models, tuned=True)
    terms = Terms.of(fleet_size, time_per_year, yearly_cost, investment, years, yearly_discount)
    space = Space(
        intervals=tried or (settings.interval,),
        risks=None if chances is None else chances or (None,),
        fixed_threshold=threshold is not None,
        folds=whole("number of folds", folds, least=2, most=MOST_FOLDS),
    )
    studied = [study_model(each, settings, space, terms, labels) for each in inputs.models]
    results = tuple(each.result for each in studied)
    best = by_money(results)[0]
    units = [each.contributions for each in studied]
    ranking = rank(results, units)
    return Optimization(
        advice=best.advice,
        results=results,
        ranking=ranking,
        ranking_trial=ranking_trial(results, ranking),
        baselines=best.costing.baselines,
        folds=0 if best.model.has_partial_lives else min(space.folds, best.units),
        currency=labels.currency,
        time_unit=labels.time_unit,
        rule=saved_rule(best, units[results.index(best)], inputs.sources),
        per_unit=unit_outcomes(best),
        remarks=(
            *inputs.remarks,
            *distinct(remark for source in inputs.models for remark in source.origin),
            *by_model([each.name for each in results], [each.remarks for each in studied]),
            *([note("no_folds")] if best.model.has_partial_lives and folds != FOLDS else []),
            *_unpaired(results, best),
            *(terms.remarks(settings.discount_rate) if terms else ()),
            note(
                "settings_used_for", model=best.name, settings=settings_note(best.costing.settings)
            ),
        ),
        sources=inputs.sources,
    )


def _values(
    name: str,
    one: float | None,
    several: Iterable[float] | None,
    check: Callable[[str, object], float],
) -> tuple[float, ...] | None:
    """A setting that is given as one value or as a list to choose from, in rising order."""
    if several is None:
        return None if one is None else (check(name, one),)
    if one is not None:
        raise refusal("one_value_and_a_list", name=name)
    if isinstance(several, str) or not isinstance(several, Iterable):
        raise refusal("choices_not_a_list", name=name, values=several)
    values = [check(name, x) for x, _ in zip(several, range(MOST_VALUES + 1), strict=False)]
    if len(values) > MOST_VALUES:
        raise refusal("too_many_choices", name=name, most=MOST_VALUES)
    return tuple(sorted(set(values)))


def _unpaired(results: Sequence[Recommendation], best: Recommendation) -> list[Remark]:
    def is_paired(model: ModelPredictions) -> bool:
        return len(shared_units(model, best.model).first) == len(model.life) == len(best.model.life)

    paired = all(is_paired(each.model) for each in results)
    return [] if paired else [warning("other_units", model=best.name)]
