"""The columns that state a prediction's uncertainty: quantiles, bounds or a standard deviation."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import NormalDist

import numpy as np

from rulworth._errors import refusal
from rulworth._types import Floats
from rulworth.domain.forecasts import Stated
from rulworth.domain.remark import Remark, note
from rulworth.io import vocabulary as v
from rulworth.io.columns import with_role
from rulworth.io.vocabulary import Header

USUAL_BOUNDS_LEVEL = 0.95
_OFF_CENTRE, _UNEVEN_ROWS = 0.05, 0.05
"""Bounds are uneven if in this share of the rows a normal would miss them by this share of their
width."""


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    """One model's columns. Bounds that lie evenly about the prediction are those of a normal."""

    quantiles: Mapping[float, str] = field(default_factory=dict)
    are_bounds: bool = False
    std: str | None = None
    offered: tuple[str, ...] = ()
    """Every column that was considered, for a file whose models each fill in their own."""
    label: str = ""
    bounds_level: float | None = None
    is_rul = True

    @property
    def levels(self) -> tuple[float, ...]:
        return tuple(sorted(self.quantiles))

    @property
    def columns(self) -> list[str]:
        return [*(self.quantiles[level] for level in self.levels), *filter(None, [self.std])]

    def title(self, name: str) -> str:
        return name

    def describe(self) -> list[str]:
        """Phrases for the note on the columns used."""
        phrases = [f"standard deviation {self.std!r}"] if self.std else []
        if self.quantiles:
            span = f"{100 * (self.levels[-1] - self.levels[0]):g}% bounds"
            named = self.columns[: len(self.levels)]
            phrases.append(with_role(span if self.are_bounds else "quantiles", named))
        return phrases

    def stated(
        self, name: str, column: Callable[[str], Floats], model: str
    ) -> tuple[Stated, list[Remark]]:
        """From the columns that this model fills in. A median is taken after sorting."""
        filled = [Header(each) for each in self.offered if not np.isnan(column(each)).all()]
        own = uncertainty_of(filled, self.label, self.bounds_level)
        point, levels, (std, quantiles) = column(name), own.levels, own._read(column)
        if quantiles is not None and own.quantiles.get(0.5) == name:
            median = quantiles[:, levels.index(0.5)]
            point = np.where(np.isnan(median), point, median)
        point = np.where(np.isinf(point), np.inf, point)
        if quantiles is None or not own.are_bounds or not _are_uneven(point, levels, quantiles):
            return Stated(point, std, levels, quantiles), []
        levels = (levels[0], 0.5, levels[1])
        quantiles = np.sort(np.column_stack([quantiles, point]), axis=1)
        said = note("uneven_bounds", model=model, levels=levels)
        return Stated(point, None, levels, quantiles), [said]

    def _read(self, column: Callable[[str], Floats]) -> tuple[Floats | None, Floats | None]:
        """Each row's standard deviation and sorted quantiles, with NaN where one is blank."""
        std = quantiles = None
        if self.quantiles:
            names = self.columns[: len(self.levels)]
            given = np.column_stack([column(name) for name in names])
            quantiles = np.sort(np.where(np.isinf(given), np.inf, given), axis=1)
            quantiles[np.isnan(quantiles[:, -1])] = np.nan
        if self.std:
            std = np.where(np.isinf(column(self.std)), np.nan, column(self.std))
            std = np.sqrt(std) if Header(self.std).has(v.VARIANCE) else std
        elif self.are_bounds and quantiles is not None:
            low, high = np.where(np.isinf(quantiles), np.nan, quantiles).T
            z_low, z_high = map(NormalDist().inv_cdf, self.levels)
            std = (high - low) / (z_high - z_low)
        return std, quantiles


def _are_uneven(point: Floats, levels: tuple[float, ...], bounds: Floats) -> bool:
    if not levels[0] < 0.5 < levels[1]:
        return False
    known, clipped = np.isfinite(point + bounds[:, 1]), bounds[:, 0] == 0
    if clipped.mean() < 0.5:  # a normal's lower bound is often cut off at 0
        known &= ~clipped
    (low, high), (z_low, z_high) = bounds[known].T, map(NormalDist().inv_cdf, levels)
    centre = low + (high - low) * z_low / (z_low - z_high)
    slack = _OFF_CENTRE * (high - low) + 1e-6 * np.abs(centre)
    return bool(np.sum(np.abs(point[known] - centre) > slack) > _UNEVEN_ROWS * known.sum())


