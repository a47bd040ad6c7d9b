"""Numbered columns that are samples of one forecast, and not rival models."""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rulworth._types import Floats
from rulworth.domain.forecasts import Stated, forecast_of
from rulworth.domain.predictions import ModelPredictions
from rulworth.domain.remark import Remark, note
from rulworth.io import vocabulary as v
from rulworth.io.predictions.uncertainty import states_uncertainty
from rulworth.io.roles import Candidate
from rulworth.io.vocabulary import Header

_SHOWN_BY_NUMBER = 5
"""Fewer numbered predictions are rival models, unless their names call them samples."""


@dataclass(frozen=True)
class SampleColumns:
    """One model's samples. Their median is its prediction, unless another column gives that."""

    offered: tuple[str, ...]
    stem: frozenset[str]
    """The words that are left to name the model."""
    is_rul = True

    def title(self, name: str) -> str:
        return re.sub(r"[\W_]*\d+\W*$", "", name) if name in self.offered else name

    def describe(self) -> list[str]:
        return [f"samples {self.offered[0]!r} to {self.offered[-1]!r}"]

    def stated(
        self, name: str, column: Callable[[str], Floats], model: str
    ) -> tuple[Stated, list[Remark]]:
        names = [each for each in self.offered if not np.isnan(column(each)).all()]
        if len(names) < 2:
            return Stated(column(name)), []
        given = np.column_stack([column(each) for each in names])
        samples = np.sort(np.where(np.isinf(given), np.inf, given), axis=1)
        point = _median(samples) if name in self.offered else column(name)
        joined = note("samples_joined", count=len(names), first=names[0], last=names[-1])
        return Stated(point, samples=samples), [joined]


def _median(samples: Floats) -> Floats:
    if not np.isnan(samples[:, -1]).any():
        return np.asarray(np.median(samples, axis=1))
    with warnings.catch_warnings(action="ignore"):  # of rows that are wholly blank
        return np.asarray(np.nanmedian(samples, axis=1))


def find_samples(headers: Sequence[Candidate]) -> list[SampleColumns]:
    """Each run of columns whose names differ only in a number that counts up from 0 or 1."""
    runs: dict[tuple[str, ...], dict[int, Candidate]] = {}
    for header in headers:
        number = header.parts[-1:] == header.numbers[-1:] and "".join(header.numbers[-1:])
        if number and number.isdigit() and _may_be_sample(header):
            runs.setdefault(header.parts[:-1], {})[int(number)] = header
    found = []
    for words, run in runs.items():
        least = 2 if v.SAMPLE.intersection(words) else _SHOWN_BY_NUMBER
        counts_up = min(run) <= 1 and max(run) - min(run) + 1 == len(run) >= least
        if counts_up and all(column.kind in ("number", "empty") for column in run.values()):
            names = tuple(run[number].name for number in sorted(run))
            found.append(SampleColumns(names, Header(" ".join(words)).stem - v.SAMPLE))
    return found


def _may_be_sample(header: Header) -> bool:
    if header.has(v.TRUE | v.MODEL | v.TIME - v.TIME_UNIT) or states_uncertainty(header):
        return False
    named = header.has(v.PREDICTED | v.RUL) or header.only(v.SAMPLE | v.FILLER)
    return named and header.has(v.PREDICTED | v.RUL | v.SAMPLE) and header.may_be_rul


def with_samples(
    points: Sequence[str], groups: Sequence[SampleColumns], *, alone: bool
) -> dict[str, SampleColumns]:
    """Each group under the point prediction of its model or, if it may stand `alone`, its first."""
    owners = {Header(name).stem - v.SAMPLE: name for name in points}
    if len(points) == len(groups) == 1 and not groups[0].stem:
        groups = [replace(groups[0], stem=next(iter(owners)))]
    return {owners.get(x.stem, x.offered[0]): x for x in groups if alone or x.stem in owners}


def as_one_forecast(members: Sequence[ModelPredictions], name: str) -> ModelPredictions | None:
    """The members of an ensemble as one model, if they all predict a RUL at the same rows."""
    first, keys = members[0], ("units", "offsets", "time")
    for each in members:
        if each.alarm_when or not all(np.array_equal(vars(each)[k], vars(first)[k]) for k in keys):
            return None
    samples = np.sort(np.column_stack([each.predicted for each in members]), axis=1)
    forecast = forecast_of(Stated(_median(samples), samples=samples))
    return replace(first, name=name, forecast=forecast)
