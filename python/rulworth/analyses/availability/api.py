"""The availability that a predictor of known accuracy and spread gives."""

from typing import Any

from rulworth.analyses.availability.alarms import OverLife
from rulworth.analyses.availability.model import AvailabilityModel, AvailabilityRequest
from rulworth.analyses.availability.record import check_failures
from rulworth.analyses.availability.result import Availability
from rulworth.domain.costs import Costs
from rulworth.missions.engine import traces


def estimate_availability(
    data: Any = None,
    *,
    accuracy: OverLife | None = None,
    false_positive: OverLife | None = None,
    spread: OverLife | None = None,
    over_accuracy: OverLife | None = None,
    over_spread: OverLife | None = None,
    bins: int | None = None,
    alarm_steps: int = 5,
    lead_steps: int = 3,
    interval: float | None = None,
    detection_delay: Any = 0,
    horizon: float | None = None,
    preventive_time: float | None = None,
    corrective_time: float | None = None,
    age: float | None = None,
    costs: Costs | None = None,
    downtime_cost: float | None = None,
    missions: int = 15_000,
    seed: int = 0,
    threads: int | None = None,
) -> Availability:
    """Simulate missions in which alarms come with the chances that a predictor's metrics imply.

    Each metric is one value, or one for each equal part of λ, which runs from the first prediction
    to the failure. Defaults are the bogie's; for other lives, times are scaled to their mean.

    Parameters
    ----------
    data
        A crack (default: the bogie's), a SciPy distribution of lives, or one model's predictions,
        which give the metrics too.
    accuracy
        The mean of predicted over true RUL, among underestimates (ra). Default: 0.75 up to 0.9.
    false_positive
        The share of predictions that are underestimates (fp). Default: 0.3 up to 0.6.
    spread
        The standard deviation of that ratio. Default: 0.2 down to 0.05.
    over_accuracy, over_spread
        The same for overestimates, whose accuracy is 2 less the ratio. Default: as above.
    bins
        The parts of λ over which the metrics of predictions are measured. Default: 4.
    alarm_steps
        A predicted RUL of at most this many intervals is an alarm (h).
    lead_steps
        The intervals from an alarm to the stop (j).
    interval
        The time between predictions (Δt). Default: 10, or the time between a file's rows.
    detection_delay
        How much later the predictions start: a time, or a SciPy distribution.
    horizon
        The length of a mission. Default: 2,900, or ten mean lives of a file.
    preventive_time, corrective_time
        How long a replacement takes if planned, and after a failure. Default: 100 and 200.
    age
        When scheduled maintenance replaces a unit. Default: 650, or the 10th percentile of life.
    costs, downtime_cost
        Of each action, and of a unit of time down. Default: 800, 500 and 50; none for a file.
    missions, seed, threads
        The missions to simulate. One seed gives one result, on any number of threads.
    """
    request = AvailabilityRequest(
        accuracy=accuracy,
        false_positive=false_positive,
        spread=spread,
        over_accuracy=over_accuracy,
        over_spread=over_spread,
        bins=bins,
        alarm_steps=alarm_steps,
        lead_steps=lead_steps,
        detection_delay=detection_delay,
        costs=costs,
        downtime_cost=downtime_cost,
        interval=interval,
        age=age,
        horizon=horizon,
        preventive_time=preventive_time,
        corrective_time=corrective_time,
        missions=missions,
        seed=seed,
        threads=threads,
    )
    model = AvailabilityModel.of(data, request)
    baselines, (predicted,) = model.simulate([model.metrics])
    outcomes, too_hopeful = predicted | baselines, check_failures(model, predicted)
    return Availability(
        **outcomes,
        metrics=model.metrics.spelled_out(),
        settings=model.settings(),
        over_time=traces(model.missions.times, outcomes),
        _is_too_hopeful=bool(too_hopeful),
        remarks=(*model.remarks, *too_hopeful),
        sources=model.sources,
    )
