"""A saving in the user's terms: a yearly sum, a payback time and a net present value."""

import math
from dataclasses import dataclass

from rulworth._errors import no_effect, refusal
from rulworth._plain import Interval
from rulworth._validate import non_negative, positive, share, whole
from rulworth.domain.model_cost import ModelCost
from rulworth.domain.remark import Remark, warning

DEFAULT_YEARS = 10.0
_HIGHEST_USUAL_YEARLY_RATE = 0.5


@dataclass(frozen=True, kw_only=True)
class BusinessCase:
    """What the saving over the best baseline comes to. The intervals are 95%."""

    fleet_size: int
    time_per_year: float
    yearly_cost: float
    investment: float
    years: float
    yearly_discount: float
    """Money that comes a year later is worth 1/(1 + this). Savings come evenly in each year."""
    yearly_discount_rate: float
    """The same as a continuous rate."""
    yearly_saving: float
    yearly_saving_interval: Interval | None
    net_yearly_saving: float
    """The yearly saving less the yearly cost, unless the baseline pays that too."""
    baseline_pays_yearly_cost: bool
    """True against today's practice, where its removals follow the model."""
    payback_years: float | None
    """When the net present value reaches 0; None for never."""
    net_present_value: float
    net_present_value_interval: Interval | None


@dataclass(frozen=True)
class Terms:
    """The size of the user's fleet, its service in a year, and what the model costs."""

    size: int
    time_per_year: float
    yearly_cost: float
    investment: float
    years: float
    yearly_discount: float | None

    @classmethod
    def of(
        cls,
        size: int | None,
        time_per_year: float | None,
        yearly_cost: float | None,
        investment: float | None,
        years: float | None,
        discount: float | None = None,
    ) -> "Terms | None":
        """The terms, or None if none of them is given."""
        yearly = yearly_cost, investment, years, discount
        if all(x is None for x in (size, time_per_year, *yearly)):
            return None
        if size is None or time_per_year is None:
            is_size_alone = all(x is None for x in (time_per_year, *yearly))  # as `fleet` takes it
            code = "yearly_terms_missing"
            raise no_effect(code, "fleet_size") if is_size_alone else refusal(code)
        return cls(
            whole("fleet size", size),
            positive("time per year", time_per_year),
            non_negative("yearly cost", 0 if yearly_cost is None else yearly_cost),
            non_negative("investment", 0 if investment is None else investment),
            positive("number of years", DEFAULT_YEARS if years is None else years),
            None if discount is None else share("yearly discount", discount),
        )

    def yearly_rate(self, discount_rate: float) -> float:
        """The continuous rate a year: that of the yearly discount, or of one per unit of time."""
        if self.yearly_discount is None:
            return discount_rate * self.time_per_year
        if discount_rate:
            raise refusal("two_discount_rates")
        return math.log1p(self.yearly_discount)

    def hurdle(self, discount_rate: float) -> float:
        """The saving per unit of time at which the net present value is 0."""
        annuity = _annuity(self.yearly_rate(discount_rate), self.years)
        return (self.yearly_cost + self.investment / annuity) / (self.size * self.time_per_year)

    def model_cost(self, discount_rate: float, is_paid_today: bool) -> ModelCost:
        running = self.yearly_cost / (self.size * self.time_per_year)
        return ModelCost(self.hurdle(discount_rate), running, is_paid_today)

    def case(
        self,
        saving: float,
        interval: Interval | None,
        discount_rate: float,
        baseline_pays: bool = False,
    ) -> BusinessCase:
        """The case for a saving, at a continuous discount rate; both are per unit of time."""
        service = self.size * self.time_per_year
        rate = self.yearly_rate(discount_rate)
        annuity, extra = _annuity(rate, self.years), 0.0 if baseline_pays else self.yearly_cost

        def present_value(saved: float) -> float:
            return (saved * service - extra) * annuity - self.investment

        net = saving * service - extra
        ends = interval and (present_value(interval[0]), present_value(interval[1]))
        return BusinessCase(
            fleet_size=self.size,
            time_per_year=self.time_per_year,
            yearly_cost=self.yearly_cost,
            investment=self.investment,
            years=self.years,
            yearly_discount=self.yearly_discount or math.expm1(min(rate, 700)),
            yearly_discount_rate=rate,
            yearly_saving=saving * service,
            yearly_saving_interval=interval and (interval[0] * service, interval[1] * service),
            net_yearly_saving=net,
            baseline_pays_yearly_cost=baseline_pays,
            payback_years=_payback(self.investment, net, rate),
            net_present_value=present_value(saving),
            net_present_value_interval=ends,
        )

    def remarks(self, discount_rate: float) -> tuple[Remark, ...]:
        """A warning where a yearly rate seems to have been given as one per unit of time."""
        yearly = discount_rate * self.time_per_year
        if yearly <= _HIGHEST_USUAL_YEARLY_RATE:
            return ()
        meant = discount_rate / self.time_per_year
        return (
            warning("discount_rate_looks_yearly", rate=discount_rate, yearly=yearly, meant=meant),
        )


def _annuity(rate: float, years: float) -> float:
    return -math.expm1(-rate * years) / rate if rate else years


def _payback(investment: float, net: float, rate: float) -> float | None:
    if net <= investment * rate:  # the saving does not even cover the interest
        return None
    return -math.log1p(-rate * investment / net) / rate if rate else investment / net