def states_uncertainty(header: Header) -> bool:
    """Whether a column is named as a bound, a spread or a quantile."""
    return header.has(v.LOWER | v.UPPER | v.STD | v.VARIANCE) or _level_text(header) is not None


def find_uncertainty(
    headers: Sequence[Header], label: str, bounds_level: float | None
) -> dict[frozenset[str], Uncertainty]:
    """The uncertainty that these columns state, under the stem of the model that it is for."""
    by_stem: dict[frozenset[str], list[Header]] = {}
    for header in filter(states_uncertainty, headers):
        by_stem.setdefault(header.stem, []).append(header)
    return {
        stem: replace(
            each, offered=tuple(h.name for h in own), label=label, bounds_level=bounds_level
        )
        for stem, own in by_stem.items()
        if (each := uncertainty_of(own, label, bounds_level)).columns
    }


def uncertainty_of(
    headers: Sequence[Header], label: str, bounds_level: float | None
) -> Uncertainty:
    """What one model's columns state. Quantiles come before a normal."""
    quantiles = _quantiles(headers)
    if len(quantiles) > 1:
        return Uncertainty(quantiles=quantiles)
    variances = [h.name for h in headers if h.has(v.VARIANCE) and not h.numbers]
    spreads = [h.name for h in headers if h.has(v.STD)] or variances
    bounds = _bounds(headers, label, bounds_level)
    std = spreads[0] if len(spreads) == 1 else None
    if len(bounds) > 2:
        return Uncertainty(quantiles=bounds)
    median = {level: name for level, name in quantiles.items() if level == 0.5}
    quantiles = bounds or ({} if std else median)
    return Uncertainty(quantiles=quantiles, are_bounds=bool(bounds), std=std)


def _level_text(header: Header) -> str | None:
    """The number in q05, p90, 5% or 0.05."""
    if len(header.numbers) != 1:
        return None
    number = header.numbers[0]
    marked = header.has(v.QUANTILE | {"p"}) or "%" in header.name or number.startswith("0.")
    return number if marked else None


def _probability(number: str) -> float:
    """0.05, 05 and 5 are 5%; 2.5 and 025 are 2.5%."""
    if number.startswith("0."):
        return float(number)
    per_mille = len(number) == 3 and number.isdigit() and number != "100"
    return round(float(number) / (1000 if per_mille else 100), 12)


def _quantiles(headers: Sequence[Header]) -> dict[float, str]:
    numbered = [(text, header) for header in headers if (text := _level_text(header))]
    numbered = [(t, h) for t, h in numbered if not ("%" in h.name and h.has(v.LOWER | v.UPPER))]
    levels = {_probability(text): header for text, header in numbered}
    if all(len(text) == 1 for text, _ in numbered) or len(levels) < len(numbered):
        return {}  # q1, q2 and q3 may be quartiles, deciles or quarters
    said = any(header.has(v.QUANTILE | v.RUL | v.PREDICTED) for header in levels.values())
    paired = any(level != 0.5 and round(1 - level, 12) in levels for level in levels)
    if not (said or paired):
        return {}  # P15 and P30 are pressures
    return {level: header.name for level, header in levels.items() if 0 < level < 1}


def _bounds(headers: Sequence[Header], label: str, level: float | None) -> dict[float, str]:
    lowers, uppers = ([h for h in headers if h.has(side)] for side in (v.LOWER, v.UPPER))
    if not lowers or len(lowers) != len(uppers):
        return {}
    if len(lowers) == 1 and lowers[0].numbers != uppers[0].numbers:  # lower_5 and upper_95
        pair = (lowers[0], uppers[0])
        named = {_probability(h.numbers[-1]): h.name for h in pair if h.numbers}
        return named if len(named) == 2 and all(0 < each < 1 for each in named) else {}
    bounds: dict[float, str] = {}
    for lower in lowers:
        named_level = _probability(lower.numbers[-1]) if lower.numbers else None
        if named_level is not None and not 0.5 <= named_level < 1:
            named_level = None
        if level is not None and named_level not in (None, level):
            said = {"level": level, "named": named_level}
            raise refusal("bounds_level_conflict", column=lower.name, source=label, **said)
        tail = (1 - (level or named_level or USUAL_BOUNDS_LEVEL)) / 2
        for upper in (each for each in uppers if each.numbers == lower.numbers):
            bounds |= {round(tail, 15): lower.name, round(1 - tail, 15): upper.name}
    return bounds if len(bounds) == 2 * len(lowers) and min(bounds) > 0 else {}
