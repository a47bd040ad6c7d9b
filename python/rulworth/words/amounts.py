"""Money, time and counts in the user's own terms, rounded as people say them."""

import math

from rulworth.words.figures import show

_MONTHS, _WEEKS, _DAYS = 12, 52.18, 365.25


def rounded(value: float, digits: int = 3) -> str:
    """A figure with so many significant digits, in full: 1,230,000 or 0.0042."""
    if not value or not math.isfinite(value):
        return f"{value + 0:g}"
    short = float(f"{value:.{digits}g}")
    if not 1e-6 <= abs(short) < 1e15:
        return f"{short:g}"
    return f"{short:,.{max(digits - 1 - math.floor(math.log10(abs(short))), 0)}f}"


def money(
    value: float, currency: str | None, digits: int | None = 3, *, short: bool = False
) -> str:
    """A sum: "$1,230" or "EUR 1,230". With no `digits`, it is as the user gave it.

    A `short` one has millions and billions as 1.23m and 4.5bn.
    """
    size, mark = abs(value), ""
    for least, name in ((1e9, "bn"), (1e6, "m")):
        if short and not mark and least <= float(f"{size:.{digits or 15}g}") < 1e15:
            size, mark = size / least, name
    figure = f"{size:,.12g}" if digits is None else rounded(size, digits)
    if (not mark and (not currency or size < 1)) or figure.endswith((".0", ".00")):
        figure = figure.rstrip("0").rstrip(".") if "." in figure and "e" not in figure else figure
    elif not mark and len(figure.partition(".")[2]) == 1:
        figure += "0"  # 12.50, as money is written
    space = "\N{NO-BREAK SPACE}" if currency and currency[-1].isalpha() else ""
    sign = "-" if value < 0 else ""
    return f"{sign}{currency or ''}{space}{figure}{mark}"


def duration(value: float, time_unit: str | None) -> str:
    """A time with its unit: "30 hours", "1 day" or "30 units of time"."""
    return f"{value:,.6g} {one(time_unit) if value == 1 else several(time_unit)}"


def time_in(value: float, time_unit: str | None) -> str:
    """A time with its unit if that is known, and otherwise the bare figure."""
    return duration(value, time_unit) if time_unit else show(value)


def cost_in(value: float, currency: str | None, digits: int) -> str:
    """A cost in its currency if that is known, and otherwise the bare figure."""
    return money(value, currency, digits) if currency else show(value, digits)


def cost_per(currency: str | None, time_unit: str | None) -> str:
    """The label of a cost rate: "EUR per day", or "cost per unit of time"."""
    return f"{currency or 'cost'} per {one(time_unit)}"


def in_units(currency: str | None, time_unit: str | None) -> str:
    """For the end of a table's title: ", in EUR and days", or nothing."""
    named = [name for name in (currency, time_unit and several(time_unit)) if name]
    return f", in {' and '.join(named)}" if named else ""


def one(time_unit: str | None) -> str:
    """The unit of time as it reads after "per"."""
    if time_unit is None:
        return "unit of time"
    return time_unit.removesuffix("s") if len(time_unit) > 2 else time_unit


def several(time_unit: str | None) -> str:
    """The unit of time as it reads after a number. An abbreviation, such as km, stays as it is."""
    if time_unit is None:
        return "units of time"
    is_word = len(time_unit) > 2 and time_unit.islower() and time_unit not in ("min", "sec")
    return f"{one(time_unit)}s" if is_word else time_unit


def span(years: float) -> str:
    """A time in years as people say it: "3 weeks", "8 months" or "2.5 years"."""
    if years >= 2:
        return f"{rounded(years, 2).removesuffix('.0')} years"
    for name, per_year in (("month", _MONTHS), ("week", _WEEKS), ("day", _DAYS)):
        if years * per_year >= 2:
            return f"{round(years * per_year)} {name}s"
    return "under 2 days"
