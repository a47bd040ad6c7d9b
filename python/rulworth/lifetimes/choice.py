"""The lives that a decision can take: one for each family, with any failure modes competing."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from rulworth._errors import refusal
from rulworth.lifetimes.continuous import ContinuousLife
from rulworth.lifetimes.families import FAMILIES
from rulworth.lifetimes.fitted import CompetingRisks, FamilyLife

BEST, PRODUCT_LIMIT = "best", "product-limit"

CLEARLY_BETTER = 4.0
"""A family whose AIC is within this much of the best is close to it."""


class FittedLife(NamedTuple):
    """A fitted life, under the name of its family, or of its modes' families."""

    name: str
    life: ContinuousLife
    aic: float


def family_named(typed: object, *others: str) -> str:
    """The name of a family, or one of `others`, in any case and with or without its hyphen."""

    def bare(name: object) -> str:
        return "".join(filter(str.isalpha, str(name).lower()))

    names = [*FAMILIES, *others]
    if found := [name for name in names if bare(name) == bare(typed)]:
        return found[0]
    raise refusal("not_a_choice", name="family", choices=names, value=typed)


def in_family(fits: Sequence[FamilyLife], name: str) -> FamilyLife:
    """The ranked fit of this family, or else the best one that has a finite mean."""
    return min(fits, key=lambda each: (each.family.name != name, each.mean == math.inf))


def candidate(fits_by_mode: Sequence[Sequence[FamilyLife]], name: str) -> FittedLife:
    """The life with each mode in this family; in its own best, where it has no such fit."""
    modes = tuple(in_family(fits, name) for fits in fits_by_mode)
    names = dict.fromkeys(mode.family.name for mode in modes)
    life = CompetingRisks(modes) if len(modes) > 1 else modes[0]
    return FittedLife(
        name if name in names else " and ".join(names), life, sum(x.aic for x in modes)
    )


def close_to_best(fits_by_mode: Sequence[Sequence[FamilyLife]]) -> list[FittedLife]:
    """The best life, and those that the records can hardly tell from it."""
    found = {(each := candidate(fits_by_mode, name)).aic: each for name in (*FAMILIES, BEST)}
    finite = [found[aic] for aic in sorted(found) if found[aic].life.mean < math.inf]
    return [each for each in finite if each.aic <= finite[0].aic + CLEARLY_BETTER]
