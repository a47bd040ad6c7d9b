"""The life that a decision rests on: from a table of lives, a fit, a Weibull or SciPy."""

import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from rulworth._errors import refusal
from rulworth._validate import positive
from rulworth.analyses.fit_lives.api import fit_lives
from rulworth.analyses.fit_lives.result import LifeFit
from rulworth.domain.life import LifeDistribution
from rulworth.domain.remark import Remark, Remarked, note, warning
from rulworth.lifetimes.choice import (
    BEST,
    CLEARLY_BETTER,
    PRODUCT_LIMIT,
    FittedLife,
    candidate,
    close_to_best,
    family_named,
)
from rulworth.lifetimes.families import FAMILIES, WEIBULL
from rulworth.lifetimes.fitted import FamilyLife
from rulworth.lifetimes.fitting import no_fit
from rulworth.lifetimes.from_scipy import as_life, is_distribution
from rulworth.lifetimes.observed import with_fitted_tail
from rulworth.lifetimes.tail import tail_life

SHAPES = (0.05, 1e4)


@dataclass(frozen=True, kw_only=True, eq=False)
class ChosenLife(Remarked):
    """A life with a finite mean, and what the user should know of where it came from."""

    life: LifeDistribution
    family: str | None = None
    """None for a distribution that the user made."""
    fit: LifeFit | None = None
    rivals: tuple[FittedLife, ...] = ()
    """The other fits that the records allow about as well as the best."""

    def __post_init__(self) -> None:
        if not 0 < self.life.mean < math.inf:
            raise refusal("no_finite_mean_life")

    @property
    def weibull_shape(self) -> float | None:
        """The shape, if the life is one Weibull."""
        life = self.life
        return life.shape if isinstance(life, FamilyLife) and life.family is WEIBULL else None


def choose_life(
    life: Any, shape: float | None = None, scale: float | None = None, family: str | None = None
) -> ChosenLife:
    """A table or a result of `fit_lives` gives its best family, unless `family` names another."""
    if life is not None and (shape is not None or scale is not None):
        raise refusal("life_given_twice")
    family = None if family is None else family_named(family, BEST, PRODUCT_LIMIT)
    if isinstance(life, LifeFit):
        return _from_fit(life, family or life.asked_for)
    if isinstance(life, str | os.PathLike | Mapping) or hasattr(life, "__len__"):
        fit = fit_lives(life, family=family if family in FAMILIES else BEST)
        return _from_fit(fit, family or BEST)
    if family is not None and not (life is None and family == WEIBULL.name):
        raise refusal("family_needs_lives")
    if life is None:
        return ChosenLife(life=_weibull(shape, scale), family=WEIBULL.name)
    if not is_distribution(life):
        raise refusal("not_a_distribution", name="life")
    return ChosenLife(life=as_life(life))


def _weibull(shape: float | None, scale: float | None) -> FamilyLife:
    if shape is None or scale is None:
        raise refusal("no_life")
    if not SHAPES[0] <= positive("shape", shape) <= SHAPES[1]:
        raise refusal("shape_out_of_range", shape=shape, low=SHAPES[0], high=SHAPES[1])
    return FamilyLife(WEIBULL, math.log(positive("scale", scale)), 1 / float(shape))


def _from_fit(fit: LifeFit, family: str) -> ChosenLife:
    chosen, close = candidate(fit.fits_by_mode, family), close_to_best(fit.fits_by_mode)
    if family in FAMILIES and chosen.name != family and not fit.modes:
        raise no_fit(fit.records, FAMILIES[family])
    remarks = [each for each in fit.remarks if each.code != "another_family_fits_better"]
    life: LifeDistribution = chosen.life
    if family == PRODUCT_LIMIT:
        tail = tail_life(fit.records)
        life = with_fitted_tail(fit.records, tail)
        remarks.append(note("life_as_recorded", beyond=life.extrapolated, tail=tail.family.title))
    else:
        remarks += _of_choice(fit, chosen, close[0])
    return ChosenLife(
        life=life,
        family=family if family == PRODUCT_LIMIT else chosen.name,
        fit=fit,
        rivals=tuple(x for x in close if x.aic != chosen.aic or family == PRODUCT_LIMIT),
        remarks=tuple(remarks),
        sources=fit.sources,
    )


def _of_choice(fit: LifeFit, chosen: FittedLife, best: FittedLife) -> Iterator[Remark]:
    if isinstance(life := chosen.life, FamilyLife):
        values = [f"{name} {value:.4g}" for name, value in life.parameters.items()]
        code = "life_fitted_best" if chosen.aic == best.aic else "life_fitted"
        yield note(code, family=life.family.title, parameters=values)
    else:
        yield note("life_of_modes", modes=[mode.name for mode in fit.modes], family=chosen.name)
    if (gap := chosen.aic - best.aic) > CLEARLY_BETTER:
        yield warning("another_family_fits_better", better=best.name, shown=chosen.name, gap=gap)
