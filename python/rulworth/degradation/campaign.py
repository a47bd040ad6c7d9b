"""A simulated test campaign: units degrade, a noisy sensor reads them, a predictor gives a RUL."""

import dataclasses
import functools
import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import InitVar, dataclass, field
from typing import Literal

import numpy as np

from rulworth import _progress, _validate
from rulworth._errors import refusal
from rulworth._types import Floats, Ints
from rulworth.degradation import settings
from rulworth.degradation.cluster import run_parts, total_of
from rulworth.degradation.cracks import TwoStageCrack, law_of, simulate_lives
from rulworth.degradation.custom.campaign import Checks, CustomPredictor
from rulworth.degradation.jobs import Job, Recipe, record_units, tally_units
from rulworth.domain.checks import ROUNDING, life_bins
from rulworth.domain.forecasts import Stated, forecast_of
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.process import Process
from rulworth.domain.record import Ending
from rulworth.domain.remark import Remark, warning
from rulworth.domain.tally import Tally
from rulworth.io.predictions.collection import Predictions

FILTERS = ("pf", "grid")
"""The predictors that give quantiles of the RUL."""
MOST_UNITS = 10**12
MOST_ROWS = 50_000_000
_MOST_STEPS = 10_000_000
_PATH_POINTS = 1000
_FEW_RESTARTS, _RARE_RESTARTS = 2, 1 / 2000
"""A crack now and then jumps further than any particle. No more than either is worth a warning."""


