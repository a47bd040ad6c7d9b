"""A Paris-Erdogan model fitted to readings of length."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rulworth._errors import refusal
from rulworth.degradation.paris.estimate import STEPS_A_LIFE, GrowthLaw, SteppedLaw, estimate_law
from rulworth.degradation.paris.geometry import Misfit
from rulworth.degradation.paris.model import CrackModel
from rulworth.degradation.paris.screen import Screened, screen
from rulworth.degradation.paris.search import HIGHEST, LOWEST
from rulworth.domain.remark import Remark, note, warning
from rulworth.io.readings import Readings

FEW_UNITS = 5
_ROUGH_SIGMA = 1.2
_FAR_BACK = 0.1
_LEAST_SPREAD = 1e-4


@dataclass(frozen=True)
class ParisFit:
    """A model, its parameters' 95% intervals, and the readings that it was fitted to."""

    model: CrackModel
    intervals: dict[str, tuple[float, float]]
    screened: Screened
    remarks: tuple[Remark, ...]


def fit_paris(data: Readings, initial: float | None, failure: float | None) -> ParisFit:
    """The fit, with the initial and failure lengths taken from the readings if not given."""
    screened = screen(data)
    law = estimate_law(screened)
    if (cleaner := screened.without_spikes(law.deviations)).counts.sum() < law.changes:
        screened, law = cleaner, estimate_law(cleaner)
    initial, failure, remarks = _ends(law, screened, initial, failure)
    if law.spacing:
        remarks.append(note("fitted_to_long_gaps", spacing=law.spacing))
    step = float(f"{law.life(initial, failure) / STEPS_A_LIFE:.2g}")
    stepped = SteppedLaw(law, step, initial, failure)
    values = stepped.values(law.estimate.values)
    misfit = Misfit.of(screened, values["exponent"])
    lengths, ratios = misfit.table()
    model = CrackModel(
        step=step,
        initial_length=initial,
        failure_length=failure,
        units=law.units,
        geometry_lengths=lengths,
        geometry_ratios=ratios,
        time_unit=data.time_unit,
        **{name: float(f"{value:.6g}") for name, value in values.items()},
    )
    intervals = stepped.intervals()
    remarks += _warnings(law, screened, model, intervals["exponent"])
    if (at := misfit.worst) is not None:
        code = "growth_above_law" if misfit.ratio[at] > 1 else "growth_below_law"
        remarks.append(
            warning(code, low=misfit.low[at], high=misfit.high[at], ratio=misfit.ratio[at])
        )
    return ParisFit(model, intervals, screened, tuple(remarks))


def _ends(
    law: GrowthLaw, screened: Screened, initial: float | None, failure: float | None
) -> tuple[float, float, list[Remark]]:
    """The initial and failure lengths, and remarks on those that had to be chosen."""
    data, remarks = screened.readings, []
    grown = data.take(screened.counts | np.r_[screened.counts[1:], False])
    if failure is None:
        failure = float(f"{np.median(grown.value[np.r_[grown.is_first[1:], True]]):.10g}")
        remarks.append(note("failure_length_assumed", length=failure))
    if initial is None:
        initial = _initial_length(law, first := grown.take(grown.is_first))
        if np.median(first.time) > 0:
            remarks.append(note("initial_length_assumed", length=initial))
        if initial < _FAR_BACK * np.median(first.value):
            remarks.append(warning("late_first_readings"))
    if initial >= failure:
        raise refusal("lengths_out_of_order", initial=initial, failure=failure)
    return initial, failure, remarks


def _initial_length(law: GrowthLaw, first: Readings) -> float:
    """The median of the first readings traced back to age 0, but at least 1% of them."""
    bend = 1 - float(law.best.exponent) / 2 or 1e-9
    rate = np.exp(law.best.log_rate) / law.time_scale * (first.value / law.length_scale) ** -bend
    back = np.log1p(np.maximum(-bend * rate * first.time, 1e-15 - 1)) / bend
    return float(f"{np.median(first.value * np.exp(back.clip(np.log(0.01), 0))):.6g}")


def _warnings(
    law: GrowthLaw, screened: Screened, model: CrackModel, exponents: tuple[float, float]
) -> Iterator[Remark]:
    if screened.suspect.any():
        yield warning("abrupt_readings", rows=screened.readings.name_rows(screened.suspect))
    if law.units < FEW_UNITS:
        yield warning("few_units_fitted", units=law.units)
    if exponents[1] - exponents[0] > 2 or not LOWEST[1] < model.exponent < HIGHEST[1]:
        yield warning("exponent_unsettled", low=exponents[0], high=exponents[1])
    if model.failure_length > 1.25 * (longest := screened.readings.value[screened.counts].max()):
        yield warning("failure_beyond_readings", length=longest)
    if model.sigma > _ROUGH_SIGMA:
        yield warning("erratic_growth")
    if model.exponent <= LOWEST[1]:
        yield warning("growth_does_not_quicken")
    if max(model.sigma, model.unit_spread) < _LEAST_SPREAD:
        yield warning("no_scatter_found")
    if not law.estimate.settled:
        yield warning("growth_fit_unsettled")
