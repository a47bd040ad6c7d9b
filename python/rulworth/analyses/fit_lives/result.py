"""Families fitted to lives, and what they say of wear-out, failure modes, groups and trend."""

from dataclasses import dataclass, field
from typing import Any

from rulworth._plain import DETAIL
from rulworth._types import Floats
from rulworth.analyses.result import Result
from rulworth.domain.life import LifeDistribution
from rulworth.domain.record import Record
from rulworth.lifetimes.choice import candidate
from rulworth.lifetimes.families import FAMILIES
from rulworth.lifetimes.fitted import FamilyLife
from rulworth.words.figures import Cell, counted, listed, show
from rulworth.words.table import Table

Range = tuple[float, float]


@dataclass(frozen=True, kw_only=True, eq=False)
class FamilyFit:
    """One family, fitted to all the lives."""

    name: str
    log_likelihood: float
    aic: float
    parameters: dict[str, float]
    b10_life: float
    median_life: float
    mean_life: float
    p_value: float | None
    """Of the test of fit. Under 0.05, the records speak against the family. None if untested."""
    life: FamilyLife = field(metadata=DETAIL, repr=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class PartFit:
    """One failure mode or one group. With no fit of its own, its figures are None."""

    name: str
    units: int
    failures: int
    family: str | None = None
    shape: float | None = None
    scale: float | None = None
    shape_interval: Range | None = None
    b10_life: float | None = None
    median_life: float | None = None
    p_value: float | None = field(default=None, metadata=DETAIL)
    """Of the test of fit of its best family."""
    wears_out: bool = False
    """Whether its Weibull shape is above 1, beyond doubt."""
    life: FamilyLife | None = field(default=None, metadata=DETAIL, repr=False)
    points: tuple[Floats, Floats] | None = field(default=None, metadata=DETAIL, repr=False)
    """The ages and shares failed to plot."""


@dataclass(frozen=True)
class GroupTest:
    """The likelihood-ratio test of the groups apart against the groups together."""

    column: str
    statistic: float
    degrees_of_freedom: int
    p_value: float
    differ: bool


@dataclass(frozen=True)
class Trend:
    """Whether the times between a unit's repairs change as it ages."""

    statistic: float
    """A normal score. Above 0, they get shorter."""
    p_value: float
    as_good_as_new: bool
    power_law_shape: float | None
    """The repairs by age t grow as t to this power."""


@dataclass(frozen=True, kw_only=True, eq=False)
class LifeFit(Result):
    """Lives in one family. Intervals are 95%, by likelihood ratio; an end may be 0 or infinite."""

    family: str
    shape: float
    """As SciPy has it: the lognormal's is its sigma, and the exponential's is 1."""
    scale: float
    shape_interval: Range
    scale_interval: Range
    b10_life: float
    """The age by which a tenth of the units have failed."""
    b10_life_interval: Range
    median_life: float
    median_life_interval: Range
    mean_life: float
    mean_life_interval: Range
    units: int
    failures: int
    log_likelihood: float
    families: tuple[FamilyFit, ...]
    """The best first."""
    modes: tuple[PartFit, ...]
    groups: tuple[PartFit, ...]
    group_test: GroupTest | None
    trend: Trend | None
    life: FamilyLife = field(metadata=DETAIL)
    weibull_shape: tuple[float, float, float] | None = field(metadata=DETAIL)
    """The estimate and its interval, by which wear-out is judged whatever the family."""
    failure_ages: Floats = field(metadata=DETAIL)
    failed_shares: Floats = field(metadata=DETAIL)
    """The share failed at each of `failure_ages`, by the product-limit or Turnbull estimate."""
    band: Floats = field(metadata=DETAIL)
    """Three rows: ages, and the ends of the interval of the share failed at each."""
    records: Record = field(metadata=DETAIL)
    fits_by_mode: tuple[list[FamilyLife], ...] = field(metadata=DETAIL)
    """The ranked fits of each mode, or of all the failures as one."""
    records_by_mode: tuple[Record, ...] = field(metadata=DETAIL)
    asked_for: str = field(metadata=DETAIL)
    """The family that decisions take: the best, unless the user named one."""

    @property
    def distribution(self) -> Any:
        """The fit as a frozen SciPy distribution."""
        return self.life.to_scipy()

    def life_for_decisions(self) -> LifeDistribution:
        """The life in the best family, or in the one asked for, with any modes competing."""
        return candidate(self.fits_by_mode, self.asked_for).life

    @property
    def finding(self) -> str:
        """The main finding, in a few words."""
        return self._findings()[0]

    @property
    def verdict(self) -> str:
        return ": ".join(self._findings())

    def _findings(self) -> tuple[str, str]:
        if self.trend and not self.trend.as_good_as_new:
            change = "shorter" if self.trend.statistic > 0 else "longer"
            why = f"the times between repairs get {change} as a unit ages"
            return "A repair is not as good as new", f"{why}, so they are not lives of one kind."
        if self.group_test and self.group_test.differ:
            wearing = sum(group.wears_out for group in self.groups)
            found = f"{wearing} of the {len(self.groups)} groups show wear-out"
            return (
                f"These lives differ by {self.group_test.column!r}",
                f"{found}. Use their own fits.",
            )
        if self.weibull_shape is None:
            return "These lives say nothing of wear-out", "no Weibull shape fits them best."
        shape, low, high = self.weibull_shape
        its = f"the Weibull shape is {_with_range(shape, low, high)}"
        if low > 1:
            return "These units wear out", f"{its}, so replacing them by age can pay."
        if wearing_modes := [mode.name for mode in self.modes if mode.wears_out]:
            hidden = f"the fit to all failures hides it, as {its}. Replacing by age can pay."
            return f"There is wear-out by {listed(wearing_modes)}", hidden
        if high < 1:
            return "Failures get rarer with age", f"{its}, so replacing by age cannot pay."
        return "These lives do not prove wear-out", f"{its}, and at 1 age makes no difference."

    def summary(self) -> Table:
        """Any groups, or the modes if one wears out unseen; else the estimates."""
        if self.group_test:
            return self._groups(self.group_test)
        hidden = self.weibull_shape is not None and self.weibull_shape[1] <= 1
        wearing = any(mode.wears_out for mode in self.modes)
        return self._modes() if hidden and wearing else self._estimates()

    def tables(self) -> list[Table]:
        tables = [self._estimates(), self._families()]
        tables += [self._modes()] if self.modes else []
        return tables + ([self._groups(self.group_test)] if self.group_test else [])

    def _modes(self) -> Table:
        return _parts("Failure modes, each with the others as censored", "mode", self.modes)

    def _groups(self, test: GroupTest) -> Table:
        title = f"Groups by {test.column!r} (test of a difference: {_chance(test.p_value)})"
        return _parts(title, "group", self.groups)

    def _estimates(self) -> Table:
        family, ranges = self.life.family, (self.shape_interval, self.scale_interval)
        named = zip(self.life.parameters.items(), ranges[not family.has_shape :], strict=True)
        rows: list[tuple[Cell, ...]] = [(*pair, *ends) for pair, ends in named]
        rows += [
            ("age at 10% failed (B10)", self.b10_life, *self.b10_life_interval),
            ("median life", self.median_life, *self.median_life_interval),
            ("mean life", self.mean_life, *self.mean_life_interval),
        ]
        title = family.title[0].upper() + family.title[1:]
        among = counted(self.units, "unit") if self.trend is None else f"{self.units:,} lives"
        title += f" fit to {counted(self.failures, 'failure')} in {among}"
        return Table(title, ("quantity", "estimate", "95% from", "95% to"), rows)

    def _families(self) -> Table:
        best = self.families[0].aic
        rows = [
            (
                *(FAMILIES[each.name].title, round(each.aic - best, 1)),
                each.p_value and float(f"{each.p_value:.2g}"),
                *(each.b10_life, each.median_life, each.mean_life),
            )
            for each in self.families
        ]
        headings = ("family", "AIC above the best", "test of fit (p)", "B10", "median", "mean")
        return Table("Families, the best first", headings, rows)


def _parts(title: str, kind: str, parts: tuple[PartFit, ...]) -> Table:
    rows = [
        (
            *(each.name, each.failures, each.family, each.shape),
            *(each.shape_interval or (None, None)),
            *(each.scale, each.b10_life, each.wears_out),
        )
        for each in parts
    ]
    headings = ("failures", "family", "shape", "95% from", "95% to", "scale", "B10", "wears out")
    return Table(title, (kind, *headings), rows)


def _with_range(value: float, low: float, high: float) -> str:
    return f"{show(value, 3)} ({show(low, 3)} to {show(high, 3)})"


def _chance(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"