@dataclass(frozen=True, kw_only=True)
class Campaign:
    """What to simulate. The defaults are the bogie case.

    A unit's life and readings depend on the seed and its position alone, so predictors are
    compared on the same units, and threads and executors change no result.
    """

    crack: Process = field(default_factory=TwoStageCrack)
    """The process, under its first name."""
    process: InitVar[Process | None] = None
    """How units degrade: a crack, a fitted model or a `CustomLaw`. Default: the bogie's crack."""
    predictor: Literal["pf", "grid", "mbi", "perfect"] | CustomPredictor = "pf"
    """A particle filter, the exact filter on a grid, the mean growth curve, or the true RUL.

    Your own is a function of `times`, the ages at the checks so far, and `readings`, with a row
    for each unit still running. It gives a RUL for each row.
    """
    units: int = 30_000
    """How many units to simulate."""
    noise: float | None = None
    """The sd of a reading's error, or for a crack of its logarithm. Default: the law's own."""
    particles: int = 1000
    """The particles in the filter."""
    quantile: float = 0.4
    """The quantile of the RUL that the filter gives as its prediction."""
    propagation: Literal["table", "step"] = "table"
    """Whether a particle moves a whole interval in one draw, or takes every step."""
    seed: int = 0
    """One seed gives one result."""
    threads: int | None = None
    """Default: all cores, or one thread for each task of an executor."""
    executor: Executor | None = None
    """Where to run, such as a process pool or a Dask client's ``get_executor()``."""

    def __post_init__(self, process: Process | None) -> None:
        if process is not None:
            if self.crack != TwoStageCrack():
                raise refusal("given_twice", name="process", alias="crack")
            vars(self)["crack"] = process
        law = law_of(self.crack)
        if not callable(self.predictor):
            _validate.one_of("predictor", self.predictor, (*FILTERS, "mbi", "perfect"))
            if self.predictor not in law.predictors:
                raise refusal("predictor_not_for_law", name=self.predictor, names=law.predictors)
        if self.noise is not None:
            law.sensor_error(self.noise)
        _validate.one_of("propagation", self.propagation, ("table", "step"))
        if self.executor is not None and not isinstance(self.executor, Executor):
            raise refusal("not_an_executor")
        checked = {
            "units": _validate.whole("number of units", self.units, most=MOST_UNITS),
            "noise": None if self.noise is None else float(self.noise),
            "particles": settings.particles(self.particles),
            "quantile": _validate.share("quantile", self.quantile, ends=False),
            "seed": settings.seed(self.seed),
            "threads": settings.threads(self.threads) or None,
        }
        vars(self).update(checked)

    @property
    def name(self) -> str:
        """The predictor's name, which its model has in every result."""
        if isinstance(self.predictor, str):
            return self.predictor
        return str(getattr(self.predictor, "__name__", type(self.predictor).__name__)).strip("<>")

    @property
    def step(self) -> float:
        """The time that one step of the law takes."""
        return law_of(self.crack).step

    @property
    def default_interval(self) -> float:
        """The bogie's 30, or for another crack a round number near a 25th of its mean life."""
        if self.crack == TwoStageCrack():
            return 30.0
        return float(f"{max(self._typical_life() / 25, self.step):.1g}")

    @property
    def default_horizon(self) -> float:
        """The bogie's 1000, or for another crack about ten mean lives."""
        if self.crack == TwoStageCrack():
            return 1000.0
        return float(f"{10 * self._typical_life():.2g}")

    def paths(self, units: int) -> tuple[Floats, Floats]:
        """Times, and the first units' true signals at them: a row a unit, NaN after failure."""
        count, law = _validate.whole("number of paths", units, most=100_000), law_of(self.crack)
        longest = round(float(self._lives(count).max()) / law.step)
        stride = math.ceil(longest / _PATH_POINTS)
        points = math.ceil(longest / stride) + 1
        values = law.paths(count, stride, points, self.seed, self.threads or 0)
        return np.arange(points, dtype=np.float64) * stride * law.step, values

    def tally(
        self, interval: float, threshold: float, bins: int | Literal["auto"] | None = None
    ) -> tuple[Tally, tuple[Remark, ...]]:
        """The units by life and first alarm, in flat memory, and any warnings.

        `bins` adds `Tally.alarm_counts`; "auto" is the longest life in intervals, rounded up.
        """
        job, threshold = self._job(interval), _validate.finite("threshold", threshold)
        count = depth = 0
        if bins is not None:
            checks = int(life_bins(self._longest_life(), job.interval)[0])
            count = checks + 1 if bins == "auto" else _validate.whole("number of bins", bins)
            depth = max(checks, 1)
        work = functools.partial(tally_units, threshold=threshold, bins=count, depth=depth)
        tally, unexplained = total_of(work, job, self.executor)
        readings = int(life_bins(tally.life, job.interval) @ tally.count)
        return tally, restart_warnings(unexplained, readings)

    def predictions(
        self, interval: float | None = None, levels: Sequence[float] = ()
    ) -> Predictions:
        """One model, named for the predictor, with a row for each check of each unit.

        A filter also gives its quantiles at `levels`.
        """
        asked = sorted({_validate.share("quantile", level, ends=False) for level in levels})
        extra = tuple(asked) if self.predictor in FILTERS else ()
        job = self._job(self.default_interval if interval is None else interval, extra)
        steps, values, unexplained = self._record(job)
        model = _as_model(job, steps, values)
        remarks = restart_warnings(unexplained, len(model.time))
        return Predictions(models=(model,), remarks=remarks)

    def readings(self, interval: float | None = None) -> dict[str, Floats | Ints]:
        """The columns `unit`, `time`, `value` as read and `true_value`, at each unit's checks.

        A unit's last row is at its failure, where both values are the limit.
        """
        job = self._job(self.default_interval if interval is None else interval, (0.5,))
        law = job.recipe.law
        reader = Recipe(law, "readings", None, job.threads)
        steps, states, _ = self._record(dataclasses.replace(job, recipe=reader))
        return Checks.of(law, job.interval, steps, law.values(states)).columns()

    def _record(self, job: Job) -> tuple[Ints, Floats, int]:
        rows = self.units * max(self._typical_life() / job.interval, 1)
        if rows * (2 + len(job.levels)) > 3 * MOST_ROWS:
            raise refusal("too_many_rows_to_simulate", units=self.units, rows=rows)
        parts = [part for _, part in sorted(run_parts(record_units, job, self.executor))]
        steps, values, unexplained = zip(*parts, strict=True)
        return np.concatenate(steps), np.concatenate(values), sum(unexplained)

    def _job(self, interval: float, extra_levels: tuple[float, ...] = ()) -> Job:
        law, interval = law_of(self.crack), _validate.positive("interval", interval)
        noise = law.noise if self.noise is None else self.noise
        threads = self.threads or (0 if self.executor is None else 1)
        leap = int(min(interval / law.step * (1 + ROUNDING), _MOST_STEPS))
        leaps = self.predictor == "grid" or (self.predictor, self.propagation) == ("pf", "table")
        function = self.predictor if callable(self.predictor) else None
        return Job(
            recipe=Recipe(law, self.name, leap if leaps and leap else None, threads, function),
            step=law.step,
            interval=interval,
            noise=law.sensor_error(noise),
            particles=self.particles,
            levels=(self.quantile, *extra_levels),
            seed=self.seed,
            first=0,
            last=self.units,
            threads=threads,
        )

    def _lives(self, units: int) -> Floats:
        with _progress.listening(None):
            return simulate_lives(self.crack, units=units, seed=self.seed, threads=self.threads)

    def _typical_life(self) -> float:
        """The mean of a few lives. No seed changes it, so no seed changes a default."""
        return float(dataclasses.replace(self, seed=0)._lives(256).mean())

    def _longest_life(self) -> Floats:
        unread = dataclasses.replace(self, predictor="perfect")
        with _progress.listening(None):
            return unread.tally(_MOST_STEPS * self.step, 0)[0].life[-1:]


def _as_model(job: Job, steps: Ints, values: Floats) -> ModelPredictions:
    life = steps.astype(np.float64) * job.step
    checks = life_bins(life, job.interval)
    offsets = np.concatenate([[0], np.cumsum(checks)])
    before = np.repeat(offsets[:-1], checks)
    within = np.arange(offsets[-1]) - before
    time = (within + 1) * job.interval
    first, stride = before * len(job.levels) + within, np.repeat(checks, checks)
    predicted, *quantiles = (values[first + k * stride] for k in range(len(job.levels)))
    stacked = np.column_stack(quantiles) if quantiles else None
    return ModelPredictions(
        name=job.recipe.name,
        units=np.arange(1, len(life) + 1).astype(f"U{len(str(len(life)))}"),
        offsets=offsets,
        ending=np.full(len(life), Ending.FAILED),
        last_seen=life,
        time=time,
        forecast=forecast_of(Stated(predicted, None, job.levels[1:], stacked)),
        true_rul=np.repeat(life, checks) - time,
    )


def restart_warnings(count: int, readings: int) -> tuple[Remark, ...]:
    """Of readings that no particle explained, if there are too many to be chance."""
    if count <= max(_FEW_RESTARTS, _RARE_RESTARTS * readings):
        return ()
    return (warning("campaign_filter_restarted", count=count, readings=readings),)
